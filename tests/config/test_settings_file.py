import contextlib
import json
import os
import re
from pathlib import Path

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.config.settings import Settings
from invaders.config.settings_file import load_settings, unclear_settings
from invaders.errors import InvadersError
from invaders.textfile import MAX_TOML_BYTES, read_text, read_toml

CLEAN = 'stream = "Café 1"\ndecoder = "paper"\nlevels = 5\nflash_ms = 83.5\nmute = true\nchannels = "Fz,Cz"\n'
MEANT = Settings(stream="Café 1", decoder="paper", levels=5, flash_ms=83.5, mute=True, channels="Fz,Cz")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "hall.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")),
        "# Réglages\n".encode("cp1252") + CLEAN.encode(),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n \n", ";\n", ",\n", " # why\n")),
        *(f"{title}\n\n{CLEAN}" for title in ("Settings for the open day", "Réglages", "Stream and levels, hall B")),
        f"[game]\n{CLEAN}",
        f"```toml\n{CLEAN}```",
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace('"', ""),
        re.sub(r'"(.*)"', r"“\1”", CLEAN),
        CLEAN.replace("83.5", "83,5"),
        CLEAN.replace("83.5", '"83,5"').replace("= 5", '= "5"').replace("true", '"yes"'),
        CLEAN.replace("= 5", "= 5.0"),
        CLEAN.replace("= 5", "= 05"),
        CLEAN.replace("flash_ms", "Flash-MS").replace("paper", "Paper").replace("true", "True"),
        CLEAN.replace("flash_ms", "flash ms"),
        CLEAN.replace('"Fz,Cz"', '["Fz",\n"Cz"]'),
        CLEAN.replace("Fz,Cz", "Fz;Cz"),
        CLEAN + 'player = ""',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved, content):
    assert load_settings(saved(content)) == MEANT


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("mute = true\nlevles = 3", r'line 2: there is no setting "levles". The nearest is levels'),
        ("\nflash = 90", r"line 2.*nearest is flash_ms"),
        ("mute = true\n\nlevels = 0", r"levels \(.*line 3\) cannot be 0. Give a whole number from 1 to 10000"),
        ("delay_ms = 900\n[partner]\ndelay_ms = 0", r"^delay_ms \(.*line 1"),
        ("delay_ms = 0\n[partner]\ndelay_ms = 900", r"^partner_delay_ms \(.*line 3"),
        ('[partner]\nplayer = "Bo"', "line 2.*needs a second player"),
        ('record = ""', "line 1.*true or false"),
        ("levels = 2.5", "line 1.*whole number"),
        ("levels = true", "line 1.*whole number"),
        ("strength = nan", "line 1.*from 0 to 20"),
        ("seed = 1e300", "line 1.*whole number"),
        ('decoder = "papr"', '"default" or "paper"'),
        ('mute = "maybe"', "true or false"),
        ("stream = [1]", "text in quotes"),
        ("interval_ms = 1,000", "line 1: 1,000 could be 1000 or 1.000"),
        ('levels = "1,000"', "no separator"),
        ("levels = 3\nlevels = 4", "line 2.*set twice"),
        ("levels = 3\nLevels = 4", "line 2.*set twice"),
        ("[a]\nlevels = 3\n[b]\nlevels = 4", "line 4.*set twice"),
        ("mute = true\nlevels =", "line 2.*no value"),
        ('stream = "open\nlevels = 3', "line 1"),
        *((f"{lost}\nmute = true", "line 1") for lost in ("simulate", "levels 5", "levles: 5", "seed: 2024", "--mute")),
        ("Just some prose", "line 1"),
        ('\nstream = "Café"'.encode("cp1252"), "line 2.*UTF-8"),
        (b"PK\3\4\0\0\0", "not plain text"),
        ("flash_ms = 200", r"flash_ms \(.*line 1\) is 200 and interval_ms is 188"),
        ('simulate = true\nstream = "x"', "line 1.*line 2.*Leave out one"),
        pytest.param(b"#" * (MAX_TOML_BYTES + 1), "over 1 MB", id="large"),
        pytest.param("a = " + "[" * 5000, "line 1", id="deep"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(saved, content, message):
    with pytest.raises(InvadersError, match=message):
        load_settings(saved(content))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"flash_ms": 5}, "--flash-ms cannot be 5. Give a number from 15 to 500"),
        ({"delay_ms": float("nan")}, "--delay-ms cannot be nan"),
        ({"flash_ms": 100, "interval_ms": 100}, "--flash-ms is 100 and --interval-ms is 100"),
        ({"simulate": True, "stream": "x"}, "--simulate .* --stream"),
        ({"config": Path("nowhere.toml")}, "Cannot read nowhere.toml"),
    ],
)
def test_a_refusal_names_the_flag(flags, message):
    with pytest.raises(InvadersError, match=message):
        load_settings(**flags)


def test_flags_override_the_file(saved):
    assert load_settings(saved(CLEAN), levels=2, mute=False, seed=None) == msgspec.structs.replace(
        MEANT, levels=2, mute=False
    )
    assert load_settings(saved(CLEAN), simulate=True).stream is None
    assert not load_settings(saved("simulate = true"), stream="x").simulate


def test_every_default_can_be_written_down(saved):
    given = {name: value for name, value in msgspec.structs.asdict(Settings()).items() if value is not None}
    text = "".join(f"{name} = {msgspec.json.encode(value).decode()}\n" for name, value in given.items())
    assert load_settings(saved(text)) == Settings()


def test_paths_start_from_the_file_but_flags_do_not(saved, tmp_path):
    settings = load_settings(saved('db = "data\\new.npz"\nlevel-file = "~/mine.toml"\nout = "a"'), out="here")
    assert Path(settings.db) == tmp_path / "data" / "new.npz"
    assert Path(settings.level_file) == Path.home() / "mine.toml"
    assert settings.out == "here"


@pytest.mark.parametrize("path", [r"C:\new\table.npz", r"C:\Users\me\a.npz", "D:\\data\\", r"\\nas\new"])
def test_a_windows_path_is_read_as_typed(saved, path):
    for text in (f'"{path}"', f"'{path}'", path, '"' + path.replace("\\", "\\\\") + '"  # doubled'):
        assert read_toml(saved(f"db = {text}")) == {"db": path}


@pytest.mark.skipif(os.name == "nt", reason="there it is a path")
def test_a_drive_letter_is_refused_elsewhere(saved):
    with pytest.raises(InvadersError, match=r"line 1.*Windows path"):
        load_settings(saved('out = "C:\\new"'))


def test_valid_toml_keeps_its_meaning(saved):
    text = 'a = "x\\ny"\nrows = """\nprose\nb = 1,5\n"""\n[[level]]\nX = [1,5]\n'
    assert read_toml(saved(text)) == {"a": "x\ny", "rows": "prose\nb = 1,5\n", "level": [{"X": [1, 5]}]}


def test_other_text_is_never_silently_garbled(saved):
    with pytest.raises(InvadersError, match=r"line 2.*UTF-8"):
        read_text(saved("a\né".encode("cp1252")))


@given(st.lists(st.sampled_from([*CLEAN.split(), *"\n\n\\\"'[]{}#,;=\0\x1b", "out", "-1", "1e9"]), max_size=12))
def test_any_text_gives_settings_or_a_refusal(tmp_path_factory, words):
    path = tmp_path_factory.getbasetemp() / "any.toml"
    path.write_text(" ".join(words), encoding="utf-8")
    with contextlib.suppress(InvadersError):
        assert isinstance(load_settings(path), Settings)


def test_an_old_code_page_is_found_on_its_own_line_inside_a_table(tmp_path):
    text = '# Démo\n[[level]]  # Récif\nname = { fr = "Reef" }\n[[level]]\nname = { fr = "Récif" }\n'
    (tmp_path / "levels.toml").write_text(text, encoding="cp1252")
    with pytest.raises(InvadersError, match="line 5: a letter"):
        read_toml(tmp_path / "levels.toml")


@pytest.mark.parametrize(
    "wish",
    [
        *("no-record", "No record", "norecord", "no_recording", "NoRecord", "no-recrod", "record off in 2026"),
        *("Please do not record this visitor", "Don't save the EEG", "Ne pas enregistrer", "record: no", "nolog"),
        *("[no-record]", "[record]\n[other]", "[[no record]]", "// no-record", "; record = false", "```no-record"),
        *('record = ""', "record = {}", 'game = { record = "" }', "no-record = {}", 'no_record = ""', "record = nope"),
        *("player = Ada --no-record", "out = data, do not record", "record \uff1d false"),
        *("unrecorded", "Consent withdrawn", "no consent", "Do not write to disk", "Nicht speichern", "out = none"),
        *("opt-out", "Ada opted out", "No capture", "Niet opnemen", "Без записи", "録画しない", "🚫"),
        *("[Niet opnemen]", "niet.opnemen.seed = 1", "niet_opnemen = { seed = 1 }", "out = geen", "Notes " * 30 + "x"),
    ],
)
@pytest.mark.parametrize(("before", "line"), [("", 1), ("levels = 3\n", 2)])
def test_a_line_about_recording_is_refused_or_quoted(saved, wish, before, line):
    path, refusal = saved(f"{before}{wish}\nmute = true\n"), ""
    try:
        load_settings(path)
    except InvadersError as error:
        refusal = str(error)
    assert f"line {line}" in refusal or f'line {line}: "{wish.splitlines()[0]}"' in str(unclear_settings(path)[0])


def test_a_file_that_is_wholly_understood_has_no_line_to_quote(saved):
    text = f"# Hall B\n```\n{CLEAN}player = Ada # [x]\nout = \"a = ''\"\n[Partner]\nchannels = [Fz,\nCz]\n```"
    assert unclear_settings(saved(text)) == ()


def test_a_heading_is_quoted_and_what_stands_under_it_holds(saved):
    path = saved("[no_sound_files]\nmute = true")
    assert load_settings(path) == Settings(mute=True)
    assert [(line.text, line.reason) for line in unclear_settings(path)] == [("[no_sound_files]", "heading")]


@pytest.mark.parametrize(
    "partner",
    [
        '[partner]\nplayer = "Bo"\nstream = "B"\nrecord = false',
        '[Partner]\npartner_player = "Bo"\npartner = "B"\npartner_record = false',
        'partner = { player = "Bo", stream = "B", record = false }',
        'partner.player = "Bo"\npartner.stream = "B"\npartner.record = false',
    ],
)
def test_what_stands_under_partner_is_the_second_players(saved, partner):
    assert load_settings(saved(f'player = "Ada"\n{partner}')) == Settings(
        player="Ada", team="together", partner="B", partner_player="Bo", partner_record=False
    )


@pytest.mark.parametrize("line", ["levels == 3", "levels = 3; mute = true"])
def test_a_line_that_cannot_be_read_is_quoted_as_it_was_typed(saved, line):
    with pytest.raises(InvadersError, match=f'line 2: cannot read "{line}"'):
        load_settings(saved(f"seed = 1\n{line}\n"))


def test_clear_words_about_recording_are_taken(saved):
    text = "# Do not record visitors\n[recording]\nRecord = No # recording\nout = my recordings\nstream = LabRecorder"
    settings = load_settings(saved(text))
    assert (settings.record, Path(settings.out).name, settings.stream) == (False, "my recordings", "LabRecorder")


@pytest.mark.parametrize(
    "name", ["007", "1_01", "0x1F", "+12", "1.10", "1e3", "1,5", "1,000", "12#3", "2026-01-02", "09:30", "NaN", "Inf"]
)
def test_a_name_or_a_code_stays_as_it_was_typed(saved, name):
    for text in (f"player = {name}\nStream={name};", f"[a]\nb.player = {name} # one\nc = {{ stream = {name} }}"):
        settings = load_settings(saved(text))
        assert (settings.player, settings.stream) == (name, name)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("#5ce0ff  # cyan", "#5ce0ff"),
        ("#5ce0ff, #7df09a", ["#5ce0ff", "#7df09a"]),
        ("[#5ce0ff, #7df09a]", ["#5ce0ff", "#7df09a"]),
        ("[\n  #5ce0ff,  # sea\n  #7df09a\n]", ["#5ce0ff", "#7df09a"]),
        ('[\n  "#5ce0ff",\n  #7df09a,\n]', ["#5ce0ff"]),
        ("[moth, will o' wisp];", ["moth", "will o' wisp"]),
        ("[“a, b”; «c», 'd']", ["a, b", "c", "d"]),
        ("[1,5; 2,5; 03]", [1.5, 2.5, 3]),
        ("[True, 1,5]", [True, 1, 5]),
        ("{ path = sway, Period s = 28,5, }", {"path": "sway", "period_s": 28.5}),
        ("{a=1,b=-0,5;c=[x, {d = #fff}]}", {"a": 1, "b": -0.5, "c": ["x", {"d": "#fff"}]}),
        ("{\n  sky = #090c26\n  name = 007\n}", {"sky": "#090c26", "name": "007"}),
    ],
)
def test_slips_are_forgiven_inside_lists_and_tables(saved, typed, meant):
    assert read_toml(saved(f"key = {typed}\nnext = 1"), texts=["name"]) == {"key": meant, "next": 1}


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("{\n a = 1,000 }", "line 2: 1,000 could be"),
        ('["a" "b"]', "line 1.*lacks a comma"),
        ("{ a = b c = d }", "line 1"),
        ("{ a = 1, a = 2 }", "line 1"),
        ("[a,\n b]\nlater =", "line 3.*no value"),
    ],
)
def test_a_list_or_table_with_two_meanings_is_refused_at_its_line(saved, typed, message):
    with pytest.raises(InvadersError, match=message):
        read_toml(saved(f"key = {typed}"))


_TEXT = st.text("ab #,;=[]{}'\"“\n", max_size=8)


@given(st.recursive(_TEXT | st.integers() | st.booleans(), lambda inner: st.lists(inner, max_size=3), max_leaves=6))
def test_a_sound_list_keeps_its_meaning_beside_a_slip(tmp_path_factory, value):
    path = tmp_path_factory.getbasetemp() / "sound.toml"
    spelt = json.dumps(value, ensure_ascii=False)
    path.write_text(f"one = {spelt}\ntwo = {{ key = {spelt}, slip = moth }}", encoding="utf-8")
    assert read_toml(path) == {"one": value, "two": {"key": value, "slip": "moth"}}


@pytest.mark.parametrize("name", ["out", "db", "level_file", "config"])
def test_the_home_of_an_unknown_user_is_refused(name):
    with pytest.raises(InvadersError, match="Is it ~/data-of-nobody/x"):
        load_settings(**{name: "~data-of-nobody/x"})

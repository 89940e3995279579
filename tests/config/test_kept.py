import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.config.kept import SET_UP, Kept
from invaders.config.pace import pace_of
from invaders.config.settings import Settings
from invaders.config.settings_file import given_names, load_settings

CHOSEN = {"language": "fr", "mute": True, "flash_ms": 200.0, "interval_ms": 300.0, "board": "cyton", "port": "COM3"}


def start(config=None, **flags):
    kept = Kept(given_names(config, **flags))
    return kept.applied_to(load_settings(config, **flags)), kept


def write(home, content):
    home.mkdir(exist_ok=True)
    (home / "kept.json").write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())


def test_nothing_is_written_until_something_is_chosen(home):
    settings, kept = start()
    assert (settings, kept.fault, home.exists()) == (Settings(), None, False)


def test_flags_and_the_settings_file_win_a_whole_group(tmp_path):
    Kept(()).keep(**CHOSEN, team="versus", record=False)
    assert start()[0] == Settings(**CHOSEN, team="versus", record=False)
    (tmp_path / "lab.toml").write_text('language = "en"\ninterval_ms = 150\nrecord = true')
    settings, _ = start(tmp_path / "lab.toml", stream="Cap", mute=False)
    assert settings == Settings(interval_ms=150, stream="Cap")


def test_a_booth_asks_for_its_headset():
    Kept(()).keep(**CHOSEN)
    settings, _ = start(booth=True)
    assert (settings.has_headset, settings.language) == (False, "fr")


def test_two_games_keep_each_others_choices():
    first, second = Kept(()), Kept(())
    first.keep(language="fr")
    second.keep(mute=True)
    assert start()[0] == Settings(language="fr", mute=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_an_editor_saves_it(home, encoding):
    write(home, '{\r\n"Version": 1, "Language": "FR", "record": "no", "out": "/tmp/Zoë"}\r\n'.encode(encoding))
    settings, kept = start()
    assert (settings, kept.fault) == (Settings(language="fr", record=False, out="/tmp/Zoë"), None)


def test_a_bad_value_costs_only_its_group_and_an_unknown_one_is_left_in_place(home):
    write(home, {"version": 1, **CHOSEN, "interval_ms": 100, "theme": "dark"})
    settings, kept = start()
    assert settings == Settings(language="fr", mute=True, board="cyton", port="COM3")
    assert (kept.fault, kept.passed_over) == ("passed_over", ["flash_ms", "interval_ms"])
    kept.keep(levels=3)
    assert json.loads(kept.path.read_text())["theme"] == "dark"


@pytest.mark.parametrize(
    "content",
    [
        b'{"version": 1, "record": fal',
        b"",
        b"[" * 100_000,
        [1],
        {"record": False},
        {"version": 1, "record": "never"},
        {"version": 1, "recording": False},
    ],
    ids=range(7),
)
def test_what_may_hide_a_wish_not_to_be_recorded_turns_recording_off_until_the_user_says(home, content):
    write(home, content)
    settings, kept = start()
    assert not settings.record
    assert kept.fault
    kept.keep(language="fr")
    assert not start()[0].record
    assert start(record=True)[0].record
    kept.keep(record=True)
    settings, kept = start()
    assert (settings.record, kept.fault) == (True, None)


def test_a_newer_file_is_neither_used_nor_touched(home):
    write(home, newer := {"version": 2, "language": "fr"})
    settings, kept = start()
    assert (settings, kept.fault) == (Settings(record=False), "newer")
    kept.keep(record=True)
    assert json.loads(kept.path.read_text()) == newer


def test_choices_last_for_the_run_where_they_cannot_be_written(home):
    home.write_text("a file in the way")
    kept = Kept(())
    kept.note_delay("cyton", 40)
    assert (kept.fault, kept.delay_ms("cyton")) == ("not_written", 40)


def test_a_headsets_delay_is_the_median_of_its_last_nine():
    for delay_ms in (400, 400, 400, 400, 90, 110, 100, 95, 105, 490):
        Kept(()).note_delay("cyton", delay_ms)
    assert (Kept(()).delay_ms("cyton"), Kept(()).delay_ms("muse-2")) == (110, None)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.just("cyton"), inner),
    max_leaves=4,
)


@pytest.mark.long
@given(st.dictionaries(st.sampled_from([*SET_UP, *CHOSEN, "out", "mode", "display", "delays_ms"]), ANYTHING))
def test_no_value_stops_the_game(tmp_path_factory, values):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INVADERS_HOME", str(home := tmp_path_factory.mktemp("home")))
        write(home, {"version": 1, **values})
        settings, kept = start()
        assert settings.flash_ms < pace_of(settings, free_aim=False).interval_ms
        assert kept.mode is None
        assert -150 <= (kept.delay_ms("cyton") or 0) <= 500

import contextlib
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.errors import InvadersError
from invaders.game.grid import ROWS_AND_COLUMNS
from invaders.sources.files import events_table
from invaders.sources.files.events_table import RecordedFlash, events_path, read_events
from invaders.sources.files.labelled import selections_of

HEADER = "onset\tduration\ttrial_type\tgroup\tselection"
# Two selections of three repetitions, on aliens 8 and 35.
FLASHES = tuple(
    RecordedFlash(2 + count / 4, target in group.aliens, group.aliens, selection)
    for count, (selection, target, group) in enumerate(
        (selection, target, group) for selection, target in ((1, 8), (2, 35)) for group in ROWS_AND_COLUMNS * 3
    )
)
ROWS = [
    f"{one.onset_s}\tn/a\t{'target' if one.is_target else 'nontarget'}\t{count % 12 + 1}\t{one.selection}"
    for count, one in enumerate(FLASHES)
]


def table(rows=ROWS, header=HEADER):
    return "\n".join([header, *rows]) + "\n"


def with_cell(line, column, text):
    rows = [row.split("\t") for row in ROWS]
    rows[line - 2][HEADER.split("\t").index(column)] = text
    return table(map("\t".join, rows))


def with_onsets(change, header=HEADER):
    return table([re.sub(r"^[\d.]+", lambda found: str(change(float(found[0]))), row) for row in ROWS], header)


CLEAN = table()


@pytest.fixture
def read(tmp_path):
    def read_saved(content):
        path = tmp_path / "events.tsv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_events(path, 30.0)

    return read_saved


SAVED = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\t\n", "\n\t\t\n")},
    **{f"separator {mark!r}": CLEAN.replace("\t", mark) for mark in (",", ";", ", ", " ; ", "|", "   ")},
    "decimal commas": CLEAN.replace(".", ","),
    "French Excel": ("sep=;\n" + CLEAN.replace("\t", ";").replace(".", ",").replace("n/a", "durée")).encode("cp1252"),
    "quoted decimal commas": re.sub(r"[^\t\n]+", r'"\g<0>"', CLEAN.replace(".", ",")).replace("\t", ","),
    "capitals": CLEAN.upper(),
    "words": CLEAN.replace("trial_type", "Trial Type").replace("onset", "Onset (s)").replace("nont", "Non-T"),
    "title": "Events, by onset; subject 1\nExported\t2020\n\n" + CLEAN,
    "units row": table(["s\ts\t\t\t", *ROWS]),
    "header again": table([*ROWS[:36], HEADER, *ROWS[36:]]),
    "stray quote": table([row + '\t"odd note' for row in ROWS], HEADER + "\tnote"),
    "index column": table([f"{count}\t{row}" for count, row in enumerate(ROWS)], "\t" + HEADER),
    "reversed columns": "\n".join("\t".join(line.split("\t")[::-1]) for line in CLEAN.splitlines()),
    "unsorted": table(random.Random(0).sample(ROWS, len(ROWS))),
    "other events": table(["0\t0\tstart\tn/a\tn/a", "1\t1\ttarget_cue\t3\t1", *ROWS, "999\tn/a\tn/a\tn/a\tn/a"]),
    "floats": table([re.sub(r"\t(\d+)", r"\t\1.0", row) for row in ROWS]),
    "declared milliseconds": with_onsets(lambda onset: onset * 1000, HEADER.replace("onset", "onset_ms")),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(read, content):
    assert read(content) == FLASHES


WRONG = {
    "is empty": "",
    "has no flash": table([]),
    'no nontarget flash. Its other rows are "standard"': "onset,trial_type\n1,target\n2,standard",
    "line 1: there is no onset column": CLEAN.replace("onset", "time"),
    "line 1: there is no trial_type column": CLEAN.replace("trial_type", "label"),
    "two columns are named onset": CLEAN.replace("duration", "Onset"),
    "line 2: there are more cells.*decimal commas": CLEAN.replace("\t", ",").replace(".", ","),
    "line 2: there are more cells": "onset,trial_type,note\n1,5,target,\n2,nontarget,\n3,target,",
    'line 5: onset is "n/a"': with_cell(5, "onset", "n/a"),
    'line 5: onset is "1,234.5"': with_cell(5, "onset", "1,234.5"),
    "line 5: the onset -1 s lies outside": with_cell(5, "onset", "-1"),
    "line 5: the onset 2 s is also on line 2": with_cell(5, "onset", "2"),
    'line 3: trial_type is "traget".*write target': with_cell(3, "trial_type", "traget"),
    r'line 3: trial_type is "\\x1b\[1mx"': with_cell(3, "trial_type", "\x1b[1mx"),
    'line 3: trial_type is ""': with_cell(3, "trial_type", ""),
    'line 5: group has "0".*1 to 12': with_cell(5, "group", "0"),
    "line 5: this flash has no group": with_cell(5, "group", "n/a"),
    "line 5: this flash has no selection": with_cell(5, "selection", ""),
    "line 5: a flash of selection 2 lies in the middle of selection 1": with_cell(5, "selection", "2"),
    "line 16: in selection 1, the flashes marked target": with_cell(16, "trial_type", "target"),
    "line 13: this group has already flashed": table(ROWS[:4] + ROWS[5:]),
    "no selection has a whole repetition": table(ROWS[:11]),
    "about 250 apart.*milliseconds": with_onsets(lambda onset: onset * 1000),
    "about 32 apart.*samples": with_onsets(lambda onset: onset * 128),
    "another unit": with_onsets(lambda onset: onset / 60),
    r"line 35: the onset 30.25 s lies outside the recording, which lasts 30 s \(39 of 72": with_onsets(
        lambda s: s + 20
    ),
    "not plain text": b"PK\3\4",
}


@pytest.mark.parametrize(("message", "content"), WRONG.items(), ids=range(len(WRONG)))
def test_a_refusal_names_the_line_and_the_cause(read, message, content):
    with pytest.raises(InvadersError, match=message):
        selections_of(read(content), "events.tsv")


def test_too_many_lines_are_refused(read, monkeypatch):
    monkeypatch.setattr(events_table, "MAX_LINES", 50)
    with pytest.raises(InvadersError, match="over 50 lines"):
        read(CLEAN)


def test_selections_have_their_targets_and_only_whole_repetitions(read):
    selections = selections_of(read(table(ROWS[:-5])), "events.tsv")
    assert [(one.number, one.target, len(one.repetitions)) for one in selections] == [(1, 8, 3), (2, 35, 2)]


def test_flashes_with_no_grid_come_in_runs_that_span_no_pause(read):
    rows = [
        f"{onset_s},{'non' * (count % 3 > 0)}target" for count, onset_s in enumerate([*range(1, 6), *range(20, 25)])
    ]
    selections = selections_of(read(table(rows, "onset,trial_type")), "events.tsv")
    assert [(one.target, len(one.repetitions[0])) for one in selections] == [(None, 5), (None, 5)]


@pytest.mark.parametrize(
    ("recording", "name"),
    [
        ("sub-1_eeg.edf", "sub-1_events.tsv"),
        ("sub-1_EEG.EDF", "SUB-1_Events.CSV"),
        ("run [2].bdf", "run [2]_events.csv"),
        ("a.b_raw.fif.gz", "a.b_events.tsv"),
        ("day_eeg.edf", "day_eeg.csv"),
    ],
)
def test_the_table_is_found_beside_its_recording(tmp_path, recording, name):
    (tmp_path / "other_events.tsv").touch()
    with pytest.raises(InvadersError, match="has no events table"):
        events_path(tmp_path / recording)
    (tmp_path / name).touch()
    assert events_path(tmp_path / recording).samefile(tmp_path / name)


@given(st.integers(0, len(CLEAN)), st.integers(0, 30), st.text('\t\n",;.0123456789e-x\0²', max_size=5))
def test_a_damaged_table_gives_selections_or_a_refusal(tmp_path_factory, at, removed, inserted):
    path = tmp_path_factory.getbasetemp() / "damaged.tsv"
    path.write_text(CLEAN[:at] + inserted + CLEAN[at + removed :], encoding="utf-8")
    with contextlib.suppress(InvadersError):
        assert {one.target for one in selections_of(read_events(path, 30.0), "damaged.tsv")} <= {8, 35, None}


def test_idle_flashes_make_a_selection_with_no_target_and_do_not_mix_with_watched_ones(tmp_path):
    def read(kind_of):
        rows = [f"{1 + at / 5},{kind_of(at)},{at % 12 + 1},{at // 12 + 1}" for at in range(24)]
        (path := tmp_path / "events.csv").write_text("\n".join(["onset,trial_type,group,selection", *rows, "9,idle,,"]))
        return selections_of(read_events(path, 10), "table")

    def watched(at):
        return "target" if at % 12 in (0, 7) else "nontarget"

    both = read(lambda at: watched(at) if at < 12 else "Idle")
    assert [(one.target, one.idle, len(one.repetitions)) for one in both] == [(1, False, 1), (None, True, 1)]
    assert [one.idle for one in read(lambda _: "idle")] == [True, True]
    with pytest.raises(InvadersError, match="line 20: selection 2 has both idle and watched"):
        read(lambda at: watched(at) if at < 18 else "idle")

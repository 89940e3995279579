import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import mne_bids
import numpy as np
import pytest

from invaders.analysis.export.participants import row_for
from invaders.game.grid import ROWS_AND_COLUMNS
from invaders.game.rules import Game
from invaders.session.reading import read_session
from invaders.sources.files.labelled import read_labelled
from invaders.sources.simulated.brain import SimulatedBrain
from tests.in_process import invoke, invoke_json, refused
from tests.sessions import Rehearsal

pytestmark = pytest.mark.long

PAPER = ("--decoder", "paper")
LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")


def play(out, pseudonym, seed, levels, *, simulated=False, **trouble):
    rehearsal = Rehearsal(out, pseudonym=pseudonym, seed=seed, decoder="paper", groups="shuffled")
    rehearsal.connect(SimulatedBrain(seed, strength=2.5, labels=LABELS, rate_hz=128.0), simulated=simulated)
    rehearsal.play(Game(levels, seed, shuffled=True), **trouble)
    return rehearsal.close()


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    """Two of one player, the first with an outage and dropped frames, and a simulated one."""
    out = tmp_path_factory.mktemp("sessions")
    return [
        play(out, "p0000000a", 1, 5, outages=(2,), spoiled=(4,)),
        play(out, "p0000000a", 2, 5),
        play(out, "p0000000b", 3, 1, simulated=True),
    ]


@pytest.fixture(scope="module")
def root(sessions, tmp_path_factory):
    root = tmp_path_factory.mktemp("bids")
    invoke("export", sessions[0], "--out", root)
    assert "simulated" in invoke("export", sessions[0].parent, "--out", root).stderr
    return root


@pytest.fixture(scope="module")
def exported(root):
    return sorted(root.rglob("*.vhdr"))


def content(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_bids_validator_finds_no_error(root, tool):
    command = [tool("bids-validator-deno"), root, "--json"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"})
    report = json.loads(done.stdout)
    assert [issue for issue in report["issues"]["issues"] if issue["severity"] == "error"] == []
    assert sorted(report["summary"]["subjects"]) == ["p0000000a", "p0000000b"]


def test_sessions_of_one_player_share_a_subject(root, exported):
    assert [path.name.partition("_task")[0] for path in exported] == [
        "sub-p0000000a_ses-01",
        "sub-p0000000a_ses-02",
        "sub-p0000000b_ses-01",
    ]
    assert (root / "participants.tsv").read_text().split() == ["participant_id", "sub-p0000000a", "sub-p0000000b"]


def test_mne_bids_reads_every_sample_and_event(sessions, exported):
    session = read_session(sessions[1])
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(exported[1]), verbose="error")
    np.testing.assert_allclose(raw.get_data().T * 1e6, session.recording.data.samples, atol=1e-3)
    kinds, shots = list(raw.annotations.description), sum(len(level.shots) for level in session.levels)
    assert [kinds.count(kind) for kind in ("target", "nontarget", "level")] == [2 * shots, 10 * shots, 5]


def test_shuffled_groups_come_back_and_spoiled_repetitions_do_not(sessions, exported):
    def flashes(labelled):
        return [(one.target, flash.aliens) for one in labelled.selections for some in one.repetitions for flash in some]

    read = flashes(read_labelled(exported[0]))
    assert read == flashes(read_session(sessions[0]).labelled())
    assert {aliens for _, aliens in read}.isdisjoint(group.aliens for group in ROWS_AND_COLUMNS)
    with next(exported[0].parent.glob("*_events.tsv")).open() as table:
        kinds = [row["trial_type"] for row in csv.DictReader(table, delimiter="\t")]
    assert (kinds.count("spoiled_flash"), kinds.count("BAD_ACQ_SKIP")) == (5 + 12, 1)


def test_evaluate_plays_a_session_and_its_export_as_they_were_played(sessions, exported):
    logged, read_back = invoke_json("evaluate", sessions[0], exported[0], *PAPER)["recordings"]
    live = [level.shots for level in read_session(sessions[0]).levels]
    for result in (logged, read_back):
        assert [level["shots"] for level in result["games"][0]] == live
        assert result["mean_repetitions"] == pytest.approx(np.mean([len(shots) for shots in live]))
    assert read_back["auc"] == pytest.approx(logged["auc"], abs=0.02)


def test_a_level_whose_eeg_runs_out_gives_only_a_bound(exported):
    scrambled = (*PAPER, "--channels", "Pz,-,-,-,-,-")
    result = invoke_json("evaluate", exported[1], *scrambled)
    assert result["mean_repetitions"] is result["recordings"][0]["mean_repetitions"] is None
    assert "ran out before a hit" in result["recordings"][0]["warnings"][-1]
    assert "at least" in invoke("evaluate", exported[1], *scrambled).stdout


@pytest.mark.parametrize("from_export", [False, True])
def test_a_database_knows_a_session_and_its_export_as_one(sessions, root, exported, tmp_path, from_export):
    sources, others = (root, sessions) if from_export else (sessions[0].parent, exported)
    said = invoke("db", "build", sources, others[1], "--out", tmp_path / "lab.npz").stderr
    assert "its EEG is simulated" in said
    assert "it is the same recording" in said
    (person,) = invoke_json("db", "info", tmp_path / "lab.npz")["people"]
    assert (person["name"], len(person["recordings"])) == ("player/p0000000a", 2)
    said = invoke("evaluate", others[0], *PAPER, "--db", tmp_path / "lab.npz").stderr
    assert "this recording is in the database (as player/p0000000a)" in said


def test_a_newer_session_stops_a_score_and_a_build(sessions, tmp_path):
    (shutil.copytree(sessions[1], tmp_path / "newer") / "session.json").write_text('{"version": 99}')
    assert "Upgrade" in refused("evaluate", tmp_path, sessions[1])
    assert "Upgrade" in refused("db", "build", tmp_path, sessions[1], "--out", tmp_path / "lab.npz")


def test_nothing_is_overwritten(sessions, root, tmp_path):
    copy = shutil.copytree(root, tmp_path / "bids", ignore=shutil.ignore_patterns("sub-p0000000b"))
    (copy / "README").write_text("Ours.")
    (copy / "participants.tsv").write_bytes(b"participant_id\tage\nsub-p0000000a\t30")
    before = content(copy)
    assert "already in the data set" in invoke("export", *sessions, "--out", copy).stderr
    after = content(copy)
    assert [file.name for file in before if after[file] != before[file]] == ["participants.tsv"]
    assert after[copy / "participants.tsv"] == b"participant_id\tage\nsub-p0000000a\t30\nsub-p0000000b\tn/a\n"
    assert not list(copy.glob(".*"))


def test_a_folder_of_other_things_is_refused_and_a_bad_session_keeps_back_no_other(sessions, tmp_path):
    (tmp_path / "notes.txt").touch()
    assert "not a BIDS data set" in refused("export", sessions[2], "--out", tmp_path)
    assert "not a BIDS data set" in refused("export", sessions[2], "--out", tmp_path / "notes.txt")
    assert "no session at" in refused("export", tmp_path / "gone", sessions[2], "--out", tmp_path / "new")
    assert len(list((tmp_path / "new").rglob("*.vhdr"))) == 1


@pytest.mark.parametrize(
    ("encoding", "saved", "added"),
    [
        ("utf-16", "participant_id\tage\r\nsub-a\t31\r\n", "sub-b\tn/a\r\n"),
        ("utf-16-be", "\ufeffparticipant_id\tage\r\nsub-a\t31", "\r\nsub-b\tn/a\r\n"),
        ("utf-8-sig", '"age"\t"Participant ID"\t"note"\n31\t"sub-a"\t"two\nlines"\n', "n/a\tsub-b\tn/a\n"),
        ("cp1252", "Étude 2\rparticipant_id;âge;\rA ;31;\r", "sub-b;n/a;\r"),
        ("utf-8", 'participant_id\tnote\nsub-c\t"tall\nsub-a\tsub-b\n', "sub-b\tn/a\n"),
    ],
)
def test_a_participants_table_gains_a_row_in_the_way_it_was_saved(tmp_path, encoding, saved, added):
    (table := tmp_path / "participants.tsv").write_bytes(saved.encode(encoding))
    for participant in ("sub-a", "sub-b", "sub-b"):
        row_for(participant, table).write()
    assert table.read_bytes() == (saved + added).encode(encoding)


def test_a_participants_table_that_is_not_understood_stops_the_export_untouched(sessions, root, tmp_path):
    copy = shutil.copytree(root, tmp_path / "bids", ignore=shutil.ignore_patterns("sub-*"))
    (copy / "participants.tsv").write_bytes(b"who\tage\nsub-p0000000a\t30\n")
    before = content(copy)
    assert "no participant_id column" in refused("export", sessions[2], "--out", copy)
    assert content(copy) == before


@pytest.mark.parametrize("cut", [("recording.xdf", "journal.jsonl"), ("journal.jsonl",), ("lab.xdf",)])
def test_a_session_exported_before_its_end_is_replaced_and_never_doubled(sessions, tmp_path, cut):
    whole = sessions[2]
    if "lab.xdf" in cut:
        part, whole = (shutil.copy(whole / "recording.xdf", tmp_path / name) for name in ("lab.xdf", "whole.xdf"))
    else:
        part = shutil.copytree(whole, tmp_path / "part")
    for file in (part if name == "lab.xdf" else part / name for name in cut):
        os.truncate(file, file.stat().st_size * 3 // 4)
    first = Path(invoke("export", part, "--out", tmp_path / "bids").stdout.strip())
    sidecar = first.with_suffix(".json")
    sidecar.write_text(json.dumps(json.loads(sidecar.read_bytes()) | {"PowerLineFrequency": 50}))
    (first.parent / "photo.jpg").write_text("ours")
    (first.parent / "notes").mkdir()
    [scans] = first.parents[1].glob("*_scans.tsv")
    scans.write_text(edited := scans.read_text(encoding="utf-8-sig").replace("\n", "\toperator\n"))
    assert "has been replaced" in invoke("export", whole, part, "--out", tmp_path / "bids").stderr
    assert list((tmp_path / "bids").rglob("*.vhdr")) == [first]
    assert len(read_labelled(first).recording.data.stamps_s) == len(read_session(whole).recording.data.stamps_s)
    assert (json.loads(sidecar.read_bytes())["PowerLineFrequency"], (first.parent / "photo.jpg").exists()) == (50, True)
    assert (scans.read_text(), (first.parent / "notes").is_dir()) == (edited, True)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_an_export_is_as_readable_as_any_new_file(root, tmp_path):
    (tmp_path / "folder").mkdir()
    (tmp_path / "file").touch()
    assert {path.stat().st_mode for path in root.rglob("*")} == {path.stat().st_mode for path in tmp_path.glob("f*")}

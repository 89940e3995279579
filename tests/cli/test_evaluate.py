import shutil

import mne
import pytest

from tests.in_process import invoke, invoke_json, refused
from tests.simulation import write_recording

PAPER = ("--decoder", "paper")
SMALL = {"selections": 2, "labels": ("Cz", "Pz", "PO7", "PO8"), "rate_hz": 128.0, "strength": 3.0}


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    suffixes = ("fif", "edf", "bdf")
    return [write_recording(folder, f"sub-{3 - count}", suffix=end, **SMALL) for count, end in enumerate(suffixes)]


@pytest.fixture(scope="module")
def result(recordings):
    return invoke_json("evaluate", *recordings, *PAPER)


def test_the_json_has_the_fixed_names_and_keeps_the_order_given(recordings, result):
    assert [one["file"] for one in result["recordings"]] == list(map(str, recordings))
    (game,) = result["recordings"][0]["games"]
    assert [level["selection"] for level in game] == [1, 2]
    assert all(level["shots"][-1] == level["target"] for level in game)
    assert result["mean_repetitions"] == pytest.approx(sum(len(level["shots"]) for level in game) / 2)


def test_edf_bdf_and_fif_score_alike(result):
    first, *others = result["recordings"]
    assert first["auc"] > 0.8
    assert not first["warnings"]
    for other in others:
        assert other["auc"] == pytest.approx(first["auc"], abs=0.002)
        assert other["mean_repetitions"] == first["mean_repetitions"]


def test_jobs_change_nothing(recordings, result):
    assert invoke_json("evaluate", *recordings[:2], *PAPER, "--jobs", 2)["recordings"] == result["recordings"][:2]
    assert "--jobs cannot be 0" in refused("evaluate", recordings[0], "--jobs", 0)


def test_a_recording_or_a_person_in_the_database_is_warned_of(recordings, tmp_path):
    first, second, stranger = (
        write_recording(tmp_path, name, seed=seed, **SMALL | {"selections": 1})
        for seed, name in enumerate(("sub-1_ses-1", "sub-1_ses-2", "sub-2"))
    )
    invoke("db", "build", first, "--out", tmp_path / "lab.npz")
    renamed = shutil.copy(first, tmp_path / "copy.fif")
    shutil.copy(tmp_path / "sub-1_ses-1_events.tsv", tmp_path / "copy_events.tsv")
    done = invoke("evaluate", renamed, second, stranger, *PAPER, "--db", tmp_path / "lab.npz")
    assert f"{renamed}: this recording is in the database (as {tmp_path.name}/sub-1)" in done.stderr
    assert f"{second}: another recording of {tmp_path.name}/sub-1 is in the database" in done.stderr
    assert str(stranger) not in done.stderr
    assert str(stranger) in done.stdout


def test_a_recording_with_no_table_is_refused_but_passed_over_in_a_folder(recordings, tmp_path):
    rest = shutil.copy(recordings[0], tmp_path / "rest_eeg.fif")
    assert "rest_events.tsv" in refused("evaluate", rest)
    assert "None of these recordings" in refused("evaluate", tmp_path)
    write_recording(tmp_path, **SMALL | {"selections": 1, "repetitions": 3})
    passed_over, short = invoke_json("evaluate", tmp_path, *PAPER)["recordings"]
    assert passed_over["auc"] is None
    assert (short["games"], short["mean_repetitions"]) == ([], None)
    assert short["auc"] > 0.7
    assert "only the AUC" in short["warnings"][0]


def test_wrong_input_is_refused(recordings, tmp_path):
    assert "no file or folder" in refused("evaluate", recordings[0], tmp_path / "gone.edf")
    assert "--delay-ms cannot be 9000" in refused("evaluate", recordings[0], "--delay-ms", 9000)
    assert "no database" in refused("evaluate", recordings[0], "--db", tmp_path / "gone.npz")


def test_a_recording_with_no_signal_is_refused(tmp_path):
    path = write_recording(tmp_path, **SMALL)
    raw = mne.io.read_raw(path, preload=True, verbose="error").apply_function(lambda samples: 0 * samples)
    raw.save(path, overwrite=True, verbose="error")
    assert "no flash has usable EEG" in refused("evaluate", path)


@pytest.mark.long
def test_free_aim_counts_right_picks_and_holds_fire_in_an_ignored_level(tmp_path):
    path = write_recording(tmp_path, gaze=lambda selection, _, target: target if selection == 1 else None, **SMALL)
    result = invoke_json("evaluate", path, "--free")
    ((watched, ignored),) = result["recordings"][0]["games"]
    assert (watched["shot"], ignored["shot"]) == (watched["target"], None)
    assert (result["right"], result["wrong"], result["idle_shots_per_minute"]) == (0.5, 0, None)
    assert result["right_per_minute"] == pytest.approx(60 / (watched["seconds"] + ignored["seconds"] + 4))
    assert "no free aim" in refused("evaluate", path, "--free", *PAPER)

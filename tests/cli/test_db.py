import shutil

import mne
import numpy as np
import pytest

from invaders.analysis.database import trial
from invaders.analysis.database.interpolation import Interpolation
from invaders.analysis.database.shared_channels import shared_channels
from invaders.config.paths import GENERIC_DATABASE
from invaders.p300.database import load_database
from invaders.textfile import read_toml
from tests.in_process import invoke, invoke_json, refused
from tests.simulation import write_recording

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")


def record(folder, name, seed=0, change=None, labels=LABELS):
    folder.mkdir(parents=True, exist_ok=True)
    path = write_recording(folder, name, seed=seed, selections=1, repetitions=6, labels=labels, rate_hz=128.0)
    if change:
        raw = mne.io.read_raw(path, preload=True, verbose="error")
        raw.apply_function(change, channel_wise=False).save(path, fmt="double", overwrite=True, verbose="error")
    return path


def build(out, *arguments):
    said = invoke("db", "build", *arguments, "--out", out).stderr
    return load_database(out), said


def people(database):
    return {person.name: len(person.recordings) for person in database.manifest.people}


@pytest.mark.long
def test_sessions_are_pooled_by_subject_and_data_set(tmp_path):
    record(tmp_path / "a/raw/sub-01/ses-1/eeg", "sub-01_ses-1", 1)
    record(tmp_path / "a/raw/sub-01/ses-2/eeg", "sub-01_ses-2", 2)
    record(tmp_path / "b/raw", "sub-01", 3)
    record(tmp_path / "b/raw", "pilot", 4)
    database, _ = build(tmp_path / "lab.npz", tmp_path / "a", tmp_path / "b")
    assert people(database) == {"raw/sub-01": 2, "raw/pilot_eeg": 1, "raw/sub-01 (2)": 1}
    assert database.manifest.people[0].flashes == 144


def test_info_gives_the_manifest(tmp_path):
    about = tmp_path / "about.toml"
    about.write_text('Credit = "Our [lab]\\u001b[2J"\nterms = "CC0"\ncaveats = ["Small."]', encoding="utf-16")
    build(tmp_path / "lab.npz", record(tmp_path / "lab", "sub-01"), "--about", about)
    described = invoke_json("db", "info", tmp_path / "lab.npz")
    assert (described["channels"], described["rate_hz"]) == (list(LABELS), 128)
    assert described["about"] == [{"credit": "Our [lab]\x1b[2J", "terms": "CC0", "caveats": ["Small."]}]
    text = invoke("db", "info", tmp_path / "lab.npz").stdout
    assert all(part in text for part in ("lab/sub-01", "Fz, Cz, Pz", "128 Hz", "Our [lab]", "CC0", "Small."))
    assert "\x1b" not in text
    about.write_text('terms = "CC0"\ncredits = "Us"')
    assert "line 2" in (said := refused("db", "build", tmp_path / "lab", "--about", about, "--out", tmp_path / "x"))
    assert "nearest is credit" in said


def test_the_shipped_database_has_its_credit_terms_and_caveats():
    assert invoke_json("db", "info")["about"] == [read_toml(GENERIC_DATABASE.with_name("about.toml"))]


@pytest.mark.parametrize("scale", [1e6, 1e-6, 1e-3])
def test_another_unit_is_brought_to_microvolts(tmp_path, scale):
    usual, _ = build(tmp_path / "a.npz", record(tmp_path, "a"))
    other, _ = build(tmp_path / "b.npz", record(tmp_path, "b", change=lambda samples: samples * scale))
    np.testing.assert_allclose(other.arrays["paper/prototype"], usual.arrays["paper/prototype"], atol=1e-3)


@pytest.mark.long
def test_what_is_left_out_is_named_with_its_reason(tmp_path):
    lab = tmp_path / "lab"
    sound = record(lab, "sub-1")
    record(lab, "sub-2", 2, lambda samples: samples * np.array([[0, 0, 0, 1, 1, 1]]).T)
    record(lab, "sub-3", 3, labels=("Fp1", "Fp2", "AF7", "AF8"))
    record(lab, "sub-4")
    record(lab, "sub-5", 5)
    shutil.copy(sound, lab / "sub-6_task-rest_eeg.fif")
    database, said = build(tmp_path / "lab.npz", lab)
    assert (people(database), database.manifest.channels) == ({"lab/sub-1": 1, "lab/sub-5": 1}, LABELS)
    assert "sub-2_eeg.fif: it is ruined: Fz, Cz, Pz are bad" in said
    assert "sub-3_eeg.fif: it has no sound electrode" in said
    assert f"sub-4_eeg.fif: it is the same recording as {sound}" in said
    assert "sub-6_task-rest_eeg.fif has no events table" in said
    assert "no database was written" in refused("db", "build", lab / "sub-2_eeg.fif", "--out", tmp_path / "none.npz")
    assert not (tmp_path / "none.npz").exists()


def test_the_real_broken_cap_is_left_out(real_eeg, tmp_path):
    (broken,) = (real_eeg / "p300" / "bnci2015").glob("sub-04*.bdf")
    assert "it is ruined" in refused("db", "build", broken, "--out", tmp_path / "lab.npz")


@pytest.mark.long
def test_adding_skips_what_is_held_and_takes_a_smaller_cap(tmp_path):
    lab, out = tmp_path / "lab", tmp_path / "lab.npz"
    record(lab, "sub-1")
    base, _ = build(out, lab)
    same, said = build(out, lab, "--add-to", out)
    assert (same.digest, "nothing new" in said) == (base.digest, True)
    record(lab, "sub-2", 2, labels=("Pz", "Oz", "PO8", "PO7", "Cz"))
    grown, said = build(out, lab, "--add-to", out)
    assert (people(grown), grown.manifest.channels) == ({"lab/sub-1": 1, "lab/sub-2": 1}, LABELS)
    assert "already holds it, as lab/sub-1" in said
    assert "Fz had no electrode" in said
    assert "estimated" in grown.manifest.about[-1].caveats[0]
    assert not np.allclose(grown.arrays["paper/means"], base.arrays["paper/means"])


def test_filled_in_channels_have_the_databases_covariance_and_the_rest_are_untouched():
    rng = np.random.default_rng(0)
    mixing = rng.normal(size=(5, 5))
    samples, known = 3 * mixing @ rng.normal(size=(5, 20_000)), [0, 2, 3]
    whole = Interpolation(mixing @ mixing.T, known).completed(samples[known], seed=0)
    assert np.array_equal(whole[known], samples[known])
    np.testing.assert_allclose(np.cov(whole) / 9, mixing @ mixing.T, atol=0.25)


def test_only_a_database_is_ever_overwritten(tmp_path):
    recording = record(tmp_path, "sub-1")
    np.savez(tmp_path / "results.npz", scores=np.ones(3))
    for other in (recording, tmp_path / "results.npz"):
        before = other.read_bytes()
        assert "is not a database" in refused("db", "build", recording, "--out", other)
        assert other.read_bytes() == before
    assert "is not a database" in refused("db", "build", recording, "--out", tmp_path)
    assert "moabb:BI2014a" in refused("db", "build", "BI2014a", "--out", tmp_path / "new.npz")


def test_channels_are_those_shared_by_position():
    dense = mne.channels.make_standard_montage("biosemi64").ch_names
    chosen = shared_channels([dense])
    assert len(chosen) == 16
    assert {"Pz", "Cz", "Oz", "PO7", "PO8"} <= set(chosen)
    assert shared_channels([dense, LABELS]) == LABELS
    assert shared_channels([("Fpz", "Cz", "Pz", "P3", "Oz"), ("O1", "P3", "Pz", "Cz", "T8")]) == (
        "Cz",
        "Pz",
        "P3",
        "Oz",
    )
    assert shared_channels([LABELS, LABELS, ("TP9", "AF7", "AF8", "TP10")]) == LABELS


@pytest.mark.long
def test_each_person_is_played_with_a_database_that_holds_nothing_of_them(tmp_path, monkeypatch):
    used, pipelines = [], trial.pipelines
    monkeypatch.setattr(trial, "pipelines", lambda settings, one: used.append(one) or pipelines(settings, one))
    others = [record(tmp_path, f"sub-{number}", number) for number in (2, 3)]
    for seed in (1, 4):
        first = write_recording(tmp_path, "sub-1", seed=seed, selections=1, labels=LABELS, rate_hz=128.0, repetitions=8)
        said = invoke("db", "build", first, *others, "--out", tmp_path / "lab.npz").stdout
        first.unlink()
    assert [len(one.manifest.people) for one in used] == [2] * 6
    assert used[0].digest == used[3].digest
    assert used[1].digest != used[4].digest
    rows = [line.split() for line in said.partition("Each left out")[2].splitlines()[1:]]
    assert [row[0].rpartition("/")[2] for row in rows] == ["sub-1", "sub-2", "sub-3", "Mean"]
    assert all(0.5 < float(row[1]) <= 1 for row in rows)
    assert [row[2] == "-" for row in rows] == [False, True, True, False]


@pytest.mark.long
def test_a_selection_that_was_not_watched_is_left_out_and_named(tmp_path):
    def gaze(selection, _, target):
        return {2: None, 4: (target + 14) % 36}.get(selection, target)

    path = write_recording(tmp_path, selections=5, gaze=gaze, labels=LABELS, rate_hz=128.0)
    _, said = build(tmp_path / "lab.npz", path)
    assert f"Left out selections 2, 4 of {path}" in said

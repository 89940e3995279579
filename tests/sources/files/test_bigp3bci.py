"""Runs of a speller that keep BCI2000's states as channels, as those of bigP3BCI do."""

import edfio
import mne
import numpy as np
import pytest

from invaders.analysis.database.collect import collect
from invaders.analysis.evaluation.label_fit import label_warnings
from invaders.analysis.recordings import find_recordings
from invaders.p300.database import About
from invaders.sources.files.events_table import NoFlashesError
from invaders.sources.files.labelled import read_labelled
from tests.outlets import background

RATE_HZ = 128
ELECTRODES = ("FP1", "Cz", "Pz", "Oz")
WATCHED = (8, 8, 27)


def write_run(path, shape=(6, 6), *, scrambled=False, source="bigP3BCI_v1.0.0_StudyA", edit=lambda states: None):
    """Three symbols of two repetitions each. Returns the sample and the label of every flash."""
    cells = np.arange(shape[0] * shape[1])
    grid = (np.random.default_rng(0).permutation(cells) if scrambled else cells).reshape(shape)
    # The keys of the larger grid include F5, which is no electrode here.
    characters = [f"F5_{cell // shape[1] + 1}_{cell % shape[1] + 1}" for cell in cells]
    names = ["StimulusType", "StimulusBegin", "StimulusCode", "PhaseInSequence", "CurrentTarget", *characters]
    states, flashes = {name: np.zeros(26 * RATE_HZ) for name in names}, []
    states["StimulusBegin"][10:20] = 1
    for symbol, watched in enumerate(WATCHED):
        for count, (code, group) in enumerate([*enumerate([*grid, *grid.T], 1)] * 2):
            at = (2 + 8 * symbol) * RATE_HZ + 16 * count
            flashes.append((at, watched in group))
            states["StimulusBegin"][at : at + 4], states["StimulusCode"][at : at + 8] = 1, code
            states["PhaseInSequence"][at : at + 16], states["CurrentTarget"][at : at + 16] = 2, watched + 1
            for name in [characters[cell] for cell in group] + ["StimulusType"] * (watched in group):
                states[name][at : at + 8] = 1
    edit(states)
    eeg = background(5, 26, RATE_HZ).T + np.random.default_rng(list(path.name.encode())).normal(size=(5, 26 * RATE_HZ))
    signals = [
        edfio.EdfSignal(row, RATE_HZ, label=label, physical_dimension="uV")
        for row, label in zip(eeg, [*(f"EEG_{name}" for name in ELECTRODES), "LeftEyeGazeX"], strict=True)
    ]
    whole = {"physical_range": (0, 255), "digital_range": (0, 255)}
    signals += [edfio.EdfSignal(values, RATE_HZ, label=name, **whole) for name, values in states.items()]
    path.parent.mkdir(parents=True, exist_ok=True)
    edfio.Edf(signals, recording=edfio.Recording(hospital_administration_code=source)).write(path)
    return flashes


def flashes_of(labelled):
    runs = (run for selection in labelled.selections for run in selection.repetitions)
    return [(round(flash.onset_s * RATE_HZ), flash.is_target) for run in runs for flash in run]


@pytest.mark.parametrize(
    ("shape", "scrambled", "targets"),
    [((6, 6), False, [8, 8, 27]), ((6, 6), True, []), ((9, 8), False, []), ((5, 7), False, [])],
)
def test_every_paradigm_gives_its_flashes_and_only_the_games_grid_gives_levels(tmp_path, shape, scrambled, targets):
    flashes = write_run(tmp_path / "a.edf", shape, scrambled=scrambled)
    labelled = read_labelled(tmp_path / "a.edf")
    assert flashes_of(labelled) == flashes
    assert [one.target for one in labelled.selections if one.target is not None] == targets
    assert (labelled.cap.labels, labelled.cap.warnings, labelled.warnings) == (("Fp1", "Cz", "Pz", "Oz"), (), ())


def test_a_run_needs_no_stimulus_codes(tmp_path):
    flashes = write_run(tmp_path / "a.edf", (9, 8), edit=lambda states: states["StimulusCode"].fill(0))
    assert flashes_of(read_labelled(tmp_path / "a.edf")) == flashes


def test_states_survive_a_crop_and_a_change_of_format(tmp_path):
    flashes = write_run(tmp_path / "a.edf")
    raw = mne.io.read_raw(tmp_path / "a.edf", verbose="error").crop(1)
    raw.drop_channels([name for name in raw.ch_names if name.startswith("F5")])
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    labelled = read_labelled(tmp_path / "a_raw.fif")
    assert flashes_of(labelled) == [(at - RATE_HZ, is_target) for at, is_target in flashes]
    assert [one.target for one in labelled.selections] == [8, 8, 27]


def test_a_symbol_whose_labels_fit_no_character_is_left_out_and_said(tmp_path):
    flashes = write_run(tmp_path / "a.edf", (9, 8), edit=lambda states: states["StimulusType"][256:264].fill(1))
    labelled = read_labelled(tmp_path / "a.edf")
    assert flashes_of(labelled) == flashes[34:]
    assert "34 of its 102 flashes are left out" in labelled.warnings[0]


def test_a_run_with_no_target_is_not_scored(tmp_path):
    write_run(tmp_path / "a.edf", edit=lambda states: states["StimulusType"].fill(0))
    with pytest.raises(NoFlashesError, match="marks no flash as a target"):
        read_labelled(tmp_path / "a.edf")


@pytest.mark.long
def test_a_database_pools_each_persons_runs_and_carries_the_sets_terms(tmp_path):
    for name in ("A_01_SE001_CB_Train01", "A_01/SE002/Test/CB/renamed", "S1_01_SE001_CB_Test06", "renamed again"):
        write_run(tmp_path / "set" / f"{name}.edf", (9, 8))
    write_run(tmp_path / "set" / "ours.edf", (9, 8), source="Lab")
    told = []
    database, _ = collect(map(read_labelled, find_recordings([tmp_path])), About(credit="Us."), None, told.append)
    people = {one.name: len(one.recordings) for one in database.manifest.people}
    assert people == {"bigP3BCI/A_01": 2, "bigP3BCI/S1_01": 1, "set/ours": 1, "set/renamed again": 1}
    (about,) = database.manifest.about
    assert about.credit.startswith("Us. bigP3BCI: Mainsah")
    assert about.terms.startswith("bigP3BCI: CC BY 4.0")
    assert about.terms.endswith("No terms were given for the 1 other recording(s).")
    assert ["renamed again" in one for one in told if "does not say which person" in one] == [True]


def test_a_real_run_is_six_levels_whose_labels_fit_its_eeg(real_eeg):
    labelled = read_labelled(real_eeg / "native" / "bigp3bci_speller.edf")
    assert [(one.target, len(one.repetitions)) for one in labelled.selections] == [
        (target, 6) for target in (2, 0, 20, 18, 4, 18)
    ]
    assert (labelled.is_bigp3bci, len(labelled.cap.labels), list(label_warnings(labelled))) == (True, 16, [])

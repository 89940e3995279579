"""The files are written here from BCI2000's "Technical Reference: File Format"."""

import random

import numpy as np
import pytest

from invaders.analysis.recordings import find_recordings
from invaders.errors import InvadersError
from invaders.sources.files.labelled import read_labelled
from invaders.sources.files.recording import read_recording

COUNTS = np.random.default_rng(0).integers(-900, 900, (6000, 3))
PARAMETERS = {
    "int SamplingRate": "200Hz 256Hz 1 %",
    "list ChannelNames": "3 Cz Pz Oz",
    "floatlist SourceChOffset": "3 0 10 -5 0 % %",
    "floatlist SourceChGain": "3 0.1 0.05muV 0.0002mV 0.003 % %",
}


def write(path, *, sample_type="int16", grid=(6, 6), targets=((2, 9), (2, 9), (6, 7)), changed=None):
    """Two repetitions a symbol. Returns each flash's sample, code and label."""
    flashes, at, states = [], 100, np.zeros(len(COUNTS), "<u4")
    for target in targets:
        for code in [
            code for seed in (1, 2) for code in random.Random(seed).sample(range(1, sum(grid) + 1), sum(grid))
        ]:
            # The code straddles two bytes.
            states[at : at + 12] = code << 5 | (code in target) << 21
            flashes.append((at, code, code in target))
            at += 30
        at += 500
    sizes = {"intlist NumMatrixRows": f"1 {grid[0]} 6 1 %", "intlist NumMatrixColumns": f"1 {grid[1]} 6 1 %"}
    lines = ["[ State Vector Definition ] ", "Running 1 1 0 0", "StimulusCode 16 0 0 5", "StimulusType 1 0 2 5"]
    lines += ["[ Parameter Definition ] "]
    lines += [f"Source:A%20B {key}= {text} // réglé" for key, text in (PARAMETERS | sizes | (changed or {})).items()]
    first = "HeaderLen= {:6} SourceCh= 3 StatevectorLen= 4"
    if sample_type != "int16":
        first = f"BCI2000V= 1.1 {first} DataFormat= {sample_type}"
    rest = "\r\n" + "\r\n".join(lines) + "\r\n\r\n"
    frames = np.empty(len(COUNTS), [("signal", sample_type, 3), ("states", "<u4")])
    frames["signal"], frames["states"] = COUNTS, states | 1
    path.write_bytes((first.format(len(first.format(0) + rest)) + rest).encode("latin-1") + frames.tobytes())
    return flashes


def flashes_of(labelled):
    return [flash for one in labelled.selections for run in one.repetitions for flash in run]


@pytest.mark.parametrize("sample_type", ["int16", "int32", "float32"])
def test_a_speller_gives_microvolts_names_and_levels(tmp_path, sample_type):
    flashes = write(tmp_path / "a.dat", sample_type=sample_type)
    labelled = read_labelled(tmp_path / "a.dat")
    np.testing.assert_allclose(labelled.recording.data.samples, (COUNTS - [0, 10, -5]) * [0.1, 0.05, 0.2], atol=1e-9)
    assert (labelled.cap.labels, labelled.cap.rate_hz, labelled.warnings) == (("Cz", "Pz", "Oz"), 200, ())
    assert [(one.target, len(one.repetitions)) for one in labelled.selections] == [(8, 2), (8, 2), (30, 2)]
    assert [(round(one.onset_s * 200), one.is_target) for one in flashes_of(labelled)] == [one[::2] for one in flashes]


@pytest.mark.parametrize("grid", [(8, 9), (4, 8), (3, 3)])
def test_another_grid_gives_its_flashes_and_no_level(tmp_path, grid):
    flashes = write(tmp_path / "a.dat", grid=grid, targets=[(2, sum(grid))] * 2)
    labelled = read_labelled(tmp_path / "a.dat")
    assert [one.is_target for one in flashes_of(labelled)] == [is_target for *_, is_target in flashes]
    assert {one.target for one in labelled.selections} == {None}


def test_symbols_with_no_target_are_left_out_and_free_spelling_is_refused(tmp_path):
    write(tmp_path / "a.dat", targets=[(1, 7), ()])
    labelled = read_labelled(tmp_path / "a.dat")
    assert ([one.target for one in labelled.selections], labelled.warnings[0][:12]) == ([0], "24 of its 48")
    write(tmp_path / "b.dat", targets=[()])
    with pytest.raises(InvadersError, match="free spelling"):
        read_labelled(tmp_path / "b.dat")


@pytest.mark.parametrize(
    ("names", "labels"),
    [("0 % % %", ("Channel 1", "Channel 2", "Channel 3")), ("{ a b c } EEG%20Cz % Oz", ("EEG Cz", "Channel 2", "Oz"))],
)
def test_names_may_be_missing_or_escaped(tmp_path, names, labels):
    write(tmp_path / "a.dat", changed={"list ChannelNames": names})
    assert read_recording(tmp_path / "a.dat").header.labels == labels


def test_a_cut_file_warns_and_another_programs_dat_is_passed_over(tmp_path):
    write(path := tmp_path / "a.dat")
    path.write_bytes(path.read_bytes()[:-3])
    assert "cut short" in read_recording(path).warnings[0]
    (tmp_path / "b.dat").write_bytes(bytes(500))
    assert find_recordings([tmp_path]) == [path]

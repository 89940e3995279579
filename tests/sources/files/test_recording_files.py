import shutil

import numpy as np
import pytest

from invaders.analysis.recordings import find_recordings
from invaders.errors import InvadersError
from invaders.sources.files import recording as files
from invaders.sources.files.labelled import read_labelled
from invaders.sources.files.recording import file_digest, read_recording
from tests.simulation import write_recording

SMALL = {"selections": 1, "repetitions": 4, "labels": ("Cz", "Pz", "Oz"), "rate_hz": 128.0}


def cut(path, share):
    path.write_bytes(path.read_bytes()[: round(share * path.stat().st_size)])


@pytest.mark.parametrize("suffix", ["edf", "bdf", "vhdr"])
def test_every_format_gives_the_same_microvolts_and_flashes(tmp_path, suffix):
    fif = read_labelled(write_recording(tmp_path, "a", **SMALL))
    other = read_labelled(write_recording(tmp_path, "b", suffix=suffix, **SMALL))
    assert 3 < fif.recording.data.samples.std() < 100
    np.testing.assert_allclose(other.recording.data.samples, fif.recording.data.samples, atol=0.05)
    assert (other.selections, other.cap, other.warnings, fif.warnings) == (fif.selections, fif.cap, (), ())


def test_a_name_in_capitals_is_read(tmp_path):
    write_recording(tmp_path, suffix="edf", **SMALL)
    for file in list(tmp_path.glob("sub-*")):
        file.rename(file.with_name(file.name.upper()))
    assert [read_labelled(path).recording.duration_s for path in find_recordings([tmp_path])] == [16]


@pytest.mark.parametrize("suffix", ["edf", "bdf", "fif"])
@pytest.mark.parametrize("share", [0.999, 0.93, 0.5, 0.05, 0.005])
def test_a_file_that_is_cut_short_is_never_read_silently(tmp_path, suffix, share):
    path = write_recording(tmp_path, suffix=suffix, **SMALL)
    cut(path, share)
    try:
        said = " ".join(read_labelled(path).warnings)
    except InvadersError as error:
        said = str(error)
    assert "cut short" in said


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("gone.edf", None, "There is no file"),
        ("empty.edf", b"", "is empty"),
        ("page.edf", b"<html>" * 500, "not EDF"),
        ("noise.fif", bytes(range(256)) * 9, "not FIF"),
        ("text.vhdr", b"hello", "not BrainVision"),
        ("renamed.edf", b"\xffBIOSEMI", r"Rename it to end in \.bdf"),
        ("photo.png", b"x", r"not a recording .*\.edf"),
        ("a_events.tsv", b"x", "give the recording"),
    ],
)
def test_what_is_not_a_recording_is_refused(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InvadersError, match=message):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(("limit", "value"), [("MAX_CHANNELS", 2), ("MAX_RATE_HZ", 100), ("MAX_FILE_VALUES", 999)])
def test_a_recording_over_a_limit_is_refused(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(files, limit, value)
    with pytest.raises(InvadersError, match=f"the limit is {value}"):
        read_recording(write_recording(tmp_path, **SMALL))


def test_an_unfinished_repetition_is_left_out_with_a_warning(tmp_path):
    path, table = write_recording(tmp_path, **SMALL), tmp_path / "sub-01_events.tsv"
    table.write_text("\n".join(table.read_text().splitlines()[:-3]))
    labelled = read_labelled(path)
    assert len(labelled.selections[0].repetitions) == 3
    assert labelled.warnings[0].startswith("9 flashes")


def test_brainvision_is_known_by_its_samples_and_not_by_its_header(tmp_path):
    paths = []
    for seed in (0, 1):
        (tmp_path / str(seed)).mkdir()
        paths.append(write_recording(tmp_path / str(seed), suffix="vhdr", seed=seed, **SMALL))
    shutil.copy(*paths)
    assert file_digest(paths[0]) != file_digest(paths[1])


def test_a_folder_gives_its_recordings_without_copies_or_hidden_files(tmp_path):
    for name in ("b.edf", "sub-1/eeg/a.fif", "._b.edf", "derivatives/b.edf", "notes.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert find_recordings([tmp_path]) == [tmp_path / "b.edf", tmp_path / "sub-1/eeg/a.fif"]
    (tmp_path / "empty").mkdir()
    with pytest.raises(InvadersError, match="holds no recording"):
        find_recordings([tmp_path / "empty"])

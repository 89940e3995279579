import gzip

import numpy as np
import pytest
import pyxdf
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from invaders.eeg.stream import Header
from invaders.errors import InvadersError
from invaders.sources.files.xdf import as_recording, read_xdf
from invaders.sources.files.xdf_choice import XdfStreams
from tests.outlets import background, xdf_bytes

SAMPLES, TIMES_S = background(2, 12, 100), 500 + np.arange(1200) / 100
HEADER = Header("Cap", ("Cz", "Pz"), 100)
CONTENT = xdf_bytes(HEADER, SAMPLES, TIMES_S, [503.0, 507.0], offset_s=40)


def read(folder, content):
    (folder / "a.xdf").write_bytes(content)
    return read_xdf(folder / "a.xdf")


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_samples_and_markers_come_out_on_the_recorder_s_clock(tmp_path, packed):
    eeg, markers = read(tmp_path, packed(CONTENT))
    assert np.array_equal(eeg.samples, SAMPLES)
    assert np.allclose(eeg.times_s, TIMES_S + 40)
    assert (eeg.header.labels, eeg.damaged, markers.times_s.tolist()) == (("Cz", "Pz"), False, [543, 547])


def test_eeg_on_unix_time_is_brought_to_the_markers(tmp_path):
    eeg, _ = read(tmp_path, xdf_bytes(HEADER, SAMPLES, TIMES_S, [503.0], foreign_s=1.8e9))
    assert np.abs(eeg.times_s - TIMES_S).max() < 0.05


@pytest.mark.parametrize("wrong_s", [np.nan, np.inf])
def test_a_stamp_that_is_no_number_spoils_no_other(tmp_path, wrong_s):
    eeg, _ = read(tmp_path, xdf_bytes(HEADER, SAMPLES, np.where(np.arange(1200) == 5, wrong_s, TIMES_S)))
    assert np.abs(eeg.times_s - TIMES_S).max() < 1e-6


def test_a_file_that_was_cut_short_gives_its_whole_chunks_and_a_warning(tmp_path):
    recording = as_recording(read(tmp_path, CONTENT[: len(CONTENT) // 2])[0])
    assert np.array_equal(recording.data.samples, SAMPLES[:500])
    assert "cut short" in recording.warnings[0]


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 1500) | st.integers(0, len(CONTENT)), st.binary(min_size=1, max_size=8))
def test_damage_anywhere_gives_a_refusal_or_streams_that_hold_together(tmp_path, place, junk):
    try:
        streams = read(tmp_path, CONTENT[:place] + junk + CONTENT[place + len(junk) :])
    except InvadersError as error:
        assert "a.xdf" in str(error)  # noqa: PT017
    else:
        assert all(len(one.samples) == len(one.times_s) <= len(SAMPLES) for one in streams)


def test_what_is_no_xdf_or_too_large_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InvadersError, match="not an XDF"):
        read(tmp_path, b"")
    with pytest.raises(InvadersError, match="Cannot read"):
        read_xdf(tmp_path / "absent.xdf")
    with pytest.raises(InvadersError, match=r'no signal named "Other".*"Cap"'):
        XdfStreams(read(tmp_path, CONTENT), tmp_path).eeg("Other")
    monkeypatch.setattr("invaders.sources.files.xdf.MAX_BYTES", 20_000)
    for content in (CONTENT, gzip.compress(b"XDF:" + bytes(30_000))):
        with pytest.raises(InvadersError, match="limit"):
            read(tmp_path, content)


@pytest.mark.parametrize("name", ["format_clock_resets", "format_minimal", "unicorn_17ch"])
def test_times_agree_with_pyxdf_s(real_eeg, name):
    path = real_eeg / "headsets" / f"{name}.xdf"
    for ours, theirs in zip(read_xdf(path), pyxdf.load_xdf(path, dejitter_timestamps=False)[0], strict=True):
        assert np.abs(ours.times_s - theirs["time_stamps"]).max(initial=0) < 0.002

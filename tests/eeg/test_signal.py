import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, freqz_sos

from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.eeg.signal import GapError, Signal
from invaders.eeg.stream import Cap, Chunk
from tests.outlets import background

SAMPLES = background(4, 30, 250)
TIMES_S = np.arange(len(SAMPLES)) / 250
START_S, END_S = 22.0, 26.0


def signal_for(rate_hz=250):
    return Signal(Cap((0, 1, 2, 3), ("Fz", "Cz", "Pz", "Oz"), rate_hz))


def segment_of(samples=SAMPLES, stamps_s=TIMES_S, rate_hz=250, kept=slice(None)):
    signal = signal_for(rate_hz)
    signal.append(Chunk(samples[kept], stamps_s[kept]))
    return signal.segment(START_S, END_S)


def error(segment):
    clean = segment_of().samples
    return (segment.samples - clean).std() / clean.std()


def between(from_s, length_s):
    return (from_s <= TIMES_S) & (from_s + length_s > TIMES_S)


@given(st.integers(0, 1000), st.integers(1, 60))
def test_a_segment_depends_on_neither_the_chunks_nor_the_samples_that_come_later(seed, burst):
    rng = np.random.default_rng(seed)
    stamps_s = (np.arange(len(SAMPLES)) // burst + 1) * burst / 250 + rng.exponential(0.002, len(SAMPLES))
    signal = signal_for()
    for numbers in np.split(np.arange(len(SAMPLES)), np.unique(rng.integers(1, len(SAMPLES), 400))):
        signal.append(Chunk(SAMPLES[numbers], stamps_s[numbers]))
        if earliest := signal.segment(START_S, END_S):
            break
    assert TIMES_S[numbers[0]] < END_S + 0.25
    other_future = np.where(TIMES_S[:, None] > END_S + 0.01, 1e6, SAMPLES)
    assert np.array_equal(earliest.samples, segment_of(other_future, stamps_s).samples)


def test_a_repetition_waits_for_its_eeg_and_is_refused_if_there_never_was_any():
    assert segment_of(kept=TIMES_S < END_S - 0.01) is None
    for stamps_s in (TIMES_S + 1.8e9, TIMES_S + START_S + 0.5):
        with pytest.raises(GapError):
            segment_of(stamps_s=stamps_s)


@given(st.integers(100, 4096))
def test_any_rate_gives_the_same_waves_at_the_same_times(rate_hz):
    waves_hz, times_s = np.array([3.0, 5.0, 8.0, 11.0]), 16 + np.arange(11 * rate_hz) / rate_hz
    hum = 3 * np.sin(2 * np.pi * 50 * times_s[:, None])
    segment = segment_of(np.sin(2 * np.pi * waves_hz * times_s[:, None]) + hum, times_s, rate_hz)
    _, gains = freqz_sos(butter(5, BAND_HZ, "bandpass", fs=rate_hz, output="sos"), waves_hz, fs=rate_hz)
    grid_s = (segment.first + np.arange(segment.samples.shape[1])) / RATE_HZ
    assert np.abs(segment.samples - (gains[:, None] * np.exp(2j * np.pi * waves_hz[:, None] * grid_s)).imag).max() < 0.1


@given(st.sampled_from([1e-6, 1e-3, 1, 1e3, 44.7]), st.floats(-7e5, 7e5))
def test_unit_and_offset_change_only_the_scale(scale, offset):
    segment = segment_of((SAMPLES + offset * np.array([1, -1, 0.3, 0])) * scale)
    assert np.abs(segment.samples / scale - segment_of().samples).max() < 1e-5
    assert segment.usable.all()


def test_a_long_stream_gives_the_same_segment_from_a_buffer_that_does_not_grow():
    signal = signal_for()
    for lap_s in range(-300, 1, 30):
        for numbers in np.split(np.arange(len(SAMPLES)), 30):
            signal.append(Chunk(SAMPLES[numbers], TIMES_S[numbers], lap_s))
    assert error(signal.segment(START_S, END_S)) < 1e-6
    assert signal.latest(1000).shape[1] < 60 * 250


@pytest.mark.parametrize("as_nan", [False, True])
def test_a_short_loss_is_bridged_and_a_long_one_spoils_only_its_own_repetition(as_nan):
    def losing(lost):
        return segment_of(np.where(lost[:, None], np.nan, SAMPLES)) if as_nan else segment_of(kept=~lost)

    assert error(losing(between(23, 0.048))) < 0.15
    assert error(losing(between(17, 2.5))) < 0.05
    assert error(losing(np.arange(len(SAMPLES)) % 2 == 1)) < 0.25
    for at_s in (21.8, 24, 25.6):
        with pytest.raises(GapError):
            losing(between(at_s, 0.5))


@pytest.mark.parametrize("at_s", [23.0, 25.8])
def test_a_stall_that_loses_nothing_spoils_nothing(at_s):
    assert error(segment_of(stamps_s=np.where(between(at_s, 0.4), at_s + 0.4, TIMES_S))) < 0.05


def test_a_link_that_always_drops_packets_can_still_be_played_on():
    assert segment_of(kept=TIMES_S % 3 > 0.2).usable.all()


@pytest.mark.parametrize("failure", [0.0, 187_500.0, np.nan, np.inf, 1e300])
def test_a_failed_electrode_is_marked_and_touches_no_other(failure):
    samples = SAMPLES.copy()
    samples[TIMES_S > 24, 2] = failure
    segment = segment_of(samples)
    assert segment.usable.tolist() == [True, True, False, True]
    assert np.isfinite(segment.samples).all()
    assert np.array_equal(segment.samples[segment.usable], segment_of().samples[segment.usable])


def test_a_stream_that_freezes_has_a_gap_and_one_that_never_moves_is_flat():
    with pytest.raises(GapError):
        segment_of(np.where(between(23, 0.5)[:, None], 0, SAMPLES))
    assert not segment_of(0 * SAMPLES).usable.any()

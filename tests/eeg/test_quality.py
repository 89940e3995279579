import mne
import numpy as np
import pytest
from scipy.signal import butter, lfilter

from invaders.eeg.quality import Quality, assess, prevailing
from invaders.eeg.stream import Cap, Chunk, Header
from invaders.engine.decoding.messages import Watch
from invaders.engine.decoding.monitor_stage import MonitorStage
from invaders.session.journal import Connected
from invaders.sources.simulated.brain import SimulatedBrain
from tests.outlets import background

GOOD = Quality("good")


def hiss(times_s):
    return np.random.default_rng(1).normal(size=len(times_s)) * np.sqrt(len(times_s) / 1000)


FAULTS = {
    "zero": (lambda own, times_s: 0 * own, Quality("bad", "flat")),
    "faint": (lambda own, times_s: own / 100, Quality("bad", "flat")),
    "dies halfway": (lambda own, times_s: own * (times_s < 2), Quality("bad", "flat")),
    "at the rail": (lambda own, times_s: 0 * own + 187_500, Quality("bad", "railed")),
    "clipped": (lambda own, times_s: np.clip(own * 500, -3000, 3000), Quality("bad", "railed")),
    "50 Hz": (lambda own, times_s: own + 200 * np.cos(2 * np.pi * 50 * times_s), Quality("noisy", "hum")),
    "60 Hz": (lambda own, times_s: own + 200 * np.cos(2 * np.pi * 60 * times_s), Quality("noisy", "hum")),
    "swamped": (lambda own, times_s: own + 9000 * np.cos(2 * np.pi * 60 * times_s), Quality("bad", "hum")),
    "sliding": (lambda own, times_s: own + 300 * times_s, Quality("noisy", "drifting")),
    "swaying": (lambda own, times_s: own + 600 * np.sin(times_s), Quality("noisy", "drifting")),
    "muscle": (lambda own, times_s: own + 110 * hiss(times_s), Quality("noisy", "noise")),
    "loose": (lambda own, times_s: own * 30, Quality("bad", "noise")),
    "pops": (lambda own, times_s: own + 20_000 * (times_s > 2.2), Quality("bad", "noise")),
    "NaN": (lambda own, times_s: own * np.nan, Quality("bad", "missing")),
    "infinite": (lambda own, times_s: own + np.inf, Quality("bad", "missing")),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_named_at_any_rate_in_any_unit_and_blames_no_other_electrode(fault):
    spoil, quality = FAULTS[fault]
    for rate_hz, channels, scale, offset in [(128, 4, 1, 4200), (250, 8, 1e-6, 0), (2048, 40, 1e3, -3e4)]:
        samples = background(channels, 4, rate_hz).T
        samples[1] = spoil(samples[1], np.arange(4 * rate_hz) / rate_hz)
        assert assess((samples + offset) * scale, rate_hz) == (GOOD, quality, *[GOOD] * (channels - 2)), rate_hz


def test_two_electrodes_with_one_signal_are_bridged():
    samples = background(8, 4, 250).T
    samples[5] = samples[2] + 0.01 * samples[5] + 300
    assert [index for index, one in enumerate(assess(samples, 250)) if one.reason == "bridged"] == [2, 5]


def test_the_good_electrodes_are_found_when_loose_ones_are_the_majority():
    samples = background(8, 4, 250).T * np.array([1, 1, 1, 90, 200, 300, 150, 500])[:, None]
    assert [one.grade for one in assess(samples, 250)] == ["good"] * 3 + ["bad"] * 5


@pytest.mark.parametrize("rate_hz", [100, 160, 256, 500, 4096])
def test_blinks_an_average_reference_and_whole_numbers_raise_no_alarm(rate_hz):
    for samples in np.split(SimulatedBrain(0, rate_hz=rate_hz).render(20 * rate_hz).T, 5, axis=1):
        for sent in (samples, samples - samples.mean(axis=0), np.round(2 * samples)):
            assert set(assess(sent, rate_hz)) == {GOOD}


def test_the_live_view_notices_a_failure_and_its_repair_without_flickering():
    samples, monitor = background(4, 30, 250), MonitorStage()
    samples[2500:5000, 2] = 0
    monitor.handle(Connected(Header("Cap", ("",) * 4, 250), Cap((0, 1, 2, 3), (None,) * 4, 250)))
    assert monitor.handle(Chunk(samples[:500], np.arange(500) / 250)) == []
    monitor.handle(Watch(on=True))
    seen = [
        (first / 250, preview.quality[2].grade)
        for first in range(500, 7500, 25)
        for preview in monitor.handle(Chunk(samples[first : first + 25], np.arange(first, first + 25) / 250))
    ]
    (failed_s, failed), (mended_s, mended) = (one for at, one in enumerate(seen) if at and one[1] != seen[at - 1][1])
    assert (failed, mended) == ("bad", "good")
    assert 10 < failed_s < 14
    assert 20 < mended_s < 25


@pytest.mark.parametrize("session", [1, 2])
def test_a_quiet_forehead_is_eeg_and_hiss_of_the_same_size_is_not(real_eeg, session):
    raw = mne.io.read_raw(real_eeg / f"p300/muse/sub-01_ses-{session}_task-p300_eeg.edf", verbose="error")
    forehead = np.round(raw.get_data(["AF7", "AF8"], stop=40 * 256) * 2.048e6).reshape(4, -1)
    noise = lfilter(*butter(2, 70, fs=256), np.random.default_rng(session).normal(0, 10, forehead.shape))
    for samples, quality in ((forehead, GOOD), (noise, Quality("noisy", "noise"))):
        assert prevailing([assess(some, 256) for some in np.split(samples, 5, axis=1)]) == (quality,) * 4

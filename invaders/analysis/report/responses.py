"""The average responses to target and non-target flashes. Unlike the decoder, this may look ahead in the signal."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, stats

from invaders.arrays import Array, Mask
from invaders.eeg.clock import fit_clock
from invaders.eeg.segment import RATE_HZ
from invaders.eeg.units import to_microvolts
from invaders.session.logged import Session

BAND_HZ = (0.5, 20.0)
TIMES_S = np.arange(round(-0.2 * RATE_HZ), round(0.8 * RATE_HZ) + 1) / RATE_HZ
# An epoch is rejected if its range on a good channel is this many times that channel's median range.
REJECT_RATIO = 3.0

_GAP_S = 0.1


@dataclass(frozen=True)
class Average:
    mean: Array  # (channels, times)
    margin: Array  # half the 95% interval
    epochs: int


@dataclass(frozen=True)
class Responses:
    target: Average
    other: Average
    rejected: int
    spread: Array  # each channel's median standard deviation in an epoch
    unit: str

    @property
    def difference(self) -> Array:
        return self.target.mean - self.other.mean


def average_responses(session: Session, good: Mask, delay_s: float = 0.0) -> Responses | None:
    """None unless each kind of flash has a clean epoch in two repetitions that counted. `delay_s` is taken off."""
    counted = [repetition for level in session.levels for repetition in level.counted]
    onsets_s = np.array([onset_s for one in counted for onset_s in one.onsets_s])
    is_target = np.array([flash.is_target for one in counted for flash in one.flashes], bool)
    repetitions = np.repeat(np.arange(len(counted)), [len(one.flashes) for one in counted])
    epochs, found = _epochs(session, onsets_s + delay_s)
    if not found.any():
        return None
    ranges = np.ptp(epochs, axis=2)
    kept = found & (ranges <= REJECT_RATIO * np.median(ranges[found], axis=0))[:, good].all(axis=1)
    if any(len(set(repetitions[kept & (is_target == kind)])) < 2 for kind in (True, False)):
        return None
    spread = np.median(epochs.std(axis=2)[found], axis=0)
    gain = to_microvolts(float(np.median(spread[good] if good.any() else spread)))
    scale, unit = (gain, "µV") if gain else (1.0, "stream units")
    target, other = (
        clustered_average(scale * epochs[chosen], repetitions[chosen])
        for chosen in (kept & is_target, kept & ~is_target)
    )
    return Responses(target, other, int((~kept).sum()), scale * spread, unit)


def clustered_average(epochs: Array, clusters: np.ndarray) -> Average:
    """The epochs of a repetition overlap, so the interval counts repetitions. `clusters` must be sorted."""
    mean = epochs.mean(axis=0)
    sums = np.add.reduceat(epochs - mean, np.unique(clusters, return_index=True)[1])
    count = len(sums)
    error = np.sqrt(count / (count - 1) * (sums**2).sum(axis=0)) / len(epochs)
    return Average(mean, stats.t.ppf(0.975, count - 1) * error, len(epochs))


def _epochs(session: Session, onsets_s: Array) -> tuple[Array, Mask]:
    """(flashes, channels, times), and whether each flash lies in unbroken EEG."""
    cap = session.cap
    epochs, found = np.zeros((len(onsets_s), len(cap.indices), len(TIMES_S))), np.zeros(len(onsets_s), bool)
    for stretch in session.main_stretches:
        rate_hz = stretch.connection.cap.rate_hz
        band_pass = signal.butter(
            2, (BAND_HZ[0], min(BAND_HZ[1], 0.45 * rate_hz)), "bandpass", fs=rate_hz, output="sos"
        )
        times_s = fit_clock(stretch.data.stamps_s, rate_hz)
        edges = [0, *(np.flatnonzero(np.diff(times_s) > _GAP_S) + 1), len(times_s)]
        for run in map(slice, edges, edges[1:]):
            inside = (onsets_s + TIMES_S[0] >= times_s[run][0]) & (onsets_s + TIMES_S[-1] <= times_s[run][-1])
            if not inside.any():
                continue
            found |= inside
            for column, index in enumerate(cap.indices):
                raw = stretch.data.samples[run, index]
                if (known := np.isfinite(raw)).any():
                    raw = np.interp(times_s[run], times_s[run][known], raw[known] - raw[known][0])
                    clean = signal.sosfiltfilt(band_pass, raw, padlen=min(len(raw) - 1, round(3 * rate_hz)))
                    epochs[inside, column] = np.interp(onsets_s[inside, None] + TIMES_S, times_s[run], clean)
    epochs -= epochs[:, :, TIMES_S <= 0].mean(axis=2, keepdims=True)
    return epochs, found

"""Steps that make raw samples, (channels, times), fit to filter."""

import functools

import numpy as np
from scipy.ndimage import binary_opening
from scipy.signal import butter, sosfilt

from invaders.arrays import Array, Mask
from invaders.eeg.segment import BAND_HZ

# Beyond any unit's range, and low enough to square and sum.
_ABSURD = 1e30


def missing(samples: Array) -> Mask:
    return ~(np.abs(samples) < _ABSURD)


def held(samples: Array, least: int) -> Mask:
    """(times,): where every channel has stood still for at least `least` samples. Some senders pad a loss so."""
    still = np.append(False, (samples[:, 1:] == samples[:, :-1]).all(axis=0))
    return binary_opening(still, np.ones(least)) if still.sum() >= least else np.zeros_like(still)


def filled(samples: Array, absent: Mask) -> Array:
    """With a straight line over each absent stretch, and zeros in a channel that has nothing."""
    if not absent.any():
        return samples
    samples = np.where(absent, 0.0, samples)
    for channel in np.flatnonzero(absent.any(axis=1) & ~absent.all(axis=1)):
        holes, known = np.flatnonzero(absent[channel]), np.flatnonzero(~absent[channel])
        samples[channel, holes] = np.interp(holes, known, samples[channel, known])
    return samples


def decimated(samples: Array, factor: int) -> Array:
    """Means of `factor` samples, the last ending with the last sample.

    A mean has its nulls at multiples of the new rate, which is where everything that would alias into EEG lies.
    """
    if factor <= 1:
        return samples
    count = samples.shape[-1] // factor
    blocks = samples[..., samples.shape[-1] - count * factor :].reshape(*samples.shape[:-1], count, factor)
    return blocks @ np.ones(factor) / factor


def interpolated(samples: Array, times_s: Array, wanted_s: Array) -> Array:
    place = np.interp(wanted_s, times_s, np.arange(len(times_s)))
    before = place.astype(np.intp)
    left, right = samples[:, before], samples[:, np.minimum(before + 1, len(times_s) - 1)]
    return left + (right - left) * (place - before)


def band_passed(samples: Array, rate_hz: float) -> Array:
    """Causal, and from the first sample's level, so that no offset rings in the filter."""
    return sosfilt(_band_pass(rate_hz), samples - samples[:, :1])


@functools.lru_cache(maxsize=8)
def _band_pass(rate_hz: float) -> Array:
    return butter(5, BAND_HZ, "bandpass", fs=rate_hz, output="sos")

"""The ongoing EEG as a vector autoregression, and the filter that turns it into white noise of unit variance.

The model runs at 32 Hz, but is applied at every sample of the 128 Hz grid so that onsets keep their precision.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import butter, sosfilt

from invaders import geometry
from invaders.arrays import Array, Indices, Mask
from invaders.eeg.segment import RATE_HZ

STEP = 4
ORDER = 10
# How many samples the filter looks back.
REACH = STEP * ORDER

LOW_PASS = butter(4, 13, fs=RATE_HZ, output="sos")
# Keeps the filter from lifting the stop bands without limit.
_RIDGE = 3e-3
# An average reference or a bridge leaves a direction with no signal, which must not be divided by.
_FLOOR = 1e-6
# The player's model is that of their latest repetitions, and the generic one counts as this many more.
_KEPT = 32
_GENERIC_WORTH = 20
# Two stretches of one head's EEG are nearer than this about 19 times in 20. A cap on the table is further off.
_UNLIKE = 1.6
# A sample with more than this many times the usual power loses weight in proportion.
_LOUD = 2.0
# The share of the noise's covariance that is taken from the surrounding second or so.
_LOCAL_SHARE = 0.4
_BLOCK = 16
_LOCAL_BLOCKS = 5


def low_passed(samples: Array) -> Array:
    return sosfilt(LOW_PASS, samples)


def artefact_weights(aligned: Array) -> Array:
    """A weight for each sample of spatially white EEG, which is under 1 during blinks and jolts."""
    power = uniform_filter1d(np.mean(aligned**2, axis=0), RATE_HZ // 8 + 1)
    usual = _LOUD * max(np.median(power), _FLOOR)
    return usual / np.maximum(power, usual)


def aligner(covariance: Array) -> Array:
    """The symmetric matrix that makes channels uncorrelated and of unit variance, each still near its electrode."""
    return geometry.inv_sqrtm(_floored(covariance))


def lag_covariances(samples: Array, weights: Array) -> Array:
    """E[x(t) x(t - lag)'] for each lag of the model, (ORDER + 1, channels, channels). Always positive together."""
    count = samples.shape[1]
    taper = np.minimum(1, np.minimum(np.arange(count), np.arange(count)[::-1]) / (2 * REACH))
    window = np.sqrt(weights) * np.sin(np.pi / 2 * taper) ** 2
    tapered = samples * window
    lags = [tapered[:, lag:] @ tapered[:, : count - lag].T for lag in range(0, REACH + 1, STEP)]
    return np.array(lags) / (window @ window)


def typical(lags: Array) -> Array:
    """The mean of several repetitions' lag covariances, in which one that was loud throughout counts for less."""
    power = np.diagonal(lags[:, 0], axis1=1, axis2=2)
    loudness = np.max(power / np.sort(power, axis=0)[(len(power) - 1) // 2], axis=1)
    weights = _LOUD / np.maximum(loudness, _LOUD)
    return np.tensordot(weights / weights.sum(), lags, 1)


def like_the_latest(lags: Array) -> Array:
    """Those of several repetitions' lag covariances that resemble one of the last two.

    After a lasting change, as when the cap is put back on, the earlier ones no longer describe the noise. One jolt
    changes nothing. The distance is the log ratio of powers that only a quarter of all directions exceed.
    """
    joint = np.array([_floored(np.block([[one[0], one[1]], [one[1].T, one[0]]])) for one in lags])
    whiteners = geometry.inv_sqrtm(joint[-2:])[:, None]
    distances = np.quantile(np.abs(np.log(np.linalg.eigvalsh(whiteners @ joint @ whiteners))), 0.75, axis=-1)
    return lags[distances.min(axis=0) < _UNLIKE]


def whitening_filter(lags: Array) -> Array:
    """(channels, (ORDER + 1) x channels): the prediction error, made spatially white. Solves Yule and Walker."""
    size, apart = lags.shape[-1], np.arange(ORDER + 1) - np.arange(ORDER + 1)[:, None]
    lags = np.concatenate([[(1 + _RIDGE) * _floored(lags[0])], lags[1:], lags[:0:-1].mT])
    joint = lags[apart].transpose(0, 2, 1, 3).reshape(size * (ORDER + 1), -1)
    predictor = np.linalg.solve(joint[size:, size:], joint[size:, :size]).T
    error = joint[:size, :size] - predictor @ joint[size:, :size]
    return geometry.inv_sqrtm(error) @ np.hstack([np.eye(size), -predictor])


def filtered(whitening: Array, samples: Array) -> Array:
    """As long as `samples`; the first `REACH` are zero."""
    count = samples.shape[1]
    past = np.concatenate([samples[:, REACH - lag : count - lag] for lag in range(0, REACH + 1, STEP)])
    return np.hstack([np.zeros((len(whitening), REACH)), whitening @ past])


@dataclass(frozen=True)
class Whitened:
    rows: Indices  # the channels that were used
    aligner: Array
    samples: Array  # (rows, times): white noise plus responses, times the noise's local precision
    precision: Array  # (times,): that precision's mean over channels


@dataclass(frozen=True)
class Model:
    rows: Indices
    aligner: Array
    whitening: Array


class Background:
    """Learns from every repetition, with no label."""

    def __init__(self, generic: Array) -> None:
        """`generic` is other people's lag covariances after alignment."""
        self._generic = generic
        self._latest: deque[tuple[Mask, Array]] = deque(maxlen=_KEPT)
        self.model: Model | None = None

    def whiten(self, samples: Array, usable: Mask, *, learn: bool = True) -> Whitened:
        """Without `learn`, the model stays as it is, unless these are other channels than it was fitted on."""
        rows = np.flatnonzero(usable)
        samples = low_passed(samples[rows])
        model = self.model if self.model and np.array_equal(self.model.rows, rows) else None
        if learn or not model:
            # Artefacts stand out best against earlier EEG, if there is any on these channels.
            align = model.aligner if model else aligner(geometry.covariances(samples))
            self.model = model = self._fitted(samples, usable, align)
        return Whitened(rows, model.aligner, *_weighted(filtered(model.whitening, samples)))

    def _fitted(self, samples: Array, usable: Mask, align: Array) -> Model:
        rows = np.flatnonzero(usable)
        block = np.s_[...] if usable.all() else np.s_[..., rows[:, None], rows]
        lags = np.zeros_like(self._generic)
        lags[block] = lag_covariances(samples, artefact_weights(align @ samples))
        self._latest.append((usable, lags))

        had, all_lags = map(np.array, zip(*self._latest, strict=True))
        alike = like_the_latest(all_lags[had[:, rows].all(axis=1)][block])
        own, share = typical(alike), len(alike) / (len(alike) + _GENERIC_WORTH)
        colour = geometry.sqrtm(_floored(own[0]))
        whitening = whitening_filter(share * own + (1 - share) * colour @ self._generic[block] @ colour)
        return Model(rows, np.linalg.inv(colour).astype(np.float64), whitening)


def _weighted(white: Array) -> tuple[Array, Array]:
    """EEG is not stationary: alpha comes in bursts, and a blink or a loose lead is loud in one direction only."""
    size, count = white.shape
    weights = _LOUD / np.maximum(uniform_filter1d(np.mean(white**2, axis=0), 3 * STEP + 1), _LOUD)
    blocks = np.hstack([white * np.sqrt(weights), np.zeros((size, -count % _BLOCK))])
    blocks = np.ascontiguousarray(blocks.reshape(size, -1, _BLOCK).swapaxes(0, 1))
    local = gaussian_filter1d(blocks @ blocks.mT / _BLOCK, _LOCAL_BLOCKS, axis=0, truncate=2.5)
    precision = np.linalg.inv((1 - _LOCAL_SHARE) * np.eye(size) + _LOCAL_SHARE * local)
    weighted = (precision @ blocks).swapaxes(0, 1).reshape(size, -1)[:, :count] * np.sqrt(weights)
    return weighted, weights * np.repeat(np.trace(precision, axis1=1, axis2=2) / size, _BLOCK)[:count]


def _floored(covariance: Array) -> Array:
    return covariance + _FLOOR * np.trace(covariance) / len(covariance) * np.eye(len(covariance))

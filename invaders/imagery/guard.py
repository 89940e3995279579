"""Tell windows of ordinary EEG from those with an artefact in them.

It is a region of interest around the player's own EEG, but a box of limits and not a ball: in a ball, the distance
that one loose electrode adds is lost among those of many good ones.
"""

import numpy as np

from invaders.arrays import Array, Indices
from invaders.imagery.detector import Model
from invaders.imagery.spectra import WINDOW_S, Band, log_power, split, whitener

# Blinks and electrode pops, then the rhythms, then muscle. Mains hum lies above them all.
_EDGES_HZ = (1, 8, 30, 45)
_ALPHA_HZ = (8, 13)
# The limits, in spreads of log power. Each of many electrodes gets its chance to pass one, and their mean only one.
_ELECTRODE_SPREADS = 7.0
_MEAN_SPREADS = 4.0
_LEAST_SPREAD = 0.1
# An electrode whose power falls to a thousandth has come off, or its input has reached the rail.
_FLAT = np.log(1e-3)
# Contacts and posture change from one minute to the next, so the box follows the EEG, but no further than this.
_DRIFT_S = 10.0
_BLOCKED_DRIFT_S = 40.0  # once it has found the level of a new stream
_ELECTRODE_DRIFT = np.log(12.0)
_MEAN_DRIFT = np.log(2.5)


class Guard:
    def __init__(self, channels: Indices, rate_hz: float) -> None:
        self._channels = channels
        self._length = round(WINDOW_S * rate_hz)
        self._band = Band(_EDGES_HZ[0], _EDGES_HZ[-1], rate_hz)

    def features(self, window: Array) -> Array:
        """Of the window's last second."""
        return self._band.coefficients(window[self._channels, -self._length :])

    def fit(self, features: Array) -> Model:
        """Learn the limits from windows of all kinds. Medians keep the artefacts among them from widening them."""
        whitenings = np.array([whitener(band) for band in split(features, _EDGES_HZ)])
        levels = _levels(features, whitenings)
        usual = np.median(levels, axis=0)
        spread = np.maximum(1.4826 * np.median(np.abs(levels - usual), axis=0), _LEAST_SPREAD)
        return {
            "whitenings": whitenings,
            "usual": usual,
            "limits": spread * np.r_[np.full(len(self._channels), _ELECTRODE_SPREADS), _MEAN_SPREADS],
            "floors": np.median(_loudness(features), axis=0) + _FLAT,
        }


class ArtefactMonitor:
    """A fitted guard at work on one stream."""

    def __init__(self, model: Model, step_s: float) -> None:
        self._model = model
        self._step_s = step_s
        self._watched_s = 0.0
        self._drift = np.zeros_like(model["usual"])
        self._most_drift = np.r_[np.full(len(model["floors"]), _ELECTRODE_DRIFT), _MEAN_DRIFT]

    def is_clean(self, features: Array) -> bool:
        """Judge the stream's next window."""
        model = self._model
        if not (features.any() and np.all(_loudness(features) > model["floors"])):
            return False
        excess = _levels(features, model["whitenings"]) - model["usual"] - self._drift
        clean = bool(np.all(excess < model["limits"]))
        self._watched_s += self._step_s
        following_s = WINDOW_S + self._watched_s
        if following_s > _DRIFT_S:
            following_s = _DRIFT_S if clean else _BLOCKED_DRIFT_S
        pull = np.clip(excess, -1, 1) * self._step_s / following_s
        self._drift = np.clip(self._drift + pull, -self._most_drift, self._most_drift)
        return clean


def alpha(features: Array) -> Array:
    """The alpha band's part of the guard's features."""
    return split(features, (_EDGES_HZ[0], *_ALPHA_HZ, _EDGES_HZ[-1]))[1]


def _levels(features: Array, whitenings: Array) -> Array:
    """(..., bands, each channel and then their mean). The mean shows what is faint but everywhere."""
    bands = split(features, _EDGES_HZ)
    levels = np.stack([log_power(*pair) for pair in zip(bands, whitenings, strict=True)], axis=-2)
    return np.concatenate([levels, levels.mean(axis=-1, keepdims=True)], axis=-1)


def _loudness(features: Array) -> Array:
    return np.log(np.sum(split(features, _EDGES_HZ)[1] ** 2, axis=-1) + 1e-100)

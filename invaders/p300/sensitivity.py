"""Measure the decoder on selections whose target is known, each scored before the decoder has learnt from it.

No score has seen its own label, so the measure is prequential (Dawid, 1984) and needs no held-out data.
"""

import numpy as np
from scipy.special import logsumexp

from invaders.arrays import Array

# That a player who is shown a target watches it, before any EEG.
OBEYS = 0.9
# Older flashes fade once there are more than this many, so that d' follows the decoder as it learns.
_KEPT_FLASHES = 1000
# The mean and the standard deviation of the d' that a weak response is expected to have.
_USUAL, _SPREAD = 0.7, 0.3
_FEWEST_FLASHES = 10


class Sensitivity:
    """The regression of the flashes' scores on their expected sizes, for each (polarity, delay)."""

    def __init__(self, set_up_prior: Array) -> None:
        self._set_up_prior = set_up_prior
        self._waveform_odds = 0.0
        self._selections = self._blinked = 0
        self._flashes = 0.0
        self._sizes = 0.0  # the sum of their squares
        self._products = np.zeros_like(set_up_prior)
        self._scores = np.zeros_like(self._products)  # the sum of their squares

    @property
    def blinking(self) -> float:
        """The share of the selections that were left out because the player blinked at the target's flashes."""
        return self._blinked / max(1, self._blinked + self._selections)

    def add_blinked(self) -> None:
        self._blinked += 1

    def add(self, log_odds: float, sizes: Array, scores: Array) -> None:
        """Add a selection: its log odds against no response, and the centred size and the scores of each flash."""
        self._waveform_odds += float(np.logaddexp(np.log(OBEYS) + log_odds, np.log1p(-OBEYS)))
        self._selections += 1
        kept = _KEPT_FLASHES / max(self._flashes, _KEPT_FLASHES)
        self._flashes = kept * self._flashes + len(sizes) - 1
        self._sizes = kept * self._sizes + float(sizes @ sizes)
        self._products = kept * self._products + np.tensordot(sizes, scores, 1)
        self._scores = kept * self._scores + len(sizes) * scores.var(axis=0)

    def log_odds(self) -> float:
        """That there is a response at all. It is the mean of two Bayes factors, and so is one itself.

        The waveform model finds an unusual response, but expects one of the usual size. The scores find a small one.
        """
        if not self._measured:
            return 0.0
        variance, estimates = 1 / self._sizes, self._estimates()
        by_set_up = _log_normal(estimates - _USUAL, variance + _SPREAD**2) - _log_normal(estimates, variance)
        return float(np.logaddexp(logsumexp(by_set_up, b=self._set_up_prior), self._waveform_odds) - np.log(2))

    def d_prime(self, set_up: Array) -> tuple[float, float]:
        """The estimate and its standard error, given the probability of each (polarity, delay)."""
        if not self._measured:
            return 0.0, 1.0
        d_prime = float(np.sum(set_up * self._estimates()))
        return d_prime, float(np.sqrt(1 / self._sizes + d_prime**2 / (2 * self._flashes)))

    @property
    def _measured(self) -> bool:
        return self._flashes >= _FEWEST_FLASHES and self._sizes > 0

    def _estimates(self) -> Array:
        slopes = self._products / self._sizes
        return slopes / np.sqrt(np.maximum(self._scores - slopes * self._products, 1e-12) / (self._flashes - 1))


def _log_normal(deviations: Array, variance: float) -> Array:
    return -0.5 * (deviations**2 / variance + np.log(variance))

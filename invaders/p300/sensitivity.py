"""Measure the decoder on selections whose target is known, each scored before the decoder has learnt from it.

No score has seen its own label, so the measure is prequential (Dawid, 1984) and needs no held-out data.
"""

import numpy as np

from invaders.arrays import Array
from invaders.p300.delay import DELAYS, SIGNS

# That a player who is shown a target watches it, before any EEG.
OBEYS = 0.9
# Older flashes fade once there are more than this many, so that d' follows the decoder as it learns.
_KEPT_FLASHES = 1000
# The standard deviation of d' before any EEG.
_PRIOR_SPREAD = 1.0
_FEWEST_FLASHES = 3


class Sensitivity:
    """The regression of the flashes' scores on their expected sizes, for each (polarity, delay)."""

    def __init__(self) -> None:
        self.log_odds = 0.0
        self._flashes = 0.0
        self._sizes = 0.0  # the sum of their squares
        self._products = np.zeros((len(SIGNS), len(DELAYS)))
        self._scores = np.zeros_like(self._products)  # the sum of their squares

    def add(self, log_odds: float, sizes: Array, scores: Array) -> None:
        """Add a selection: its log odds against no response, and the centred size and the scores of each flash."""
        self.log_odds += float(np.logaddexp(np.log(OBEYS) + log_odds, np.log1p(-OBEYS)))
        kept = _KEPT_FLASHES / max(self._flashes, _KEPT_FLASHES)
        self._flashes = kept * self._flashes + len(sizes) - 1
        self._sizes = kept * self._sizes + float(sizes @ sizes)
        self._products = kept * self._products + np.tensordot(sizes, scores, 1)
        self._scores = kept * self._scores + len(sizes) * scores.var(axis=0)

    def d_prime(self, set_up: Array) -> tuple[float, float]:
        """The estimate and its standard error, given the probability of each (polarity, delay)."""
        if self._flashes < _FEWEST_FLASHES or not self._sizes:
            return 0.0, _PRIOR_SPREAD
        slopes = self._products / self._sizes
        noise = np.maximum(self._scores - slopes * self._products, 1e-12) / (self._flashes - 1)
        d_prime = float(np.sum(set_up * slopes / np.sqrt(noise)))
        return d_prime, float(np.sqrt(1 / (self._sizes + _PRIOR_SPREAD**-2) + d_prime**2 / (2 * self._flashes)))

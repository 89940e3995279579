"""Keep the generic waveform model in the running beside the player's own, so that no lesson can make a decoder deaf.

The evidence is a mixture of the two, and each selection moves their weights by Bayes' rule. The generic model always
keeps a share (Herbster and Warmuth's fixed share, 1998), which bounds the cost of whatever has been learnt.
"""

import copy
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import expit, logit

from invaders.arrays import Array, Indices, Mask
from invaders.p300.background import Whitened
from invaders.p300.response_prior import ResponsePrior
from invaders.p300.waveform import Statistics, Waveform, over_set_ups

# What has been undone: the lessons since the last one with a label, or all of them and the memory too.
Undone: TypeAlias = Literal["nothing", "unlabelled", "everything"]

_LEAST_SHARE = 0.1
# With this share the generic model has explained the EEG some 300 times better than the player's own.
_UNDOING_SHARE = 0.97


class WaveformWithFallback:
    """It answers as a `Waveform` does."""

    def __init__(self, prior: ResponsePrior, delay_prior: Array, earlier: Statistics) -> None:
        nothing = Statistics(np.zeros_like(earlier.sums), np.zeros_like(earlier.overlaps))
        self._generic = Waveform(prior, delay_prior, nothing)
        # Until something has been learnt there is only one model to run.
        self.own = Waveform(prior, delay_prior, earlier) if earlier.overlaps.any() else self._generic
        # The player's model after the last lesson with a label. No pick can change it, so it can always come back.
        self._trusted = copy.deepcopy(self.own)
        self._share = _LEAST_SHARE

    @property
    def _running(self) -> list[Waveform]:
        return [self.own] if self.own is self._generic else [self.own, self._generic]

    @property
    def set_up(self) -> Array:
        """The probability of each (polarity, delay) before the present selection."""
        return (1 - self._share) * self.own.set_up + self._share * self._generic.set_up

    def next_level(self) -> None:
        for model in self._running:
            model.next_level()

    def keep(self, flashes: slice) -> None:
        for model in self._running:
            model.keep(flashes)

    def add_epochs(self, white: Whitened, starts: Indices, onsets_s: Array, likeliest: int) -> Array:
        epochs = self.own.add_epochs(white, starts, onsets_s, likeliest)
        if self.own is not self._generic:
            self._generic.catch_up(self.own)
        return epochs

    def log_odds(self, sizes: Array, firsts: Sequence[int] = (0,), flashing: Mask | None = None) -> Array:
        own = self.own.log_odds(sizes, firsts, flashing)
        if self.own is self._generic:
            return own
        generic = self._generic.log_odds(sizes, firsts, flashing)
        return np.logaddexp(own + np.log1p(-self._share), generic + np.log(self._share))

    def learn(self, sizes: Array, chances: Array, firsts: Sequence[int] = (0,), *, labelled: bool) -> Undone:
        """Learn from each (first, alien) by its chance, after undoing earlier lessons if they have proved harmful."""

        def evidence(model: Waveform) -> Array:
            return over_set_ups(model.log_odds(sizes, firsts))

        undone: Undone = "nothing"
        if self.own is not self._generic:
            generic = evidence(self._generic)
            shares = expit(logit(self._share) + generic - evidence(self.own))
            self._share = max(_LEAST_SHARE, self._share + float(np.sum(chances * (shares - self._share))))
            if self._share > _UNDOING_SHARE:
                self.own, self._share, undone = copy.deepcopy(self._trusted), _LEAST_SHARE, "unlabelled"
                self.own.catch_up(self._generic)
                if np.sum(chances * (generic - evidence(self.own))) > logit(_UNDOING_SHARE):
                    self.own, undone = self._generic, "everything"
        if self.own is self._generic:
            self.own = copy.deepcopy(self._generic)
        self._generic.next_level()
        self.own.learn(sizes, chances, firsts)
        if labelled:
            self._trusted = copy.deepcopy(self.own)
        return undone

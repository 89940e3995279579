"""The evidence of two heads, taken together. Each has a decoder of its own, so their likelihoods multiply.

Either may be watching nothing, and then says nothing about the aliens. docs/games.md explains it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from invaders.arrays import Array
from invaders.p300.decoder import Belief

# The chance that a head is on the target at first, and that it leaves off or takes it up between two levels.
_TRUST, _LEAVES, _RETURNS = 0.8, 0.1, 0.1
# In free aim, the chance that two who both watch an alien have agreed on it.
_AGREED = 0.5
# No decoder is surer than this that somebody is watching, or that nobody is.
_DOUBT = 1e-9


@dataclass(frozen=True)
class Pooled:
    chances: tuple[float, ...]  # for each alien
    gains: dict[int, Array]  # for each head and alien: the log of how much likelier that head has made it

    def shares(self, alien: int) -> dict[int, float]:
        """Of the evidence for this alien. They sum to 1, or to 0 if no head speaks for it."""
        gains = {head: max(0.0, float(gain[alien])) for head, gain in self.gains.items()}
        return {head: gain / (sum(gains.values()) or 1.0) for head, gain in gains.items()}


class TargetPool:
    """For levels with one target. A head counts for less once it has been seen not to follow the targets."""

    def __init__(self) -> None:
        self._trust: dict[int, float] = {}
        self._odds: dict[int, Array] = {}  # for each alien, that the head watches it and not nothing

    def add(self, beliefs: Mapping[int, Belief]) -> Pooled:
        """A head that has no belief this time keeps the evidence that it has given in the level so far."""
        for head, belief in beliefs.items():
            watching = np.clip(1.0 if belief.watching is None else belief.watching, _DOUBT, 1 - _DOUBT)
            probabilities = np.array(belief.probabilities)
            self._odds[head] = watching / (1 - watching) * len(probabilities) * probabilities
        gains = {}
        for head, odds in sorted(self._odds.items()):
            trust = self._trust.get(head, _TRUST)
            likelihood = trust * odds + 1 - trust
            gains[head] = np.log(likelihood / likelihood.mean())
        joint = np.exp(np.sum(list(gains.values()), axis=0))
        return Pooled(tuple((joint / joint.sum()).tolist()), gains)

    def end_level(self, target: int) -> None:
        for head, odds in self._odds.items():
            trust = self._trust.get(head, _TRUST)
            watched = trust * odds[target] / (trust * odds[target] + 1 - trust)
            self._trust[head] = watched * (1 - _LEAVES) + (1 - watched) * _RETURNS
        self._odds = {}


def pooled_gaze(chances: Mapping[int, Sequence[float]]) -> tuple[Pooled, dict[int, Array]]:
    """In free aim, from each head's own chances: that either watches each alien, and that each of them does.

    Two who lean to one alien are likelier to be right than either alone. Two who lean to different ones are left so.
    """
    (first, one), (second, other) = ((head, np.array(own)) for head, own in sorted(chances.items()))
    aliens = len(one)
    joint = np.outer(np.append(one, max(0.0, 1 - one.sum())), np.append(other, max(0.0, 1 - other.sum())))
    joint[:-1, :-1] *= 1 - _AGREED + _AGREED * aliens * np.eye(aliens)
    joint /= joint.sum()
    each = {first: joint.sum(axis=1)[:-1], second: joint.sum(axis=0)[:-1]}
    either = each[first] + each[second] - joint.diagonal()[:-1]
    gains = {head: np.log(2 * aliens * np.maximum(own, _DOUBT)) for head, own in ((first, one), (second, other))}
    return Pooled(tuple(either.tolist()), gains), each

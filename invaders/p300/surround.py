"""The surround evidence: where the eyes are, from the visual response to flashes that miss the watched alien.

A flash above the point of gaze evokes another wave than one below it, and one to the left another than one to the
right. So every flash says something, not just the one in six that lights the alien. Eyes that merely rest on the grid
give these waves too, so they only share out the odds among the aliens, and never say that one is being watched.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from invaders.arrays import Array, Mask
from invaders.p300.delay import DELAYS, SIGNS
from invaders.p300.expectation import COMPONENTS, surround_sizes
from invaders.p300.response_prior import ResponsePrior

# The variance of each component's wave between people, as a share of that of the target's response.
_VARIANCE = 0.35
# That a player's surround is absent (the eyes are elsewhere, or a table's groups are made up), is like other people's,
# or is there but unlike theirs (another screen, or rows and columns numbered otherwise).
_KINDS = np.array([0.2, 0.6, 0.2])
# No kind is ever ruled out, since a player may change how they look.
_LEAST = 1e-3
# Flashes are scored as if their waves did not overlap. At a faster pace than this, the evidence is scaled down in step.
_APART_S = 0.15


@dataclass(frozen=True)
class _Weighed:
    sizes: Array  # (flashes, aliens, components)
    weights: Array  # (flashes,)
    firsts: Sequence[int]
    by_kind: Array  # (firsts, aliens, kinds, polarity, delay), to a factor for each first
    joint: Array  # the waveform's log odds


class Surround:
    def __init__(self, prior: ResponsePrior) -> None:
        flat = prior.basis.reshape(-1, len(prior.mean))
        lengths = np.linalg.norm(flat, axis=0)
        self._axes, self._variances = flat / lengths, _VARIANCE * lengths**2
        self._generic = prior.surround.reshape(COMPONENTS, -1) @ self._axes
        self._sums = np.zeros((len(DELAYS), *self._generic.shape))
        self._gram = np.zeros((COMPONENTS, COMPONENTS))
        self._kinds = _KINDS
        self._update()

    def next_level(self) -> None:
        self._projections: list[Array] = []  # each (DELAYS, rank)
        self._scores = np.empty((0, COMPONENTS, self._energies.shape[1]))
        self._latest: _Weighed | None = None

    def keep(self, flashes: slice) -> None:
        self._projections, self._scores = self._projections[flashes], self._scores[flashes]

    def add_epochs(self, epochs: Array) -> None:
        """(flashes, DELAYS, channels x TIMES), whitened."""
        projections = (epochs.reshape(-1, len(self._axes)) @ self._axes).reshape(len(epochs), len(DELAYS), -1)
        self._projections += list(projections)
        # (kinds, polarity, delay, components, flashes), to (flashes, components, hypotheses)
        scores = (self._waves @ projections.transpose(1, 2, 0)).reshape(-1, COMPONENTS, len(epochs)).T
        self._scores = np.concatenate([self._scores, scores])

    def shared_out(
        self,
        joint: Array,
        lit: Mask,
        target_sizes: Array,
        weights: Array,
        firsts: Sequence[int],
        set_up: Array,
        interval_s: float = _APART_S,
    ) -> Array:
        """The waveform's log odds, `joint`, with this evidence's posterior in place of an even prior over the aliens.

        `weights` are the flashes' precisions, and `set_up` is the probability of each (polarity, delay) before them.
        `interval_s` is the usual time between two flashes.
        """
        sizes, aliens = surround_sizes(lit, target_sizes), lit.shape[1]
        fits = np.zeros((len(firsts), aliens, len(_KINDS), len(SIGNS), len(DELAYS)))
        total = np.zeros((aliens, self._scores.shape[-1]))
        for index, stop in reversed(list(enumerate([*firsts[1:], len(sizes)]))):
            part = slice(firsts[index], stop)
            own = sizes[part].swapaxes(0, 1)
            total += own.reshape(aliens, -1) @ self._scores[part].reshape(-1, total.shape[1])
            total -= 0.5 * (own.mT * weights[part] @ own).reshape(aliens, -1) @ self._energies
            fits[index, :, 1:] = total.reshape(fits[0, :, 1:].shape)
        fits *= min(1.0, interval_s / _APART_S)
        # The floor keeps a hypothesis that is far behind from becoming impossible.
        by_kind = np.exp(np.maximum(fits - fits.max(axis=(1, 2, 3, 4), keepdims=True), -200))
        by_kind *= self._kinds[:, None, None]
        self._latest = _Weighed(sizes, weights, firsts, by_kind, joint)
        shares = by_kind.sum(axis=2)
        return joint + np.log(shares / np.tensordot(shares.mean(axis=1), set_up, 2)[:, None, None, None])

    def learn(self, chances: Array) -> None:
        """From each (first, alien) of the latest `shared_out`, weighted by its chance."""
        if not (latest := self._latest):
            return
        set_ups = np.exp(latest.joint - latest.joint.max(axis=(2, 3), keepdims=True))
        kinds = np.einsum("faksd,fasd->fak", latest.by_kind, set_ups)
        kinds = np.tensordot(chances, kinds / kinds.sum(axis=2, keepdims=True), 2) + (1 - chances.sum()) * self._kinds
        self._kinds = np.maximum(kinds, _LEAST) / np.maximum(kinds, _LEAST).sum()
        watched = (np.arange(len(latest.sizes))[:, None] >= np.array(latest.firsts)) @ chances
        expected = np.einsum("fa,fak->fk", watched, latest.sizes)
        self._sums += np.tensordot(expected, self._projections, (0, 0)).swapaxes(0, 1)
        self._gram += np.einsum("fa,fak,fal->kl", watched * latest.weights[:, None], latest.sizes, latest.sizes)
        self._update()

    def _update(self) -> None:
        gains, turn = np.linalg.eigh(self._gram)
        shrinkage = 1 / (1 + gains[:, None] * self._variances)
        own = turn @ (shrinkage * self._variances * (turn.T @ self._sums))
        others = turn @ (shrinkage * (turn.T @ self._generic))
        # (the two kinds that have one, polarity, delay, components, rank)
        self._waves = own + np.outer([1, 0], SIGNS)[..., None, None, None] * others
        self._energies = (self._waves @ self._waves.mT).reshape(-1, COMPONENTS**2).T
        self.next_level()

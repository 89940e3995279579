"""The waveform evidence: the likelihood of a level's whitened EEG for each alien, delay and polarity.

The EEG is white noise plus, at each flash, the player's response times the size that the watched alien predicts.
The response is Gaussian, so it is integrated out in closed form, and a finished level updates it exactly.
Watching nothing is the same model with no response, and every likelihood is given as a ratio to that one's.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.special import log_softmax

from invaders.arrays import Array, Indices, Mask
from invaders.eeg.segment import RATE_HZ
from invaders.p300.background import STEP, Whitened
from invaders.p300.delay import DELAYS, SIGNS
from invaders.p300.response_prior import TIMES, ResponsePrior

_SIGN_PRIOR = np.array([0.98, 0.02])
# The chance that the delay changes between two levels, as it may when a wireless link is made again.
_JUMP = 0.02
# The factorisation is kept until the flashes' overlaps, as shares of a flash's own, differ from its by this much.
_STALE = 0.12
_PATTERN_FLASHES = 12
_APART = np.abs(np.arange(len(TIMES)) - np.arange(len(TIMES))[:, None])


@dataclass(frozen=True)
class Statistics:
    """All that labelled flashes say about a response, for each channel."""

    sums: Array  # (..., channels, TIMES): of the epochs, each times its expected size
    overlaps: Array  # (channels, TIMES): of the products of two flashes' sizes, by how far apart they were


class Waveform:
    """Hypotheses about the set-up are indexed (polarity, delay).

    It works in coordinates in which the response's covariance is the identity and that of the flashes' evidence is
    diagonal. So one factorisation serves any number of flashes, and any moment at which the watching began.
    """

    def __init__(self, prior: ResponsePrior, delay_prior: Array, earlier: Statistics) -> None:
        """`earlier` comes from other sessions, so it holds at any delay."""
        self._basis = prior.basis
        self._flat_basis = prior.basis.reshape(-1, len(prior.mean))
        self._generic = prior.basis @ prior.mean
        power = np.sum(self._generic**2 + np.sum(prior.basis**2, axis=-1), axis=0)
        self._profile = power / power.sum()
        self._log_prior = np.log(np.outer(_SIGN_PRIOR, delay_prior))
        self._earlier = earlier
        self._start = prior.mean + earlier.sums.ravel() @ self._flat_basis
        self._sums = np.zeros((len(DELAYS), *earlier.sums.shape))
        self._overlaps = earlier.overlaps.copy()
        self._pattern = np.outer(np.ones(len(prior.basis)), _APART[0] == 0)  # the overlaps of a typical flash
        self.next_level()
        self._factorise()
        self._update()

    def next_level(self) -> None:
        self.onsets_s = np.empty(0)
        self._epochs: list[Array] = []  # each (DELAYS, channels x TIMES), zero on unused channels
        # (flashes, DELAYS, rank). Most of an update's work is on these, and single precision halves it.
        self._projections = np.empty((0, len(DELAYS), len(self._start)), np.float32)
        self._precision = np.empty((0, len(self._basis)))

    def keep(self, flashes: slice) -> None:
        self.onsets_s, self._precision = self.onsets_s[flashes], self._precision[flashes]
        self._epochs, self._projections = self._epochs[flashes], self._projections[flashes]

    def add_epochs(self, white: Whitened, starts: Indices, onsets_s: Array, likeliest: int) -> Array:
        """`starts` are the onsets as indices of `white`, and `likeliest` is an index of DELAYS.

        A flash whose response runs past the end of `white` counts for the part that is there. Returns the epochs.
        """
        beyond = DELAYS[-1] + TIMES[-1] + 1
        samples = np.zeros((len(self._basis), beyond + len(white.precision) + beyond))
        samples[white.rows, beyond:-beyond] = white.samples
        indices = beyond + starts[:, None, None] + DELAYS[:, None] + TIMES
        epochs = np.ascontiguousarray(samples[:, indices].transpose(1, 2, 0, 3)).reshape(len(starts), len(DELAYS), -1)
        precision = np.zeros((len(starts), len(samples)))
        precision[:, white.rows] = np.pad(white.precision, beyond)[indices[:, likeliest]] @ self._profile[:, None]
        self.onsets_s = np.append(self.onsets_s, onsets_s)
        self._precision = np.vstack([self._precision, precision])
        self._epochs += [epoch.copy() for epoch in epochs]
        self._projections = np.concatenate([self._projections, self._projected(epochs)])
        return epochs

    def catch_up(self, other: "Waveform") -> None:
        """Add the flashes that another model of the same cap has heard, and this one has not."""
        if new := other._epochs[len(self._epochs) :]:
            self.onsets_s, self._precision = other.onsets_s, other._precision
            self._epochs += new
            self._projections = np.concatenate([self._projections, self._projected(np.array(new))])

    @property
    def weights(self) -> Array:
        """The precision of each flash's EEG."""
        return self._precision.max(axis=1)

    def log_odds(self, sizes: Array, firsts: Sequence[int] = (0,), flashing: Mask | None = None) -> Array:
        """(firsts, aliens, polarity, delay): log p(EEG, set-up | alien) - log p(EEG | nothing).

        `sizes` are the (flashes, aliens) expected ones. The alien is watched from each of the rising `firsts` on.
        If only some aliens are `flashing`, the odds hold for those alone.
        """
        overlaps, shares = self._level_overlaps(sizes, firsts)
        typical = (overlaps if flashing is None else overlaps[:, flashing]).mean(axis=1)
        usual = typical[0]
        if len(sizes) >= _PATTERN_FLASHES and usual[0] > 0:
            pattern = np.outer(shares, usual / usual[0])
            if np.abs(pattern - self._pattern).max() > _STALE:
                self._pattern = pattern
                self._factorise()
                self._update()
        amounts = typical[:, 0]
        shrinkage = 1 / (1 + amounts[:, None] * self._gains)
        fit = self._fits(sizes, firsts, shrinkage)
        # These do not tell one alien from another, but they do tell watching from not.
        constant = np.log(shrinkage).sum(axis=1) + self._responses**2 @ (shrinkage - 1).T
        # One factorisation serves all aliens. How each one's flashes overlap otherwise is charged at the mean response.
        energy = np.einsum("fal,sdl->fasd", overlaps, np.tensordot(shares, self._autocorrelations, (0, 2)))
        energy -= amounts[:, None, None, None] * (self._responses**2 @ self._gains)
        energy += ((overlaps[..., 0] - amounts[:, None]) * (shrinkage @ self._gains)[:, None])[..., None, None]
        return self._log_set_up + fit + 0.5 * (constant.transpose(2, 0, 1)[:, None] - energy)

    def _fits(self, sizes: Array, firsts: Sequence[int], shrinkage: Array) -> Array:
        """(firsts, aliens, polarity, delay): the part of the log odds that depends on the EEG."""
        by_alien, shrunk, responses = (one.astype(np.float32) for one in (sizes.T, shrinkage, self._responses))
        projections = self._projections.reshape(len(sizes), -1)
        seen, spare = np.zeros((2, len(by_alien), *self._projections.shape[1:]), np.float32)
        fits = np.empty((len(firsts), len(by_alien), len(SIGNS), len(DELAYS)))
        for index, (first, stop) in reversed(list(enumerate(itertools.pairwise([*firsts, len(sizes)])))):
            np.matmul(by_alien[:, first:stop], projections[first:stop], out=spare.reshape(len(spare), -1))
            seen += spare
            fits[index] = (seen.swapaxes(0, 1) @ (shrunk[index] * responses).transpose(1, 2, 0)).transpose(1, 2, 0)
            fits[index] += 0.5 * (np.square(seen, out=spare) @ shrunk[index])[:, None]
        return fits

    def flash_scores(self, set_up: Array, count: int) -> Array:
        """The log-likelihood ratio of each of the latest `count` flashes, averaged over `set_up`'s probabilities."""
        energy = self._precision[-count:] @ np.tensordot(set_up, self._autocorrelations[..., 0], 2)
        expected = np.sum(set_up[..., None] * self._responses, axis=0)
        return np.tensordot(self._projections[-count:], expected, 2) - 0.5 * energy

    def matched_scores(self) -> Array:
        """(flashes, polarity, delay): each epoch's projection on the expected response, scaled to unit length."""
        lengths = np.sqrt(self._autocorrelations[..., 0].sum(axis=-1))
        return np.einsum("fdr,sdr->fsd", self._projections, self._responses) / lengths

    def learn(self, sizes: Array, chances: Array, firsts: Sequence[int] = (0,)) -> None:
        """From each hypothesis of `log_odds`, weighted by its chance, (firsts, aliens)."""
        begun = np.arange(len(sizes))[:, None] >= np.array(firsts)
        expected = np.sum(sizes * (begun @ chances), axis=1)
        self._sums += np.tensordot(expected, self._epochs, 1).reshape(self._sums.shape)
        overlaps, shares = self._level_overlaps(sizes, firsts)
        self._overlaps += np.outer(shares, np.tensordot(chances, overlaps, 2))
        self.next_level()
        self._factorise()
        self._update()
        self._allow_a_jump()

    def statistics(self) -> Statistics:
        """Of all levels, at the likeliest delay and polarity."""
        sign, delay = np.unravel_index(self.set_up.argmax(), self.set_up.shape)
        return Statistics(self._earlier.sums + SIGNS[sign] * self._sums[delay], self._overlaps.copy())

    def response(self) -> Array:
        """(channels, TIMES, 2 + rank): a stranger's whitened response, this player's, and its axes of doubt."""
        sign, delay = np.unravel_index(self.set_up.argmax(), self.set_up.shape)
        spread = self._basis @ self._axes
        return np.dstack([self._generic, SIGNS[sign] * spread @ self._responses[sign, delay], spread])

    def _allow_a_jump(self) -> None:
        """A delay that has been ruled out starts again from the likeliest one's response, at the odds of a jump."""
        by_delay = self.set_up.sum(axis=0)
        best, least = by_delay.argmax(), _JUMP / len(DELAYS)
        faded = by_delay < least
        self._sums[faded] = self._sums[best]
        self._log_prior[:, faded] = self._log_prior[:, best, None] + np.log(least / by_delay[best])
        self._update()

    def _factorise(self) -> None:
        precision = np.eye(len(self._start)) + self._gram(self._overlaps)
        gains, self._axes = eigh(self._gram(self._pattern), precision, check_finite=False)
        self._gains = np.maximum(gains, 0)
        self._waves = self._flat_basis @ self._axes
        if self._epochs:
            self._projections = self._projected(np.array(self._epochs))

    def _update(self) -> None:
        learnt = self._sums.reshape(len(DELAYS), -1) @ self._waves
        # (polarity, delay, rank), as the amplifier sends them.
        self._responses = SIGNS[:, None, None] * (self._start @ self._axes) + learnt
        joint = self._log_prior + 0.5 * np.sum(self._responses**2, axis=-1)
        self._log_set_up = log_softmax(joint)
        self.set_up: Array = np.exp(self._log_set_up)
        waves = (self._responses @ self._waves.T).reshape(*self.set_up.shape, *self._basis.shape[:2])
        products = [np.sum(waves[..., lag:] * waves[..., : len(TIMES) - lag], axis=-1) for lag in range(len(TIMES))]
        # (polarity, delay, channels, lags), a lag standing for its negative as well.
        self._autocorrelations = np.stack(products, axis=-1) * np.where(_APART[0], 2, 1)

    def _projected(self, epochs: Array) -> NDArray[np.float32]:
        projections = epochs.reshape(-1, len(self._waves)) @ self._waves
        return projections.reshape(len(epochs), len(DELAYS), -1).astype(np.float32)

    def _gram(self, overlaps: Array) -> Array:
        return self._flat_basis.T @ (overlaps[:, _APART] @ self._basis).reshape(self._flat_basis.shape)

    def _level_overlaps(self, sizes: Array, firsts: Sequence[int]) -> tuple[Array, Array]:
        """(firsts, aliens, lags), and the share of it that each channel was there for."""
        weights = self.weights
        apart = (self.onsets_s - self.onsets_s[:, None]) * RATE_HZ / STEP
        early, late = np.nonzero(np.triu(apart < len(TIMES)))
        # A pair that falls between two lags is shared by them.
        shares = np.maximum(0, 1 - np.abs(apart[early, late, None] - _APART[0]))
        shares[early != late, 0] *= 2
        weighted = sizes * np.sqrt(weights)[:, None]
        products, edges = weighted[early] * weighted[late], np.searchsorted(early, [*firsts, len(sizes)])
        parts = [products[first:stop].T @ shares[first:stop] for first, stop in itertools.pairwise(edges)]
        return np.cumsum(parts[::-1], axis=0)[::-1], self._precision.sum(axis=0) / weights.sum()


def over_set_ups(joint: Array) -> Array:
    """Sum log odds over their last two axes, the polarity and the delay."""
    peak = joint.max(axis=(-2, -1))
    return peak + np.log(np.exp(joint - peak[..., None, None]).sum(axis=(-2, -1)))

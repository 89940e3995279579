"""The waveform evidence: the likelihood of a level's whitened EEG for each alien, delay and polarity.

The EEG is white noise plus, at each flash, the player's response times the size that the watched alien predicts.
The response is Gaussian, so it is integrated out in closed form, and a finished level updates it exactly.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import softmax

from invaders.arrays import Array, Indices
from invaders.eeg.segment import RATE_HZ
from invaders.p300.background import STEP, Whitened
from invaders.p300.delay import DELAYS
from invaders.p300.response_prior import TIMES, ResponsePrior

# Some amplifiers subtract the electrode from the reference.
_SIGNS = np.array([1.0, -1.0])
_SIGN_PRIOR = np.array([0.98, 0.02])
# The chance that the delay changes between two levels, as it may when a wireless link is made again.
_JUMP = 0.02
_APART = np.abs(np.arange(len(TIMES)) - np.arange(len(TIMES))[:, None])


@dataclass(frozen=True)
class Statistics:
    """All that labelled flashes say about a response, for each channel."""

    sums: Array  # (..., channels, TIMES): of the epochs, each times its expected size
    overlaps: Array  # (channels, TIMES): of the products of two flashes' sizes, by how far apart they were


@dataclass(frozen=True)
class _Heard:
    onsets_s: Array
    epochs: Array  # (flashes, DELAYS, channels, TIMES), zero on unused channels
    projections: Array  # (flashes, DELAYS, rank)
    precision: Array  # (flashes, channels)


class Waveform:
    """Hypotheses about the set-up are indexed (polarity, delay)."""

    def __init__(self, prior: ResponsePrior, delay_prior: Array, earlier: Statistics) -> None:
        """`earlier` comes from other sessions, so it holds at any delay."""
        self._basis = prior.basis
        self._flat_basis = prior.basis.reshape(-1, len(prior.mean))
        self._log_prior = np.log(np.outer(_SIGN_PRIOR, delay_prior))
        self._earlier = earlier
        self._start = prior.mean + earlier.sums.ravel() @ self._flat_basis
        self._sums = np.zeros((len(DELAYS), *earlier.sums.shape))
        self._overlaps = earlier.overlaps.copy()
        self._update()
        self.next_level()

    def next_level(self) -> None:
        self._heard: list[_Heard] = []

    @property
    def onsets_s(self) -> Array:
        return np.concatenate([heard.onsets_s for heard in self._heard])

    def hear(self, white: Whitened, starts: Indices, onsets_s: Array, likeliest: int) -> None:
        """`starts` are the onsets as indices of `white`, and `likeliest` is an index of DELAYS."""
        beyond = DELAYS[-1] + TIMES[-1] + 1
        samples = np.zeros((len(self._basis), beyond + len(white.precision) + beyond))
        samples[white.rows, beyond:-beyond] = white.samples
        indices = beyond + starts[:, None, None] + DELAYS[:, None] + TIMES
        epochs = np.ascontiguousarray(samples[:, indices].transpose(1, 2, 0, 3))
        projections = epochs.reshape(-1, len(self._flat_basis)) @ self._flat_basis
        precision = np.zeros((len(starts), len(samples)))
        precision[:, white.rows] = np.pad(white.precision, beyond)[indices[:, likeliest]].mean(axis=1, keepdims=True)
        self._heard.append(_Heard(onsets_s, epochs, projections.reshape(len(starts), len(DELAYS), -1), precision))

    def log_posterior(self, sizes: Array) -> Array:
        """(aliens, polarity, delay), up to a constant, for the level's (flashes, aliens) expected sizes."""
        by_alien, channel_shares = self._level_overlaps(sizes)
        usual = by_alien.mean(axis=0)
        unmix = self._inverse_factor(self._overlaps + np.outer(channel_shares, usual))
        seen = np.tensordot(sizes, np.concatenate([one.projections for one in self._heard]), (0, 0))
        seen += self._learnt
        seen, start = seen.reshape(-1, len(unmix)) @ unmix.T, unmix @ self._start
        fit = (0.5 * np.einsum("ik,ik->i", seen, seen) + np.outer(_SIGNS, seen @ start)).reshape(2, len(by_alien), -1)
        # One factor serves all aliens. How each one's flashes overlap otherwise is charged at the expected response.
        energy = (by_alien - usual) @ np.tensordot(channel_shares, self._autocorrelations, (0, 2)).mT
        return self._log_prior + (fit - 0.5 * energy).swapaxes(0, 1)

    def flash_scores(self, set_up: Array) -> Array:
        """The log-likelihood ratio of each flash of the latest repetition, averaged over `set_up`'s probabilities."""
        latest, weighted = self._heard[-1], set_up[..., None] * self._responses
        energy = latest.precision @ np.tensordot(set_up, self._autocorrelations[..., 0], 2)
        return np.tensordot(latest.projections, np.tensordot(_SIGNS, weighted, 1), 2) - 0.5 * energy

    def learn(self, sizes: Array) -> None:
        """From the level's (flashes,) sizes for the alien that was watched."""
        self._sums += np.tensordot(sizes, np.concatenate([heard.epochs for heard in self._heard]), 1)
        overlaps, channel_shares = self._level_overlaps(sizes[:, None])
        self._overlaps += np.outer(channel_shares, overlaps)
        self._update()
        self._allow_a_jump()

    def statistics(self) -> Statistics:
        """Of all levels, at the likeliest delay and polarity."""
        sign, delay = np.unravel_index(self.set_up.argmax(), self.set_up.shape)
        return Statistics(self._earlier.sums + _SIGNS[sign] * self._sums[delay], self._overlaps.copy())

    def _allow_a_jump(self) -> None:
        """A delay that has been ruled out starts again from the likeliest one's response, at the odds of a jump."""
        by_delay = self.set_up.sum(axis=0)
        best, least = by_delay.argmax(), _JUMP / len(DELAYS)
        faded = by_delay < least
        self._sums[faded] = self._sums[best]
        self._log_prior[:, faded] = self._log_prior[:, best, None] + np.log(least / by_delay[best])
        self._update()

    def _update(self) -> None:
        self._learnt = self._sums.reshape(len(DELAYS), -1) @ self._flat_basis
        unmix = self._inverse_factor(self._overlaps)
        seen = (self._start + _SIGNS[:, None, None] * self._learnt) @ unmix.T
        self.set_up: Array = softmax(self._log_prior + 0.5 * np.sum(seen**2, axis=-1))
        self._responses = seen @ unmix
        waves = (self._responses @ self._flat_basis.T).reshape(*self.set_up.shape, *self._basis.shape[:2])
        products = [np.sum(waves[..., lag:] * waves[..., : len(TIMES) - lag], axis=-1) for lag in range(len(TIMES))]
        # (polarity, delay, channels, lags), a lag standing for its negative as well.
        self._autocorrelations = np.stack(products, axis=-1) * np.where(_APART[0], 2, 1)

    def _inverse_factor(self, overlaps: Array) -> Array:
        """The inverse of the Cholesky factor of the response's posterior precision."""
        gram = self._flat_basis.T @ (overlaps[:, _APART] @ self._basis).reshape(self._flat_basis.shape)
        return lapack.dtrtri(np.linalg.cholesky(np.eye(len(gram)) + gram), lower=True)[0]

    def _level_overlaps(self, sizes: Array) -> tuple[Array, Array]:
        """(aliens, lags), and the share of it that each channel was there for."""
        precision = np.concatenate([heard.precision for heard in self._heard])
        weights = precision.max(axis=1)
        apart = np.abs(self.onsets_s[:, None] - self.onsets_s) * RATE_HZ / STEP
        first, second = np.nonzero(apart < len(TIMES))
        # A pair that falls between two lags is shared by them, and off lag 0 each pair comes twice.
        shares = np.maximum(0, 1 - np.abs(apart[first, second, None] - _APART[0])) / np.where(_APART[0], 2, 1)
        weighted = sizes * np.sqrt(weights)[:, None]
        return (weighted[first] * weighted[second]).T @ shares, precision.sum(axis=0) / weights.sum()

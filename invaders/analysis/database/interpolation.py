"""Estimate the channels of a database that a smaller cap lacks, so that its recordings can be added."""

import numpy as np

from invaders import geometry
from invaders.arrays import Array


class Interpolation:
    """Each lacking channel keeps the regression on the `known` ones, and the residual, that `covariance` gives it."""

    def __init__(self, covariance: Array, known: list[int]) -> None:
        self._known = known
        self._lacking = [row for row in range(len(covariance)) if row not in known]
        among_known, across = covariance[np.ix_(known, known)], covariance[np.ix_(known, self._lacking)]
        self._weights = np.linalg.solve(among_known, across).T
        residual = covariance[np.ix_(self._lacking, self._lacking)] - self._weights @ across
        self._colour = geometry.sqrtm(residual) / np.sqrt(np.diag(among_known).mean())

    def completed(self, samples: Array, seed: int) -> Array:
        """(all channels, times) from (known channels, times), which are kept exactly."""
        # With no residual the covariances would be singular. Random phases give it the EEG's spectrum and no response.
        spectrum = np.sqrt(np.mean(np.abs(np.fft.rfft(samples)) ** 2, axis=0))
        phases = np.random.default_rng(seed).random((len(self._lacking), len(spectrum)))
        residual = np.fft.irfft(spectrum * np.exp(2j * np.pi * phases), samples.shape[1])
        whole = np.empty((len(self._known) + len(self._lacking), samples.shape[1]))
        whole[self._known] = samples
        whole[self._lacking] = self._weights @ samples + self._colour @ residual
        return whole

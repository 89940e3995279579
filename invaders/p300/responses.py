"""The player's own average responses to watched and unwatched flashes, for showing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from invaders.arrays import Array
from invaders.eeg.montage import match
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.p300.decoder import Repetition

SHOWN_S = 0.7
_SITES = ("Cz", "Pz")
# One game has too few flashes to average the alpha rhythm away.
_SMOOTHING_S = 0.025


class Responses:
    def __init__(self) -> None:
        self._sums = np.zeros((2, round(SHOWN_S * RATE_HZ)))
        self.counts = np.zeros(2, int)  # unwatched, watched

    def add(self, repetition: Repetition, target: int, labels: Sequence[str | None]) -> None:
        eeg = repetition.eeg
        usable = [label if good else None for label, good in zip(labels, eeg.usable, strict=True)]
        # The sites are fixed beforehand: picking the best-looking electrode would find a wave in noise too.
        channels = list(match(usable, _SITES).values()) or np.flatnonzero(eeg.usable).tolist()
        whole = repetition.onsets_s + SHOWN_S < (eeg.first + eeg.samples.shape[1] - 1) / RATE_HZ
        top = replace(eeg, samples=_in_phase(eeg.samples[channels].mean(axis=0, keepdims=True)))
        waves = top.epochs(repetition.onsets_s[whole], SHOWN_S)[:, 0]
        watched = np.array([target in flash.aliens for flash in repetition.flashes])[whole]
        calm = np.ptp(waves, axis=1) <= 2.5 * np.median(np.ptp(waves, axis=1))
        for kind in (0, 1):
            self._sums[kind] += waves[calm & (watched == kind)].sum(axis=0)
            self.counts[kind] += np.sum(calm & (watched == kind))

    @property
    def means(self) -> Array:
        """(unwatched and watched, times)."""
        return self._sums / np.maximum(self.counts, 1)[:, None]


def _in_phase(samples: Array) -> Array:
    """The causal filter bends a P300 out of shape. Running it again backwards puts each wave at its true time."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import butter, sosfilt

    backwards = sosfilt(butter(5, BAND_HZ, "bandpass", fs=RATE_HZ, output="sos"), samples[:, ::-1])
    return gaussian_filter1d(backwards[:, ::-1], _SMOOTHING_S * RATE_HZ)

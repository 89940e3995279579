"""The player's own response to a flash of their alien, with its uncertainty, for showing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from invaders.arrays import Array
from invaders.eeg.montage import match
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.p300.decoder import Repetition, Response

SHOWN_S = 0.7
SHOWN = round(SHOWN_S * RATE_HZ)
_SITES = ("Cz", "Pz")
# One game has too few flashes to average the alpha rhythm away.
SMOOTHING_S = 0.025


def sites(labels: Sequence[str | None]) -> list[int]:
    """They are fixed beforehand: picking the best-looking electrode would find a wave in noise too."""
    return list(match(labels, _SITES).values()) or list(range(len(labels)))


class Averages:
    """Watched flashes less the others, for a decoder that has no estimate of its own."""

    def __init__(self) -> None:
        self._sums = np.zeros((2, 2, SHOWN))  # (unwatched and watched, values and their squares, times)
        self._counts = np.zeros((2, 1))

    def add(self, repetition: Repetition, target: int, labels: Sequence[str | None]) -> None:
        eeg = repetition.eeg
        usable = np.flatnonzero(eeg.usable)
        channels = usable[sites([labels[index] for index in usable.tolist()])]
        whole = repetition.onsets_s + SHOWN_S < (eeg.first + eeg.samples.shape[1] - 1) / RATE_HZ
        top = replace(eeg, samples=_in_phase(eeg.samples[channels].mean(axis=0, keepdims=True)))
        waves = top.epochs(repetition.onsets_s[whole], SHOWN_S)[:, 0]
        watched = np.array([target in flash.aliens for flash in repetition.flashes])[whole]
        clean = np.ptp(waves, axis=1) <= 2.5 * np.median(np.ptp(waves, axis=1))
        for kind in (0, 1):
            some = waves[clean & (watched == kind)]
            self._sums[kind] += some.sum(axis=0), np.square(some).sum(axis=0)
            self._counts[kind] += len(some)

    def response(self) -> Response | None:
        if not self._counts.all():
            return None
        means, squares = self._sums[:, 0] / self._counts, self._sums[:, 1]
        variance = np.sum(squares - self._counts * means**2, axis=0) / max(self._counts.sum() - 2, 1)
        deviation = np.sqrt(np.maximum(variance, 0) * np.sum(1 / self._counts))
        return Response(tuple((means[1] - means[0]).tolist()), tuple(deviation.tolist()), int(self._counts[1, 0]))


def _in_phase(samples: Array) -> Array:
    """The causal filter bends a P300 out of shape. Running it again backwards puts each wave at its true time."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import butter, sosfilt

    backwards = sosfilt(butter(5, BAND_HZ, "bandpass", fs=RATE_HZ, output="sos"), samples[:, ::-1])
    return gaussian_filter1d(backwards[:, ::-1], SMOOTHING_S * RATE_HZ)

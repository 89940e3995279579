"""Tell whether the player blinked at an alien's flashes. Such blinks can pick the alien, but are no brain response."""

import numpy as np

from invaders.arrays import Array, Indices, Mask
from invaders.eeg.electrodes import positions
from invaders.eeg.segment import RATE_HZ
from invaders.p300.background import STEP

_TIMES = np.arange(0, RATE_HZ, STEP)
# The median of fewer epochs would take a chance blink for a habit.
_FEWEST_FLASHES = 3
# In real recordings the frontal peak of a response stays under 2.5 standard deviations of the EEG, and under twice the
# peak of the median electrode. Blinks of 80 µV reach at least 4.4 and 2.4 times.
_LARGE, _FRONTAL = 3.0, 2.0
_DEVIATION_PER_MEDIAN = 1.48


class Blinks:
    """Keeps the second of EEG after each flash of a selection, before any whitening."""

    def __init__(self, electrodes: list[str]) -> None:
        self._frontal = positions(electrodes)[:, 1] > np.sin(np.radians(15))
        self.next_level()

    def next_level(self) -> None:
        self._epochs = np.empty((0, len(self._frontal), len(_TIMES)))

    def keep(self, flashes: slice) -> None:
        self._epochs = self._epochs[flashes]

    def add_epochs(self, samples: Array, usable: Mask, starts: Indices) -> None:
        """`starts` are the onsets as indices of `samples`. What is unusable or has not arrived counts as zero."""
        epochs = np.take(np.pad(samples * usable[:, None], ((0, 0), (0, 1))), starts[:, None] + _TIMES, 1, mode="clip")
        self._epochs = np.concatenate([self._epochs, epochs.swapaxes(0, 1)])

    def come_after(self, flashes: Mask) -> bool:
        """Whether most of these flashes were followed by a frontal wave that is far larger than the EEG."""
        deviations = _DEVIATION_PER_MEDIAN * np.median(np.abs(self._epochs), axis=(0, 2))
        working = deviations > 0
        if flashes.sum() < _FEWEST_FLASHES or not (working & self._frontal).any():
            return False
        peaks = np.abs(np.median(self._epochs[flashes], axis=0)).max(axis=1)
        least = max(_LARGE * np.median(deviations[working]), _FRONTAL * np.median(peaks[working]))
        return bool(peaks[self._frontal].max() > least)

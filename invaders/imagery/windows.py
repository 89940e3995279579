"""Cut a stream into sliding windows."""

from collections.abc import Iterator

import numpy as np

from invaders.arrays import Array
from invaders.eeg.conditioning import filled, missing


class Windows:
    """A window ends at every whole step of samples, so they are the same however the stream was chunked."""

    def __init__(self, channels: int, length: int, step: int) -> None:
        self._length = length
        self._step = step
        self._samples = np.empty((channels, 4 * length))
        self._filled = 0
        self.heard = 0

    def slide(self, samples: Array) -> Iterator[Array]:
        """Take (channels, times), and yield each window that they complete. A window is valid until the next."""
        while samples.shape[1]:
            count = min(samples.shape[1], self._step - self.heard % self._step)
            if self._filled + count > self._samples.shape[1]:
                self._samples[:, : self._length] = self._samples[:, self._filled - self._length : self._filled]
                self._filled = self._length
            self._samples[:, self._filled : self._filled + count] = samples[:, :count]
            self._filled += count
            self.heard += count
            samples = samples[:, count:]
            if self.heard % self._step == 0 and self._filled >= self._length:
                yield self._samples[:, self._filled - self._length : self._filled]


def mended(window: Array) -> Array:
    """The window with straight lines drawn across missing samples. A channel that lacks many is made flat."""
    absent = missing(window)
    return filled(window, absent | ((~absent).mean(axis=1, keepdims=True) <= 0.9))

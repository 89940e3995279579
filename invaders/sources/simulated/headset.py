"""A brain sampled in real time, as a source."""

import time
from collections.abc import Callable

import numpy as np

from invaders.eeg.stream import Chunk, Header
from invaders.sources.simulated.brain import Brain

_HISTORY_S = 3.0


class SimulatedHeadset:
    def __init__(self, brain: Brain, clock: Callable[[], float]) -> None:
        self.brain = brain
        self._clock = clock
        # It starts with some past, so that nobody waits for the filters to settle.
        self._start_s = clock() - _HISTORY_S
        self._sent = 0

    @property
    def until_s(self) -> float:
        """The time up to which samples have been made."""
        return self._start_s + self._sent / self.brain.header.rate_hz

    def see(self, time_s: float) -> None:
        """The watched alien flashed at this time."""
        self.brain.see(round((time_s - self._start_s) * self.brain.header.rate_hz))

    def connect(self) -> Header:
        return self.brain.header

    def pull(self, timeout_s: float) -> Chunk | None:
        time.sleep(timeout_s)
        rate_hz = self.brain.header.rate_hz
        numbers = np.arange(self._sent, int((self._clock() - self._start_s) * rate_hz))
        if not len(numbers):
            return None
        self._sent += len(numbers)
        return Chunk(self.brain.render(len(numbers)), self._start_s + numbers / rate_hz)

    def close(self) -> None:
        """There is nothing to release."""

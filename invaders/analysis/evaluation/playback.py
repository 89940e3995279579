"""Hand a recording to the signal chain piece by piece, as a live game would have heard it."""

import numpy as np

from invaders.eeg.signal import Signal
from invaders.eeg.stream import Chunk
from invaders.p300.decoder import Flash
from invaders.sources.files.labelled import RecordedRepetition
from invaders.sources.files.recording import Recording

BEFORE_S = 2.0
AFTER_S = 1.3


class Playback:
    def __init__(self, recording: Recording, signal: Signal) -> None:
        self._data = recording.data
        self._times_s = np.maximum.accumulate(recording.data.stamps_s + recording.data.offset_s)
        self._rate_hz = signal.cap.rate_hz
        self._signal = signal
        self._next: int | None = None

    def play(self, repetition: RecordedRepetition) -> tuple[Flash, ...]:
        """Deliver what is new of the EEG around a repetition, and return its flashes with no labels."""
        start = self._index(repetition[0].onset_s - BEFORE_S)
        stop = self._index(repetition[-1].onset_s + AFTER_S)
        indices = np.arange(start if self._next is None else max(start, self._next), stop)
        self._next = stop
        # Beyond its ends a recording is mirrored, so that its first and last flashes can be scored.
        inside = np.clip(indices, 0, len(self._times_s) - 1)
        stamps_s = self._data.stamps_s[inside] + (indices - inside) / self._rate_hz
        mirrored = np.clip(2 * inside - indices, 0, len(self._times_s) - 1)
        self._signal.append(Chunk(self._data.samples[mirrored], stamps_s, self._data.offset_s))
        return tuple(Flash(flash.onset_s, flash.aliens) for flash in repetition)

    def _index(self, time_s: float) -> int:
        beyond_s = time_s - float(np.clip(time_s, self._times_s[0], self._times_s[-1]))
        return int(np.searchsorted(self._times_s, time_s - beyond_s)) + int(beyond_s * self._rate_hz)

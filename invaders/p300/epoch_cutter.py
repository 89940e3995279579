"""The epochs that other people's classifiers and decoders are given: (flashes, channels, times) in microvolts."""

import statistics
from collections import deque
from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array
from invaders.eeg.segment import Segment
from invaders.eeg.units import USUAL_UV, to_microvolts
from invaders.p300.decoder import NoSignalError

EPOCH_S = 1.0
# How much EEG is needed after a flash. An epoch begins at the sample nearest to it, which may be a later one.
WAIT_S = EPOCH_S + 0.02
_KEPT_SPREADS = 200


class EpochCutter:
    def __init__(self, columns: Sequence[int], gain: float | None = None) -> None:
        """`gain` turns the signal into microvolts. Unless it is given, it is told from the size of the EEG so far."""
        self._columns = list(columns)
        self._gain = gain
        self._spreads: deque[float] = deque(maxlen=_KEPT_SPREADS)

    def cut(self, eeg: Segment, onsets_s: Array) -> Array:
        if not (usable := eeg.usable[self._columns]).any():
            raise NoSignalError
        epochs = eeg.epochs(onsets_s, EPOCH_S)[:, self._columns]
        self._spreads.append(float(np.median(epochs[:, usable].std(axis=-1))))
        spread = statistics.median(self._spreads) or USUAL_UV
        return (self._gain or to_microvolts(spread) or USUAL_UV / spread) * epochs

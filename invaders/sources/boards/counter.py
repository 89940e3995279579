"""Find lost packets by a board's counter. Its stamps are times of arrival, too rough to show a short loss."""

from collections import deque

import numpy as np

from invaders.arrays import Array
from invaders.sources.boards.catalogue import Numbering

_HISTORY_S = 3.0
# By how much a sample may seem to arrive sooner than any before it. They come in bursts.
_SLACK_S = 0.06


class PacketCounter:
    def __init__(self, numbering: Numbering | None, rate_hz: float) -> None:
        self._numbering = numbering
        self._rate_hz = rate_hz
        self._last: tuple[float, float] | None = None  # number and stamp
        self._lags: deque[tuple[float, float]] = deque()  # a delivery's last stamp, and its lowest lag
        self.count = 0  # the samples that the board has taken
        self.lost = 0

    def filled(self, samples: Array, numbers: Array, stamps_s: Array) -> tuple[Array, Array]:
        """The samples and stamps, with a row of NaN for each lost sample, so that the clock's fit counts it.

        Whole turns of the counter do not show in it. They are long enough for the fit to see in the stamps.
        """
        last_number, last_stamp_s = self._last or (numbers[0], stamps_s[0])
        lost = self._lost_before(np.diff(numbers, prepend=last_number), stamps_s)
        places = np.arange(len(samples)) + np.cumsum(lost)
        whole = np.full((places[-1] + 1, samples.shape[1]), np.nan)
        whole[places] = samples

        self._lags.append((stamps_s[-1], (stamps_s - (self.count + places) / self._rate_hz).min()))
        while abs(self._lags[0][0] - stamps_s[-1]) > _HISTORY_S:
            self._lags.popleft()
        self._last = numbers[-1], stamps_s[-1]
        self.count += len(whole)
        self.lost += int(lost.sum())
        return whole, np.interp(np.arange(len(whole)), np.append(-1, places), np.append(last_stamp_s, stamps_s))

    def _lost_before(self, steps: Array, stamps_s: Array) -> Array:
        lost = np.zeros(len(steps), int)
        if not (numbering := self._numbering):
            return lost
        packets = steps % numbering.modulus // numbering.step - 1
        lags_s = stamps_s - (self.count + np.arange(len(steps))) / self._rate_hz
        lowest_s = min((lag_s for _, lag_s in self._lags), default=lags_s[0])
        for at in np.flatnonzero(packets > 0):
            # No sample arrives before it is taken, so a jump for which there was no time is a garbled number.
            room = (lags_s[at] - lowest_s + _SLACK_S) * self._rate_hz - lost.sum()
            if (count := packets[at] * numbering.samples) <= room:
                lost[at] = count
        return lost

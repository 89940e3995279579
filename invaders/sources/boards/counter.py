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
        self._held: tuple[Array, ...] = ()  # the samples, numbers and stamps of a packet that has come in part
        self.count = 0  # the samples that the board has taken
        self.lost = 0

    def filled(self, samples: Array, numbers: Array, stamps_s: Array) -> tuple[Array, Array]:
        """The samples and stamps, with a row of NaN for each lost sample, so that the clock's fit counts it.

        Whole turns of the counter do not show in it. They are long enough for the fit to see in the stamps.
        The first samples of a packet are held back until the rest has come, so the result may be empty.
        """
        if self._numbering and self._numbering.samples > 1:
            samples, numbers, stamps_s = self._whole_packets(self._numbering.samples, samples, numbers, stamps_s)
            if not len(samples):
                return samples, stamps_s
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

    def _whole_packets(self, size: int, *delivery: Array) -> tuple[Array, Array, Array]:
        """Only a packet's last stamp is its time of arrival. A Muse's others are spread over the time since the
        previous packet, so after a loss they are too early, and would make it seem that there was no time for one.
        """
        if self._held:
            delivery = tuple(map(np.concatenate, zip(self._held, delivery, strict=True)))
        samples, numbers, stamps_s = delivery
        ends = np.flatnonzero(np.diff(numbers, append=np.inf))
        lengths = np.diff(ends, prepend=-1)
        whole = len(numbers) - (lengths[-1] if lengths[-1] < size else 0)
        self._held = tuple(column[whole:] for column in delivery)
        last = np.repeat(ends, lengths)
        stamps_s = np.maximum(stamps_s, stamps_s[last] - (last - np.arange(len(last))) / self._rate_hz)
        return samples[:whole], numbers[:whole], stamps_s[:whole]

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

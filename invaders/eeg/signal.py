"""The signal chain: keep the latest raw samples, and turn a stretch of them into a clean segment.

A segment is made from the raw samples up to its end and from nothing else. So it is causal, and it is the
same however the samples were chunked and however late it is asked for, which is what makes a replay exact.
(Only when the stamps jump just before its end are the next stamps awaited, to tell late samples from lost ones.)
"""

import math

import numpy as np

from invaders.arrays import Array, Indices, Mask
from invaders.eeg.clock import fit_clock
from invaders.eeg.conditioning import band_passed, decimated, filled, held, interpolated, missing
from invaders.eeg.quality import assess
from invaders.eeg.segment import RATE_HZ, Segment
from invaders.eeg.stream import Cap, Chunk

_KEEP_S = 40.0
_FIT_S = 20.0
# The filter's slowest transient falls to under 1% in this time.
_WARM_UP_S = 3.0
_FILTER_RATE_HZ = 400.0

# A straight line across a shorter hole loses next to nothing below 20 Hz.
_HARMLESS_GAP_S = 0.03
_LONGEST_GAP_S = 0.15
# On a link that drops this much all the time, playing a repetition again would not help.
_LONGEST_HABITUAL_GAP_S = 0.5
_MOST_LOST = 0.3
_HOLD_S = 0.1


class GapError(Exception):
    """Too many samples are missing from the stretch that was asked for."""


class Signal:
    def __init__(self, cap: Cap) -> None:
        self.cap = cap
        self._keep = math.ceil(_KEEP_S * cap.rate_hz)
        self._samples = np.empty((len(cap.indices), 0))
        self._stamps_s = np.empty(0)
        self._count = 0

    def append(self, chunk: Chunk) -> None:
        added = len(chunk.stamps_s)
        if self._count + added > len(self._stamps_s):
            self._make_room(added)
        self._samples[:, self._count : self._count + added] = chunk.samples[:, self.cap.indices].T
        self._stamps_s[self._count : self._count + added] = chunk.stamps_s + chunk.offset_s
        self._count += added

    def _make_room(self, added: int) -> None:
        kept = min(self._count, self._keep)
        samples = np.empty((len(self._samples), kept + added + self._keep // 4))
        stamps_s = np.empty(samples.shape[1])
        samples[:, :kept] = self._samples[:, self._count - kept : self._count]
        stamps_s[:kept] = self._stamps_s[self._count - kept : self._count]
        self._samples, self._stamps_s, self._count = samples, stamps_s, kept

    def latest(self, seconds: float) -> Array:
        """The newest raw samples, (channels, times); fewer if the stream is younger."""
        return self._samples[:, max(0, self._count - round(seconds * self.cap.rate_hz)) : self._count].copy()

    def segment(self, start_s: float, end_s: float) -> Segment | None:
        """Clean EEG from `start_s` to `end_s` on the game's clock, or None until it has all arrived."""
        grid = np.arange(math.floor(start_s * RATE_HZ), math.ceil(end_s * RATE_HZ) + 1)
        grid_s = grid / RATE_HZ
        if (timed := self._timed_until(grid_s[-1], max(_FIT_S, end_s - start_s + _WARM_UP_S))) is None:
            return None
        raw, times_s = timed
        longest_gap_s = _longest_gap_s(times_s[times_s < grid_s[0]])
        first = max(0, int(np.searchsorted(times_s, start_s - _WARM_UP_S)) - 1)
        raw, times_s = raw[:, first:], times_s[first:]

        # A sample that is NaN on every channel is how some apps mark a lost packet.
        absent = missing(raw)
        # A stream that never moves has lost nothing: its electrodes are flat.
        if not (padded := held(raw, round(_HOLD_S * self.cap.rate_hz)))[1:].all():
            absent |= padded
        if not (came := ~absent.all(axis=0)).all():
            raw, times_s, absent = raw[:, came], times_s[came], absent[:, came]
        if self._too_gappy(times_s, grid_s, longest_gap_s):
            raise GapError
        breaks = np.flatnonzero((np.diff(times_s) > longest_gap_s) & (times_s[:-1] < grid_s[0]))
        first = breaks[-1] + 1 if len(breaks) else 0
        raw, times_s, absent = raw[:, first:], times_s[first:], absent[:, first:]

        whole = np.ones(len(raw), bool)
        for channel in np.flatnonzero(absent.any(axis=1)):
            whole[channel] = not self._too_gappy(times_s[~absent[channel]], grid_s, longest_gap_s)
        return self._cleaned(filled(raw, absent), times_s, grid, whole)

    def _cleaned(self, raw: Array, times_s: Array, grid: Indices, whole: Mask) -> Segment:
        rate_hz, grid_s = self.cap.rate_hz, grid / RATE_HZ
        grades = assess(raw[:, np.searchsorted(times_s, grid_s[0]) :], rate_hz)
        if np.diff(times_s).max(initial=0) > 1.5 / rate_hz:
            even_s = times_s[-1] - np.arange(round((times_s[-1] - times_s[0]) * rate_hz), -1, -1) / rate_hz
            raw, times_s = interpolated(raw, times_s, even_s), even_s
        factor = max(1, int(rate_hz // _FILTER_RATE_HZ))
        filtered = band_passed(decimated(raw, factor), rate_hz / factor)
        return Segment(
            samples=interpolated(filtered, decimated(times_s, factor), grid_s),
            first=int(grid[0]),
            usable=whole & np.array([quality.grade != "bad" for quality in grades]),
        )

    def _too_gappy(self, times_s: Array, grid_s: Array, longest_gap_s: float) -> bool:
        if not len(times_s) or times_s[0] > grid_s[0] + _HARMLESS_GAP_S:
            return True
        gaps_s = np.diff(np.append(np.clip(times_s, grid_s[0], grid_s[-1]), grid_s[-1]))
        lost_s = gaps_s[gaps_s > _HARMLESS_GAP_S].sum()
        return bool(gaps_s.max() > longest_gap_s or lost_s > _MOST_LOST * (grid_s[-1] - grid_s[0]))

    def _timed_until(self, end_s: float, length_s: float) -> tuple[Array, Array] | None:
        """The raw samples that lead up to the first one at or after `end_s`, and their fitted times."""
        rate_hz, stamps_s = self.cap.rate_hz, self._stamps_s[: self._count]
        stop, doubted = 0, False
        while (late := stamps_s[stop:] >= end_s).any():
            stop += int(late.argmax()) + 1
            start = max(0, stop - round(length_s * rate_hz))
            times_s = fit_clock(stamps_s[start:stop], rate_hz)
            jump_s = np.diff(times_s[-round(rate_hz) :]).max(initial=0)
            if (short := math.ceil((end_s - times_s[-1]) * rate_hz - 1e-3)) > 0:
                stop += min(short, round(rate_hz / 4)) - 1
            elif jump_s > _LONGEST_GAP_S and not doubted:
                # If the samples were only held up, this many more will have caught up.
                stop, doubted = stop + round(1.5 * min(jump_s, 1.0) * rate_hz), True
            else:
                count = min(len(times_s), int(np.searchsorted(times_s, end_s - 1e-3 / rate_hz)) + 1)
                return self._samples[:, start : start + count], times_s[:count]
        return None


def _longest_gap_s(earlier_s: Array) -> float:
    gaps_s = np.diff(earlier_s)
    habitual = np.count_nonzero((gaps_s > _LONGEST_GAP_S) & (gaps_s <= _LONGEST_HABITUAL_GAP_S)) >= 3
    return _LONGEST_HABITUAL_GAP_S if habitual else _LONGEST_GAP_S

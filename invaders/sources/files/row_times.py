"""When each row of a text recording was sampled. Every text format is placed in time here.

A counter tells exactly how many samples were lost, but it misses whole turns, and it also jumps at a restart or
after stale packets. Stamps tell how much time passed, but only roughly, because they are mostly times of arrival.
So the counter proposes each gap, and the stamps confirm it, correct it, or add the gaps that the counter missed.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from invaders.arrays import Array, Indices
from invaders.eeg.clock import fit_clock, measure_rate, without_steps_back
from invaders.sources.files.row_counter import Count, read_counter, without_strays

_USUAL_RATES_HZ = (100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 1600, 2000, 2048, 4000, 4096)
# Delivery catches up within this time, so the promptest row in it shows where the stream really is.
_WINDOW_S = 2.0
# Stale packets come before this much of a recording has passed.
_START_S = 0.5
_USUAL_LOSS_S = 0.1
# A longer step in the stamps is not a change in the delay of delivery.
_PAUSE_S = 0.5
_LONGEST_PAUSE_S = 3600.0
_BETWEEN_RUNS_S = 10.0
_SHORT_S = 30.0
# In samples. With no counter, a shorter step in the stamps is taken for jitter.
_LEAST_GAP = 4


class RowTimes(NamedTuple):
    rate_hz: float
    times_s: Array  # of every row, from 0 at the first
    kept: Indices  # the rows that are samples of the recording, and not repeats or stale packets
    warnings: tuple[str, ...]


def row_times(samples: Array, counter: Array | None, stamps_s: Array | None, stated_hz: float) -> RowTimes | None:
    """None if the rate is neither stated nor shown by the stamps."""
    rows, warnings = np.arange(len(samples)), []
    if count := None if counter is None else read_counter(counter):
        count, rows = without_strays(count, samples)
    kept = np.unique(rows)
    if strays := len(rows) - len(kept):
        warnings.append(f"{strays} rows are left out, because its counter shows them to be repeated or stale packets.")
    stamps_s = None if stamps_s is None else _usable(stamps_s[kept])
    if not (rate_hz := stated_hz or (0.0 if stamps_s is None else nominal_rate(stamps_s))):
        return None
    if not stated_hz and rate_hz not in _USUAL_RATES_HZ and len(kept) < _SHORT_S * rate_hz:
        warnings.append(f"it states no rate, and is too short for its stamps to give one surely ({rate_hz:.4g} Hz).")
    if stamps_s is None:
        steps, restarts = _by_counter(count, rate_hz) if count else (np.ones(len(kept) - 1), np.empty(0, int))
    else:
        stamps_s, restarts = _rising(stamps_s, rate_hz)
        steps = _by_stamps(count, stamps_s, rate_hz)
    times_s, notes = _timeline(steps, restarts, rate_hz)
    return RowTimes(float(rate_hz), times_s[np.searchsorted(kept, rows)], kept, (*warnings, *notes))


def nominal_rate(stamps_s: Array) -> float:
    """The usual rate that the stamps fit, or else the one that they measure; 0 if they do not advance."""
    stamps_s = stamps_s[np.isfinite(stamps_s)]
    measured_hz = measure_rate(stamps_s)
    if not measured_hz or len(stamps_s) < 4:
        return measured_hz
    # Stamps are least sure at the start, so the later half is asked first.
    for rate_hz in (*(_typical_rate(stamps_s[at:], measured_hz) for at in (len(stamps_s) // 2, 0)), measured_hz):
        usual_hz = min(_USUAL_RATES_HZ, key=lambda known_hz: abs(known_hz - rate_hz))
        if abs(rate_hz / usual_hz - 1) < 0.01:
            return float(usual_hz)
    return measured_hz


def _typical_rate(stamps_s: Array, measured_hz: float) -> float:
    """The median over parts of the file, which a backlog, a clock that settles or some losses do not move."""
    intervals_s = np.diff(stamps_s)
    even_s = intervals_s[np.abs(intervals_s - np.median(intervals_s)) < 0.6 * np.median(intervals_s)]
    if len(even_s) > 0.9 * len(intervals_s) and even_s.mean() > 0.5 / measured_hz:
        return float(1 / np.median([part.mean() for part in np.array_split(even_s, min(9, len(even_s)))]))
    # Where rows come in bursts, the last of each burst is stamped most promptly.
    ends = np.flatnonzero(intervals_s > 1 / measured_hz)
    hop = max(1, len(ends) // 8)
    periods_s = (stamps_s[ends[hop:]] - stamps_s[ends[:-hop]]) / (ends[hop:] - ends[:-hop])
    return float(1 / period_s) if len(periods_s) and (period_s := np.median(periods_s)) > 0 else measured_hz


def _usable(stamps_s: Array) -> Array | None:
    """With NaN for a stamp that is far from its neighbours. None if a spreadsheet has rounded the stamps away."""
    known = np.flatnonzero(np.isfinite(stamps_s))
    if len(np.unique(stamps_s[known])) <= len(stamps_s) / 1000 + 1:
        return None
    stamps_s, values_s = stamps_s.copy(), stamps_s[known]
    far_s = max(_WINDOW_S, 5 * float(np.median(np.diff(values_s))))
    stamps_s[known[np.abs(values_s - ndimage.median_filter(values_s, 5, mode="mirror")) > far_s]] = np.nan
    return stamps_s if np.isfinite(stamps_s).sum() > 1 else None


def _rising(stamps_s: Array, rate_hz: float) -> tuple[Array, Indices]:
    """A stamp for every row, from 0 and with the clock's steps back taken out, and the rows before the large ones."""
    even_s, known = np.arange(len(stamps_s)) / rate_hz, np.isfinite(stamps_s)
    stamps_s = even_s + np.interp(even_s, even_s[known], stamps_s[known] - stamps_s[known][0] - even_s[known])
    intervals_s = np.diff(stamps_s)
    restarts = np.flatnonzero(intervals_s < -_WINDOW_S)
    intervals_s[restarts] = 1 / rate_hz
    return without_steps_back(np.append(0.0, np.cumsum(intervals_s)), rate_hz)[0], restarts


def _proposed(count: Count, rate_hz: float) -> Array:
    """The counter's steps, but for the one with which the count begins after stale packets."""
    steps = np.maximum(count.steps, 1)
    start = round(_START_S * rate_hz)
    steps[:start][count.places[1 : start + 1] == 0] = 1
    return steps


def _by_counter(count: Count, rate_hz: float) -> tuple[Array, Indices]:
    """With no stamps to ask, a long jump or one to the counter's first number is a restart, and others are losses."""
    steps, rows = _proposed(count, rate_hz), np.arange(len(count.places) - 1)
    longest = count.turn / 2 or _LONGEST_PAUSE_S * rate_hz
    is_early = rows < _START_S * rate_hz
    is_beginning = (is_early | (count.places[1:] == 0)) & (steps > _USUAL_LOSS_S * rate_hz)
    restarts = (steps > longest) | (count.steps < 0) | is_beginning
    steps[restarts | (rows == 0)] = 1  # the OpenBCI GUI may begin with a row of zeros
    return steps, np.flatnonzero(restarts & ~is_early)


def _by_stamps(count: Count | None, stamps_s: Array, rate_hz: float) -> Array:
    """The samples from each row to the next."""
    # A counter that only numbers the rows may have been added afterwards, and then knows nothing of losses.
    if count and (count.turn or (count.steps != 1).any()):
        gaps = _Gaps(_proposed(count, rate_hz), stamps_s * rate_hz, round(_WINDOW_S * rate_hz) + 1)
        gaps.shorten_jumps()
        gaps.add_pauses(count, _PAUSE_S * rate_hz)
        steps, is_counted = gaps.steps, True
    else:
        steps, is_counted = np.ones(len(stamps_s) - 1), False
    unseen = _unseen(stamps_s - np.append(0.0, np.cumsum(steps - 1)) / rate_hz, rate_hz)
    # Stamps that part steadily from the rows show a wrong rate, or losses too frequent to be seen one by one.
    is_adrift = abs(unseen.sum()) > 0.02 * len(steps) + _PAUSE_S * rate_hz
    return steps + unseen if is_adrift or (not is_counted and unseen.max() > _LEAST_GAP) else steps


class _Gaps:
    """Corrects a counter's steps by the lag, which is a row's arrival less its place. Everything is in samples.

    The least lag is the same before and after a step that has the right length.
    """

    def __init__(self, steps: Array, arrivals: Array, width: int) -> None:
        self.steps, self._arrivals, self._width = steps, np.maximum.accumulate(arrivals), width
        lags, block = arrivals - np.append(0.0, np.cumsum(steps)), width // 2 + 1
        starts = np.arange(0, len(lags) - block, block)
        changes = np.diff(np.minimum.reduceat(lags, starts)) if len(starts) > 3 else np.zeros(1)
        drift = float(np.median(changes))
        self._doubt = max(2.0, 4 * float(np.median(np.abs(changes - drift))))
        self._lags = lags - drift * np.arange(len(lags)) / block

    def shorten_jumps(self) -> None:
        """No row arrives before it is sampled, so a jump after which the lag falls is too long."""
        for at in _largest_first(self.steps - 1, self._doubt):
            lost, excess = self.steps[at] - 1, -self._rise(at)
            if excess > max(self._doubt, min(2 * self._doubt, lost / 2)):
                self._lengthen(at, -round(excess) if lost - excess > self._doubt else -lost)

    def add_pauses(self, count: Count, pause: float) -> None:
        """Where the counter goes on evenly, only whole turns or a long pause can be missing."""
        is_jump = count.steps != 1
        for at in _largest_first(np.diff(self._arrivals) - self.steps, self._doubt):
            rise = self._rise(at)
            turns = round(rise / count.turn) * count.turn if count.turn else 0.0
            if abs(rise - turns) <= 2 * self._doubt:
                if turns > 0:
                    self._lengthen(at if is_jump[at] else self._last_before(at, turns), turns)
            elif rise > (0 if is_jump[at] else pause):
                self._lengthen(at, round(rise))

    def _rise(self, at: int) -> float:
        # After a stall, all the rows that were held up arrive at once.
        end = max(at + 1 + self._width, int(np.searchsorted(self._arrivals, self._arrivals[at + 1] + self._width)))
        return float(self._lags[at + 1 : end].min() - self._lags[max(0, at + 1 - self._width) : at + 1].min())

    def _last_before(self, at: int, gap: float) -> int:
        """Bursts can hide where a gap lies. It is after the last row that arrived too soon to follow it."""
        lags = self._lags[max(0, at + 1 - self._width) : at + 1]
        return at - int((lags[::-1] < lags.min() + max(gap - 2 * self._doubt, 1)).argmax())

    def _lengthen(self, at: int, samples: float) -> None:
        if samples:
            self.steps[at] += samples
            self._lags[at + 1 :] -= samples


def _largest_first(values: Array, least: float) -> Indices:
    found = np.flatnonzero(values > least)
    return found[np.argsort(-values[found], kind="stable")]


def _unseen(stamps_s: Array, rate_hz: float) -> Array:
    """By how many samples the fitted clock's step from each row to the next is longer than one sample."""
    # A pause of days would swamp the fit, so all but its first minute is set aside.
    aside_s = np.maximum(np.diff(stamps_s) - 60, 0)
    clock_s = fit_clock(stamps_s - np.append(0.0, np.cumsum(aside_s)), rate_hz)
    return (np.diff(clock_s) + aside_s) * rate_hz - 1


def _timeline(steps: Array, restarts: Indices, rate_hz: float) -> tuple[Array, list[str]]:
    """Each row's time, and what the user should know about the gaps."""
    is_break = steps > max(_LONGEST_PAUSE_S * rate_hz, 3)
    lost_s = float((steps - 1)[~is_break].sum()) / rate_hz
    times_s = np.append(0.0, np.cumsum(np.where(is_break, _BETWEEN_RUNS_S * rate_hz, steps))) / rate_hz
    warnings = []
    if lost_s > 0.5 / rate_hz:
        amount = f"{lost_s:.3g}" if lost_s < 100 else f"{lost_s:.0f}"
        warnings.append(f"{amount} s of samples are missing. Times count them, so an events table must too.")
    if is_break.any():
        warnings.append(
            f"it holds {is_break.sum() + 1} runs that were recorded more than an hour apart. Each break is shortened "
            f"to {_BETWEEN_RUNS_S:g} s, so for an events table a new run begins at {_listed(times_s[1:][is_break])}."
        )
    if len(restarts):
        warnings.append(
            f"its counter or its clock starts again at {_listed(times_s[restarts + 1])}, and the file does not show "
            "how long the recording was stopped. The parts are joined with no gap, so an events table must join them."
        )
    return times_s, warnings


def _listed(times_s: Array) -> str:
    return ", ".join(f"{time_s:.3f} s" for time_s in times_s[:5]) + (" and later" if len(times_s) > 5 else "")

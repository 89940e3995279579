"""Take out the steps that a live stream's clock makes, back or forward.

Lost samples move the stamps and the arrivals alike, and a slow link moves only the arrivals. A step moves only the
stamps, and stays. Samples that follow what may be one are held back until that is plain, so none is given a wrong time.
The repair goes into each chunk's offset, which the log keeps, so a replay needs none of this.
"""

import itertools
from collections import deque
from typing import NamedTuple

import numpy as np

from invaders.arrays import Array
from invaders.eeg.alignment import Alignment
from invaders.eeg.stream import Chunk

# A smaller step costs the decoder little, and is hard to tell from jitter.
LEAST_STEP_S = 0.03
_HOLD_S = 0.6
_HISTORY_S = 4.0
_LEAST_HISTORY_S = 1.5
# A step forward looks like a loss for as long as the samples after it come late.
_DOUBT_S = 1.0
_SMOOTH_S = 0.002
# Arrivals and stamps that disagree by this much show a loss as well as a step.
_BOTH_S = 0.25
_PROMPT = 0.25
_PACES = 31
_EVEN = 0.05
_PLAUSIBLE_LAG_S = (-0.2, 0.6)
_SETTLED_S = 1.5


class Delivery(NamedTuple):
    """One pull from a source."""

    samples: Array
    stamps_s: Array
    arrival_s: float
    correction_s: float  # LSL's own, from the sender's clock to the game's
    unix_s: float  # at `arrival_s`


class _Mark(NamedTuple):
    """The last sample of a delivery."""

    so_far: int  # samples
    arrival_s: float
    lag_s: float  # arrival minus stamp, the steps so far taken out
    jump_s: float  # how much further the stamps went since the last mark than the samples account for
    pace_s: float  # how far they went for each sample


class LiveClock:
    def __init__(self, name: str, *, same_computer: bool) -> None:
        self._name = name
        self._alignment = Alignment(same_computer=same_computer)
        self._history: deque[_Mark] = deque()
        self._held: list[tuple[Delivery, _Mark | None]] = []
        self._suspect_s = 0.0  # the jump for which they are held
        self._count = 0
        self._stamp_s = np.nan
        self._before_held_s = np.nan
        self._gap: _Mark | None = None
        self._steps_s = 0.0
        self._epoch_s: float | None = None
        self._unix_steps_s = 0.0
        self._first_lags: list[tuple[float, float]] | None = []

    def timed(self, delivery: Delivery) -> list[Chunk]:
        """The chunks that can now be given their offset: nearly always this delivery, and at once."""
        if not self._held:
            self._before_held_s = self._stamp_s
        mark = self._mark(delivery)
        if mark and not self._held:
            self._suspect_s = self._suspicious_jump_s(mark)
        self._held.append((delivery, mark))
        later_s = sum(later.jump_s for _, later in self._held[1:] if later)
        if not self._suspect_s or abs(self._suspect_s + later_s) < abs(self._suspect_s) / 2:
            return self._release(0.0)
        if delivery.arrival_s - self._held[0][0].arrival_s < _HOLD_S:
            return []
        return self._release(self._step_s())

    def _mark(self, delivery: Delivery) -> _Mark | None:
        self._count += len(delivery.stamps_s)
        if not np.isfinite(stamp_s := float(delivery.stamps_s[-1])):
            return None
        jump_s, pace_s = 0.0, 0.0
        if self._history:
            previous = next((earlier for _, earlier in reversed(self._held) if earlier), self._history[-1])
            count, passed_s = self._count - previous.so_far, stamp_s - self._stamp_s
            pace_s = passed_s / count
            if self._history[-1].arrival_s - self._history[0].arrival_s >= _LEAST_HISTORY_S:
                jump_s = passed_s - count * self._period_s()
        self._stamp_s = stamp_s
        return _Mark(self._count, delivery.arrival_s, delivery.arrival_s - stamp_s + self._steps_s, jump_s, pace_s)

    def _period_s(self) -> float:
        """By the stamps if they are even, since lost samples lengthen what the arrivals show."""
        paces_s = sorted(mark.pace_s for mark in itertools.islice(reversed(self._history), _PACES))
        usual_s = paces_s[len(paces_s) // 2]
        if 2 * sum(abs(pace_s - usual_s) < _EVEN * usual_s for pace_s in paces_s) > len(paces_s) > 2:
            return usual_s
        first, last = self._history[0], self._history[-1]
        return (last.arrival_s - first.arrival_s) / (last.so_far - first.so_far)

    def _suspicious_jump_s(self, mark: _Mark) -> float:
        if mark.jump_s > LEAST_STEP_S:
            self._gap = mark
        doubted = self._gap if self._gap and mark.arrival_s - self._gap.arrival_s < _DOUBT_S else mark
        jump_s = mark.jump_s if abs(mark.jump_s) > LEAST_STEP_S else doubted.jump_s
        if abs(jump_s) <= LEAST_STEP_S:
            return 0.0
        # Jitter goes both ways, while losses only go forward.
        least_s = max(LEAST_STEP_S, -1.5 * float(np.quantile([earlier.jump_s for earlier in self._history], 0.02)))
        moved_s = self._usual_lag_s() - mark.lag_s
        return jump_s if abs(jump_s) > least_s and _agree(jump_s, moved_s) else 0.0

    def _usual_lag_s(self) -> float:
        return float(np.quantile([mark.lag_s for mark in self._history], _PROMPT))

    def _step_s(self) -> float:
        """By the stamps if they are smooth, and else by the arrivals. 0 if the two do not show the same."""
        jump_s = self._suspect_s
        moved_s = self._usual_lag_s() - float(np.quantile([mark.lag_s for _, mark in self._held if mark], _PROMPT))
        if not _agree(jump_s, moved_s):
            return 0.0
        smooth = np.quantile([abs(mark.jump_s) for mark in self._history], 0.9) < _SMOOTH_S
        # A loss adds to the jump, and a busy computer takes from the move.
        lost = jump_s - moved_s > (LEAST_STEP_S if jump_s > 0 else _BOTH_S)
        return jump_s if smooth and not lost else moved_s

    def _release(self, step_s: float) -> list[Chunk]:
        held, self._held, self._suspect_s = self._held, [], 0.0
        chunks = []
        for number, (delivery, mark) in enumerate(held):
            if step_s and number == 0:
                chunks += self._across_step(delivery, step_s)
            else:
                chunks.append(self._chunk(delivery))
            if mark:
                jump_s = 0.0 if step_s and number == 0 else mark.jump_s
                self._history.append(mark._replace(lag_s=mark.lag_s + step_s, jump_s=jump_s))
        while self._history and self._history[0].arrival_s < self._history[-1].arrival_s - _HISTORY_S:
            self._history.popleft()
        return chunks

    def _across_step(self, delivery: Delivery, step_s: float) -> list[Chunk]:
        intervals_s = np.nan_to_num(np.diff(delivery.stamps_s, prepend=self._before_held_s)) / step_s
        at = int(intervals_s.argmax()) if intervals_s.max() > 0.5 else 0
        before, after = (
            delivery._replace(samples=delivery.samples[part], stamps_s=delivery.stamps_s[part])
            for part in (slice(at), slice(at, None))
        )
        chunks = [self._chunk(before)] if at else []
        self._steps_s, self._gap = self._steps_s + step_s, None
        warning = (
            f'The time stamps of "{self._name}" stepped {"forward" if step_s > 0 else "back"} by {abs(step_s):.2f} s. '
            "The step was taken out."
        )
        return [*chunks, Chunk(after.samples, after.stamps_s, self._chunk(after).offset_s, step_s, warning)]

    def _chunk(self, delivery: Delivery) -> Chunk:
        samples, stamps_s, arrival_s, correction_s, unix_s = delivery
        # If this computer's own Unix time is set, stamps on it step too, and that must not be mended twice.
        epoch_s = unix_s - arrival_s
        if self._epoch_s is not None and abs(epoch_s - self._epoch_s) > LEAST_STEP_S:
            self._unix_steps_s += epoch_s - self._epoch_s
        self._epoch_s = epoch_s
        last_s = float(stamps_s[-1]) - self._steps_s if np.isfinite(stamps_s[-1]) else arrival_s
        offset_s = self._alignment.offset_s(last_s, arrival_s, correction_s, unix_s - self._unix_steps_s)
        warning = self._doubt_of_lag(arrival_s, arrival_s - last_s - offset_s)
        return Chunk(samples, stamps_s, offset_s - self._steps_s, warning=warning)

    def _doubt_of_lag(self, arrival_s: float, lag_s: float) -> str:
        """Stamps may have stepped before the game came. Nothing then tells that from a slow link."""
        if self._first_lags is None:
            return ""
        self._first_lags.append((arrival_s, lag_s))
        if arrival_s - self._first_lags[0][0] < _SETTLED_S:
            return ""
        lag_s, self._first_lags = min(lag_s for _, lag_s in self._first_lags), None
        if _PLAUSIBLE_LAG_S[0] < lag_s < _PLAUSIBLE_LAG_S[1]:
            return ""
        return (
            f'The time stamps of "{self._name}" are {abs(lag_s):.1f} s {"behind" if lag_s > 0 else "ahead of"} the '
            "clock. If the shots go astray, restart its LSL app."
        )


def _agree(jump_s: float, moved_s: float) -> bool:
    return moved_s * jump_s > 0 and abs(moved_s) > min(abs(jump_s) / 2, _BOTH_S)

"""Show frames at the screen's rate, and say when each one reaches it.

With vsync, a flip only queues its frame, and waits only while the queue is full. So the flips that wait tell when the
screen refreshes, and the flips that an empty queue takes without waiting tell how long the queue is. From the two
follows the refresh that shows each frame. With no vsync the clock paces the frames, and a frame's time is its flip's.
"""

import math
import statistics
import time
from collections import deque
from collections.abc import Callable

from invaders.ui.display.refreshes import Refreshes
from invaders.ui.display.vsync import FILLING_FLIPS, Probe

_USUAL_HZ = 60.0
_COSTS = 9


class Pacer:
    def __init__(
        self,
        flip: Callable[[], None],
        clock: Callable[[], float],
        claimed_hz: float,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        """`claimed_hz` is the rate that the window's screen claims, or 0 for a screen with no refresh at all."""
        self._flip = flip
        self._clock = clock
        self._sleep = sleep
        self._queued_frames = 0
        self._flip_costs_s = deque([0.0], maxlen=_COSTS)  # of flips that did not wait
        self._work_s = deque([0.0], maxlen=12)  # from one frame's presentation to the next one's
        self._light_s = self._tick_s = self._returned_s = clock()
        self._repeated_s = -math.inf  # the light of the last repeat of a frame
        self._aim: tuple[float, bool] | None = None
        self._flashing = False
        self.moves = 0
        self._meet(claimed_hz)

    @property
    def queued_frames(self) -> int | None:
        return self._queued_frames if self._refreshes else None

    def move_to(self, claimed_hz: float) -> None:
        """The window is on another screen, or has begun or ceased to fill it."""
        self.moves += 1
        self._meet(claimed_hz)

    def _meet(self, claimed_hz: float) -> None:
        self._claimed_hz = claimed_hz
        self.refresh_hz = claimed_hz or _USUAL_HZ
        self._refreshes: Refreshes | None = None
        self.try_vsync()

    def try_vsync(self) -> None:
        self._probe_wanted = True

    def rest(self) -> float:
        """Let a frame's time pass with nothing shown, and return the time."""
        self.try_vsync()
        self._sleep(1 / self.refresh_hz)
        self._returned_s = self._clock()
        return self._returned_s

    def aim(self, due_s: float) -> bool:
        work_s, period_s = self._longest_work_s, 1 / self.refresh_hz
        ready_s = self._clock() + work_s
        next_s = self._soonest(self._light_s, ready_s)
        free_s = max(ready_s, next_s - self._queued_frames * period_s)
        now = self._soonest(next_s, free_s + work_s) > due_s + period_s / 2
        self._aim = due_s, now
        return now

    def present(self) -> float:
        """Show the frame, and return when it reaches the screen, which may be a few frames from now."""
        self._work_s.append(self._clock() - self._returned_s)
        aim, self._aim = self._aim, None
        if self._flashing and not aim and not self._refreshes:
            self.try_vsync()
        self._flashing = aim is not None
        if self._probe_wanted and self._claimed_hz and not aim:
            light_s = self._probe()
        elif self._refreshes:
            light_s = self._by_vsync(self._refreshes, *(aim or (math.inf, False)))
        else:
            light_s = self._by_clock(aim[0] if aim and aim[1] else math.inf)
        self._light_s, self._returned_s = max(light_s, self._repeated_s), self._clock()
        return light_s

    @property
    def _flip_cost_s(self) -> float:
        return statistics.median_low(self._flip_costs_s)

    @property
    def _longest_work_s(self) -> float:
        """To make a frame and queue it. Too long a guess only holds a picture that stands still anyway."""
        unknown = self.queued_frames == 0  # every flip waits, which hides its cost
        return 1.25 * (max(self._work_s) + (0.6 / self.refresh_hz if unknown else self._flip_cost_s + 0.001))

    def _soonest(self, previous_s: float, queued_s: float) -> float:
        """The light of a frame that is queued at this time, behind one whose light is at `previous_s`."""
        if not self._refreshes:
            return max(previous_s + 1 / self.refresh_hz, queued_s)
        return self._refreshes.after(max(previous_s + 0.5 / self.refresh_hz, queued_s))

    def _sleep_until(self, time_s: float) -> None:
        self._sleep(max(0.0, time_s - self._clock()))

    def _timed_flip(self) -> tuple[float, float]:
        began_s = self._clock()
        self._flip()
        return began_s, self._clock()

    def _by_clock(self, due_s: float) -> float:
        period_s = 1 / self.refresh_hz
        # After a stall, start afresh: frames that caught up would never be seen.
        self._tick_s = max(self._tick_s + period_s, self._clock() - period_s / 10)
        if math.isfinite(due_s):
            self._tick_s = max(self._tick_s - period_s / 2, due_s - self._flip_cost_s, self._clock())
        self._sleep_until(self._tick_s)
        began_s, returned_s = self._timed_flip()
        self._flip_costs_s.append(returned_s - began_s)
        return returned_s

    def _by_vsync(self, refreshes: Refreshes, due_s: float, is_due: bool) -> float:
        period_s, tolerance_s, cost_s = refreshes.period_s, refreshes.tolerance_s, self._flip_cost_s
        lead_s = self._queued_frames * period_s
        if is_due:
            # A frame that is queued close to a refresh may or may not make it, and this one's time has to be sure.
            due_s = max(due_s, self._soonest(self._light_s, self._clock() + cost_s + tolerance_s))
            if due_s > self._light_s + 1.5 * period_s:
                self._sleep_until(due_s - 0.8 * period_s - cost_s)
        began_s, returned_s = self._timed_flip()
        room_s = self._soonest(self._light_s, began_s) - lead_s  # when the queue lets this flip return
        if returned_s < room_s - tolerance_s:
            return self._fill(refreshes, room_s + lead_s, math.inf)
        # The queue can be a frame fuller than it seems, since a frame that is queued near a refresh may miss it.
        waited = returned_s - began_s > cost_s + tolerance_s and room_s + period_s > began_s
        if refreshes.fits(returned_s) and (waited or room_s > began_s + cost_s):
            refreshes.see(returned_s)
            self.refresh_hz = 1 / refreshes.period_s
            return refreshes.seen_s + lead_s
        light_s = min(self._soonest(self._light_s, returned_s), refreshes.after(returned_s) - period_s + lead_s)
        if returned_s - refreshes.seen_s > refreshes.trusted_s and not is_due:
            spare_s = max(period_s, self._longest_work_s - lead_s + period_s)
            return self._fill(refreshes, light_s, due_s - spare_s)
        return light_s

    def _fill(self, refreshes: Refreshes, light_s: float, until_s: float) -> float:
        """Repeat a frame until a flip waits, which shows where the queue stands, or until vsync has plainly stopped.

        The repeats are over by `until_s`. Returns the frame's light, which was thought to be at `light_s`.
        """
        period_s, first_s = refreshes.period_s, self._clock()
        lead_s = self._queued_frames * period_s
        least_wait_s = self._flip_cost_s + refreshes.tolerance_s if lead_s else 0.7 * period_s
        for repeats in range(1, FILLING_FLIPS):
            if light_s + (repeats - 0.5) * period_s > until_s:
                return light_s
            began_s, returned_s = self._timed_flip()
            self._repeated_s = light_s + repeats * period_s
            if returned_s - began_s > least_wait_s and refreshes.fits(returned_s):
                refreshes.see(returned_s)
                self._repeated_s = refreshes.seen_s + lead_s
                return self._repeated_s - repeats * period_s
            if self._repeated_s - returned_s > lead_s + 2 * period_s:
                break
        self._fall_back()
        self._probe_wanted = True
        return first_s

    def _fall_back(self) -> None:
        self._refreshes, self._queued_frames, self._repeated_s = None, 0, -math.inf
        self._tick_s = self._clock()

    def _probe(self) -> float:
        """Returns the light of the probe's last frame."""
        self._probe_wanted = False
        vsync = Probe(self._timed_flip, self._clock, self._sleep_until).run(self._claimed_hz, self._refreshes)
        self._fall_back()
        if not vsync:
            return self._tick_s
        self._refreshes, self._queued_frames = vsync.refreshes, vsync.queued_frames
        self._flip_costs_s.extend([vsync.flip_cost_s] * _COSTS)
        self.refresh_hz = 1 / vsync.refreshes.period_s
        return vsync.refreshes.seen_s + vsync.queued_frames / self.refresh_hz

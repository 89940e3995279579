"""Find out whether flips wait for the screen, and how many frames they queue, by flipping one picture many times."""

from collections.abc import Callable
from dataclasses import dataclass

from invaders.ui.display.refreshes import Refreshes

# Enough to fill any queue, even with flips that take most of a period.
FILLING_FLIPS = 16

# Some desktops let a covered window flip only a few times a second.
_SLOWEST_FLIP_S = 0.1
_LONGEST_QUEUE = 4
_MEASURED_S = 0.25
# So soon after a refresh that even a slow flip makes the next one.
_EARLY = 0.1


@dataclass(frozen=True)
class Vsync:
    refreshes: Refreshes
    queued_frames: int  # refreshes from the return of a flip that waited to its light
    flip_cost_s: float  # of a flip that does not wait; 0 if all do


@dataclass(frozen=True)
class Probe:
    flip: Callable[[], tuple[float, float]]  # gives the times of its start and its return
    clock: Callable[[], float]
    sleep_until: Callable[[float], None]

    def run(self, claimed_hz: float, known: Refreshes | None) -> Vsync | None:
        """It leaves the queue full if it finds vsync, and empty if not."""
        if known and (vsync := self._measure_queue(known, _EARLY)):
            return vsync
        began_s = self.clock()
        refreshes = self._find_refreshes(claimed_hz)
        # Flips that are merely slow and regular lose step when they begin in mid-period.
        in_step = refreshes and self._measure_queue(refreshes, 0.5)
        vsync = self._measure_queue(refreshes, _EARLY) if refreshes and in_step else None
        if not vsync and self.clock() - began_s > _MEASURED_S:  # the flips may have waited after all
            self.sleep_until(self.clock() + (_LONGEST_QUEUE + 1) / claimed_hz)
        return vsync

    def _find_refreshes(self, claimed_hz: float) -> Refreshes | None:
        returns_s: list[float] = []
        count = max(16, round(_MEASURED_S * claimed_hz))
        for _ in range(FILLING_FLIPS // 2 + count):
            began_s, returned_s = self.flip()
            if returns_s and returned_s - began_s > _SLOWEST_FLIP_S:
                return None
            returns_s.append(returned_s)
        refreshes = Refreshes.fitted(returns_s[-count:])
        # SDL gives rates in whole hertz. With no vsync it fakes one in whole milliseconds, which runs too fast.
        return refreshes if refreshes and 1 / refreshes.period_s < 1.01 * (claimed_hz + 1) else None

    def _measure_queue(self, refreshes: Refreshes, phase: float) -> Vsync | None:
        """Let the queue run empty, and fill it from this share of a period after a refresh."""
        period_s, tolerance_s = refreshes.period_s, refreshes.tolerance_s
        self.sleep_until(refreshes.after(self.clock()) + (_LONGEST_QUEUE + phase) * period_s)
        began_s, returned_s = self.flip()
        cost_s, light_s = returned_s - began_s, refreshes.after(began_s)
        waits = 0
        for _ in range(FILLING_FLIPS):
            began_s, returned_s = self.flip()
            light_s += period_s
            lasted_s = returned_s - began_s
            waits = waits + 1 if refreshes.fits(returned_s) and abs(lasted_s - period_s) < tolerance_s else 0
            if waits == 2 or lasted_s > _SLOWEST_FLIP_S:
                break
        queued_frames = round((light_s - returned_s) / period_s)
        if waits < 2 or not 0 <= queued_frames <= _LONGEST_QUEUE:
            return None
        refreshes.see(returned_s)
        return Vsync(refreshes, queued_frames, cost_s if queued_frames else 0.0)

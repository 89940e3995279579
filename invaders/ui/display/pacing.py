"""Show frames at a steady, measured rate: by vsync while it works, and by the clock when it does not."""

import statistics
import time
from collections import deque
from collections.abc import Callable

_MEASURED_FRAMES = 30
_USUAL_HZ = 60.0


class Pacer:
    def __init__(
        self,
        flip: Callable[[], None],
        clock: Callable[[], float],
        desktop_hz: float,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        """`desktop_hz` is the fastest rate that the screens claim, or 0 for a screen with no refresh at all."""
        self._flip = flip
        self._clock = clock
        self._sleep = sleep
        self._desktop_hz = desktop_hz
        self.refresh_hz = desktop_hz or _USUAL_HZ
        self.vsync = False
        self._intervals_s: deque[float] = deque(maxlen=_MEASURED_FRAMES)
        self._last_s = self._due_s = clock()
        self.try_vsync()

    def try_vsync(self) -> None:
        """Give vsync another chance: it also fails while a window is covered. Not while aliens flash."""
        if self._desktop_hz and not self.vsync:
            self.vsync = True
            self._intervals_s.clear()

    def present(self) -> float:
        """Show the frame, and return the time of the flip."""
        if not self.vsync:
            period_s = 1 / self.refresh_hz
            # After a stall, start afresh: catching up would shorten the next flash.
            self._due_s = max(self._due_s + period_s, self._clock() - period_s / 10)
            self._sleep(max(0.0, self._due_s - self._clock()))
        self._flip()
        flip_s = self._clock()
        self._intervals_s.append(flip_s - self._last_s)
        self._last_s = flip_s
        if self.vsync and len(self._intervals_s) == _MEASURED_FRAMES:
            self._measure()
        return flip_s

    def _measure(self) -> None:
        low_s, typical_s, high_s = statistics.quantiles(self._intervals_s)
        # Flips that wait for a screen are regular, and no faster than the screen.
        if typical_s * self._desktop_hz < 0.9 or high_s - low_s > 0.2 * typical_s:
            self.vsync = False
            self._due_s = self._last_s
        else:
            self.refresh_hz = 1 / statistics.fmean(one for one in self._intervals_s if low_s <= one <= high_s)

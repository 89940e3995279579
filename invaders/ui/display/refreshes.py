"""When a screen refreshes, as far as the flips that waited for it tell."""

import math
import statistics
from collections.abc import Sequence

# A thread wakes this long after the refresh that it waited for, at most, unless something kept it.
_JITTER_S = 0.003
_GAIN = 0.15


class Refreshes:
    def __init__(self, first_s: float, period_s: float, count: int) -> None:
        """`count` periods have been seen since the refresh at `first_s`."""
        self.period_s = period_s
        self.seen_s = first_s + count * period_s  # the latest refresh that a flip waited for
        self._first_s = first_s
        self._count = count

    @classmethod
    def fitted(cls, returns_s: Sequence[float]) -> "Refreshes | None":
        """From the times at which successive flips returned, or None if those are not regular."""
        half = len(returns_s) // 2
        period_s = statistics.median(
            (late - early) / half for early, late in zip(returns_s, returns_s[half:], strict=False)
        )
        if period_s <= 0:
            return None
        firsts_s = [return_s - index * period_s for index, return_s in enumerate(returns_s)]
        refreshes = cls(statistics.median(firsts_s), period_s, len(returns_s) - 1)
        regular = sum(abs(first_s - refreshes._first_s) < refreshes.tolerance_s for first_s in firsts_s)
        return refreshes if regular >= 0.75 * len(returns_s) else None

    @property
    def tolerance_s(self) -> float:
        return min(_JITTER_S, self.period_s / 4)

    @property
    def trusted_s(self) -> float:
        """How long after `seen_s` the refreshes can be foretold."""
        return min(0.5, self._count * self.period_s / 2)

    def nearest(self, time_s: float) -> float:
        return self.seen_s + round((time_s - self.seen_s) / self.period_s) * self.period_s

    def after(self, time_s: float) -> float:
        return self.seen_s + (math.floor((time_s - self.seen_s) / self.period_s) + 1) * self.period_s

    def fits(self, time_s: float) -> bool:
        return abs(time_s - self.nearest(time_s)) < self.tolerance_s

    def see(self, return_s: float) -> None:
        """A flip that waited for a refresh returned at this time."""
        refresh_s = self.nearest(return_s)
        periods = round((refresh_s - self.seen_s) / self.period_s)
        self.seen_s = refresh_s + min(0.7, _GAIN * periods) * (return_s - refresh_s)
        self._count += periods
        self.period_s = (self.seen_s - self._first_s) / self._count

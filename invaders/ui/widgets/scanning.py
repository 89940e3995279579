"""A highlight that steps through a menu, for a player with one slow switch."""

from collections import deque

# Long enough to see that an item is lit and to begin imagining.
DWELL_S = 3.0
# A bar that hovers and never fires must not hold the menu for ever.
_LONGEST_WAIT_S = 4.0


class Scanner:
    def __init__(self, items: int, first: int = 0) -> None:
        self._items = items
        self._time_s = 0.0
        self._dwelt_s = 0.0
        self._history = deque([(0.0, first)], maxlen=16)

    @property
    def lit(self) -> int:
        return self._history[-1][1]

    @property
    def dwelt(self) -> float:
        """How much of its turn the lit item has had, from 0 to 1."""
        return min(1.0, self._dwelt_s / DWELL_S)

    def advance(self, passed_s: float, *, rising: bool, able: bool = True) -> None:
        """Time in which the switch is not `able` to fire is not taken from the lit item's turn."""
        self._time_s += passed_s
        self._dwelt_s += passed_s if able else 0.0
        if self._dwelt_s >= DWELL_S + (_LONGEST_WAIT_S if rising else 0):
            self.light((self.lit + 1) % self._items)

    def light(self, item: int) -> None:
        self._dwelt_s = 0.0
        self._history.append((self._time_s, item))

    def lit_before(self, ago_s: float) -> int | None:
        """The item that was lit `ago_s` ago; None if the menu was not yet showing."""
        return next((item for since_s, item in reversed(self._history) if since_s <= self._time_s - ago_s), None)

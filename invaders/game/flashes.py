"""The order and the timing of flashes. Nothing here can know the target."""

import random
from collections.abc import Set
from dataclasses import dataclass

from invaders.game.grid import ALIENS, ROWS_AND_COLUMNS, SIDE, Group, groups_of

# A second flash of an alien within this time evokes a much smaller response.
_RECOVERY_S = 0.5
# With fewer flashes a repetition, those of the last aliens of a wave would be too common to be a surprise.
_FEWEST_FLASHES = 8
_TRIES = 8


class FlashOrder:
    """Each group once a repetition, in random order, and never the same group twice running."""

    def __init__(self, rng: random.Random, *, shuffled: bool = False) -> None:
        self._rng = rng
        self._groups = _scattered_groups(rng) if shuffled else ROWS_AND_COLUMNS
        self._last: Group | None = None

    def next_repetition(self) -> tuple[Group, ...]:
        while True:
            order = self._rng.sample(self._groups, len(self._groups))
            if order[0] != self._last:
                self._last = order[-1]
                return tuple(order)


class SpacedOrder:
    """For free aim: each group that has a living alien once a repetition, with each alien's flashes kept apart.

    Every row crosses every column, so on a full grid three aliens a repetition still flash twice in half a second.
    """

    def __init__(self, rng: random.Random, interval_s: float, *, shuffled: bool = False) -> None:
        self._rng = rng
        self._groups = _scattered_groups(rng) if shuffled else ROWS_AND_COLUMNS
        self._apart = max(1, int(_RECOVERY_S / interval_s))
        self._last: list[Group] = []

    def next_repetition(self, alive: Set[int]) -> tuple[Group, ...]:
        """The groups hold only the living. One with none is a decoy, for which the screen must flash something else.

        A response is known by its contrast with other flashes, so without decoys a lone alien could never be picked.
        """
        groups = [Group(one.number, tuple(filter(alive.__contains__, one.aliens))) for one in self._groups]
        beats = [group for group in groups if group.aliens]
        beats += self._rng.sample([one for one in groups if not one.aliens], max(0, _FEWEST_FLASHES - len(beats)))
        _, self._last = min((self._arranged(beats) for _ in range(_TRIES)), key=lambda tried: tried[0])
        return tuple(self._last)

    def _arranged(self, beats: list[Group]) -> tuple[int, list[Group]]:
        """How many aliens flash too soon, and the order."""
        left, order, too_soon = self._rng.sample(beats, len(beats)), self._last.copy(), 0
        while left:
            recent = {alien for group in order[-self._apart :] for alien in group.aliens}
            costs = [len(recent.intersection(group.aliens)) for group in left]
            too_soon += min(costs)
            order.append(left.pop(costs.index(min(costs))))
        return too_soon, order[len(self._last) :]


def _scattered_groups(rng: random.Random) -> tuple[Group, ...]:
    """The rows and columns of a hidden grid in which no group holds two aliens that share a side."""
    layout = rng.sample(range(ALIENS), ALIENS)
    clashes = _clashes(layout)
    while clashes:
        first, second = rng.sample(range(ALIENS), 2)
        trial = layout.copy()
        trial[first], trial[second] = trial[second], trial[first]
        if (left := _clashes(trial)) <= clashes:
            layout, clashes = trial, left
    return groups_of(layout)


def _clashes(layout: list[int]) -> int:
    return sum(
        (alien + SIDE in group.aliens) + (alien % SIDE < SIDE - 1 and alien + 1 in group.aliens)
        for group in groups_of(layout)
        for alien in group.aliens
    )


@dataclass(frozen=True)
class FlashTiming:
    """A flash in whole frames: how many are lit, and how many pass from one onset to the next."""

    lit_frames: int
    interval_frames: int

    @classmethod
    def nearest(cls, flash_s: float, interval_s: float, refresh_hz: float) -> "FlashTiming":
        interval = max(2, round(interval_s * refresh_hz))
        return cls(min(max(1, round(flash_s * refresh_hz)), interval - 1), interval)

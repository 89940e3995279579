"""The 6x6 grid and the groups of aliens that flash together."""

from dataclasses import dataclass

SIDE = 6
ALIENS = SIDE * SIDE
EVERYONE = frozenset(range(ALIENS))


@dataclass(frozen=True)
class Group:
    number: int  # 1-6 rows, 7-12 columns, 0 for a steered flash
    aliens: tuple[int, ...]
    beat: int = 0  # a steered flash's place in its run, by which decoys take turns


def groups_of(layout: list[int]) -> tuple[Group, ...]:
    """The rows, then the columns, of a grid that holds the aliens in the order of `layout`."""
    rows = [layout[SIDE * row : SIDE * (row + 1)] for row in range(SIDE)]
    columns = [layout[column::SIDE] for column in range(SIDE)]
    return tuple(Group(number, tuple(sorted(line))) for number, line in enumerate(rows + columns, 1))


ROWS_AND_COLUMNS = groups_of(list(range(ALIENS)))

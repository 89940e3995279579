"""The rules of a flashing menu: where its items lie on the grid, and when one is picked."""

from invaders.game.grid import ALIENS, SIDE

# Wrong once in twenty, where a shot may be once in ten: a wrong item costs more, and a menu is often left alone.
MENU_SURE = 0.95
# A woken menu flashes for this long.
AWAKE_S = 20.0
# Diagonals of the grid, of which the first three share no side.
_SHIFTS = (0, 2, 4, 1, 3, 5)


def menu_places(items: int) -> tuple[int, ...]:
    """A place for each item, and then for each blank.

    Up to six items have a row and a column to themselves, and so flash alone. Blanks make the number up to six, since
    only a rare flash evokes a P300, and a lone item would have no other flashes to be compared with.
    """
    if items > ALIENS:
        raise ValueError(f"A menu can flash {ALIENS} items, and this one has {items}.")
    places = [SIDE * row + (row + shift) % SIDE for shift in _SHIFTS for row in range(SIDE)]
    return tuple(places[: max(items, SIDE)])

"""One wave of an invasion as it stands: what a shot does to it, and how it marches down."""

from dataclasses import dataclass

from msgspec.structs import replace

from invaders.game.events import Invader, Role
from invaders.game.grid import SIDE

# For a hit. Armour cracks at the first, and what is left falls to the second.
POINTS: dict[Role, int] = {"drone": 100, "diver": 300, "bomb": 100, "armoured": 100, "cracked": 400, "friend": -500}
DOME_POINTS = 100


def rows_a_march(invader: Invader) -> int:
    return 2 if invader.role == "diver" else 1


def lands_next(invader: Invader) -> bool:
    """A friend lands too, but harmlessly."""
    return invader.role != "friend" and invader.row + rows_a_march(invader) >= SIDE


@dataclass(frozen=True)
class Field:
    invaders: tuple[Invader, ...]
    domes: tuple[int, ...] = tuple(range(SIDE))  # one under each column

    @property
    def alive(self) -> frozenset[int]:
        return frozenset(one.alien for one in self.invaders)

    @property
    def over(self) -> bool:
        return all(one.role == "friend" for one in self.invaders)

    @property
    def bonus(self) -> int:
        """For the domes that stand when the wave is over, doubled if all do."""
        return DOME_POINTS * len(self.domes) * (2 if len(self.domes) == SIDE else 1)

    def struck(self, *aliens: int) -> list[Invader]:
        """What shots at these hit, in order. A bomb hits the eight places around it, and sets off other bombs."""
        struck = [one for one in self.invaders if one.alien in aliens]
        for source in struck:
            if source.role == "bomb":
                struck += [one for one in self.invaders if _touch(one, source) and one not in struck]
        return struck

    def shot(self, *aliens: int) -> tuple["Field", int]:
        """The field after shots at these all at once, and the points."""
        struck = self.struck(*aliens)
        left = tuple(
            replace(one, role="cracked") if one in struck else one
            for one in self.invaders
            if one not in struck or one.role == "armoured"
        )
        return Field(left, self.domes), sum(POINTS[one.role] for one in struck)

    def mirrored(self) -> "Field":
        flipped = (replace(one, alien=one.alien + SIDE - 1 - 2 * (one.alien % SIDE)) for one in self.invaders)
        return Field(tuple(sorted(flipped, key=lambda invader: invader.alien)), self.domes)

    def marched(self) -> "Field":
        """An alien that lands ruins the dome of its column."""
        ruined = {one.alien % SIDE for one in self.invaders if lands_next(one)}
        lower = (replace(one, row=one.row + rows_a_march(one)) for one in self.invaders)
        return Field(
            tuple(one for one in lower if one.row < SIDE), tuple(dome for dome in self.domes if dome not in ruined)
        )


def _touch(one: Invader, other: Invader) -> bool:
    return abs(one.row - other.row) <= 1 and abs(one.alien % SIDE - other.alien % SIDE) <= 1

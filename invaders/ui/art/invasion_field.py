"""A wave of an invasion on screen: aliens that look like what they do, over a row of domes."""

from collections.abc import Collection, Sequence

import pygame

from invaders.game.colours import Colour
from invaders.game.events import Invader, Role
from invaders.game.field import Field, lands_next, rows_a_march
from invaders.game.grid import SIDE
from invaders.game.levels import LevelDesign
from invaders.ui.art import shot
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.art.sprites import dome_sprite, paint
from invaders.ui.display.canvas import GOLD, MIDDLE, Point
from invaders.ui.display.still_picture import Blit

COLOURS: dict[Role, Colour] = {
    "drone": (92, 200, 255),
    "diver": (232, 130, 255),
    "bomb": (255, 170, 70),
    "armoured": (200, 206, 222),
    "cracked": (200, 206, 222),
    "friend": (120, 240, 140),
}
_TOP, _ROW_GAP, _COLUMN_GAP = 104, 84, 120
_DOMES = 640
_ALARM = ("##", "##", "##", "##", "##", "..", "##")


class InvasionField(Battlefield):
    def __init__(self, size: tuple[int, int], design: LevelDesign) -> None:
        super().__init__(size, design)
        self._invaders: dict[int, Invader] = {}
        self._domes: tuple[int, ...] = ()
        self._sunk = 0.0

    def arrange(self, field: Field, sunk: float) -> None:
        """What is drawn next: this field, `sunk` of the way through its next march."""
        self._invaders = {one.alien: one for one in field.invaders}
        self._domes, self._sunk = field.domes, sunk

    def place_of(self, alien: int, time_s: float) -> Point:
        invader = self._invaders.get(alien)
        row = min(SIDE, invader.row + self._sunk * rows_a_march(invader)) if invader else SIDE
        return _across(alien % SIDE), _TOP + _ROW_GAP * row

    def draw_world(self, surface: pygame.Surface, time_s: float | None = None) -> None:
        super().draw_world(surface, time_s)
        for column in range(SIDE):
            self._stage.stamp(surface, dome_sprite(self._stage.dot, column in self._domes), (_across(column), _DOMES))

    def alarms(self) -> list[Blit]:
        """A steady sign beside each alien that lands at the next march."""
        sign = paint(_ALARM, {"#": GOLD}, self._stage.dot)
        places = (self.place_of(one.alien, 0) for one in self._invaders.values() if lands_next(one))
        return [(sign, self._stage.pixel((x + 48, y - 18)), None, 0) for x, y in places]

    def draw_blast(
        self, surface: pygame.Surface, *, time_s: float, alien: int, struck: Sequence[Invader], progress: float
    ) -> None:
        """Over a drawn field: the shot at `alien`, which hits all of `struck` when `progress` reaches `IMPACT`."""
        stage = self._stage
        self._spotlight(surface, [one.alien for one in struck if progress < IMPACT], time_s, progress)
        self._draw_fire(surface, self.place_of(alien, time_s), progress)
        if progress < IMPACT:
            return
        blast = (progress - IMPACT) / (1 - IMPACT)
        grand = bool(struck) and struck[0].role in ("bomb", "diver", "cracked")
        (shot.draw_triumph if grand else shot.draw_puff)(surface, stage, self.place_of(alien, time_s), blast)
        for one in struck:
            if one.role != "armoured":
                sprite = pygame.transform.scale_by(self._sprite(one.alien, 0, 1), 1 if one.alien == alien else 0.5)
                shot.draw_shards(surface, stage, sprite, self.place_of(one.alien, time_s), 130, blast)

    def draw_landings(self, surface: pygame.Surface, aliens: Collection[int], progress: float) -> None:
        for column in {alien % SIDE for alien in aliens}:
            shot.draw_puff(surface, self._stage, (_across(column), _DOMES - 10), progress / 2)

    def _look(self, alien: int) -> tuple[str, Colour]:
        role = self._invaders[alien].role
        return self._design.aliens[alien // SIDE] if role == "drone" else role, COLOURS[role]


def _across(column: int) -> float:
    return MIDDLE + _COLUMN_GAP * (column - (SIDE - 1) / 2)

"""A wave of an invasion on screen: aliens that look like what they do, over a row of domes."""

from collections.abc import Collection, Sequence

import pygame

from invaders.game.colours import Colour, mix
from invaders.game.events import Invader, Role, Shot
from invaders.game.field import Field, lands_next, rows_a_march
from invaders.game.grid import SIDE, Group
from invaders.game.levels import LevelDesign
from invaders.ui.art import shot
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.art.sprites import dome_sprite, paint
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import EDGE, GOLD, MIDDLE, PANEL, Canvas, Point
from invaders.ui.display.picture import Blit, Paintable

COLOURS: dict[Role, Colour] = {
    "drone": (92, 200, 255),
    "diver": (232, 130, 255),
    "bomb": (255, 170, 70),
    "armoured": (200, 206, 222),
    "cracked": (200, 206, 222),
    "friend": (120, 240, 140),
}
_TOP, _ROW_GAP, _COLUMN_GAP = 96, 84, 120
_DOMES, _DECK = 622, 650
_PANELS = ((14, 72, 246, 96), (1020, 72, 246, 156))  # behind the words in the margins
_STEEL, _SHADE, _LAMP = (72, 82, 132), (30, 34, 68), (70, 170, 170)
_DECOYS = (0, 3, 5, 2, 4, 1)  # the domes that the beats of steered flashes take in turn
_ALARM = ("##", "##", "##", "##", "##", "..", "##")


class InvasionField(Battlefield):
    def __init__(self, size: tuple[int, int], design: LevelDesign, *, rivals: bool = False, zoom: float = 1.0) -> None:
        super().__init__(size, design, rivals=rivals, zoom=zoom)
        self._invaders: dict[int, Invader] = {}
        self._domes: tuple[int, ...] = ()
        self._sunk = 0.0
        _paint_base(self._world, self._stage)

    def arrange(self, field: Field, sunk: float) -> None:
        """What is drawn next: this field, `sunk` of the way through its next march."""
        self._invaders = {one.alien: one for one in field.invaders}
        self._domes, self._sunk = field.domes, sunk

    def place_of(self, alien: int, time_s: float) -> Point:
        invader = self._invaders.get(alien)
        row = invader.row + self._sunk * min(rows_a_march(invader), SIDE - invader.row) if invader else SIDE
        return _across(alien % SIDE), _TOP + _ROW_GAP * row

    def draw_world(self, surface: Paintable, time_s: float | None = None) -> None:
        super().draw_world(surface, time_s)
        for column in range(SIDE):
            self._stage.stamp(surface, dome_sprite(self._stage.dot, column in self._domes), (_across(column), _DOMES))
            if time_s is not None and column not in self._domes:
                shot.draw_smoke(surface, self._stage, (_across(column), _DOMES + 10), time_s + 0.37 * column)

    def draw_arrival(self, surface: Paintable, time_s: float, progress: float) -> None:
        """The whole window. The aliens swoop down to their places, and are all there when `progress` reaches 1."""
        self.draw_world(surface, time_s)
        for alien in self._invaders:
            row, column = divmod(alien, SIDE)
            off = (column - (SIDE - 1) / 2) / SIDE
            away = 1 - min(1.0, max(0.0, 2 * progress - abs(off) - 0.1 * (SIDE - 1 - row)))
            if away == 0:
                self._draw_lively(surface, alien, time_s)
                continue
            x, y = self.place_of(alien, time_s)
            *wake, head = [(x + 900 * off * gone**3, y - (y + 60) * gone**2) for gone in _wake(away)]
            for place in wake:
                self._stage.speck(surface, mix(self._look(alien)[1], PANEL, 0.4), place, 2 * away**0.5)
            if away < 1:
                self._stage.stamp(surface, self._sprite(alien, 1, self._dot), head)

    def draw_cheer(self, surface: Paintable, time_s: float, progress: float) -> None:
        """The whole window. Each dome that stands sends up a rocket, and the friends are beamed home."""
        self.draw_world(surface, time_s)
        for alien in self._invaders:
            if (size := round(self._stage.dot * (1 - 2 * progress))) > 0:
                self._stage.stamp(surface, self._sprite(alien, 0, size), self.place_of(alien, time_s))
                self._stage.ring(surface, COLOURS["friend"], self.place_of(alien, time_s), 46 * (1 - progress))
        for column in self._domes:
            share, top = (progress - 0.05 * (column * 5 % SIDE)) / 0.75, 470 - 300 * (column % 3 == 1) - 9 * column
            colour = shot.FIREWORKS[column % len(shot.FIREWORKS)]
            if 0 <= share < 0.3:
                self._stage.speck(surface, colour, (_across(column), _DOMES + (top - _DOMES) * share / 0.3), 1.5, 5)
            elif 0.3 <= share < 1:
                shot.draw_firework(surface, self._stage, (_across(column), top), colour, (share - 0.3) / 0.7)

    def draw_calm(self, surface: Paintable, lit: Group | None, charges: Sequence[float]) -> None:
        """The whole window, during flashes."""
        self.draw_world(surface)
        for sprite in self._calm_wave(lit, charges):
            surface.blit(*sprite)

    def _calm_wave(self, lit: Group | None, charges: Sequence[float]) -> list[Blit]:
        """A group with no alien is a decoy, and lights a dome."""
        aliens = self.calm_aliens(
            time_s=0, alive=self._invaders, target=None, lit=lit.aliens if lit else (), charges=charges
        )
        if not lit or lit.aliens:
            return aliens + self._alarms()
        column = (lit.number - 1) % SIDE if lit.number else _DECOYS[lit.beat % SIDE]
        dome = dome_sprite(self._stage.dot, column in self._domes, lit=True)
        corner = dome.get_rect(center=self._stage.pixel((_across(column), _DOMES))).topleft
        return [(dome, corner, None, 0), *aliens, *self._alarms()]

    def _alarms(self) -> list[Blit]:
        """A steady sign beside each alien that lands at the next march."""
        sign = paint(_ALARM, {"#": GOLD}, self._stage.dot)
        places = (self.place_of(one.alien, 0) for one in self._invaders.values() if lands_next(one))
        return [(sign, self._stage.pixel((x + 48 * self._zoom, y - 18)), None, 0) for x, y in places]

    def draw_blast(
        self, surface: Paintable, *, time_s: float, volley: Sequence[Shot], struck: Sequence[Invader], progress: float
    ) -> None:
        """Over a drawn field: these shots, which hit all of `struck` when `progress` reaches `IMPACT`."""
        stage, aimed = self._stage, {one.alien for one in volley}
        self._spotlight(surface, [one.alien for one in struck if progress < IMPACT], time_s)
        for fired in volley:
            self._draw_fire(surface, self.place_of(fired.alien, time_s), progress, fired.players)
        if progress < IMPACT:
            return
        blast = (progress - IMPACT) / (1 - IMPACT)
        # One at most, for two at once would flicker over more than WCAG allows.
        grand = next((one for one in struck if one.alien in aimed and one.role in ("bomb", "diver", "cracked")), None)
        for one in struck:
            if one is grand:
                shot.draw_triumph(surface, stage, self.place_of(one.alien, time_s), blast)
            elif one.role == "bomb":
                shot.draw_fireball(surface, stage, self.place_of(one.alien, time_s), blast)
            elif one.alien in aimed:
                shot.draw_puff(surface, stage, self.place_of(one.alien, time_s), blast)
            if one.role != "armoured":
                sprite = pygame.transform.scale_by(self._sprite(one.alien, 0, 1), 1 if one.alien in aimed else 0.5)
                shot.draw_shards(surface, stage, sprite, self.place_of(one.alien, time_s), 130, blast)

    def draw_landings(self, surface: Paintable, aliens: Collection[int], progress: float) -> None:
        for column in {alien % SIDE for alien in aliens}:
            shot.draw_fireball(surface, self._stage, (_across(column), _DOMES - 10), 0.7 * progress)

    def _look(self, alien: int) -> tuple[str, Colour]:
        role = self._invaders[alien].role
        return self._design.aliens[alien // SIDE] if role == "drone" else role, COLOURS[role]


def _wake(away: float) -> list[float]:
    """How far from its place an alien was a moment ago, and is now."""
    return [away + 0.035 * step for step in (7, 6, 5, 4, 3, 0)]


def _paint_base(world: pygame.Surface, stage: Stage) -> None:
    """The lanes down which the aliens come, the deck that carries the domes, and the margins' panels."""
    canvas, glass = Canvas(world), pygame.Surface(world.size, pygame.SRCALPHA)
    for column in range(SIDE):
        x = _across(column)
        for step in range(14):
            glass.fill((120, 170, 255, 2 * step), canvas.rect((x - 52, _DECK - 16 * (14 - step), 104, 16)))
        canvas.surface.fill(_SHADE, canvas.rect((x - 14, _DECK, 28, 200)))
        canvas.surface.fill(_STEEL, canvas.rect((x - 14, _DECK, 4, 200)))
    for box in _PANELS:
        pygame.draw.rect(glass, (*PANEL, 238), canvas.rect(box), border_radius=canvas.pixels(8))
        pygame.draw.rect(glass, EDGE, canvas.rect(box), canvas.pixels(2), border_radius=canvas.pixels(8))
    world.blit(glass, (0, 0))
    left, width = _across(0) - 64, (SIDE - 1) * _COLUMN_GAP + 128
    world.fill(_SHADE, canvas.rect((left, _DECK, width, 20)))
    world.fill(_STEEL, canvas.rect((left, _DECK, width, 4)))
    for lamp in range(14, width, 28):
        stage.speck(world, _LAMP, (left + lamp, _DECK + 12), 2, 1)


def _across(column: int) -> float:
    return MIDDLE + _COLUMN_GAP * (column - (SIDE - 1) / 2)

"""A level on screen: its world, its aliens, the ship and the shot."""

import functools
import math
import zlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import pygame

from invaders.game.colours import Colour, dimmed, mix
from invaders.game.formation import CELL_WIDTH
from invaders.game.grid import SIDE
from invaders.game.levels import LevelDesign, Scenery
from invaders.ui.art import marks, shot
from invaders.ui.art.backdrop import Stars
from invaders.ui.art.land import raise_land
from invaders.ui.art.sky import dithered, hang, nebula, tinted
from invaders.ui.art.sprites import BLINK, alien_sprite, lit_sprite, resting_sprite, ship_sprite
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import CYAN, GOLD, HEIGHT, MIDDLE, PLAYER_COLOURS, Point
from invaders.ui.display.picture import Blit, Paintable

IMPACT = 0.3

_STEP_S = 0.1
_FIRE = 0.19
_SHIPS = {None: (MIDDLE, 682), 1: (MIDDLE - 120, 682), 2: (MIDDLE + 120, 682)}  # the only one, and two rivals'
_LIT_DOT = 5  # stage units, against 4 at rest: a flashing alien also looms
# Added to the lightest of skies, this still stays under the 0.1 of luminance that WCAG counts as a flash.
_HALO_LUMINANCE = 0.02
_RING_STEPS = 48


class _CalmLook(NamedTuple):
    resting: pygame.Surface
    lit: pygame.Surface
    halo: pygame.Surface


class Battlefield:
    def __init__(self, size: tuple[int, int], design: LevelDesign, *, rivals: bool = False, zoom: float = 1.0) -> None:
        """`zoom` enlarges the aliens, and leaves their places as they are."""
        self._zoom = zoom
        self._cannons = tuple(PLAYER_COLOURS) if rivals else (None,)
        self._stage = stage = Stage(size)
        self._dot = int(zoom * stage.dot)
        self._spread = (zoom - 1) * CELL_WIDTH / 2  # of the target's mark
        self._design = design
        self._places = design.formation.places()
        self._world = _paint_world(stage, design.scenery)
        self._stars = Stars(stage, 46, floor=330)
        self._calm: dict[tuple[str, Colour], _CalmLook] = {}
        whole = pygame.Surface(size, 0, 32)
        self._mark = _quick(whole.subsurface(marks.draw_corners(whole, stage, (MIDDLE, HEIGHT / 2), self._spread)))

    def centre_of(self, alien: int, time_s: float) -> tuple[int, int]:
        return self._stage.pixel(self.place_of(alien, time_s))

    def place_of(self, alien: int, time_s: float) -> Point:
        (x, y), (across, down) = self._places[alien], self._design.drift.offset(time_s)
        return x + across, y + down

    def draw(
        self,
        surface: Paintable,
        *,
        time_s: float,
        alive: Collection[int],
        target: int | None,
        lit: Collection[int] = (),
        calm: bool = True,
        charges: Sequence[float] = (),
        effect: float = 1,
    ) -> None:
        """The whole window. With `calm`, the aliens are dimmed and nothing moves but the drift.

        `effect` is the progress of a shot or an entrance that will be drawn over it, for which the aliens fade.
        """
        self.draw_world(surface, None if calm else time_s)
        if calm:
            for sprite in self.calm_aliens(time_s=time_s, alive=alive, target=target, lit=lit, charges=charges):
                surface.blit(*sprite)
            return
        # They start as dim as resting aliens are, or the whole field would blink between the flashes and the shot.
        light = 255 - 15 * round(9 * max(0, min(1, 0.65 + 1.5 * effect, (1 - effect) / 0.2))) * (effect >= 0)
        if target is not None:
            gold = mix((0, 0, 0), GOLD, light / 255)
            marks.draw_corners(surface, self._stage, self.place_of(target, time_s), self._spread, gold)
        for alien in alive:
            self._draw_lively(surface, alien, time_s, light)

    def draw_world(self, surface: Paintable, time_s: float | None = None) -> None:
        """All but the aliens. With no time, it stands still."""
        surface.blit(self._world, (0, 0))
        if time_s is not None:
            self._stars.draw(surface, time_s)
        self._draw_ship(surface, time_s or 0)

    def calm_aliens(
        self,
        *,
        time_s: float,
        alive: Collection[int],
        target: int | None,
        lit: Collection[int],
        charges: Sequence[float] = (),
    ) -> list[Blit]:
        """`charges` close a dim ring round each alien. All are alike, so that none draws the eye."""
        # The rows take their steps of the drift in turn, so that no one frame has to repaint them all.
        times_s = [time_s - (time_s - _STEP_S * row / SIDE) % _STEP_S for row in range(SIDE)]

        def blit(image: pygame.Surface, alien: int, blend: int = 0) -> Blit:
            x, y = self.place_of(alien, times_s[alien // SIDE])
            return image, image.get_rect(center=self._stage.pixel((x, y))).topleft, None, blend

        looks = {alien: self._calm_look(alien) for alien in alive}
        blits = [blit(looks[alien].halo, alien, pygame.BLEND_RGB_ADD) for alien in lit if alien in alive]
        if target is not None:
            blits.append(blit(self._mark, target))
        if charges:
            ring = _quick_ring(self._stage.scale * self._zoom, tuple(round(_RING_STEPS * charge) for charge in charges))
            blits += [blit(ring, alien) for alien in alive]
        return blits + [blit(look.lit if alien in lit else look.resting, alien) for alien, look in looks.items()]

    def draw_shot(
        self,
        surface: Paintable,
        *,
        time_s: float,
        alien: int,
        target: int,
        progress: float,
        calm: bool = False,
        players: Collection[int] | None = None,
    ) -> None:
        """Over a field drawn as `calm` says: the ship fires, and `alien` explodes when `progress` reaches `IMPACT`."""
        if not 0 <= progress < 1:
            return
        stage, victim = self._stage, self.place_of(alien, time_s)
        if not calm:
            self._spotlight(surface, {alien, target} if progress < IMPACT else {target} - {alien}, time_s)
        if progress < IMPACT or alien != target:
            swell = 9 * math.sin(math.pi * max(0, progress - IMPACT) / (1 - IMPACT))
            marks.draw_corners(surface, stage, self.place_of(target, time_s), self._spread + swell)
        self._draw_fire(surface, victim, progress, players)
        if progress < IMPACT:
            return
        blast, hit = (progress - IMPACT) / (1 - IMPACT), alien == target
        if hit:
            shot.draw_triumph(surface, stage, victim, blast)
        else:
            shot.draw_trail(surface, stage, [self.place_of(stop, time_s) for stop in _way(alien, target)], blast)
            shot.draw_puff(surface, stage, victim, blast)
        shot.draw_shards(surface, stage, self._sprite(alien, 0, 1), victim, 260 if hit else 60, blast)

    def draw_stray(
        self, surface: Paintable, *, time_s: float, alien: int, progress: float, players: Collection[int] | None
    ) -> None:
        """A rival's miss, beside the shot that `draw_shot` shows."""
        victim = self.place_of(alien, time_s)
        self._draw_fire(surface, victim, progress, players)
        if IMPACT <= progress < 1:
            blast = (progress - IMPACT) / (1 - IMPACT)
            shot.draw_puff(surface, self._stage, victim, blast)
            shot.draw_shards(surface, self._stage, self._sprite(alien, 0, 1), victim, 60, blast)

    def draw_target_intro(self, surface: Paintable, *, time_s: float, target: int, progress: float) -> None:
        if 0 <= progress < 1:
            self._spotlight(surface, {target}, time_s)
            marks.draw_homing(surface, self._stage, self.place_of(target, time_s), progress)

    def _draw_fire(self, surface: Paintable, victim: Point, progress: float, players: Collection[int] | None) -> None:
        """From each rival among `players`, or from the only ship. One player's own shot has their colour."""
        stage = self._stage
        for cannon in (one for one in self._cannons if one is None or one in (players or ())):
            owner = cannon or (next(iter(players)) if players and len(players) == 1 else 0)
            colour = PLAYER_COLOURS.get(owner, GOLD if players else CYAN)
            muzzle = _SHIPS[cannon][0], _SHIPS[cannon][1] - 8 * stage.dot / stage.scale
            if progress < _FIRE:
                shot.draw_aim(surface, stage, muzzle, victim, progress / _FIRE, colour)
            elif (flight := (progress - _FIRE) / (IMPACT - _FIRE)) < 2:
                shot.draw_beam(surface, stage, muzzle, victim, min(1, flight), max(0, flight - 1), colour)

    def _spotlight(self, surface: Paintable, aliens: Collection[int], time_s: float) -> None:
        """These do not fade with the rest."""
        for alien in aliens:
            self._draw_lively(surface, alien, time_s)

    def _draw_ship(self, surface: Paintable, time_s: float) -> None:
        for cannon in self._cannons:
            hull = PLAYER_COLOURS[cannon] if cannon else None
            self._stage.stamp(surface, ship_sprite(self._stage.dot, int(5 * time_s), hull), _SHIPS[cannon])

    def _draw_lively(self, surface: Paintable, alien: int, time_s: float, light: int = 255) -> None:
        x, y = self.place_of(alien, time_s)
        beat = 2.4 * time_s + 0.22 * sum(divmod(alien, SIDE))
        frame = BLINK if (time_s + 1.37 * alien) % 4.3 < 0.16 else int(beat) % 2
        # It moves by half dots, so that in most frames it needs no repainting.
        place = 2 * round(x / 2), 2 * round((y + 3 * math.sin(math.pi * beat)) / 2)
        sprite = self._sprite(alien, frame, self._dot)
        self._stage.stamp(surface, _faded(sprite, light), place)

    def _look(self, alien: int) -> tuple[str, Colour]:
        return self._design.aliens[alien // SIDE], self._design.colours[alien // SIDE]

    def _sprite(self, alien: int, frame: int, scale: int) -> pygame.Surface:
        kind, colour = self._look(alien)
        return alien_sprite(kind, frame, colour, scale)

    def _calm_look(self, alien: int) -> _CalmLook:
        kind, colour = look = self._look(alien)
        if look not in self._calm:
            stage = self._stage
            self._calm[look] = _CalmLook(
                _quick(resting_sprite(kind, colour, self._dot)),
                _quick(lit_sprite(kind, colour, max(1, int(_LIT_DOT * self._zoom * stage.scale)))),
                _paint_halo(stage, colour),
            )
        return self._calm[look]


@functools.lru_cache(maxsize=256)
def _quick_ring(scale: float, steps: tuple[int, ...]) -> pygame.Surface:
    return _quick(marks.lock_on_ring(scale, [step / _RING_STEPS for step in steps]))


@functools.lru_cache(maxsize=256)
def _faded(sprite: pygame.Surface, light: int) -> pygame.Surface:
    faded = sprite.copy()
    faded.fill((light, light, (255 + 3 * light) // 4), special_flags=pygame.BLEND_RGB_MULT)
    return _quick(faded)


def _way(start: int, end: int) -> list[int]:
    """The aliens that a chess king would visit, both ends included."""
    way = [start]
    while way[-1] != end:
        down, across = np.sign(np.subtract(divmod(end, SIDE), divmod(way[-1], SIDE)))
        way.append(way[-1] + int(SIDE * down + across))
    return way


def _quick(sprite: pygame.Surface) -> pygame.Surface:
    """A run-length copy, which SDL draws without reading what is under it."""
    copy = pygame.Surface(sprite.size, 0, 32)
    copy.blit(sprite, (0, 0))
    copy.set_colorkey((0, 0, 0), pygame.RLEACCEL)
    return copy


def _paint_world(stage: Stage, scenery: Scenery) -> pygame.Surface:
    rng = np.random.default_rng(zlib.crc32(repr(scenery).encode()))
    picture = nebula(stage, scenery.sky, scenery.glow, rng, horizon=0.9)
    radius = {"giant": 104, "rings": 56, "galaxy": 68}.get(scenery.landmark, 66)
    hang(picture, stage, scenery.landmark, (1160, 410), radius, scenery.glow)
    hang(picture, stage, "moon", (rng.uniform(70, 170), rng.uniform(300, 400)), rng.uniform(16, 28), scenery.glow)
    raise_land(picture, stage, scenery.land, scenery.glow, rng)
    return stage.enlarged(picture)


def _paint_halo(stage: Stage, colour: Colour) -> pygame.Surface:
    across = np.linspace(-1, 1, round(120 * stage.scale / stage.dot))
    shade = 2.2 * (1 - np.hypot(across[:, None], 1.08 * across[None, :]))
    return stage.enlarged(
        tinted(dithered(shade, 4), (0, 0, 0), dimmed(mix(colour, (90, 130, 255), 0.4), _HALO_LUMINANCE))
    )

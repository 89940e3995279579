"""The field as spectators see it: lively aliens, the decoder's belief glowing over them, and the shots."""

import functools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pygame

from invaders.game.colours import Colour, mix
from invaders.game.field import Field
from invaders.game.frames import SHOT_S
from invaders.game.levels import LevelDesign
from invaders.ui.art import marks, shot
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.art.invasion_field import InvasionField
from invaders.ui.art.sky import dithered, tinted
from invaders.ui.art.sprites import alien_sprite
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import CYAN, GOLD, HEIGHT, MIDDLE, NIGHT, PLAYER_COLOURS, WHITE, WIDTH, Canvas, Point
from invaders.ui.operator.state import Figure, Scene

# The box in which the middle of the player's stage is shown, and how much smaller it is there.
FIELD = (20, 104, 632, 600)
_SHRUNK = FIELD[3] / HEIGHT
# A glow takes about this long to follow the belief, so a belief that jumps about cannot make it flicker.
_GLOW_S = 0.45
_MOVE_S = 0.15
_GLOW_STEPS = 24
_LABELLED_FROM = 0.25
_FIRE = 0.19  # of a shot, when the beam leaves the ship
_GROUP = WHITE


class CrowdField:
    """Scenes come a few times a second, and this moves smoothly from each to the next."""

    def __init__(self) -> None:
        self.since_shot_s = math.inf
        self._scene: Scene | None = None
        self._time_s = 0.0
        self._figures: dict[int, Figure] = {}  # also of aliens that have just been destroyed
        self._places: dict[int, Point] = {}
        self._glows: dict[tuple[Colour, int], float] = {}  # by its colour and its alien
        self._beliefs: Sequence[Mapping[int, float]] = ()

    def update(
        self, scene: Scene, beliefs: Sequence[Mapping[int, float]], passed_s: float, group: Sequence[int] = ()
    ) -> None:
        """`beliefs` has each player's probabilities. A pale glow on `group` stands for its flash."""
        self._time_s += passed_s
        self.since_shot_s += passed_s
        if self._scene and scene.volley != self._scene.volley:
            self.since_shot_s = 0.0 if scene.volley else math.inf
        self._scene, self._beliefs = scene, beliefs
        if self.since_shot_s >= IMPACT * SHOT_S:
            victims = {one.alien for one in scene.volley} if self.since_shot_s < SHOT_S else set()
            self._figures = {alien: self._figures[alien] for alien in victims & self._figures.keys()}
        self._figures |= scene.aliens
        step = 1 - math.exp(-passed_s / _MOVE_S)
        places = {alien: shown_at(figure.place) for alien, figure in self._figures.items()}
        self._places = {alien: _towards(self._places.get(alien, place), place, step) for alien, place in places.items()}
        wanted = {(_GROUP, alien): 0.4 for alien in group}
        for colour, belief in zip(PLAYER_COLOURS.values(), beliefs, strict=False):
            wanted |= {(colour, alien): probability**0.6 for alien, probability in belief.items()}
        step = 1 - math.exp(-passed_s / _GLOW_S)
        self._glows = {
            key: (glow := self._glows.get(key, 0.0)) + step * (wanted.get(key, 0.0) - glow)
            for key in sorted(self._glows.keys() | wanted.keys())
            if key[1] in self._places
        }

    def draw(self, canvas: Canvas, target: int | None) -> None:
        if not (scene := self._scene):
            return
        stage, rivals = Stage(canvas.surface.size), len(scene.scores) > 1
        draw_world(canvas, scene.design, scene.domes, rivals=rivals)
        standing = self._standing(scene)
        for (colour, alien), glow in self._glows.items():
            if level := round(glow * _GLOW_STEPS):
                halo = _halo(canvas.surface.size, colour, level, scene.zoom)
                stage.stamp(canvas.surface, halo, self._places[alien], pygame.BLEND_RGB_ADD)
        dot = max(1, round(4 * _SHRUNK * scene.zoom * stage.scale))
        for alien in standing:
            figure, pose = self._figures[alien], int(1.2 * self._time_s + 0.13 * alien) % 2
            canvas.image(alien_sprite(figure.kind, pose, figure.colour, dot), self._places[alien])
        if target is not None and target in standing:
            marks.draw_corners(canvas.surface, stage, self._places[target], 40 * (_SHRUNK * scene.zoom - 1))
        if self.since_shot_s < SHOT_S:
            self._draw_volley(canvas, stage, scene)
        else:
            self._draw_favourites(canvas, scene)

    def _standing(self, scene: Scene) -> list[int]:
        """A victim stands until the shot strikes. One that comes back, as in `pick`, is gone while it explodes."""
        if self.since_shot_s < IMPACT * SHOT_S:
            return list(self._places)
        exploding = {fired.alien for fired in scene.volley if fired.destroyed is None and self.since_shot_s < SHOT_S}
        return [alien for alien in scene.aliens if alien not in exploding]

    def _draw_favourites(self, canvas: Canvas, scene: Scene) -> None:
        """The first player's figure stands above their leading alien, and the second player's below theirs."""
        for side, colour, belief in zip((-1, 1), PLAYER_COLOURS.values(), self._beliefs, strict=False):
            alien = max(belief, key=belief.__getitem__, default=None)
            if alien is None or alien not in self._places or belief[alien] < _LABELLED_FROM:
                continue
            x, y = self._places[alien]
            y = max(FIELD[1] + 8, y + side * (26 + 32 * scene.zoom))
            canvas.panel((x - 48, y - 21, 96, 42), NIGHT, colour)
            # A decoder is never certain, so this stops short of 100%.
            canvas.text(f"{min(belief[alien], 0.99):.0%}", (x, y), 34, WHITE, middle=True)

    def _draw_volley(self, canvas: Canvas, stage: Stage, scene: Scene) -> None:
        surface, progress = canvas.surface, self.since_shot_s / SHOT_S
        for fired in (one for one in scene.volley if one.alien in self._places):
            victim, figure = self._places[fired.alien], self._figures[fired.alien]
            for player in (fired.players or ()) if len(scene.scores) > 1 else (0,):
                muzzle = shown_at((MIDDLE + (0, -120, 120)[player], 650))
                colour = PLAYER_COLOURS.get(player, CYAN)
                if progress < _FIRE:
                    shot.draw_aim(surface, stage, muzzle, victim, progress / _FIRE, colour)
                elif (flight := (progress - _FIRE) / (IMPACT - _FIRE)) < 2:
                    shot.draw_beam(surface, stage, muzzle, victim, min(1, flight), max(0, flight - 1), colour)
            if (blast := (progress - IMPACT) / (1 - IMPACT)) < 0:
                continue
            (shot.draw_fireball if fired.scored else shot.draw_puff)(surface, stage, victim, blast)
            if fired.scored:
                shot.draw_firework(surface, stage, victim, GOLD, blast)
            if fired.alien not in scene.aliens or fired.destroyed is None:
                sprite = alien_sprite(figure.kind, 0, figure.colour, 1)
                shot.draw_shards(surface, stage, sprite, victim, 150 if fired.scored else 60, blast)


def draw_world(
    canvas: Canvas, design: LevelDesign, domes: tuple[int, ...] | None = None, *, rivals: bool = False
) -> None:
    """The level's sky, land and ship, in a frame."""
    box = canvas.rect(FIELD)
    canvas.panel((FIELD[0] - 4, FIELD[1] - 4, FIELD[2] + 8, FIELD[3] + 8))
    if (key := (box.size, design.scenery, domes, rivals)) not in _WORLD:
        size = round(box.height * WIDTH / HEIGHT), box.height
        whole = pygame.Surface(size, 0, 32)
        art = (Battlefield if domes is None else InvasionField)(size, design, rivals=rivals)
        if isinstance(art, InvasionField):
            art.arrange(Field((), domes or ()), 0.0)
        art.draw_world(whole)
        _WORLD.clear()
        _WORLD[key] = whole.subsurface(box.move_to(center=whole.get_rect().center).clip(whole.get_rect()))
    canvas.surface.blit(_WORLD[key], box.topleft)


_WORLD: dict[object, pygame.Surface] = {}  # the latest one; a design cannot be the key of a cache


def shown_at(place: Point) -> Point:
    """Where a point of the player's stage lies in the spectators' view."""
    return FIELD[0] + FIELD[2] / 2 + _SHRUNK * (place[0] - MIDDLE), FIELD[1] + _SHRUNK * place[1]


def _towards(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


@functools.lru_cache(maxsize=4 * _GLOW_STEPS)
def _halo(size: tuple[int, int], colour: Colour, level: int, zoom: float) -> pygame.Surface:
    """Light to add to the picture. It is wider and brighter for a stronger belief."""
    stage, strength = Stage(size), level / _GLOW_STEPS
    radius = (46 + 62 * strength) * math.sqrt(zoom)
    across = np.linspace(-1, 1, max(2, round(2 * radius * stage.scale / stage.dot)))
    out = np.hypot(across[:, None], across[None, :])
    # It is darker in the middle, where the alien has to stand out from it.
    shade = (1.7 * (1 - out)).clip(0, 1) ** 1.6 * (0.25 + 5 * out**2).clip(0, 1)
    return stage.enlarged(tinted(dithered(shade, 7), (0, 0, 0), mix((0, 0, 0), colour, 0.1 + 0.9 * strength)))

"""The ship's shot and what it leaves. Each effect is a function of its own progress, from 0 to 1.

The spectacle is many small sparks and thin rings, never a large area of light, which could cause seizures.
"""

import functools
import itertools
import math
import random
from collections.abc import Sequence

import pygame

from invaders.game.colours import Colour, mix
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import CYAN, GOLD, GREEN, NIGHT, WHITE, Point
from invaders.ui.display.picture import Paintable

_PINK = (255, 150, 214)
_SMOKE = (96, 100, 140)
_DEEP = (12, 17, 191)
FIREWORKS = (GOLD, CYAN, _PINK, GREEN, WHITE)


def draw_aim(surface: Paintable, stage: Stage, muzzle: Point, victim: Point, progress: float, colour: Colour) -> None:
    """The ship draws in a charge while its sight swings onto the victim."""
    swing = 1 - (1 - progress) ** 3
    sight = muzzle[0] + (victim[0] - muzzle[0]) * swing, victim[1]
    steps = max(1, int(math.dist(muzzle, sight) / 18))
    for step in range(1, steps - 1):
        stage.speck(surface, mix(NIGHT, colour, 0.8), _between(muzzle, sight, step / steps), 1)
    stage.ring(surface, colour, sight, 70 - 28 * swing)
    for step in range(10):
        stage.speck(surface, _PINK, _around(muzzle, step * 0.63 + 2 * progress, 56 * (1 - progress)), 1)
    stage.ring(surface, WHITE, muzzle, 4 + 10 * progress, 0)


def draw_beam(
    surface: Paintable, stage: Stage, muzzle: Point, victim: Point, head: float, tail: float, colour: Colour
) -> None:
    """A brain wave that reaches from `tail` to `head`, as shares of the way."""
    length = math.dist(muzzle, victim)
    sideways = math.atan2(victim[1] - muzzle[1], victim[0] - muzzle[0]) + math.pi / 2
    points = []
    for travelled in range(round(tail * length), round(head * length), 2):
        share = travelled / length
        swell = 17 * math.sin(math.pi * share) ** 0.6 * (0.65 + 0.35 * math.sin(travelled / 37))
        wave = swell * math.sin(travelled / 9 - 14 * (head + tail))
        points.append(_around(_between(muzzle, victim, share), sideways, wave))
    for shade, thickness in ((mix(colour, _DEEP, 0.55), 3), (colour, 2), (WHITE, 1)):
        for point in points:
            stage.speck(surface, shade, point, thickness)
    if head < 1:
        stage.sparkle(surface, WHITE, _between(muzzle, victim, head), 2, 2)


def draw_shards(
    surface: Paintable, stage: Stage, sprite: pygame.Surface, centre: Point, reach: float, progress: float
) -> None:
    """The alien's own pixels fly apart and fall. `sprite` is at scale 1."""
    chances = iter(_chances())
    for x, y in itertools.product(range(sprite.width), range(sprite.height)):
        red, green, blue, alpha = sprite.get_at((x, y))
        speed, life, turn = next(chances)
        if alpha and progress < 0.45 + 0.55 * life:
            across, down = 4 * x + 2 - 2 * sprite.width, 4 * y + 2 - 2 * sprite.height
            out = math.hypot(across, down) + reach * (0.2 + 0.8 * speed) * _burst(progress)
            place = _around(centre, math.atan2(down, across) + (turn - 0.5) * _burst(progress), out)
            size = 1 + 2 * life * _burst(progress) * (1 - progress)
            stage.speck(surface, (red, green, blue), (place[0], place[1] + 90 * progress**2), size)


def draw_triumph(surface: Paintable, stage: Stage, centre: Point, progress: float) -> None:
    """A fireball, shock waves, streaks and a crown of fireworks."""
    for start, colour, reach in ((0.0, WHITE, 330), (0.14, GOLD, 250), (0.3, _PINK, 180)):
        if 0 <= (share := (progress - start) / 0.55) < 1:
            stage.ring(surface, mix(colour, _SMOKE, share), centre, 30 + reach * _burst(share))
    for index, (speed, life, _) in enumerate(_chances()[:18]):
        if (share := progress / (0.45 + 0.4 * life)) < 1:
            out = 30 + (140 + 260 * speed) * _burst(share)
            for step in range(round(9 * (1 - share))):
                place = _around(centre, math.tau * index / 18, out - 5 * step)
                stage.speck(surface, mix(WHITE, GOLD, min(1, step / 3)), place, 1.5 - step / 9)
    _draw_cloud(surface, stage, centre, (WHITE, GOLD, _PINK, _SMOKE), 1.6, progress / 0.7)
    for index in range(7):
        if 0 <= (share := (progress - 0.22 - 0.046 * index) / 0.5) < 1:
            place = _around(centre, 2.4 * index - 1, 140 + 20 * index)
            draw_firework(surface, stage, place, FIREWORKS[index % len(FIREWORKS)], share)


def draw_puff(surface: Paintable, stage: Stage, centre: Point, progress: float) -> None:
    _draw_cloud(surface, stage, centre, (WHITE, CYAN, _SMOKE, _SMOKE), 0.9, progress / 0.5)


def draw_fireball(surface: Paintable, stage: Stage, centre: Point, progress: float) -> None:
    _draw_cloud(surface, stage, centre, (WHITE, GOLD, _PINK, _SMOKE), 1.2, progress / 0.7)


def draw_smoke(surface: Paintable, stage: Stage, source: Point, time_s: float) -> None:
    for index, (speed, life, _) in enumerate(_chances()[:7]):
        age = (0.45 * time_s + index / 7) % 1
        place = source[0] + 44 * (speed - 0.5) + 18 * age**2, source[1] - 70 * age
        stage.speck(surface, mix(_SMOKE, NIGHT, 0.7 * age), place, (2 + 2 * life) * math.sin(math.pi * age))


def draw_trail(surface: Paintable, stage: Stage, stops: Sequence[Point], progress: float) -> None:
    """From the alien that was shot to the target, with a ring at each alien on the way, so that they can be counted."""
    legs = len(stops) - 1
    reached = legs * min(1, progress / 0.45)
    colour = GREEN if legs == 1 else GOLD
    for leg, (start, end) in enumerate(itertools.pairwise(stops)):
        length = math.dist(start, end)
        for travelled in range(22 if leg == 0 else 0, round(length) - (44 if leg == legs - 1 else 0), 12):
            if leg + travelled / length <= reached:
                stage.speck(surface, NIGHT, _between(start, end, travelled / length), 2.5)
                stage.speck(surface, colour, _between(start, end, travelled / length), 1.5)
        if 0 < leg <= reached:
            stage.ring(surface, NIGHT, start, 16, 0)
            stage.ring(surface, colour, start, 12, 2)
    for step, slant in itertools.product(range(-3, 4), (-1, 1)):
        stage.speck(surface, WHITE, (stops[0][0] + 4 * step, stops[0][1] + 4 * step * slant), 1.5)


def _draw_cloud(
    surface: Paintable, stage: Stage, centre: Point, colours: Sequence[Colour], size: float, progress: float
) -> None:
    """Puffs that swell, part and cool through `colours`."""
    if progress >= 1:
        return
    stage_of_cooling, share = divmod(progress * (len(colours) - 1), 1)
    colour = mix(colours[int(stage_of_cooling)], colours[int(stage_of_cooling) + 1], share)
    for shade, shrink in ((mix(colour, _SMOKE, 0.5), 1), (colour, 0.7)):
        for index, (speed, life, _) in enumerate(_chances()[:8]):
            x, y = _around(centre, math.tau * index / 8, size * (10 + (22 + 20 * speed) * _burst(progress)))
            radius = size * (11 + 7 * life) * (1 - progress**1.5)
            stage.ring(surface, shade, (x, y - radius * (1 - shrink)), radius * shrink, 0)
    if progress < 0.3:
        stage.sparkle(surface, WHITE, centre, round(9 * size * (1 - progress / 0.3)), 1.5)


def draw_firework(surface: Paintable, stage: Stage, centre: Point, colour: Colour, progress: float) -> None:
    for spoke, (reach, size) in itertools.product(range(12), ((92, 2.6), (78, 1.9), (64, 1.3), (36, 1.3))):
        x, y = _around(centre, math.tau * spoke / 12, reach * _burst(progress))
        stage.speck(surface, colour, (x, y + 26 * progress**2), size * (1 - progress**3))


def _burst(progress: float) -> float:
    return 1 - (1 - progress) ** 3


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _around(centre: Point, angle: float, distance: float) -> Point:
    return centre[0] + distance * math.cos(angle), centre[1] + distance * math.sin(angle)


@functools.cache
def _chances() -> list[tuple[float, float, float]]:
    rng = random.Random(300)
    return [(rng.random(), rng.random(), rng.random()) for _ in range(256)]

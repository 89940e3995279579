"""The ground of each world, as two rows of silhouettes that rise at the sides and leave the middle to the aliens."""

import math
from collections.abc import Callable

import numpy as np
import pygame

from invaders.arrays import Array
from invaders.game.colours import Colour, dimmed, mix
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import MIDDLE, WHITE, Point

_BODY, _SHADE, _LAMP = 1, 2, 3


class _Pen:
    """Draws in stage units, measured from the foot of the shape in hand, with y upwards."""

    def __init__(self, stage: Stage, rng: np.random.Generator) -> None:
        self.rng = rng
        self.sheet = pygame.Surface(stage.dots, 0, 8)
        self.foot: Point = (0, 0)
        self._stage = stage

    def polygon(self, *points: Point, ink: int = _BODY) -> None:
        pygame.draw.polygon(self.sheet, ink, [self._dot(point) for point in points])

    def box(self, x: float, y: float, width: float, height: float, ink: int = _BODY) -> None:
        self.polygon((x, y), (x + width, y), (x + width, y + height), (x, y + height), ink=ink)

    def dome(self, x: float, y: float, radius: float, height: float, ink: int = _BODY) -> None:
        angles = [math.pi * step / 12 for step in range(13)]
        self.polygon(*[(x + radius * math.cos(angle), y + height * math.sin(angle)) for angle in angles], ink=ink)

    def lamp(self, x: float, y: float) -> None:
        self.sheet.set_at(self._dot((x, y)), _LAMP)

    def _dot(self, point: Point) -> tuple[int, int]:
        return self._stage.in_dots((self.foot[0] + point[0], self.foot[1] - point[1]))


def _crater(pen: _Pen, height: float) -> None:
    top = 0.4 * height
    pen.polygon((-95, 0), (-55, 0.4 * top), (-34, top), (34, top), (55, 0.4 * top), (95, 0))
    pen.dome(0, top - 4, 26, -9, _SHADE)


def _kelp(pen: _Pen, height: float) -> None:
    pen.dome(0, 0, 34, 0.25 * height)
    for x in (-18, 0, 18):
        phase, top = pen.rng.uniform(0, math.tau), height * pen.rng.uniform(0.6, 1.3)
        spine = [(x + 7 * math.sin(phase + y / 14) + x * y / 120, y) for y in range(0, int(top) + 9, 4)]
        pen.polygon(*spine, *[(x + 9 * (1 - y / (top + 9)), y) for x, y in reversed(spine)])
        pen.lamp(*spine[-1])


def _toadstool(pen: _Pen, height: float) -> None:
    radius = 10 + 0.28 * height
    pen.polygon((-radius / 4, 0), (-radius / 8, height), (radius / 8, height), (radius / 4, 0))
    pen.dome(0, 0.8 * height, radius, 0.7 * radius)
    pen.box(-0.85 * radius, 0.8 * height - 4, 1.7 * radius, 0, _SHADE)
    for across, up in ((-0.5, 0.2), (0, 0.45), (0.45, 0.2)):
        pen.lamp(across * radius, 0.8 * height + up * radius)


def _dune(pen: _Pen, height: float) -> None:
    slope = [(x, 0.55 * height * (1 - abs(x) / 220) ** 1.6) for x in range(-220, 221, 20)]
    pen.polygon(*slope)
    pen.polygon(*slope[11:], (-10, 0), (26, 0.2 * height), ink=_SHADE)


def _crystals(pen: _Pen, height: float) -> None:
    for lean, share in ((-0.45, 0.6), (0.5, 0.7), (pen.rng.uniform(-0.15, 0.15), 1.1)):
        top, half = height * share, 5 + height / 14
        tip, shoulder = (lean * top, top), lean * (top - 2 * half)
        pen.polygon((-half, 0), (shoulder - half, top - 2 * half), tip, (shoulder + half, top - 2 * half), (half, 0))
        pen.polygon((0, 0), tip, (shoulder + half, top - 2 * half), (half, 0), ink=_SHADE)
        pen.lamp(*tip)


def _tower(pen: _Pen, height: float) -> None:
    pen.box(-20, 0, 40, height)
    pen.box(-10, height, 16, 8)
    pen.box(-4, height, 0, pen.rng.uniform(0, 0.4) * height)
    for y in range(8, int(height) - 6, 12):
        for x in (-12, 0, 12):
            if pen.rng.random() < 0.35:
                pen.lamp(x, y)


def _peak(pen: _Pen, height: float) -> None:
    right = [(0.3 * height, 0.62 * height), (0.45 * height, 0.66 * height), (height + 20, 0)]
    pen.polygon((-height - 20, 0), (-0.4 * height, 0.5 * height), (0, height), *right)
    pen.polygon((0, height), *right, (0.2 * height, 0), (-0.06 * height, 0.4 * height), (4, 0.6 * height), ink=_SHADE)


# For each of `levels.LANDS`, a shape and the distance from one to the next.
_SHAPES: dict[str, tuple[Callable[[_Pen, float], None], float]] = {
    "craters": (_crater, 170),
    "reef": (_kelp, 85),
    "forest": (_toadstool, 85),
    "dunes": (_dune, 210),
    "crystals": (_crystals, 95),
    "city": (_tower, 52),
    "peaks": (_peak, 115),
}


def raise_land(picture: Array, stage: Stage, land: str, glow: Colour, rng: np.random.Generator) -> None:
    shape, gap = _SHAPES[land]
    xs, ys = stage.axes()
    for ground, tallest, light in ((690, 170, 0.014), (716, 115, 0.004)):
        pen = _Pen(stage, rng)
        for place in np.arange(xs.min() - gap / 2, xs.max() + gap, gap):
            pen.foot = place + gap * rng.uniform(-0.3, 0.3), ground
            rise = min(1.0, 0.24 + (abs(pen.foot[0] - MIDDLE) / 600) ** 3)
            shape(pen, tallest * rise * rng.uniform(0.6, 1))
        inks = pygame.surfarray.array2d(pen.sheet)
        inks[:, ys[0] >= ground] = _BODY
        inks[(ys > ground + 8) & (rng.random(inks.shape) < 0.02)] = _SHADE
        solid = inks > 0
        picture[solid] = dimmed(glow, light)
        picture[inks == _SHADE] = dimmed(glow, light / 2)
        picture[:, 1:][solid[:, 1:] & ~solid[:, :-1]] = dimmed(glow, 0.04)
        picture[inks == _LAMP] = dimmed(mix(glow, WHITE, 0.3), 0.12)

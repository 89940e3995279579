"""The starfield behind the menus, and the stars that twinkle over a level."""

import math

import numpy as np
import pygame

from invaders.game.colours import Colour, mix
from invaders.ui.art.sky import hang, nebula
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import NIGHT
from invaders.ui.display.picture import Paintable

_FAINT, _BRIGHT = (44, 50, 92), (170, 190, 240)
_STEP_S = 0.1
_COMET_EVERY_S, _COMET_S = 9.0, 1.1


class Stars:
    """Near stars, between the top of the window and `floor`. They twinkle, and the nearer ones slide past faster."""

    def __init__(self, stage: Stage, count: int, floor: float = math.inf) -> None:
        self._stage = stage
        x, y = stage.axes()
        self._left, self._width = float(x.min()), float(np.ptp(x))
        low, high = (0, y.min(), 0, 0), (self._width, min(y.max(), floor), 1, math.tau)
        self._stars = np.random.default_rng(300).uniform(low, high, (count, 4)).tolist()
        self._looks: dict[int, tuple[float, Colour, list[pygame.Rect]]] = {}

    def draw(self, surface: Paintable, time_s: float, speed: float = 0) -> None:
        """They take their steps in turn, so that few need repainting in any one frame."""
        for index, (x, y, nearness, phase) in enumerate(self._stars):
            step_s = _STEP_S * ((time_s / _STEP_S + phase) // 1)
            if (look := self._looks.get(index)) is None or look[0] != step_s:
                light = (0.25 + 0.75 * nearness**2) * (0.6 + 0.4 * math.sin(phase + step_s * (1 + phase / 4)))
                place = self._left + (x - step_s * speed * (0.2 + nearness**2)) % self._width, y
                thin = 0.5 + nearness / 4
                sides = [(3 * thin, thin), (thin, 3 * thin)] if light > 0.7 else [(thin, thin)]
                blocks = [self._stage.block(place, across, down) for across, down in sides]
                look = self._looks[index] = step_s, mix(_FAINT, _BRIGHT, light), blocks
            for block in look[2]:
                surface.fill(look[1], block)


class Backdrop:
    def __init__(self, size: tuple[int, int]) -> None:
        self._stage = stage = Stage(size)
        picture = nebula(stage, NIGHT, (44, 34, 112), np.random.default_rng(11), horizon=0.25)
        # Any screen may put text over the planets.
        hang(picture, stage, "rings", (1165, 105), 46, (70, 110, 220), brightest=0.05)
        hang(picture, stage, "giant", (30, 770), 170, (130, 60, 190), brightest=0.05)
        self._sky = stage.enlarged(picture)
        self._stars = Stars(stage, 90)

    def draw(self, surface: Paintable, time_s: float) -> None:
        surface.blit(self._sky, (0, 0))
        self._stars.draw(surface, time_s, speed=9)
        number, age_s = divmod(time_s + 6, _COMET_EVERY_S)
        if age_s < _COMET_S:
            x, y = 500 + number * 379 % 700 - 420 * age_s, 20 + 150 * age_s
            for step in range(18):
                light = math.sin(math.pi * age_s / _COMET_S) * (1 - step / 18)
                self._stage.speck(surface, mix((18, 17, 46), _BRIGHT, light), (x + 4 * step, y - 1.43 * step), 0.75)

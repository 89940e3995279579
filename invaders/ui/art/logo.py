"""The game's name, in letters of its own, with a brain and its wave."""

import functools
import math

import numpy as np
import pygame

from invaders.game.colours import Colour, mix
from invaders.ui.art.sprites import paint, picture
from invaders.ui.display.canvas import CYAN, GOLD
from invaders.ui.display.picture import Paintable

_ACROSS, _DOWN = 126, 36  # in the logo's own pixels
_WAVE_LEFT, _SWEEP = 96, 38
_BRAIN = {"#": (255, 150, 196), "+": (255, 208, 226), "-": (206, 92, 160), "f": (132, 48, 124)}
# Each word's left and top, and the colours at the top of its letters, at their foot and in their shadow.
_WORDS = (
    ("BRAIN", 40, 2, ((255, 240, 170), (255, 120, 190), (112, 40, 128))),
    ("INVADERS", 40, 20, ((214, 255, 250), (60, 170, 255), (36, 52, 150))),
)


def draw_logo(surface: Paintable, centre: tuple[int, int], width: int, time_s: float) -> None:
    """At the whole-number scale that comes nearest to `width`."""
    scale = max(1, round(width / _ACROSS - 0.2))
    left, top = centre[0] - _ACROSS * scale // 2, centre[1] - _DOWN * scale // 2

    def stamp(image: pygame.Surface, x: int, y: int) -> None:
        surface.blit(_enlarged(image, scale), (left + x * scale, top + y * scale))

    stamp(paint(picture("logo", "brain"), _BRAIN, 1), 1, 3 + round(1.2 * math.sin(2 * time_s)))
    for word, x, y, colours in _WORDS:
        for letter in word:
            glyph = _glyph(letter, *colours)
            hop = 0 < (0.45 * time_s - x / 260) % 1.5 < 0.09
            stamp(glyph, x, y - hop)
            x += glyph.width
    stamp(_wave(int(20 * time_s) % _SWEEP), _WAVE_LEFT, 0)


@functools.lru_cache(maxsize=64)
def _enlarged(image: pygame.Surface, scale: int) -> pygame.Surface:
    return pygame.transform.scale_by(image, scale)


@functools.cache
def _glyph(letter: str, top: Colour, foot: Colour, shadow: Colour) -> pygame.Surface:
    rows = picture("letters", letter)
    image = pygame.Surface((len(rows[0]) + 1, len(rows) + 2), pygame.SRCALPHA)
    for drop in (2, 1):
        image.blit(paint(rows, {"#": shadow}, 1), (0, drop))
    for y, row in enumerate(rows):
        image.blit(paint([row], {"#": mix(top, foot, (y // 2) / (len(rows) // 2 - 1))}, 1), (0, y))
    return image


@functools.cache
def _wave(head: int) -> pygame.Surface:
    """A trace with a P300 in it, swept as on an oscilloscope."""
    image = pygame.Surface((_ACROSS - _WAVE_LEFT, 20), pygame.SRCALPHA)
    x = np.arange(_WAVE_LEFT, _ACROSS - 2)
    height = 1.4 * np.sin(1.1 * x) + 9 * np.exp(-(((x - 112) / 2.6) ** 2)) - 3 * np.exp(-(((x - 106) / 1.5) ** 2))
    points = list(zip((x - _WAVE_LEFT).tolist(), (12 - height).round().tolist(), strict=True))
    for index in range(len(points) - 1):
        age = (head - index) % _SWEEP / _SWEEP
        pygame.draw.line(image, mix(GOLD if age < 0.08 else CYAN, (44, 80, 170), age), points[index], points[index + 1])
    return image

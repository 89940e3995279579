"""Aliens that bob about on menus."""

import math
from collections.abc import Sequence

from invaders.game.levels import KINDS
from invaders.ui.art.sprites import alien_sprite
from invaders.ui.display.canvas import CORAL, CYAN, GOLD, GREEN, Canvas, Point

_COLOURS = (GREEN, CORAL, CYAN, GOLD, (196, 150, 255))


def draw_menu_aliens(canvas: Canvas, places: Sequence[Point], time_s: float) -> None:
    for index, (x, y) in enumerate(places):
        kind, colour = KINDS[index % len(KINDS)], _COLOURS[index % len(_COLOURS)]
        sprite = alien_sprite(kind, int(2 * time_s + index) % 2, colour, canvas.pixels(4))
        canvas.image(sprite, (x, y + 8 * math.sin(1.3 * time_s + 2 * index)))

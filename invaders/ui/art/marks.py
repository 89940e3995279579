"""The marks that go round an alien: the target's gold corners, the simulated gaze's oval, and the lock-on ring."""

import math
from collections.abc import Sequence

import numpy as np
import pygame

from invaders.game.colours import Colour, mix
from invaders.game.formation import CELL_HEIGHT, CELL_WIDTH
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import GOLD, NIGHT, PLAYER_COLOURS, Point
from invaders.ui.display.picture import Paintable

_GAZE = (150, 196, 226)
# The ring's half width and half height, which clear a lit alien, and its thickness.
_RING = 52, 42, 6
_RING_EMPTY, _RING_FULL = (34, 42, 78), (70, 160, 182)


def draw_corners(
    surface: Paintable, stage: Stage, centre: Point, spread: float = 0, colour: Colour = GOLD
) -> pygame.Rect:
    """With no `spread`, they just clear a lit alien."""
    arm, thickness = round(22 * stage.scale), round(5 * stage.scale)
    size = round((CELL_WIDTH + 2 + 2 * spread) * stage.scale), round((CELL_HEIGHT + 2 + 2 * spread) * stage.scale)
    frame = pygame.Rect((0, 0), size).move_to(center=stage.pixel(centre))
    for corner in ("topleft", "topright", "bottomleft", "bottomright"):
        for bar in ((arm, thickness), (thickness, arm)):
            block = pygame.Rect((0, 0), bar).move_to(**{corner: getattr(frame, corner)})
            surface.fill(colour, block.clip((0, 0), stage.size))
    return frame


def lock_on_ring(scale: float, charges: Sequence[float]) -> pygame.Surface:
    """A ring on black whose sides fill from the bottom, and meet at the top when the game is sure enough to fire.

    With two charges each rival has one side, in their own colour.
    """
    across, down, thickness = (scale * length for length in _RING)
    x, y = np.meshgrid(np.arange(-int(across), int(across) + 1), np.arange(-int(down), int(down) + 1), indexing="ij")
    band = (np.hypot(x / across, y / down) <= 1) & (np.hypot(x / (across - thickness), y / (down - thickness)) >= 1)
    climbed = np.abs(np.arctan2(x / across, y / down)) / math.pi
    picture = np.zeros((*x.shape, 3), np.uint8)
    picture[band] = _RING_EMPTY
    colours = [mix(NIGHT, colour, 0.65) for colour in PLAYER_COLOURS.values()] if len(charges) > 1 else [_RING_FULL] * 2
    for side, charge, colour in zip((x <= 0, x > 0), (charges[0], charges[-1]), colours, strict=True):
        picture[band & side & (climbed < charge)] = colour
    return pygame.surfarray.make_surface(picture)


def draw_homing(surface: Paintable, stage: Stage, centre: Point, progress: float) -> None:
    """Rings close in on the target, and four arrows point at it."""
    for start in (0.0, 0.14, 0.28):
        if 0 < (share := (progress - start) / 0.4) < 1:
            stage.ring(surface, mix(NIGHT, GOLD, min(1, 0.25 + share)), centre, 56 + 240 * (1 - share) ** 2)
    draw_corners(surface, stage, centre, 70 * max(0, 1 - progress / 0.3) ** 2)
    reach = 60 + 160 * max(0, 1 - progress / 0.3) ** 2 + 10 * abs(math.sin(3 * math.pi * progress))
    length = min(5, math.ceil((1 - progress) * 40))
    for across, down in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        for step in range(length):
            out, breadth = reach + step * stage.dot / stage.scale, 2 * step + 1
            place = centre[0] + across * out, centre[1] + down * (out - 6)
            stage.speck(surface, GOLD, place, *((1, breadth) if across else (breadth, 1)))


def draw_oval(surface: Paintable, stage: Stage, centre: Point, player: int | None = None) -> None:
    """Two players' ovals have their colours, and their dots alternate."""
    colour = PLAYER_COLOURS[player] if player else _GAZE
    for step in range(24):
        angle = math.tau * (step + (player or 0) / 2) / 24
        stage.speck(surface, colour, (centre[0] + 51 * math.cos(angle), centre[1] + 45 * math.sin(angle)), 0.75)

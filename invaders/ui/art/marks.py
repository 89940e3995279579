"""The marks that go round an alien: gold corners for the target, a dotted oval for the simulated gaze."""

import math

import pygame

from invaders.game.colours import Colour, mix
from invaders.game.formation import CELL_HEIGHT, CELL_WIDTH
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import GOLD, NIGHT, PLAYER_COLOURS, Point
from invaders.ui.display.picture import Paintable

_GAZE = (150, 196, 226)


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

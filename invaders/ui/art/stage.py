"""The 1280x720 stage in a window of any size, and the chunky pixels that the art is made of."""

import math

import numpy as np
import pygame

from invaders.arrays import Array
from invaders.game.colours import Colour
from invaders.ui.display.canvas import HEIGHT, WIDTH, Point

_DOT = 4  # stage units in one pixel of the art


class Stage:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self.scale = min(size[0] / WIDTH, size[1] / HEIGHT)
        self.dot = max(1, int(_DOT * self.scale))  # a whole number of the window's pixels, so that the art is sharp
        self.dots = math.ceil(size[0] / self.dot), math.ceil(size[1] / self.dot)
        self._left = (size[0] - WIDTH * self.scale) / 2
        self._top = (size[1] - HEIGHT * self.scale) / 2

    def pixel(self, point: Point) -> tuple[int, int]:
        return round(self._left + point[0] * self.scale), round(self._top + point[1] * self.scale)

    def in_dots(self, point: Point) -> tuple[int, int]:
        x, y = self.pixel(point)
        return x // self.dot, y // self.dot

    def axes(self) -> tuple[Array, Array]:
        """The stage's x and y at each dot, shaped to broadcast to (across, down)."""
        x = (np.arange(self.dots[0]) * self.dot - self._left) / self.scale
        y = (np.arange(self.dots[1]) * self.dot - self._top) / self.scale
        return x[:, None], y[None, :]

    def enlarged(self, picture: Array) -> pygame.Surface:
        """A picture of (across, down, colour) dots as an opaque surface."""
        small = pygame.Surface(picture.shape[:2], 0, 32)
        pygame.surfarray.blit_array(small, picture.clip(0, 255).astype(np.uint8))
        return pygame.transform.scale_by(small, self.dot)

    def stamp(self, surface: pygame.Surface, image: pygame.Surface, centre: Point, blend: int = 0) -> None:
        surface.blit(image, image.get_rect(center=self.pixel(centre)), special_flags=blend)

    def speck(self, surface: pygame.Surface, colour: Colour, centre: Point, across: float, down: float = 0) -> None:
        """A block whose sides are measured in dots; a square unless `down` is given."""
        block = pygame.Rect(0, 0, round(across * self.dot), round((down or across) * self.dot))
        # SDL would move a block that hangs over the top or left edge, not cut it.
        surface.fill(colour, block.move_to(center=self.pixel(centre)).clip(surface.get_rect()))

    def sparkle(self, surface: pygame.Surface, colour: Colour, centre: Point, arm: int, thickness: float = 1) -> None:
        self.speck(surface, colour, centre, (2 * arm + 1) * thickness, thickness)
        self.speck(surface, colour, centre, thickness, (2 * arm + 1) * thickness)

    def ring(self, surface: pygame.Surface, colour: Colour, centre: Point, radius: float, thickness: int = 1) -> None:
        """A circle drawn in dots; a disc if `thickness` is 0."""
        reach = max(1, round(radius * self.scale / self.dot))
        small = pygame.Surface((2 * reach, 2 * reach), 0, 32)
        pygame.draw.circle(small, colour, (reach, reach), reach, thickness)
        image = pygame.transform.scale_by(small, self.dot)
        image.set_colorkey((0, 0, 0))
        self.stamp(surface, image, centre)

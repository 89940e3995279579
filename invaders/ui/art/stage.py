"""The 1280x720 stage in a window of any size, and the chunky pixels that the art is made of."""

import functools
import math

import numpy as np
import pygame

from invaders.arrays import Array
from invaders.game.colours import Colour
from invaders.ui.display.canvas import HEIGHT, WIDTH, Point
from invaders.ui.display.picture import Paintable

_DOT = 4  # stage units in one pixel of the art


class Stage:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self.scale = min(size[0] / WIDTH, size[1] / HEIGHT)
        self.dot = max(1, int(_DOT * self.scale))  # a whole number of the window's pixels, so that the art is sharp
        self.dots = math.ceil(size[0] / self.dot), math.ceil(size[1] / self.dot)
        self._whole = pygame.Rect((0, 0), size)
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

    def stamp(self, surface: Paintable, image: pygame.Surface, centre: Point, blend: int = 0) -> None:
        surface.blit(image, image.get_rect(center=self.pixel(centre)).topleft, None, blend)

    def speck(self, surface: Paintable, colour: Colour, centre: Point, across: float, down: float = 0) -> None:
        """A block whose sides are measured in dots; a square unless `down` is given."""
        surface.fill(colour, self.block(centre, across, down or across))

    def block(self, centre: Point, across: float, down: float) -> pygame.Rect:
        width, height, (x, y) = round(across * self.dot), round(down * self.dot), self.pixel(centre)
        # SDL would move a block that hangs over the top or left edge, not cut it.
        return self._whole.clip(x - width // 2, y - height // 2, width, height)

    def sparkle(self, surface: Paintable, colour: Colour, centre: Point, arm: int, thickness: float = 1) -> None:
        self.speck(surface, colour, centre, (2 * arm + 1) * thickness, thickness)
        self.speck(surface, colour, centre, thickness, (2 * arm + 1) * thickness)

    def ring(self, surface: Paintable, colour: Colour, centre: Point, radius: float, thickness: int = 1) -> None:
        """A circle drawn in dots; a disc if `thickness` is 0."""
        reach = max(1, round(radius * self.scale / self.dot))
        (x, y), dot = self.pixel(centre), self.dot
        for left, top, across, down in _ring_blocks(reach, thickness):
            surface.fill(colour, self._whole.clip(x + left * dot, y + top * dot, across * dot, down * dot))


@functools.lru_cache(maxsize=256)
def _ring_blocks(reach: int, thickness: int) -> list[tuple[int, int, int, int]]:
    """In dots from its centre. Painted as one image, a large ring would cost as much as a disc."""
    small = pygame.Surface((2 * reach + 2, 2 * reach), 0, 32)
    pygame.draw.circle(small, "white", (reach + 1, reach), reach, thickness)
    tops, edges = np.nonzero(np.diff(pygame.surfarray.array_red(small).T > 0))
    blocks: dict[tuple[int, int, int], int] = {}  # the height of each left, width and bottom
    for top, left, right in zip(tops[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        blocks[left, right - left, top + 1] = blocks.pop((left, right - left, top), 0) + 1
    centred = ((left - reach, bottom - down - reach, across, down) for (left, across, bottom), down in blocks.items())
    return sorted(centred, key=lambda block: block[0] < 0)  # neighbours in a row, which a `Picture` takes together

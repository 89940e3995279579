"""Drawing on a 1280x720 stage that is fitted to the window, at the window's own resolution."""

import functools
from collections.abc import Sequence
from typing import Literal, TypeAlias

import pygame

from invaders.config.paths import ASSETS

Colour: TypeAlias = tuple[int, int, int]
Point: TypeAlias = tuple[float, float]
Box: TypeAlias = tuple[float, float, float, float]
Align: TypeAlias = Literal["left", "centre", "right"]

WIDTH, HEIGHT = 1280, 720
MIDDLE = WIDTH / 2

NIGHT = (8, 9, 24)
PANEL = (17, 21, 46)
EDGE = (56, 68, 118)
DIM = (148, 160, 200)
WHITE = (236, 241, 255)
CYAN = (92, 224, 255)
GOLD = (255, 208, 84)
GREEN = (104, 230, 150)
CORAL = (255, 122, 122)

_ALIGNS = {"left": (pygame.FONT_LEFT, 0.0), "centre": (pygame.FONT_CENTER, 0.5), "right": (pygame.FONT_RIGHT, 1.0)}


class Canvas:
    def __init__(self, surface: pygame.Surface) -> None:
        self.surface = surface
        self.scale = min(surface.width / WIDTH, surface.height / HEIGHT)
        self._left = (surface.width - WIDTH * self.scale) / 2
        self._top = (surface.height - HEIGHT * self.scale) / 2

    def pixel(self, point: Point) -> tuple[int, int]:
        return round(self._left + point[0] * self.scale), round(self._top + point[1] * self.scale)

    def pixels(self, length: float) -> int:
        return max(1, round(length * self.scale))

    def rect(self, box: Box) -> pygame.Rect:
        return pygame.Rect(self.pixel(box[:2]), (self.pixels(box[2]), self.pixels(box[3])))

    def text(
        self,
        text: str,
        at: Point,
        size: int = 24,
        colour: Colour = WHITE,
        *,
        align: Align = "centre",
        width: float = WIDTH - 80,
        height: float = HEIGHT,
        middle: bool = False,
    ) -> float:
        """Text whose top, or `middle`, is at `at`, wrapped to `width` and shrunk to `height`. Returns the y below."""
        image = _rendered(text, self.pixels(size), colour, align, self.pixels(width), self.pixels(height))
        top = at[1] - middle * image.height / self.scale / 2
        x, y = self.pixel((at[0], top))
        self.surface.blit(image, (x - round(image.width * _ALIGNS[align][1]), y))
        return top + image.height / self.scale

    def panel(self, box: Box, fill: Colour = PANEL, edge: Colour | None = EDGE) -> None:
        radius = self.pixels(min(8, box[3] / 3))
        pygame.draw.rect(self.surface, fill, self.rect(box), border_radius=radius)
        if edge:
            pygame.draw.rect(self.surface, edge, self.rect(box), self.pixels(2), border_radius=radius)

    def bar(self, box: Box, share: float, colour: Colour) -> None:
        self.panel(box, EDGE, None)
        if share > 0:
            self.panel((box[0], box[1], box[2] * min(share, 1.0), box[3]), colour, None)

    def disc(self, centre: Point, radius: float, colour: Colour, outline: float = 0) -> None:
        width = self.pixels(outline) if outline else 0
        pygame.draw.aacircle(self.surface, colour, self.pixel(centre), self.pixels(radius), width)

    def line(self, points: Sequence[Point], colour: Colour, width: float = 1) -> None:
        pixels = [(self._left + x * self.scale, self._top + y * self.scale) for x, y in points]
        if (thickness := self.pixels(width)) > 1:
            pygame.draw.lines(self.surface, colour, False, pixels, thickness)
        else:
            pygame.draw.aalines(self.surface, colour, False, pixels)

    def image(self, image: pygame.Surface, centre: Point) -> None:
        self.surface.blit(image, image.get_rect(center=self.pixel(centre)))


@functools.lru_cache(maxsize=64)
def _font(pixels: int) -> pygame.Font:
    return pygame.Font(ASSETS / "fonts" / "ChakraPetch-SemiBold.ttf", pixels)


@functools.lru_cache(maxsize=256)
def _rendered(text: str, pixels: int, colour: Colour, align: Align, width: int, height: int) -> pygame.Surface:
    # A stream's name can hold anything, and SDL refuses a null character.
    text = "".join(one if one.isprintable() or one in "\n\xa0" else " " for one in text[:1500]) or " "
    font = _font(pixels)
    font.align = _ALIGNS[align][0]
    image = font.render(text, True, colour, None, width if "\n" in text or font.size(text)[0] > width else 0)
    if image.height > height and pixels > 8:
        return _rendered(text, pixels * 9 // 10, colour, align, width, height)
    return image

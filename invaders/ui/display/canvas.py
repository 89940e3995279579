"""Drawing on a 1280x720 stage that is fitted to the window, at the window's own resolution."""

import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pygame

from invaders.arrays import Array
from invaders.config.paths import ASSETS
from invaders.ui.display.picture import Picture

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
# Of two players, by number. They differ in more than red against green.
PLAYER_COLOURS = {1: CYAN, 2: (255, 150, 110)}

_LARGE_DISC = 100
_LONGEST_WORD = 20  # anything longer is a path or a name, which may be broken across lines
_ALIGNS = {"left": (pygame.FONT_LEFT, 0.0), "centre": (pygame.FONT_CENTER, 0.5), "right": (pygame.FONT_RIGHT, 1.0)}


class Writing(NamedTuple):
    """A text that has been laid out."""

    text: str
    image: pygame.Surface
    corner: tuple[int, int]  # the top left, in pixels
    shrunk: float  # the size at which it fits, as a share of the size that was asked for


class Canvas:
    def __init__(self, surface: pygame.Surface | Picture) -> None:
        self.surface = surface
        width, height = surface.size
        self.scale = min(width / WIDTH, height / HEIGHT)
        self._left = (width - WIDTH * self.scale) / 2
        self._top = (height - HEIGHT * self.scale) / 2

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
        image, pixels = _rendered(text, self.pixels(size), colour, align, self.pixels(width), self.pixels(height))
        top = at[1] - middle * image.height / self.scale / 2
        x, y = self.pixel((at[0], top))
        self.write(Writing(text, image, (x - round(image.width * _ALIGNS[align][1]), y), pixels / self.pixels(size)))
        return top + image.height / self.scale

    def write(self, writing: Writing) -> None:
        """Every text passes through here once it is laid out, so this is where to check that it fits."""
        self.surface.blit(writing.image, writing.corner)

    def panel(self, box: Box, fill: Colour = PANEL, edge: Colour | None = EDGE) -> None:
        radius = self.pixels(min(8, box[3] / 3))
        rect = self.rect(box)
        solid = rect.inflate(-2 * radius, -2 * radius)
        self._shape(rect, solid, _paint_panel, tuple(rect), fill, edge, self.pixels(2), radius)

    def bar(self, box: Box, share: float, colour: Colour) -> None:
        self.panel(box, EDGE, None)
        if share > 0:
            self.panel((box[0], box[1], box[2] * min(share, 1.0), box[3]), colour, None)

    def disc(self, centre: Point, radius: float, colour: Colour, outline: float = 0) -> None:
        width = self.pixels(outline) if outline else 0
        at, reach = self.pixel(centre), self.pixels(radius)
        bounds = pygame.Rect(at, (0, 0)).inflate(2 * reach + 4, 2 * reach + 4)
        solid = None if outline else pygame.Rect(at, (0, 0)).inflate(1.4 * reach - 2, 1.4 * reach - 2)
        self._shape(
            bounds, solid, _paint_large_disc if reach > _LARGE_DISC else pygame.draw.aacircle, colour, at, reach, width
        )

    def line(self, points: Sequence[Point] | Array, colour: Colour, width: float = 1) -> None:
        pixels, thickness = np.asarray(points, float) * self.scale + (self._left, self._top), self.pixels(width)
        xs, ys = pixels.T
        left, top = xs.min(), ys.min()
        bounds = pygame.Rect(left, top, xs.max() - left, ys.max() - top).inflate(thickness + 6, thickness + 6)
        self._shape(bounds, None, _paint_line, colour, pixels.tobytes(), thickness)

    def area(self, outline: Sequence[Point], colour: Colour) -> None:
        corners = tuple(map(self.pixel, outline))
        bounds = pygame.Rect(corners[0], (1, 1)).unionall([(*corner, 1, 1) for corner in corners]).inflate(2, 2)
        self._shape(bounds, None, pygame.draw.polygon, colour, corners)

    def image(self, image: pygame.Surface, centre: Point) -> None:
        self.surface.blit(image, image.get_rect(center=self.pixel(centre)).topleft)

    def part(self, key: Hashable, draw: Callable[[], None]) -> None:
        """Something that is slow to lay out. `key` holds all that it depends on."""
        if isinstance(self.surface, Picture):
            self.surface.part(key, draw)
        else:
            draw()

    def _shape(
        self, bounds: pygame.Rect, solid: pygame.Rect | None, paint: Callable[..., object], *given: Hashable
    ) -> None:
        if isinstance(self.surface, Picture):
            covered = (*solid.topleft, *solid.size) if solid and min(solid.size) > 0 else None
            self.surface.shape((*bounds.topleft, *bounds.size), covered, paint, *given)
        else:
            paint(self.surface, *given)


def _paint_panel(
    surface: pygame.Surface, rect: Box, fill: Colour, edge: Colour | None, thickness: int, radius: int
) -> None:
    pygame.draw.rect(surface, fill, rect, border_radius=radius)
    if edge:
        pygame.draw.rect(surface, edge, rect, thickness, border_radius=radius)


def _paint_large_disc(surface: pygame.Surface, colour: Colour, at: tuple[int, int], reach: int, width: int) -> None:
    """A corner of an image is quick to repaint, while a circle is worked out whole however little of it shows."""
    surface.blit(_disc_image(colour, reach, width), (at[0] - reach - 2, at[1] - reach - 2))


@functools.lru_cache(maxsize=8)
def _disc_image(colour: Colour, reach: int, width: int) -> pygame.Surface:
    image = pygame.Surface((2 * reach + 4, 2 * reach + 4), pygame.SRCALPHA)
    image.fill((*colour, 0))
    pygame.draw.aacircle(image, colour, (reach + 2, reach + 2), reach, width)
    return image


def _paint_line(surface: pygame.Surface, colour: Colour, points: bytes, thickness: int) -> None:
    pixels = np.frombuffer(points).reshape(-1, 2).tolist()
    if thickness > 1:
        pygame.draw.lines(surface, colour, False, pixels, thickness)
    else:
        pygame.draw.aalines(surface, colour, False, pixels)


@functools.lru_cache(maxsize=64)
def _font(pixels: int, *, spare: bool) -> pygame.Font:
    """The spare font is pygame's own, which has Cyrillic and Greek letters."""
    font = pygame.Font(None if spare else ASSETS / "fonts" / "ChakraPetch-SemiBold.ttf", pixels)
    font.point_size = pixels  # pygame opens its own font smaller than it is asked to
    return font


@functools.lru_cache(maxsize=1024)
def _needs_spare_font(letter: str) -> bool:
    """A font gives a letter that it lacks the metrics of its empty box, which U+FFFF always has."""
    usual, spare = (_font(200, spare=spare).metrics(letter + "\uffff") for spare in (False, True))
    return usual[0] == usual[-1] and spare[0] != spare[-1]


@functools.lru_cache(maxsize=256)
def _rendered(
    text: str, pixels: int, colour: Colour, align: Align, width: int, height: int
) -> tuple[pygame.Surface, int]:
    """The image, and the size of font at which it fits."""
    # A stream's name can hold anything, and SDL refuses a null character.
    text = "".join(one if one.isprintable() or one in "\n\xa0" else " " for one in text[:1500]) or " "
    font = _font(pixels, spare=not text.isascii() and any(map(_needs_spare_font, text)))
    font.align = _ALIGNS[align][0]
    wraps = "\n" in text or font.size(text)[0] > width
    image = font.render(text, True, colour, None, width if wraps else 0)
    breaks_a_word = wraps and any(font.size(word)[0] > width for word in text.split() if len(word) <= _LONGEST_WORD)
    if (image.height > height or breaks_a_word) and pixels > 8:
        return _rendered(text, pixels * 9 // 10, colour, align, width, height)
    return image, pixels

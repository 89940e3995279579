"""A frame as a list of strokes, of which only those that differ from the last frame's are painted.

Screens draw everything in every frame. Repainting all of a 4K window would take most of a frame's time.
"""

from collections.abc import Callable, Hashable
from typing import Protocol, TypeAlias

import pygame

Bounds: TypeAlias = tuple[int, int, int, int]
# As `Surface.blit` takes it: an image, its top left corner, all of it, and the blend.
Blit: TypeAlias = tuple[pygame.Surface, tuple[int, int], None, int]
# What it may touch, what it covers completely, and the function that paints it with its arguments after the surface.
_Stroke: TypeAlias = tuple[Bounds, Bounds | None, Callable[..., object], tuple[Hashable, ...]]

_TILES_DOWN = 45
_TILES_A_BATCH = 5


class Paintable(Protocol):
    """A `Picture`, or a surface to be painted at once. An image must not be changed after it has been blitted."""

    @property
    def size(self) -> tuple[int, int]: ...

    def blit(self, image: pygame.Surface, at: tuple[int, int], area: None = None, blend: int = 0, /) -> object: ...

    def fill(self, colour: tuple[int, int, int], rect: pygame.Rect | None = None, /) -> object: ...


class Picture:
    def __init__(self, size: tuple[int, int]) -> None:
        self.size = size
        self._tile = max(8, size[1] // _TILES_DOWN)
        self._strokes: list[_Stroke] = []
        self._painted: list[_Stroke] = []
        self._specks: list[tuple[tuple[int, int, int], Bounds]] = []  # fills in a row that lie close together
        self._around = pygame.Rect()  # them
        self._parts: dict[Hashable, list[_Stroke]] = {}
        self._earlier_parts: dict[Hashable, list[_Stroke]] = {}

    def blit(self, image: pygame.Surface, at: tuple[int, int], area: None = None, blend: int = 0, /) -> None:
        self.shape((*at, *image.size), None, pygame.Surface.blit, image, at, area, blend)

    def fill(self, colour: tuple[int, int, int], rect: pygame.Rect | None = None, /) -> None:
        """An explosion has a thousand, which would cost too much as a stroke each."""
        rect = pygame.Rect((0, 0), self.size) if rect is None else rect
        if not rect:
            return
        around = self._around.union(rect)
        if not self._specks or around.w + around.h > _TILES_A_BATCH * self._tile:
            self._end_specks()
            around = rect.copy()
        self._around = around
        self._specks.append((colour, (rect.x, rect.y, rect.w, rect.h)))

    def shape(self, bounds: Bounds, solid: Bounds | None, paint: Callable[..., object], *given: Hashable) -> None:
        """`paint(surface, *given)` keeps within `bounds`, and hides whatever lies under `solid`."""
        self._end_specks()
        self._strokes.append((bounds, solid, paint, given))

    def part(self, key: Hashable, draw: Callable[[], None]) -> None:
        """Call `draw`, unless the last frame had a part with this key, which is then drawn again."""
        self._end_specks()
        start = len(self._strokes)
        if key in self._earlier_parts:
            self._strokes += self._earlier_parts[key]
        else:
            draw()
            self._end_specks()
        self._parts[key] = self._strokes[start:]

    def paint(self, surface: pygame.Surface) -> None:
        """End the frame. `surface` must hold what was painted last, and the frame must cover all of it."""
        self._end_specks()
        self._earlier_parts, self._parts = self._parts, {}
        strokes, before = self._strokes, self._painted
        self._strokes, self._painted = [], strokes
        kept = set(strokes).intersection(before)
        new = _showing(strokes, kept)
        stale = self._tiled([stroke[0] for stroke in (*new, *_showing(before, kept))])
        for stroke in strokes if stale else ():
            bounds, _, paint, given = stroke
            if stroke in new:
                paint(surface, *given)
            elif touched := pygame.Rect(bounds).collidelistall(stale):
                for index in touched:
                    surface.set_clip(stale[index])
                    paint(surface, *given)
                surface.set_clip(None)

    def _end_specks(self) -> None:
        if self._specks:
            self._strokes.append(((*self._around.topleft, *self._around.size), None, _fill, tuple(self._specks)))
            self._specks = []

    def _tiled(self, areas: list[Bounds]) -> list[pygame.Rect]:
        """Rectangles of whole tiles that cover the areas and do not overlap, so that nothing is blended twice."""
        tile, clip = self._tile, pygame.Rect((0, 0), self.size).clip
        rows = [0] * (self.size[1] // tile + 1)  # a bit for each tile
        for x, y, width, height in filter(None, map(clip, areas)):
            columns = (2 << (x + width - 1) // tile) - (1 << x // tile)
            for row in range(y // tile, (y + height - 1) // tile + 1):
                rows[row] |= columns
        rects: list[pygame.Rect] = []
        above: dict[int, pygame.Rect] = {}
        for row, left in enumerate(rows):
            here = {}
            while left:
                first = left & -left
                run = left & ~(left + first)
                left ^= run
                if rect := above.get(run):
                    rect.height += tile
                else:
                    rect = pygame.Rect((first.bit_length() - 1) * tile, row * tile, run.bit_count() * tile, tile)
                    rects.append(rect)
                here[run] = rect
            above = here
        return rects


def _fill(surface: pygame.Surface, *specks: tuple[tuple[int, int, int], Bounds]) -> None:
    for colour, bounds in specks:
        surface.fill(colour, bounds)


def _showing(strokes: list[_Stroke], kept: set[_Stroke]) -> set[_Stroke]:
    """Those that are not kept, nor hidden by one that is."""
    showing, solids = set(), []
    for stroke in reversed(strokes):
        bounds, solid, _, _ = stroke
        if stroke in kept:
            if solid:
                solids.append(pygame.Rect(solid))
        elif not solids or (over := pygame.Rect(bounds).collidelist(solids)) < 0 or not solids[over].contains(bounds):
            showing.add(stroke)
    return showing

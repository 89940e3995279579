"""What stands still behind the flashes. Repainting all of a large window would take most of a frame's time."""

from collections.abc import Callable
from typing import TypeAlias

import pygame

# As `Surface.blit` takes it: an image, its top left corner, all of it, and the blend.
Blit: TypeAlias = tuple[pygame.Surface, tuple[int, int], None, int]


class StillPicture:
    def __init__(self) -> None:
        self.covered: list[pygame.Rect] = []  # what has been drawn over it since it was shown
        self._sprites: list[Blit] = []
        self._kept: tuple[object, pygame.Surface] | None = None

    def forget(self) -> None:
        self._kept = None
        self.covered.clear()

    def show(self, surface: pygame.Surface, version: int, paint: Callable[[], None], sprites: list[Blit]) -> None:
        """With `sprites` over it. `paint` draws it on `surface` anew, when its version or the window's size changes."""
        key = version, surface.size
        if self._kept and self._kept[0] == key:
            # A sprite that is drawn again in its place needs no wiping first, unless it is blended.
            staying = {sprite for sprite in sprites if not sprite[3]}
            stale = [sprite[0].get_rect(topleft=sprite[1]) for sprite in self._sprites if sprite not in staying]
            surface.blits([(self._kept[1], rect, rect) for rect in stale + self.covered], False)
        else:
            paint()
            self._kept = key, surface.copy()
        for sprite in sprites:
            surface.blit(*sprite)
        self._sprites = sprites
        self.covered.clear()

"""The window, in the screen's real pixels."""

import os

import pygame

from invaders.ui.art.sprites import icon

_SMALLEST = (640, 480)


def start_video() -> bool:
    """Start SDL, and say whether anybody could see a window. With no display, SDL opens invisible ones."""
    os.environ.setdefault("SDL_WINDOWS_DPI_AWARENESS", "permonitorv2")
    try:
        pygame.display.init()
    except pygame.error:
        os.environ["SDL_VIDEODRIVER"] = "dummy"
        pygame.display.init()
    pygame.font.init()
    return pygame.display.get_driver() not in ("dummy", "offscreen")


class Window:
    def __init__(self, title: str, *, fullscreen: bool = False, vsync: bool = True, screen: int = 0) -> None:
        driver = pygame.display.get_driver()
        real = driver not in ("dummy", "offscreen")
        self.desktop_hz = float(max(pygame.display.get_desktop_refresh_rates())) if real else 0.0
        # SDL gives a window's surface vsync through these hints. On a virtual screen, which has no refresh to
        # wait for, they would only add an emulated graphics card's 10 ms to each frame.
        if vsync and self.desktop_hz:
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "1")
            os.environ.setdefault("SDL_RENDER_VSYNC", "1")
        elif driver in ("x11", "offscreen"):
            os.environ["SDL_FRAMEBUFFER_ACCELERATION"] = "0"
        desktop_width, desktop_height = pygame.display.get_desktop_sizes()[screen]
        width = min(desktop_width, max(1280, desktop_width * 2 // 3), desktop_height * 16 // 9)
        centre = pygame.WINDOWPOS_CENTERED | screen
        self._window = pygame.Window(
            title, (width, width * 9 // 16), (centre, centre), resizable=True, allow_high_dpi=True
        )
        self._window.minimum_size = _SMALLEST
        self._window.get_surface()
        self._window.set_icon(icon())
        self._fullscreen = False
        if fullscreen:
            self.toggle_fullscreen()

    @property
    def surface(self) -> pygame.Surface:
        return self._window.get_surface()

    def flip(self) -> None:
        self._window.flip()

    def pixel_at(self, point: tuple[int, int]) -> tuple[int, int]:
        """The mouse reports points, which on a dense screen are several pixels wide."""
        density = self.surface.width / self._window.size[0]
        return round(point[0] * density), round(point[1] * density)

    def resize(self, size: tuple[int, int]) -> None:
        self._window.size = size

    def step_aside(self) -> None:
        """Shrink into a corner, so as not to cover another window on the same screen."""
        self._window.size, self._window.position = _SMALLEST, (0, 32)

    def toggle_fullscreen(self) -> None:
        self._fullscreen = not self._fullscreen
        if self._fullscreen:
            self._window.set_fullscreen(desktop=True)
        else:
            self._window.set_windowed()

    def close(self) -> None:
        self._window.destroy()

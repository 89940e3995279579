"""The window, in the screen's real pixels."""

import math
import os

import pygame

from invaders.errors import InvadersError
from invaders.ui.art.sprites import icon

_SMALLEST = (640, 480)
_NARROWEST_STAGE = 320
_GONE = (pygame.WINDOWHIDDEN, pygame.WINDOWMINIMIZED)
# SDL may send just one of these for a window that was both hidden and minimised.
_BACK = (pygame.WINDOWSHOWN, pygame.WINDOWRESTORED, pygame.WINDOWMAXIMIZED)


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
    def __init__(
        self, title: str, *, fullscreen: bool = False, vsync: bool = True, display: int = 0, widest: float = math.inf
    ) -> None:
        """`widest` limits the stage's width, as a share of the screen's diagonal."""
        check_display(display, widest)
        self.display = display
        self.visible = True
        self.renewals = 0  # how often SDL has thrown its pixels away
        self._widest = widest
        self._real = pygame.display.get_driver() not in ("dummy", "offscreen")
        _hint_vsync(vsync and self._real and any(pygame.display.get_desktop_refresh_rates()))
        desktop_width, desktop_height = pygame.display.get_desktop_sizes()[display]
        width = min(desktop_width, max(1280, desktop_width * 2 // 3), desktop_height * 16 // 9)
        centre = pygame.WINDOWPOS_CENTERED | display
        self._window = pygame.Window(
            title, (width, width * 9 // 16), (centre, centre), resizable=True, allow_high_dpi=True
        )
        self._window.minimum_size = _SMALLEST
        self._window.get_surface()
        self._window.set_icon(icon())
        self._cleared: object = None
        self.fullscreen = False
        if fullscreen:
            self.toggle_fullscreen()

    @property
    def refresh_hz(self) -> float:
        """What its screen claims, in whole hertz, or 0 for a virtual screen."""
        rates = pygame.display.get_desktop_refresh_rates()
        return float(rates[min(self.display, len(rates) - 1)]) if self._real else 0.0

    @property
    def surface(self) -> pygame.Surface:
        """What the game may draw on: all of the window, or its middle within a black border."""
        whole = self._window.get_surface()
        if (area := self._area(whole)).size == whole.size:
            self._cleared = None
            return whole
        if self._cleared != (cleared := (whole.size, area, self.renewals)):
            self._cleared = cleared
            whole.fill("black")
        return whole.subsurface(area)

    def notice(self, event: pygame.Event) -> None:
        if event.type in _GONE + _BACK:
            self.visible = event.type in _BACK
        elif event.type == pygame.WINDOWDISPLAYCHANGED:
            self.display = max(0, event.display_index)
        elif event.type == pygame.WINDOWSIZECHANGED:
            self.renewals += 1

    def flip(self) -> None:
        self._window.flip()

    def pixel_at(self, point: tuple[int, int]) -> tuple[int, int]:
        """The mouse reports points, which on a dense screen are several pixels wide."""
        whole = self._window.get_surface()
        density, area = whole.width / self._window.size[0], self._area(whole)
        return round(point[0] * density) - area.left, round(point[1] * density) - area.top

    def resize(self, size: tuple[int, int]) -> None:
        self._window.size = size

    def fit(self, display: int, widest: float) -> None:
        """Go to this screen, and keep to this width. Refuses as a new window does."""
        check_display(display, widest)
        self._widest = widest
        self.renewals += 1
        if display != self.display:
            centre = pygame.WINDOWPOS_CENTERED | display
            # A window that fills a screen cannot be moved.
            self._window.set_windowed()
            self._window.position, self.display = (centre, centre), display
            if self.fullscreen:
                self._window.set_fullscreen(desktop=True)

    def step_aside(self) -> None:
        """Shrink into a corner, so as not to cover another window on the same screen."""
        self._window.size, self._window.position = _SMALLEST, (0, 32)

    def toggle_fullscreen(self) -> None:
        self.fullscreen = not self.fullscreen
        if self.fullscreen:
            self._window.set_fullscreen(desktop=True)
        else:
            self._window.set_windowed()

    def close(self) -> None:
        self._window.destroy()

    def _area(self, whole: pygame.Surface) -> pygame.Rect:
        desktops = pygame.display.get_desktop_sizes()
        diagonal = math.hypot(*desktops[min(self.display, len(desktops) - 1)]) * whole.width / self._window.size[0]
        width = max(self._widest * diagonal, _NARROWEST_STAGE)
        if min(whole.width, whole.height * 16 / 9) <= width:
            return whole.get_rect()
        return pygame.Rect(0, 0, width, width * 9 / 16).move_to(center=whole.get_rect().center)


def check_display(display: int, widest: float) -> None:
    desktops = pygame.display.get_desktop_sizes()
    if display >= len(desktops):
        there = ", ".join(f"{number} ({width}x{height})" for number, (width, height) in enumerate(desktops))
        raise InvadersError(f"There is no display {display}. Give --display one of these: {there}.")
    if (width := widest * math.hypot(*desktops[display])) < _NARROWEST_STAGE:
        raise InvadersError(
            f"On a screen so large and so near, the flashes keep within their limit only in a picture {width:.0f} "
            "pixels wide, which is too small to play. Check --screen-inches, or sit further back and raise "
            "--distance-cm."
        )


def _hint_vsync(wanted: bool) -> None:
    """SDL gives a window's surface vsync through these hints, which child processes inherit."""
    if wanted:
        os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "1")
        os.environ.setdefault("SDL_RENDER_VSYNC", "1")
        return
    os.environ["SDL_RENDER_VSYNC"] = "0"
    # These need no graphics card, and an emulated one would add 10 ms to each frame.
    if pygame.display.get_driver() in ("x11", "windows", "offscreen"):
        os.environ["SDL_FRAMEBUFFER_ACCELERATION"] = "0"

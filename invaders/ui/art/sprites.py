"""Aliens and the ship, painted from assets/sprites.toml. The surfaces are shared: do not draw on them."""

import functools
from collections.abc import Mapping, Sequence

import pygame

from invaders.config.paths import ASSETS
from invaders.game.colours import Colour, dimmed, mix
from invaders.game.levels import KINDS
from invaders.textfile import read_toml

__all__ = [
    "BLINK",
    "KINDS",
    "alien_sprite",
    "dome_sprite",
    "icon",
    "lit_sprite",
    "paint",
    "picture",
    "resting_sprite",
    "ship_sprite",
]

BLINK = 2  # frames 0 and 1 are an alien's two poses; in this one it shuts its eyes

_WHITE = (255, 255, 255)
_INK = (14, 12, 38)
_SHADOW = (40, 30, 110)
_RESTING_LUMINANCE = 0.24
_SHIP = {
    "b": (255, 164, 200),
    "f": (196, 92, 156),
    "g": (120, 200, 240),
    "h": (196, 208, 236),
    "d": (84, 96, 156),
    "l": (110, 255, 230),
    "e": (80, 170, 255),
}
_DOME = {
    "g": (96, 170, 214),
    "a": (22, 52, 96),
    "h": (108, 120, 172),
    "d": (56, 62, 108),
    "b": (196, 110, 164),
    "w": (240, 200, 110),
    "l": (96, 220, 200),
    "e": (214, 132, 72),
}


def alien_sprite(kind: str, frame: int, colour: Colour, scale: int) -> pygame.Surface:
    return paint(_alien(kind, frame % (BLINK + 1)), _palette(colour), scale)


def resting_sprite(kind: str, colour: Colour, scale: int) -> pygame.Surface:
    """An alien between flashes. Every colour is dimmed to one luminance, so that every row's flash is as strong."""
    palette = {
        key: dimmed((red * 7 // 8, green * 15 // 16, blue), _RESTING_LUMINANCE * (1.6 if key in "+ov" else 1))
        for key, (red, green, blue) in _palette(colour).items()
    }
    return paint(_alien(kind, 0), palette, scale)


def lit_sprite(kind: str, colour: Colour, scale: int) -> pygame.Surface:
    """An alien in a flash: white-hot, in its other pose, and still with a face."""
    palette = dict.fromkeys("#+ov", _WHITE) | dict.fromkeys("-*", mix(colour, _WHITE, 0.7)) | dict.fromkeys("ix@", _INK)
    return paint(_alien(kind, 1), palette, scale)


def ship_sprite(scale: int, frame: int = 0, hull: Colour | None = None) -> pygame.Surface:
    palette = _SHIP | {"h": hull, "g": hull, "d": mix(hull, _INK, 0.55)} if hull else _SHIP
    return paint(_frames("ship", "frames")[frame % 2], palette, scale)


def dome_sprite(scale: int, standing: bool, *, lit: bool = False) -> pygame.Surface:
    palette = _DOME | dict.fromkeys("ghdble", _WHITE) | {"w": _INK} if lit else _DOME
    return paint(_frames("dome", "standing" if standing else "ruined")[0], palette, scale)


def icon() -> pygame.Surface:
    image = pygame.Surface((64, 64), pygame.SRCALPHA)
    pygame.draw.rect(image, _INK, image.get_rect(), border_radius=12)
    image.blit(alien_sprite("jelly", 0, (92, 224, 255), 4), (0, 4))
    return image


def paint(rows: Sequence[str], palette: Mapping[str, Colour], scale: int) -> pygame.Surface:
    """A picture made of characters. Those that are not in `palette` stay clear."""
    return _painted(tuple(rows), tuple(palette.items()), scale)


def picture(table: str, name: str) -> list[str]:
    return _pictures()[table][name].strip().splitlines()


@functools.lru_cache(maxsize=256)
def _painted(rows: tuple[str, ...], palette: tuple[tuple[str, Colour], ...], scale: int) -> pygame.Surface:
    colours = dict(palette)
    image = pygame.Surface((len(rows[0]), len(rows)), pygame.SRCALPHA)
    for y, row in enumerate(rows):
        for x, key in enumerate(row):
            if key in colours:
                image.set_at((x, y), colours[key])
    return pygame.transform.scale_by(image, scale)


@functools.lru_cache(maxsize=128)
def _palette(colour: Colour) -> dict[str, Colour]:
    red, green, blue = colour
    return {
        "#": colour,
        "+": mix(colour, _WHITE, 0.45),
        "-": mix(colour, _SHADOW, 0.45),
        "*": mix((green, blue, red), (255, 230, 220), 0.3),
        "o": (244, 248, 255),
        "i": mix(colour, _SHADOW, 0.7),
        "v": (244, 248, 255),
        "x": _INK,
        "@": _INK,
    }


@functools.cache
def _pictures() -> dict[str, dict[str, str]]:
    return read_toml(ASSETS / "sprites.toml")


@functools.cache
def _frames(table: str, name: str) -> list[tuple[str, ...]]:
    halves = [line.split() for line in picture(table, name)]
    return [tuple(half + half[::-1] for half in frame) for frame in zip(*halves, strict=True)]


@functools.cache
def _alien(kind: str, frame: int) -> tuple[str, ...]:
    """A frame with its body lit from the top left."""
    rows = _frames("aliens" if kind in KINDS else "roles", kind)[frame % BLINK]
    cells = {(x, y): key for y, row in enumerate(rows) for x, key in enumerate(row) if key != "."}
    eyes = {place for place, key in cells.items() if key in "oix" and frame == BLINK}

    def shaded(x: int, y: int) -> str:
        if (x, y) in eyes:
            return "@" if (x, y + 1) not in eyes else "-"
        if (key := cells.get((x, y), ".")) != "#":
            return key
        if (x, y - 1) not in cells and (x, y + 1) in cells:
            return "+"
        on_far_edge = (x, y + 1) not in cells or (x + 1, y) not in cells
        return "-" if on_far_edge and (x - 1, y) in cells else "#"

    return tuple("".join(shaded(x, y) for x in range(len(row))) for y, row in enumerate(rows))

"""The look of each level, read from a file that a researcher can edit but cannot make unsafe."""

import difflib
import itertools
import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from invaders.config.paths import ASSETS
from invaders.errors import InvadersError
from invaders.game import formation as field
from invaders.game.colours import Colour, luminance, redness
from invaders.game.formation import PATHS, SHAPES, Drift, Formation
from invaders.game.grid import ALIENS, SIDE
from invaders.textfile import read_toml

FORMAT = 1
KINDS = ("jelly", "peeper", "neuron", "moth", "cyclops", "shroom", "wisp", "puffer", "probe")
LANDS = ("craters", "reef", "forest", "dunes", "crystals", "city", "peaks")
LANDMARKS = ("moon", "rings", "giant", "eclipse", "galaxy")

FASTEST_DRIFT = 12.0  # stage units a second
_REDDEST = 0.75  # short of WCAG's 0.8, because the sprites are shaded from these colours
_DARKEST_ALIEN = 0.15
_LONGEST_NAME = 24


@dataclass(frozen=True)
class Scenery:
    sky: Colour
    glow: Colour
    land: str
    landmark: str


@dataclass(frozen=True)
class LevelDesign:
    name: dict[str, str]  # by language
    aliens: tuple[str, ...]  # the kind in each row
    colours: tuple[Colour, ...]  # the colour of each row
    scenery: Scenery
    formation: Formation
    drift: Drift


def load_levels(path: Path | None = None) -> tuple[LevelDesign, ...]:
    """The levels in `path`, or the game's own."""
    path = path or ASSETS / "levels.toml"
    content = read_toml(path)
    if (version := content.get("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        cure = "Upgrade the game" if isinstance(version, int) and version > FORMAT else f"Write format = {FORMAT}"
        raise InvadersError(f"{path} has format {version!r}, and this version reads format {FORMAT}. {cure}.")
    file = _Table(content, f"{path}: ", ("format", "level"))
    levels = file.get("level", [])
    if not levels or not isinstance(levels, list) or not all(isinstance(level, dict) for level in levels):
        raise InvadersError(f"{path} holds no levels. Begin each one with a line that reads [[level]].")
    return tuple(_level(values, f"{path}: level {number}: ") for number, values in enumerate(levels, 1))


class _Table:
    """A TOML table whose refusals say where in the file it is."""

    def __init__(self, values: dict[str, Any], where: str, keys: Collection[str]) -> None:
        self._values = values
        self._where = where
        for key in values:
            if key not in keys:
                self.refuse(key if key.isprintable() else repr(key), f"is not a key. {_suggestion(key, keys)}")

    def refuse(self, key: str, problem: str) -> NoReturn:
        raise InvadersError(f"{self._where}{key} {problem}.")

    def get(self, key: str, default: object = None) -> Any:
        if key not in self._values and default is None:
            self.refuse(key, "is missing. Add it")
        return self._values.get(key, default)

    def table(self, key: str, *keys: str) -> "_Table":
        if not isinstance(values := self.get(key, {}), dict):
            self.refuse(key, f"must be a table, such as {key} = {{ {keys[0]} = ... }}")
        return _Table(values, f"{self._where}{key}.", keys)

    def number(self, key: str, least: float, most: float, default: float) -> float:
        value = self.get(key, default)
        if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
            self.refuse(key, f"is {value!r}. Give a number from {least} to {most}, with no quotes")
        return float(value)

    def title(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not isinstance(value, str) or not 0 < len(value.strip()) <= _LONGEST_NAME:
            self.refuse(key, f"is {value!r}. Give 1 to {_LONGEST_NAME} characters in quotes")
        return value.strip()

    def rows(self, key: str) -> list[object]:
        """One value for each row; a shorter list repeats."""
        values = self.get(key)
        values = values if isinstance(values, list) else [values]
        if not 1 <= len(values) <= SIDE:
            self.refuse(key, f"has {len(values)} entries. Give 1 to {SIDE}, from the top row down")
        return list(itertools.islice(itertools.cycle(values), SIDE))

    def choice(self, key: str, value: object, names: Collection[str]) -> str:
        if not isinstance(value, str) or value.strip().lower() not in names:
            self.refuse(key, f"cannot be {value!r}. {_suggestion(str(value), names)}")
        return value.strip().lower()

    def colour(self, key: str, value: object, darkest: float = 0) -> Colour:
        digits = re.fullmatch(r"#?([0-9a-fA-F]{6})", value.strip()) if isinstance(value, str) else None
        if not digits:
            self.refuse(key, f'cannot be {value!r}. Write a colour as six hexadecimal digits, such as "#5ce0ff"')
        red, green, blue = bytes.fromhex(digits[1])
        colour = red, green, blue
        if redness(colour) >= _REDDEST:
            self.refuse(key, f"has {value!r}, too near the saturated red that can cause seizures. Add green or blue")
        if luminance(colour) < darkest:
            self.refuse(key, f"has {value!r}, too dark to see against the sky. Choose a lighter colour")
        return colour


def _suggestion(word: str, names: Collection[str]) -> str:
    nearest = difflib.get_close_matches(word.strip().lower(), names, 1, 0.5)
    return (f"Did you mean {nearest[0]!r}? " if nearest else "") + f"Choose from {', '.join(names)}"


def _level(values: dict[str, Any], where: str) -> LevelDesign:
    level = _Table(values, where, ("name", "aliens", "colours", "scenery", "formation", "drift"))
    design = LevelDesign(
        _name(level),
        tuple(level.choice("aliens", kind, KINDS) for kind in level.rows("aliens")),
        tuple(level.colour("colours", colour, _DARKEST_ALIEN) for colour in level.rows("colours")),
        _scenery(level.table("scenery", "sky", "glow", "land", "landmark")),
        _formation(level.table("formation", "shape", "bend", "column_gap", "row_gap")),
        _drift(level.table("drift", "path", "reach", "period_s")),
    )
    _check_spacing(level, design.formation)
    _check_motion(level, design.formation, design.drift)
    return design


def _name(level: _Table) -> dict[str, str]:
    if not isinstance(level.get("name"), dict):
        return dict.fromkeys(("en", "fr"), level.title("name"))
    name = level.table("name", "en", "fr")
    return {"en": name.title("en"), "fr": name.title("fr", name.title("en"))}


def _scenery(table: _Table) -> Scenery:
    return Scenery(
        table.colour("sky", table.get("sky", "#0a0c24")),
        table.colour("glow", table.get("glow", "#3050a0")),
        table.choice("land", table.get("land", "craters"), LANDS),
        table.choice("landmark", table.get("landmark", "moon"), LANDMARKS),
    )


def _formation(table: _Table) -> Formation:
    return Formation(
        table.choice("shape", table.get("shape", "grid"), SHAPES),
        table.number("bend", -100, 100, 40),
        table.number("column_gap", field.CELL_WIDTH, (field.RIGHT - field.LEFT) // (SIDE - 1), 112),
        table.number("row_gap", field.CELL_HEIGHT, (field.BOTTOM - field.TOP) // (SIDE - 1), 86),
    )


def _drift(table: _Table) -> Drift:
    return Drift(
        table.choice("path", table.get("path", "still"), PATHS),
        table.number("reach", 0, 120, 20),
        table.number("period_s", 8, 600, 30),
    )


def _check_spacing(level: _Table, formation: Formation) -> None:
    places = formation.places()
    for first, second in itertools.combinations(range(ALIENS), 2):
        across, down = (abs(one - other) for one, other in zip(places[first], places[second], strict=True))
        if round(across, 6) < field.CELL_WIDTH and round(down, 6) < field.CELL_HEIGHT:
            level.refuse("formation", f"makes aliens {first} and {second} overlap. Widen the gaps or reduce bend")
        in_row = second == first + 1 and second % SIDE
        in_column = second == first + SIDE
        if (in_row and down > formation.row_gap / 3) or (in_column and across > formation.column_gap / 3):
            level.refuse("formation.bend", "is so strong that rows and columns no longer read as lines. Reduce it")


def _check_motion(level: _Table, formation: Formation, drift: Drift) -> None:
    steps = 360
    path = [drift.offset(drift.period_s * step / steps) for step in range(steps + 1)]
    speed = max(itertools.starmap(math.dist, itertools.pairwise(path))) * steps / drift.period_s
    if speed > FASTEST_DRIFT:
        level.refuse(
            "drift",
            f"reaches {speed:.1f} units a second, and more than {FASTEST_DRIFT:g} disturbs the response. "
            f"Raise period_s to {math.ceil(drift.period_s * speed / FASTEST_DRIFT)} or reduce reach",
        )
    # Formations and paths are symmetrical about the field's middle, so one side tells of both.
    for axis, edge, gap in ((0, field.RIGHT, "column_gap"), (1, field.BOTTOM, "row_gap")):
        excess = max(place[axis] for place in formation.places()) + max(point[axis] for point in path) - edge
        if excess > 1e-6:
            level.refuse(
                "formation",
                f"leaves the field by {math.ceil(excess)} units. Reduce formation.{gap}, formation.bend or drift.reach",
            )

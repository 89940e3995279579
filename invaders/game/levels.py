"""The look of each level, read from a file that a researcher can edit but cannot make unsafe."""

import itertools
import math
from dataclasses import dataclass
from pathlib import Path

from invaders.config.paths import ASSETS
from invaders.game import formation as field
from invaders.game.colours import Colour
from invaders.game.design_file import Table, read_tables
from invaders.game.formation import PATHS, SHAPES, Drift, Formation
from invaders.game.grid import ALIENS, SIDE

FORMAT = 1
KINDS = ("jelly", "peeper", "neuron", "moth", "cyclops", "shroom", "wisp", "puffer", "probe")
LANDS = ("craters", "reef", "forest", "dunes", "crystals", "city", "peaks")
LANDMARKS = ("moon", "rings", "giant", "eclipse", "galaxy")

FASTEST_DRIFT = 12.0  # stage units a second
_DARKEST_ALIEN = 0.15
_KEYS = ("name", "aliens", "colours", "scenery", "formation", "drift")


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
    tables = read_tables(path or ASSETS / "levels.toml", "level", FORMAT, _KEYS)
    return tuple(map(_level, tables))


def _level(level: Table) -> LevelDesign:
    design = LevelDesign(
        level.name(),
        tuple(level.choice("aliens", kind, KINDS) for kind in level.rows("aliens")),
        tuple(level.colour("colours", colour, _DARKEST_ALIEN) for colour in level.rows("colours")),
        _scenery(level.table("scenery", "sky", "glow", "land", "landmark")),
        _formation(level.table("formation", "shape", "bend", "column_gap", "row_gap")),
        _drift(level.table("drift", "path", "reach", "period_s")),
    )
    _check_spacing(level, design.formation)
    _check_motion(level, design.formation, design.drift)
    return design


def _scenery(table: Table) -> Scenery:
    return Scenery(
        table.colour("sky", table.get("sky", "#0a0c24")),
        table.colour("glow", table.get("glow", "#3050a0")),
        table.choice("land", table.get("land", "craters"), LANDS),
        table.choice("landmark", table.get("landmark", "moon"), LANDMARKS),
    )


def _formation(table: Table) -> Formation:
    return Formation(
        table.choice("shape", table.get("shape", "grid"), SHAPES),
        table.number("bend", -100, 100, 40),
        table.number("column_gap", field.CELL_WIDTH, (field.RIGHT - field.LEFT) // (SIDE - 1), 112),
        table.number("row_gap", field.CELL_HEIGHT, (field.BOTTOM - field.TOP) // (SIDE - 1), 86),
    )


def _drift(table: Table) -> Drift:
    return Drift(
        table.choice("path", table.get("path", "still"), PATHS),
        table.number("reach", 0, 120, 20),
        table.number("period_s", 8, 600, 30),
    )


def _check_spacing(level: Table, formation: Formation) -> None:
    places = formation.places()
    for first, second in itertools.combinations(range(ALIENS), 2):
        across, down = (abs(one - other) for one, other in zip(places[first], places[second], strict=True))
        if round(across, 6) < field.CELL_WIDTH and round(down, 6) < field.CELL_HEIGHT:
            level.refuse("formation", f"makes aliens {first} and {second} overlap. Widen the gaps or reduce bend")
        in_row = second == first + 1 and second % SIDE
        in_column = second == first + SIDE
        if (in_row and down > formation.row_gap / 3) or (in_column and across > formation.column_gap / 3):
            level.refuse("formation.bend", "is so strong that rows and columns no longer read as lines. Reduce it")


def _check_motion(level: Table, formation: Formation, drift: Drift) -> None:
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

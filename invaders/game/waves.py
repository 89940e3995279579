"""The waves of an invasion, read from a file in which each is a small picture."""

from dataclasses import dataclass
from pathlib import Path

from invaders.config.paths import ASSETS
from invaders.game.design_file import Table, read_tables
from invaders.game.events import Invader, Role
from invaders.game.field import Field
from invaders.game.grid import SIDE

FORMAT = 1

_EMPTY = "."
_ROLES: dict[str, Role] = {"o": "drone", "v": "diver", "*": "bomb", "#": "armoured", "+": "friend"}


@dataclass(frozen=True)
class Wave:
    name: dict[str, str]  # by language
    field: Field


def load_waves(path: Path | None = None) -> tuple[Wave, ...]:
    """The waves in `path`, or the game's own."""
    tables = read_tables(path or ASSETS / "waves.toml", "wave", FORMAT, ("name", "aliens"))
    return tuple(Wave(table.name(), _field(table)) for table in tables)


def _field(wave: Table) -> Field:
    if not isinstance(picture := wave.get("aliens"), str):
        wave.refuse("aliens", 'must be a picture between two lines of """, with a line for each row')
    rows = ["".join(line.split()) for line in picture.lower().splitlines() if line.strip()]
    if len(rows) > SIDE:
        wave.refuse("aliens", f"has {len(rows)} rows. Give at most {SIDE}")
    invaders = []
    for row, signs in enumerate(rows):
        if odd := [sign for sign in signs if sign not in (*_ROLES, _EMPTY)]:
            known = ", ".join(f"{sign} ({role})" for sign, role in _ROLES.items())
            wave.refuse("aliens", f"has {odd[0]!r} in row {row + 1}. Use {known} or {_EMPTY} (nothing)")
        if len(signs) != SIDE:
            wave.refuse("aliens", f"has {len(signs)} places in row {row + 1}. Give {SIDE}, with {_EMPTY} for a gap")
        for column, sign in enumerate(signs):
            if sign not in (_EMPTY, "v") and any(above[column] == "v" for above in rows[:row]):
                wave.refuse("aliens", f"has an alien in row {row + 1} in the way of a diver. Move one of them")
            if sign != _EMPTY:
                invaders.append(Invader(SIDE * row + column, _ROLES[sign], row))
    field = Field(tuple(invaders))
    if field.over:
        wave.refuse("aliens", "has nothing to shoot. Add an alien that is not a friend")
    return field

"""The TOML files that hold levels and waves."""

import contextlib
import difflib
import itertools
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NoReturn

from invaders.errors import InvadersError
from invaders.game.colours import Colour, luminance, redness
from invaders.game.grid import SIDE
from invaders.textfile import number, read_toml

_REDDEST = 0.75  # short of WCAG's 0.8, because the sprites are shaded from these colours
_LONGEST_NAME = 24
_TEXTS = ("name", "en", "fr", "colours", "sky", "glow")


class Table:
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

    def table(self, key: str, *keys: str) -> "Table":
        if not isinstance(values := self.get(key, {}), dict):
            self.refuse(key, f"must be a table, such as {key} = {{ {keys[0]} = ... }}")
        return Table(values, f"{self._where}{key}.", keys)

    def number(self, key: str, least: float, most: float, default: float) -> float:
        value = self.get(key, default)
        if isinstance(value, str) and not re.fullmatch(r"\s*[-+]?[1-9]\d{0,2},\d{3}\s*", value):
            with contextlib.suppress(ValueError):
                value = number(value)
        if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
            self.refuse(key, f"is {value!r}. Give a number from {least} to {most}, with no quotes")
        return float(value)

    def title(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not isinstance(value, str) or not 0 < len(value.strip()) <= _LONGEST_NAME:
            self.refuse(key, f"is {value!r}. Give 1 to {_LONGEST_NAME} characters in quotes")
        return value.strip()

    def name(self) -> dict[str, str]:
        """By language."""
        if not isinstance(self.get("name"), dict):
            return dict.fromkeys(("en", "fr"), self.title("name"))
        name = self.table("name", "en", "fr")
        return {"en": name.title("en"), "fr": name.title("fr", name.title("en"))}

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


def read_tables(path: Path, what: str, known_format: int, keys: Collection[str]) -> Iterator[Table]:
    """Each `[[what]]` of a file, in order."""
    content = read_toml(path, texts=_TEXTS)
    if (version := content.get("format", known_format)) not in (known_format, str(known_format)):
        newer = isinstance(version, int) and version > known_format
        cure = "Upgrade the game" if newer else f"Write format = {known_format}"
        raise InvadersError(f"{path} has format {version!r}, and this version reads format {known_format}. {cure}.")
    tables = Table(content, f"{path}: ", ("format", what)).get(what, [])
    if not tables or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InvadersError(f"{path} holds no {what}s. Begin each one with a line that reads [[{what}]].")
    return (Table(values, f"{path}: {what} {number}: ", keys) for number, values in enumerate(tables, 1))

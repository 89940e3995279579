"""A text file with a row for each sample, as a program wrote it or a spreadsheet saved it again."""

import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from invaders.arrays import Array
from invaders.errors import InvadersError
from invaders.sources.files.thousands import ungrouped, with_decimal_points
from invaders.textfile import excerpt, number

HEAD_LINES = 50

# With a space after its commas, a row may have decimal commas too, as old OpenBCI GUIs wrote in some countries.
_SEPARATORS = ("\t", ";", "|", ", ", ",", " ")
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_COMMA = re.compile(r'(?:^|,)"[-+\N{MINUS SIGN}]?[\d. \xa0\u202f]+,[\d.,eE+-]+"(?:,|$)', re.MULTILINE)


@dataclass(frozen=True)
class Head:
    """What stands above the samples."""

    notes: str
    names: tuple[str, ...]  # of the columns; empty if there are none
    lines: int
    separator: str
    first_row: tuple[str, ...]


def head_of(text: str) -> Head | None:
    """None unless a row of numbers comes within `HEAD_LINES`."""
    lines = text.split("\n", HEAD_LINES)[:HEAD_LINES]
    for at, line in enumerate(lines):
        separator, cells = _split(line)
        numbers = [cell for cell in cells if _is_number(cell)]
        # pandas names unnamed columns 0, 1, 2...
        if len(numbers) < max(2, len(cells) / 2) or numbers == list(map(str, range(len(numbers)))):
            continue
        above = [_split(one)[1] for one in lines[:at] if not one.lstrip('" ').startswith(("%", "#"))]
        names = next((one for one in above if sum(map(bool, one)) >= max(2, len(numbers) - 1)), [])
        return Head("\n".join(lines[:at]), tuple(names), at, separator, tuple(cells))
    return None


def _split(line: str) -> tuple[str, list[str]]:
    line = line[:100_000].strip(" ")
    outside = _QUOTED.sub("", line) or line
    separator = next((one for one in _SEPARATORS if one in outside), ",")
    if separator == "," and _QUOTED_COMMA.search(line):
        cells = _with_tabs(line).split("\t")
    else:
        cells = line.split() if separator == " " else line.split(separator)
    return separator, [ungrouped(cell.strip().strip('"').strip()) for cell in cells]


def _with_tabs(text: str) -> str:
    """In place of the commas between cells. A spreadsheet quotes a number that has a comma of its own."""
    parts = text.split('"')
    parts[::2] = [part.replace(",", "\t") for part in parts[::2]]
    return "".join(parts)


def _is_number(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True


class SampleTable:
    def __init__(self, text: str, head: Head, path: Path) -> None:
        import pandas as pd

        self._path = path
        body, separator = text.split("\n", head.lines)[-1], head.separator
        if separator == "," and '"' in body and _QUOTED_COMMA.search(body):
            body, separator = "\n".join(map(_with_tabs, body.split("\n"))), "\t"
        body = body.replace('"', "").replace("\N{MINUS SIGN}", "-")
        if separator == ", ":
            body, separator = re.sub(r",(?!\d)|(?<!\d),", "\t", body), "\t"
        body = with_decimal_points(body, separator, path, head.lines + 1)
        # A recorder that was killed leaves half a row, whose last number may have lost digits.
        whole, _, last = body.rpartition("\n")
        if len(last.split(separator)) < len(head.first_row):
            body = whole
        width = max(len(head.first_row), len(head.names))
        cells = pd.read_csv(
            io.StringIO(body),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            names=range(max(width, 1 + max(line.count(separator) for line in body.split("\n")))),
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
        cells.index += head.lines + 1
        # Blank rows, notes, and the header again where two files were joined.
        labels = {name for name in head.names[:1] if not _is_number(name)}
        is_note = cells[0].astype(str).str.match(r"%|# |```") | cells[0].isin(labels)
        self._cells = cells[~is_note & cells.notna().any(axis=1)]
        if len(long := self._cells.index[self._cells.iloc[:, width:].notna().any(axis=1)]) and head.names:
            raise InvadersError(
                f"{path}, line {long[0]}: there are more cells than column names. Use the file as it was recorded, "
                "or save it with decimal points and no thousands separators."
            )

    def __len__(self) -> int:
        return len(self._cells)

    def numbers(self, column: int, *, strict: bool = True) -> Array:
        """NaN for an empty cell, and unless `strict` for one of text."""
        import pandas as pd

        cells = self._cells[column]
        values = pd.to_numeric(cells, errors="coerce")
        if strict and len(odd := cells[values.isna() & cells.notna()]):
            raise InvadersError(
                f"{self._path}, line {odd.index[0]}: column {column + 1} has {excerpt(str(odd.iloc[0]))}, which is "
                "not a number. Correct or remove that row."
            )
        return values.replace([np.inf, -np.inf], np.nan).to_numpy(np.float64)

    def marks(self, column: int) -> list[tuple[int, str]]:
        """The row and the text of each cell that is neither empty nor 0."""
        cells: Any = self._cells[column].reset_index(drop=True)
        cells = cells[cells.notna() & (self.numbers(column, strict=False) != 0)]
        return [(row, re.sub(r"\.0+$", "", str(cell).strip("[]' "))) for row, cell in cells.items()]

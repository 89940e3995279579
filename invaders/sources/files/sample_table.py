"""A text file with a row for each sample, as a program wrote it or a spreadsheet saved it again."""

import io
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from invaders.arrays import Array, Mask
from invaders.errors import InvadersError
from invaders.sources.files.thousands import ungrouped, with_decimal_points
from invaders.textfile import excerpt, folded, number_or_nan

HEAD_LINES = 50
MARKER_NAME = r"markers?_?\d*|stim"

_FIRST_ROWS = 12
_DAY_S = 86400
# With a space after its commas, a row may have decimal commas too, as old OpenBCI GUIs wrote in some countries.
_SEPARATORS = ("\t", ";", "|", ", ", ",", " ")
_DECIMAL_POINT = re.compile(r"(?:^|, ?)-?\d+\.\d+(?:,|$)")
_QUOTED = re.compile(r'"[^"]*"')
_QUOTED_COMMA = re.compile(r'(?:^|,)"[-+\N{MINUS SIGN}]?[\d. \xa0\u202f]+,[\d.,eE+-]+"(?:,|$)', re.MULTILINE)


@dataclass(frozen=True)
class Head:
    """What stands above the samples."""

    notes: str
    names: tuple[str, ...]  # of the columns; empty if there are none
    lines: int
    separator: str
    rows: tuple[tuple[str, ...], ...]  # the first few


def head_of(text: str) -> Head | None:
    """None unless a row of numbers comes within `HEAD_LINES`."""
    lines = text.split("\n", HEAD_LINES + _FIRST_ROWS)[: HEAD_LINES + _FIRST_ROWS]
    for at, line in enumerate(lines[:HEAD_LINES]):
        cells = _split(line, separator := _separator(line))
        numbers = [cell for cell in cells if not math.isnan(number_or_nan(cell))]
        # pandas names unnamed columns 0, 1, 2...
        if len(numbers) < 2 or numbers == list(map(str, range(len(numbers)))):
            continue
        names = _names(lines[:at], separator, max(2, len(numbers) - 1), len(cells))
        # Below their names, columns that are filled only now and then may be empty in the first row.
        is_named = sum(map(bool, names)) >= len(cells) - 1
        if len(numbers) >= sum(not is_named or cell.lower() not in ("", "nan") for cell in cells) / 2:
            rows = (tuple(_split(row, separator)) for row in lines[at : at + _FIRST_ROWS])
            return Head("\n".join(lines[:at]), tuple(names), at, separator, tuple(filter(any, rows)))
    return None


def _names(lines: list[str], separator: str, fewest: int, most: int) -> list[str]:
    """The first of the lines that name the most columns. A name that was added by hand may follow a space."""
    lines = [line for line in lines if not line.lstrip('" ').startswith(("%", "#"))]
    rows = [_split(line, "," if "," in separator and "," in line else _separator(line)) for line in lines]
    wide = [row for row in rows if sum(map(bool, row)) >= fewest]
    return max(wide, key=lambda row: min(sum(map(bool, row)), most - 1), default=[])


def _separator(line: str) -> str:
    line = line[:100_000].strip(" ")
    outside = _QUOTED.sub("", line) or line
    separator = next((mark for mark in _SEPARATORS if mark in outside), ",")
    return "," if separator == ", " and _DECIMAL_POINT.search(outside) else separator


def _split(line: str, separator: str) -> list[str]:
    line = line[:100_000].strip(" ")
    if separator == "," and _QUOTED_COMMA.search(line):
        cells = _with_tabs(line).split("\t")
    else:
        cells = line.split() if separator == " " else line.split(separator)
    return [ungrouped(cell.strip().strip('"').strip()) for cell in cells]


def _with_tabs(text: str) -> str:
    """In place of the commas between cells. A spreadsheet quotes a number that has a comma of its own."""
    parts = text.split('"')
    parts[::2] = [part.replace(",", "\t") for part in parts[::2]]
    return "".join(parts)


class SampleTable:
    def __init__(self, text: str, head: Head, path: Path) -> None:
        import pandas as pd

        self.path = path
        body, separator = text.split("\n", head.lines)[-1], head.separator
        if separator == "," and '"' in body and _QUOTED_COMMA.search(body):
            body, separator = "\n".join(map(_with_tabs, body.split("\n"))), "\t"
        body = body.replace('"', "").replace("\N{MINUS SIGN}", "-")
        if separator == ", ":
            body, separator = re.sub(r",(?!\d)|(?<!\d),", "\t", body), "\t"
        body = with_decimal_points(body, separator, path, head.lines + 1)
        # A recorder that was killed leaves half a row, whose last number may have lost digits.
        whole, _, last = body.rpartition("\n")
        if len(last.split(separator)) < len(head.rows[0]):
            body = whole
        width = max(len(head.names), len(head.rows[0]))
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
        labels = {name for name in head.names[:1] if math.isnan(number_or_nan(name))}
        is_note = cells[0].astype(str).str.match(r"%|# |```") | cells[0].isin(labels)
        self._cells = cells[~is_note & cells.notna().any(axis=1)]
        has_markers = any(re.fullmatch(MARKER_NAME, folded(name)) for name in head.names)
        unnamed = range(
            max((at + 1 for at, name in enumerate(head.names) if name), default=cells.shape[1]), cells.shape[1]
        )
        self.late_markers = [at for at in unnamed if not has_markers and self._holds_late_markers(at)]
        # A first row that is wider than the names shows columns that were never named.
        extra = [at for at in unnamed if at >= width and at not in self.late_markers]
        if len(long := self._cells.index[self._cells[extra].notna().any(axis=1)]):
            raise InvadersError(
                f"{path}, line {long[0]}: there are more cells than column names. Use the file as it was recorded, "
                "or save it with decimal points and no thousands separators."
            )

    def __len__(self) -> int:
        return len(self._cells)

    def _holds_late_markers(self, column: int) -> bool:
        """muselsl adds a column, with no name, when the first marker comes. Rows that a stray comma split are few."""
        is_filled = self._cells[column].notna().to_numpy()
        edges = np.flatnonzero(np.diff(is_filled, prepend=False, append=False))
        zeros = np.count_nonzero(self.numbers(column, strict=False) == 0)
        return bool(zeros > is_filled.sum() / 2 and (edges[1::2] - edges[::2]).min() > _FIRST_ROWS)

    def keep(self, rows: Mask) -> None:
        self._cells = self._cells[rows]

    def numbers(self, column: int, *, strict: bool = True) -> Array:
        """NaN for an empty cell, and unless `strict` for one of text."""
        import pandas as pd

        cells = self._cells[column]
        values = pd.to_numeric(cells, errors="coerce")
        if strict and len(odd := cells[values.isna() & cells.notna()]):
            raise InvadersError(
                f"{self.path}, line {odd.index[0]}: column {column + 1} has {excerpt(str(odd.iloc[0]))}, which is "
                "not a number. Correct or remove that row."
            )
        return values.replace([np.inf, -np.inf], np.nan).to_numpy(np.float64)

    def clock_times_s(self, column: int) -> Array | None:
        """A column of dates or of times of day, in seconds, with NaN where a cell is neither. None for numbers."""
        import pandas as pd

        if pd.api.types.is_numeric_dtype(cells := self._cells[column]) or cells.str.contains(":").mean() < 0.5:
            return None
        dates = pd.to_datetime(cells.str.strip(), format="ISO8601", errors="coerce", utc=True)
        if dates.notna().mean() > 0.5:
            return (dates - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(np.float64)
        parts = cells.str.extract(r"(\d\d?):(\d\d):(\d\d(?:\.\d+)?)").to_numpy(np.float64, na_value=np.nan)
        times_s = parts @ [3600, 60, 1]
        known = np.isfinite(times_s)
        times_s[known] = np.unwrap(times_s[known], period=_DAY_S)
        return times_s

    def marks(self, column: int) -> dict[int, str]:
        """By its row, the text of each cell that is neither empty nor 0."""
        cells: Any = self._cells[column].reset_index(drop=True)
        cells = cells[cells.notna() & (self.numbers(column, strict=False) != 0)]
        return {row: re.sub(r"\.0+$", "", str(cell).strip("[]' ")) for row, cell in cells.items()}

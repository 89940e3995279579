"""Add to `participants.tsv` as its owner last saved it: in its encoding, with its separator and line ends."""

import codecs
import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.textfile import encoding_of, excerpt, folded, read_text

NAME = "participants.tsv"
COLUMN = "participant_id"

_ORDERS = {"utf-16": ("utf-16-le", "utf-16-be"), "utf-32": ("utf-32-le", "utf-32-be")}


@dataclass(frozen=True)
class Addition:
    """What is to be appended. No byte that is there changes."""

    path: Path
    content: bytes = b""
    warnings: tuple[str, ...] = ()

    def write(self) -> None:
        if not self.content:
            return
        try:
            with self.path.open("ab") as file:
                file.write(self.content)
        except OSError as error:
            raise InvadersError(
                f"Cannot add a row to {self.path}: {error.strerror}. Close it in any spreadsheet, and export again."
            ) from error


def row_for(participant: str, path: Path) -> Addition:
    """Nothing, if the table has them or was removed. Raises InvadersError if a row cannot be added safely."""
    if not path.exists():
        return Addition(path)
    text, content = read_text(path, strict=False), path.read_bytes()
    if not content:
        return Addition(path, f"{COLUMN}\n{participant}\n".encode())
    encoding = _encoding(content)
    separator, header, rows, at = _table(text, path)
    rows = rows[at + 1 :]
    column, warnings = header.index(COLUMN), []
    if encoding != "utf-8" or separator != "\t" or column or "\N{REPLACEMENT CHARACTER}" in text:
        warnings.append(f"{path} is kept as it was saved. BIDS wants UTF-8, tabs, and {COLUMN} as the first column.")
    if any(_label(row[column]) == _label(participant) for row in rows if len(row) > column):
        return Addition(path, b"", tuple(warnings))
    try:
        saved = content.decode("latin-1" if encoding == "utf-8" else encoding)
    except UnicodeError:
        raise InvadersError(f"{path} mixes two encodings, and is left as it is. Save it again as UTF-8.") from None
    line_end = _line_end(saved)
    cells = [participant if place == column else "n/a" if name else "" for place, name in enumerate(header)]
    row = line_end * (not saved.endswith(("\n", "\r"))) + separator.join(cells) + line_end
    return Addition(path, row.encode(encoding), tuple(warnings))


def fill_in(path: Path, names: Sequence[str], facts: Mapping[str, Mapping[str, str]]) -> list[str]:
    """Add the columns that it lacks, and each subject's facts where it has none. Returns warnings."""
    if not (facts and path.exists()):
        return []
    encoding = _encoding(content := path.read_bytes())
    try:
        saved = content.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeError:
        raise InvadersError(f"{path} mixes two encodings, and is left as it is. Save it again as UTF-8.") from None
    separator, header, rows, at = _table(re.sub(r"\r+\n|\r", "\n", saved.removeprefix("\ufeff")), path)
    before, warnings = [row.copy() for row in rows], []
    width = max(map(len, rows[at:]))
    added = [name for name in names if name not in header]
    if added:
        header += [""] * (width - len(header)) + added
        for place, row in enumerate(rows[at:]):
            row += [""] * (width - len(row)) + (["n/a"] * len(added) if place else added) if any(row) else []
    by_label = {_label(subject): own for subject, own in facts.items()}
    for row in (row for row in rows[at + 1 :] if len(row) > header.index(COLUMN)):
        for name, fact in by_label.get(_label(subject := row[header.index(COLUMN)]), {}).items():
            row += ["n/a"] * ((column := header.index(name)) + 1 - len(row))
            if row[column].strip() in ("", "n/a"):
                row[column] = fact
            elif row[column].strip() != fact:
                warnings.append(f"{path} keeps {excerpt(row[column])} as the {name} of {subject}, not {excerpt(fact)}.")
    if rows != before:
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=_line_end(saved)).writerows(rows)
        mark = "\ufeff" * saved.startswith("\ufeff")
        write_atomically(path, (mark + text.getvalue()).encode(encoding, "surrogateescape"))
    return warnings


def columns_of(path: Path) -> list[str]:
    return _table(read_text(path, strict=False), path)[1] if path.exists() else []


def _encoding(content: bytes) -> str:
    """With its order of bytes, so that no mark is added or dropped."""
    encoding = encoding_of(content)
    return _ORDERS[encoding][not content.startswith(codecs.BOM_UTF16_LE)] if encoding in _ORDERS else encoding


def _line_end(saved: str) -> str:
    return found[0] if (found := re.search(r"\r*\n|\r", saved)) else "\n"


def _table(text: str, path: Path) -> tuple[str, list[str], list[list[str]], int]:
    """Its separator, its column names, all its rows, and the index of the row that has the names."""
    # A quote that opens a cell and never closes would swallow the rows below.
    quote = "\0" if text.count('"') % 2 else '"'
    for separator in "\t;,|":
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, quotechar=quote))
        except csv.Error:
            continue
        for at, row in enumerate(rows):
            if COLUMN in (header := [folded(cell) for cell in row]):
                return separator, [name or cell.strip() for name, cell in zip(header, row, strict=True)], rows, at
    raise InvadersError(f"{path} has no {COLUMN} column, so nothing was exported. Give the subjects' column that name.")


def _label(cell: str) -> str:
    return folded(cell).removeprefix("sub_")

"""Numbers in a table that a spreadsheet saved with decimal commas, or with separators for thousands."""

import re
from pathlib import Path

from invaders.errors import InvadersError
from invaders.textfile import excerpt

# These are never the decimal mark.
_PLAIN_MARKS = " \xa0\u2009\u202f'\u2019"
_START, _END = r"(?<![^\t\n;|])", r"(?![^\t\n;|])"
_THOUSANDS = r" *[-+]?[1-9]\d{0,2}"
_GROUPED = re.compile(rf"{_THOUSANDS}(?P<mark>[.,{_PLAIN_MARKS}])\d{{3}}(?:(?P=mark)\d{{3}})*(?:(?!(?P=mark))[.,]\d+)?")
_SAMPLE_CHARACTERS = 2**18


def ungrouped(cell: str) -> str:
    """One cell, on its own evidence: 1,234.5 loses its comma, and 1,234 keeps it."""
    found = _GROUPED.fullmatch(cell)
    return cell.replace(found["mark"], "") if found and not re.fullmatch(rf"{_THOUSANDS}[.,]\d{{3}}", cell) else cell


def with_decimal_points(body: str, separator: str, path: Path, first_line: int) -> str:
    """The rows with plain numbers. Refuses a point or comma whose meaning the table does not show."""

    def refusal(cell: re.Match[str], fault: str) -> InvadersError:
        line = first_line + body.count("\n", 0, cell.start())
        return InvadersError(
            f"{path}, line {line}: {excerpt(cell[0].strip())} {fault}. Use the file as it was recorded, or save it "
            "with no separators for thousands."
        )

    if separator == " ":
        return body.replace(",", ".")
    for mark in _PLAIN_MARKS:
        body = _without(mark, body)
    if separator == ",":
        return body
    start = body[:_SAMPLE_CHARACTERS].rpartition("\n")[0]
    decimal = [mark for mark in ".," if _is_decimal(mark, start)]
    for mark in (sign for sign in ".," if sign in body):
        group = rf"\{mark}\d{{3}}"
        if decimal and mark not in decimal:
            body = _without(mark, body)
        elif cell := re.search(rf"{_START}{_THOUSANDS}(?:{group}){{2,}}{_END}", start):
            raise refusal(cell, "has separators for thousands, and may have lost its decimal point to a spreadsheet")
        elif (
            not decimal
            and (cell := re.search(rf"{_START}{_THOUSANDS}{group}{_END}", start))
            and _is_in_some_rows(mark, start, separator)
        ):
            raise refusal(cell, f"could be {cell[0].replace(mark, '').strip()} or {cell[0].replace(',', '.')}")
    return body.replace(",", ".")


def _without(mark: str, rows: str) -> str:
    return re.sub(rf"{re.escape(mark)}(?<=\d.)(?=\d{{3}}(?!\d))", "", rows)


def _is_decimal(mark: str, rows: str) -> bool:
    """Whether some cell has it where it cannot part thousands."""
    number = rf" *[-+]?[\d{',' if mark == '.' else '.'}]+\{mark}\d+(?:[eE][-+]?\d+)? *"
    return bool(re.search(rf"{_START}(?!{_THOUSANDS}\{mark}\d{{3}} *{_END}){number}{_END}", rows))


def _is_in_some_rows(mark: str, rows: str, separator: str) -> bool:
    """Three decimals would be in every cell of a column."""
    columns = zip(*(row.split(separator) for row in rows.split("\n") if separator in row), strict=False)
    return any(len({mark in cell for cell in column if cell.strip(" -0")}) == 2 for column in columns)

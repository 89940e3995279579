"""Somebody's text in a table that may be opened in a spreadsheet."""

import re


def as_text(cell: str) -> str:
    """With an apostrophe before what would be taken for a formula."""
    is_number = re.fullmatch(r"[-+]?\d+(\.\d+)?", cell)
    return "'" + cell if cell.startswith(("=", "+", "-", "@")) and not is_number else cell


def for_a_spreadsheet(table: str) -> str:
    """Without a byte order mark, a spreadsheet misreads accents. With one, some programs misread the first column."""
    return table if table.isascii() else "\ufeff" + table

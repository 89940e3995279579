"""Somebody's text in a table that may be opened in a spreadsheet."""

import re


def as_text(cell: str) -> str:
    """With an apostrophe before what would be taken for a formula."""
    is_number = re.fullmatch(r"[-+]?\d+(\.\d+)?", cell)
    return "'" + cell if cell.startswith(("=", "+", "-", "@")) and not is_number else cell

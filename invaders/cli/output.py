"""Results go to standard output; progress, warnings and refusals go to standard error."""

import json
from collections.abc import Iterable, Sequence
from typing import Annotated, TypeAlias, TypeVar

import typer
from rich.console import Console
from rich.progress import track
from rich.table import Table

JsonFlag: TypeAlias = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]

_Item = TypeVar("_Item")


def _console(*, stderr: bool = False) -> Console:
    # With markup off, brackets in a file's or a stream's name stay text.
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console


def say(message: str) -> None:
    _console(stderr=True).print(message, soft_wrap=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")


def progress(items: Iterable[_Item], total: int, description: str) -> Iterable[_Item]:
    return track(items, description, total, console=_console(stderr=True))


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(*headings, box=None, pad_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for row in rows:
        table.add_row(*row)
    _console().print(table)


def figure(value: float | None, is_bound: bool = False) -> str:
    return "-" if value is None else f"{'at least ' * is_bound}{value:.2f}"

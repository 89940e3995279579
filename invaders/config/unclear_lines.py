"""The lines of a settings file or a protocol that the game ignores, or whose meaning it has to guess.

Any of them could be a wish not to be recorded, in any language, so they are shown before anything is recorded.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

from invaders.textfile import TomlFile, folded, printable

_STRING_OR_COMMENT = re.compile(r""""{3}(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*""", re.S)
_EXPLANATIONS = {
    "ignored": "sets nothing, so it is ignored. If it is a title or a note, put # before it.",
    "heading": "has a heading, which changes nothing. Take the heading out, or put # before it.",
    "name": "has no quotes, so all that follows = is taken as a name. If that is right, put it in quotes.",
    "folder": "has no quotes, and is taken as the folder to record in. If that is right, put it in quotes.",
}


@dataclass(frozen=True)
class UnclearLine:
    path: Path
    number: int
    text: str
    reason: Literal["ignored", "heading", "name", "folder"]

    def __str__(self) -> str:
        return f'{printable(str(self.path))}, line {self.number}: "{self.text}" {_EXPLANATIONS[self.reason]}'


class Statement(NamedTuple):
    """A line that sets a key or begins a table. Strings in `value` are `""` if they are empty, and `"text"` if not."""

    number: int
    heading: tuple[str, ...]  # the table that it stands in, or that it begins
    key: tuple[str, ...]  # the parts of a dotted key; none for a heading
    value: str


def statements(file: TomlFile) -> Iterator[Statement]:
    heading: tuple[str, ...] = ()
    outline = _STRING_OR_COMMENT.sub(_masked, "\n".join(file.mended)).split("\n")
    for number, (line, whole) in enumerate(zip(outline, file.mended, strict=True), 1):
        if re.fullmatch(r"\s*\[.*]\s*", line):
            heading = tuple(map(folded, whole.partition("]")[0].split(".")))
            yield Statement(number, heading, (), "")
        elif "=" in line:
            key = tuple(map(folded, whole.partition("=")[0].split(".")))
            yield Statement(number, heading, key, line.partition("=")[2].strip())


def unclear_lines(file: TomlFile, tables: Collection[str]) -> tuple[UnclearLine, ...]:
    """`tables` are the headings that mean something in this kind of file."""
    found = [UnclearLine(file.path, number, _typed(file, number), "ignored") for number in file.skipped]
    for number, heading, key, value in statements(file):
        text = _typed(file, number)
        named_tables = (key if value.startswith("{") else key[:-1]) if key else heading
        unquoted = re.sub(r"\s#.*", "", text.partition("=")[2]).split() if re.match(r"[^=]*=\s*[\w~.-]", text) else []
        if not set(named_tables) <= set(tables):
            found.append(UnclearLine(file.path, number, text, "heading"))
        elif re.search(r'(^|=)\s*(""|\{\s*})', value):
            found.append(UnclearLine(file.path, number, text, "ignored"))
        # Any words make a valid name or folder, even those of `player = Ada, do not record` or `out = none`.
        elif key[-1:] in (("player",), ("partner_player",)) and len(unquoted) > 1:
            found.append(UnclearLine(file.path, number, text, "name"))
        elif key[-1:] == ("out",) and unquoted:
            found.append(UnclearLine(file.path, number, text, "folder"))
    return tuple(sorted((line for line in found if line.text.strip(" `,;")), key=lambda line: line.number))


def _typed(file: TomlFile, number: int) -> str:
    return printable(re.sub(r"\s", " ", file.typed[number - 1].strip()))


def _masked(found: re.Match[str]) -> str:
    if found[0].startswith("#"):
        return ""
    return ('"text"' if found[0].strip("\"'") else '""') + "\n" * found[0].count("\n")

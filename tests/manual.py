"""The manual's pages, their examples, and the command tree that they describe."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import typer

from invaders.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}

_BLOCK = re.compile(r"^(<!-- not run: .+? -->\n)?```(\w*)\n((?s:.*?))^```$", re.M)


@dataclass(frozen=True)
class Block:
    language: str
    text: str
    runs: bool

    def lines(self):
        """The words of each command of a shell block."""
        return [words for line in self.text.replace("\\\n", " ").splitlines() if (words := shlex.split(line, True))]


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def prose_of(page):
    return _BLOCK.sub("", text_of(page))


def blocks_of(page, *languages):
    found = _BLOCK.findall(text_of(page))
    return [Block(language, text, not excuse) for excuse, language, text in found if language in languages]


def commands(name="invaders", command=None):
    """Every command that a user can see, by its full name, such as `invaders db build`."""
    command = command or typer.main.get_command(app)
    below = getattr(command, "commands", {})
    found = {name: command} if command.params or not below else {}
    for word, one in below.items():
        if not one.hidden:
            found |= commands(f"{name} {word}", one)
    return found

"""Wildcards in the names of files, which Windows' shells pass on as they were typed.

A parameter that names files to read takes `all_matches`, `one_match` or `one_name` as its callback.
"""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

from invaders.config.paths import system_path
from invaders.errors import InvadersError
from invaders.textfile import printable


def matches(pattern: str) -> list[str]:
    """What exists under this name, or else all that it matches, in order. Hidden files are left out, as by a shell."""
    if os.path.lexists(pattern):
        return [pattern]
    # Brackets are first taken as part of a name, such as `run [2]/*.edf`.
    for spelling in (pattern.replace("[", "[[]"), pattern):
        if found := glob.glob(os.path.expanduser(spelling), recursive=True):  # noqa: PTH111, PTH207
            return sorted(found)
    return []


def expanded(pattern: str) -> list[str]:
    """A plain name that does not exist is left for its reader to refuse."""
    if not (wild := re.search(r"[*?]", pattern)):
        pattern = str(system_path(pattern))
    found = matches(pattern)
    if wild and not found:
        raise InvadersError(f"No file matches {printable(pattern)}. Check the pattern and its folder.")
    return found or [pattern]


def all_matches(paths: Sequence[Path] | None) -> list[Path] | None:
    return None if paths is None else [Path(found) for path in paths for found in expanded(str(path))]


def one_match(path: Path | None) -> Path | None:
    if path is None:
        return None
    first, *others = expanded(str(path))
    if others:
        raise InvadersError(
            printable(f"{path} matches {len(others) + 1} names, from {first} to {others[-1]}. Give one of them.")
        )
    return Path(first)


def one_name(name: str | None) -> str | None:
    """For a setting, which is text, and which stays as it was typed unless it is a pattern."""
    return str(one_match(Path(name))) if name and re.search(r"[*?[]", name) else name

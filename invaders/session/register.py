"""Where each pseudonym's EEG has gone: its sessions, and the exports, reports and databases made of them.

It is in the home, holds no name, and is how a guest's session is listed and a moved one is missed.
"""

import contextlib
import datetime
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, TypeAlias
from urllib.parse import quote, unquote_to_bytes

import msgspec

from invaders.config.paths import home, write_atomically
from invaders.session.versioned import decode_versioned

FORMAT_VERSION = 1

# A `place` is a folder of which every session of this pseudonym is in the register. Older releases kept none.
Kind: TypeAlias = Literal["session", "place", "export", "report", "database"]


class Note(msgspec.Struct, frozen=True):
    kind: Kind
    where: str  # percent-encoded
    started: datetime.datetime | None = None  # by which a session is known under any name
    version: int = FORMAT_VERSION

    @property
    def path(self) -> Path:
        return decoded(self.where)


def encoded(path: Path) -> str:
    """A path need not be valid Unicode."""
    return quote(os.fsencode(path), safe="/\\: ")


def decoded(text: str) -> Path:
    return Path(os.fsdecode(unquote_to_bytes(text)))


def note(pseudonym: str, kind: Kind, path: Path, started: datetime.datetime | None = None) -> None:
    """A home that cannot be written to stops nothing."""
    file = _file(pseudonym)
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("ab") as opened:
            # The line break comes first, to end a line that a crash left open.
            opened.write(b"\n" + msgspec.json.encode(Note(kind, encoded(path.absolute()), started)))


def notes_of(pseudonym: str) -> list[Note]:
    notes = []
    with contextlib.suppress(FileNotFoundError, NotADirectoryError, PermissionError):
        for line in _file(pseudonym).read_bytes().splitlines():
            with contextlib.suppress(ValueError):
                notes.append(decode_versioned(line, _file(pseudonym), Note, FORMAT_VERSION))
    return list(dict.fromkeys(notes))


def pseudonyms() -> list[str]:
    return sorted(file.stem for file in (home() / "register").glob("p*.jsonl"))


def keep_only(pseudonym: str, notes: Iterable[Note]) -> None:
    if content := b"\n".join(map(msgspec.json.encode, notes)):
        write_atomically(_file(pseudonym), content)
    elif os.path.lexists(_file(pseudonym)):
        _file(pseudonym).unlink()


def _file(pseudonym: str) -> Path:
    return home() / "register" / f"{pseudonym}.jsonl"

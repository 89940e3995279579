"""What a booth stores beside a visitor's session: a summary that is quick to list, and their card."""

import struct
import zlib
from pathlib import Path
from typing import Literal

import msgspec

from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.session import layout
from invaders.session.versioned import json_bytes, read_versioned
from invaders.session.visit_code import code_of

FORMAT_VERSION = 1

# A PNG file begins with its signature and its header chunk, and a text chunk may follow them.
_PNG_HEADER_BYTES = 33


class Summary(msgspec.Struct, frozen=True, kw_only=True):
    version: int = FORMAT_VERSION
    code: str
    question: str | None = None  # the words to which the visitor said yes; None if consent was taken on paper
    mode: str | None = None
    initials: str | None = None
    score: int | None = None
    assisted: bool = False
    signal: Literal["clear", "weak", "none"] | None = None  # as the warm-up found it
    rehearsal: bool = False


def summary_of(folder: Path) -> Summary | None:
    """None, unless the session is a booth's. If its summary is lost or was never written, only the code is known."""
    try:
        return read_versioned(folder / layout.VISIT, Summary, FORMAT_VERSION, cure="")
    except InvadersError:
        pseudonym = layout.consent_of(folder) and layout.pseudonym_of(folder)
        return Summary(code=code_of(pseudonym)) if pseudonym else None


def card_file(folder: Path, code: str) -> Path:
    return folder / f"card-{code}.png"


def card_mark(code: str) -> bytes:
    """The text chunk by which a picture is known as this visit's card. It must never change."""
    return f"tEXtTitle\0Brain Invaders card {code}".encode()


def save_summary(folder: Path, summary: Summary) -> None:
    _save(folder / layout.VISIT, json_bytes(summary))


def save_card(folder: Path, code: str, png: bytes) -> None:
    mark = card_mark(code)
    chunk = struct.pack(">I", len(mark) - len(b"tEXt")) + mark + struct.pack(">I", zlib.crc32(mark))
    _save(card_file(folder, code), png[:_PNG_HEADER_BYTES] + chunk + png[_PNG_HEADER_BYTES:])


def _save(path: Path, content: bytes) -> None:
    """A visitor who has been forgotten in the meantime stays forgotten."""
    try:
        if path.with_name(layout.DESCRIPTION).exists():
            write_atomically(path, content)
    except OSError as error:
        raise InvadersError(f"Cannot write {path}: {error.strerror}.") from error

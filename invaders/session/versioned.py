"""Stored files that carry a format version: JSON documents, and what a decoder or detector has learnt."""

import io
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import msgspec
import numpy as np

from invaders.errors import InvadersError, in_plain_words
from invaders.p300.decoder import Memory
from invaders.textfile import read_text

MEMORY_VERSION = 1
_ARRAY = "memory/"

_Document = TypeVar("_Document")
# By version, the function that turns a document of that version into one of the next.
Migrations: TypeAlias = Mapping[int, Callable[[dict[str, Any]], dict[str, Any]]]


class NewerFormatError(InvadersError):
    """Unlike damage, this is no reason to pass a file over."""


class _Versioned(msgspec.Struct):
    version: int


def _refuse_newer(path: Path, version: int, known: int) -> None:
    if version > known:
        raise NewerFormatError(
            f"{path} has format version {version}, and this program reads up to {known}. Upgrade Brain Invaders."
        )


def decode_versioned(
    content: str | bytes, path: Path, kind: type[_Document], known: int, migrations: Migrations | None = None
) -> _Document:
    """Raises ValueError if `content` is damaged."""
    _refuse_newer(path, version := msgspec.json.decode(content, type=_Versioned).version, known)
    if not (steps := [step for old, step in sorted((migrations or {}).items()) if old >= version]):
        return msgspec.json.decode(content, type=kind)
    document = msgspec.json.decode(content)
    for step in steps:
        document = step(document)
    return msgspec.convert(document | {"version": known}, kind)


def json_bytes(document: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(document)) + b"\n"


def read_versioned(
    path: Path, kind: type[_Document], known: int, cure: str, migrations: Migrations | None = None
) -> _Document:
    try:
        return decode_versioned(read_text(path), path, kind, known, migrations)
    except ValueError as error:
        raise InvadersError(f"{path} is damaged: {in_plain_words(error)}. {cure}") from error


def memory_bytes(memory: Memory) -> bytes:
    content = io.BytesIO()
    arrays = {_ARRAY + name: array for name, array in memory.items()}
    np.savez(content, allow_pickle=False, version=MEMORY_VERSION, **arrays)
    return content.getvalue()


def read_memory(path: Path, cure: str) -> Memory:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            _refuse_newer(path, int(archive["version"]), MEMORY_VERSION)
            return {name.removeprefix(_ARRAY): archive[name] for name in archive.files if name.startswith(_ARRAY)}
    except PermissionError as error:
        raise InvadersError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except (OSError, EOFError, KeyError, RuntimeError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InvadersError(f"{path} is damaged or cannot be read. {cure}") from error

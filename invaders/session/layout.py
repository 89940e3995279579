"""The files of a session folder, and the description that opens it."""

import datetime
import platform
import re
import secrets
from importlib import metadata
from pathlib import Path, PurePath
from typing import Annotated, Any, TypeAlias

import msgspec

from invaders import __version__
from invaders.config.paths import home
from invaders.config.settings import Settings
from invaders.session.versioned import read_versioned

# 2 brought free aim and the tutorial, whose entries a reader of 1 takes for damage. A session of 1 needs no migration.
FORMAT_VERSION = 2

DESCRIPTION = "session.json"
RECORDING = "recording.xdf"
JOURNAL = "journal.jsonl"
DATABASE = "database.npz"
MEMORY = "memory.npz"

_PSEUDONYM = "p[0-9a-f]{8}"
_FOLDER = re.compile(rf"\.?\d{{8}}-\d{{6}}-({_PSEUDONYM})(-\d+)?")
_LIBRARIES = ("numpy", "scipy", "pylsl", "pygame-ce")

# It becomes part of paths, and a BIDS subject.
Pseudonym: TypeAlias = Annotated[str, msgspec.Meta(pattern=rf"^{_PSEUDONYM}\Z")]


class Description(msgspec.Struct, frozen=True):
    version: int
    started: datetime.datetime
    pseudonym: Pseudonym
    settings: Settings
    database_digest: str
    returning: bool  # whether the decoder began from what it had learnt of this player
    software: dict[str, str]

    @property
    def folder_name(self) -> str:
        return f"{self.started:%Y%m%d-%H%M%S}-{self.pseudonym}"


def sessions_folder(out: str | None = None) -> Path:
    return (Path(out).expanduser() if out else home() / "sessions").absolute()


def new_pseudonym() -> str:
    """Random, since a hash of a name is undone by trying names."""
    return f"p{secrets.token_hex(4)}"


def describe(settings: Settings, pseudonym: str, database_digest: str, *, returning: bool) -> Description:
    # A path often holds somebody's name.
    files: dict[str, Any] = {
        name: _printable(PurePath(path).name) for name in ("db", "level_file") if (path := getattr(settings, name))
    }
    public = msgspec.structs.replace(settings, player=None, out=None, **files)
    software = {"brain-invaders": __version__, "python": platform.python_version(), "system": platform.system()}
    software |= {name: found.version for name in _LIBRARIES for found in metadata.distributions(name=name)}
    started = datetime.datetime.now().astimezone().replace(microsecond=0)
    return Description(FORMAT_VERSION, started, pseudonym, public, database_digest, returning, software)


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def read_description(folder: Path) -> Description:
    cure = f"Restore it from a backup, or move {RECORDING} out of the folder and pass that file."
    return read_versioned(folder / DESCRIPTION, Description, FORMAT_VERSION, cure)


def pseudonym_of(folder: Path) -> str | None:
    """Whose session a folder is, even if it was renamed, is damaged or is of a newer format; None if it is not one."""
    try:
        pseudonym = msgspec.json.decode((folder / DESCRIPTION).read_bytes())["pseudonym"]
    except (OSError, ValueError, KeyError, TypeError):
        named = _FOLDER.fullmatch(folder.name)
        return named[1] if named and folder.is_dir() else None
    return pseudonym if isinstance(pseudonym, str) else None


def find_sessions(parent: Path) -> list[Path]:
    """The session folders directly in `parent`, with any that a crash left half made, which are hidden."""
    return [folder for folder in sorted(parent.iterdir()) if pseudonym_of(folder)]

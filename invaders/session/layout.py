"""The files of a session folder, and the description that opens it."""

import datetime
import os
import platform
import re
import secrets
from importlib import metadata
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, TypeAlias

import msgspec

from invaders import __version__
from invaders.config.paths import home, typed_path
from invaders.config.settings import Settings, settings_with
from invaders.session.versioned import read_versioned
from invaders.textfile import read_start

# Each version has entries that a reader of the one before takes for damage: free aim in 2, and the warm-up and voided
# repetitions in 3. Older sessions need no migration.
FORMAT_VERSION = 3

DESCRIPTION = "session.json"
RECORDING = "recording.xdf"
JOURNAL = "journal.jsonl"
DATABASE = "database.npz"
MEMORY = "memory.npz"
LEVELS, WAVES, PROTOCOL = "levels.toml", "waves.toml", "protocol.toml"
TIMING = "timing.json"
REPORT = "report.html"
VISIT = "visit.json"
# It lies beside the sessions of a study.
ROSTER = "study.json"

_PSEUDONYM = "p[0-9a-f]{8}"
_FOLDER = re.compile(rf"\.?\d{{8}}-\d{{6}}-({_PSEUDONYM})(-\d+)?")
_LIBRARIES = ("numpy", "scipy", "pylsl", "pygame-ce")

# It becomes part of paths, and a BIDS subject.
Pseudonym: TypeAlias = Annotated[str, msgspec.Meta(pattern=rf"^{_PSEUDONYM}\Z")]


# A lab's own name for a participant. It too becomes a BIDS subject.
CODE = "[A-Za-z0-9]{1,32}"
Code: TypeAlias = Annotated[str, msgspec.Meta(pattern=rf"^{CODE}\Z")]

# What a block's decoder starts from: nothing, the earlier blocks of its visit, or those of earlier visits too.
StartingMemory: TypeAlias = Literal["fresh", "continued", "remembered"]
Consent: TypeAlias = Literal["screen", "paper"]


class StudyBlock(msgspec.Struct, frozen=True, kw_only=True):
    """The part of a study that a session is."""

    study: str
    protocol_digest: str
    participant: Code
    enrolment: int  # from 1
    seed: int  # the participant's, from which the order and each block's seed are drawn
    order: tuple[str, ...]  # the condition of each of the participant's blocks
    number: Annotated[int, msgspec.Meta(ge=1)]  # this block's place among them
    sitting: Annotated[int, msgspec.Meta(ge=1)]  # 1, and one more each time that the run was resumed
    condition: str
    repetitions: int | None
    feedback: bool
    memory: StartingMemory
    instructions: str | None
    authors: tuple[str, ...]
    licence: str | None
    visit: Annotated[int, msgspec.Meta(ge=1)] = 1  # `order`, `number` and `sitting` are those of this visit
    practice: bool = False  # a practice block is reported, but is not compared with the conditions
    cued: bool = False  # these three are as in `game.rules.Procedure`
    at_rest: bool = False
    limit_s: float | None = None


class Pair(msgspec.Struct, frozen=True):
    """The part of a game for two that a session is."""

    id: Annotated[str, msgspec.Meta(pattern=r"^[0-9a-f]{16}\Z")]  # random, and the same in the partner's session
    player: Annotated[int, msgspec.Meta(ge=1, le=2)]


class Description(msgspec.Struct, frozen=True):
    version: int
    started: datetime.datetime
    pseudonym: Pseudonym
    settings: Settings
    database_digest: str
    returning: bool  # whether the decoder began from what it had learnt of this player
    software: dict[str, str]
    block: StudyBlock | None = None
    pair: Pair | None = None
    consent: Consent | None = None  # how a booth's visitor agreed to be recorded

    @property
    def folder_name(self) -> str:
        return f"{self.started:%Y%m%d-%H%M%S}-{self.pseudonym}"


def sessions_folder(out: str | None = None) -> Path:
    return (typed_path(out) if out else home() / "sessions").absolute()


def rehearsal_folder() -> Path:
    """It holds the leaderboards and the sessions of a booth that is being rehearsed."""
    return (home() / "rehearsal").absolute()


def new_pseudonym() -> str:
    """Random, since a hash of a name is undone by trying names."""
    return f"p{secrets.token_hex(4)}"


def describe(
    settings: Settings,
    pseudonym: str,
    database_digest: str,
    *,
    returning: bool,
    block: StudyBlock | None = None,
    pair: Pair | None = None,
) -> Description:
    # A path often holds somebody's name.
    files: dict[str, Any] = {
        name: _printable(PurePath(path).name)
        for name in settings_with(form="file")
        if (path := getattr(settings, name))
    }
    # What follows a # may be a computer's name.
    stream = settings.stream and (settings.stream.rpartition("#")[0] or settings.stream)
    private = {name: getattr(Settings(), name) for name in settings_with(private=True)}
    public = msgspec.structs.replace(settings, stream=stream, decoder=str(settings.decoder), **files | private)
    software = {"brain-invaders": __version__, "python": platform.python_version(), "system": platform.system()}
    software |= {name: found.version for name in _LIBRARIES for found in metadata.distributions(name=name)}
    started = datetime.datetime.now().astimezone().replace(microsecond=0)
    # A booth records nobody who has not said yes.
    consent: Consent | None = None if not settings.booth else "paper" if settings.paper_consent else "screen"
    return Description(
        FORMAT_VERSION, started, pseudonym, public, database_digest, returning, software, block, pair, consent=consent
    )


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def read_description(folder: Path) -> Description:
    cure = f"Restore it from a backup, or move {RECORDING} out of the folder and pass that file."
    return read_versioned(folder / DESCRIPTION, Description, FORMAT_VERSION, cure)


def is_session_name(name: str) -> bool:
    return bool(_FOLDER.fullmatch(name))


def pseudonym_of(folder: Path) -> str | None:
    """Whose session a folder is, even if it was renamed, is damaged or is of a newer format; None if unknown."""
    if (stated := _stated(folder, "pseudonym")) and re.fullmatch(_PSEUDONYM, stated):
        return stated
    named = _FOLDER.match(folder.name)
    return named[1] if named and os.path.isdir(folder) else None  # noqa: PTH112 (it never raises)


def start_of(folder: Path) -> datetime.datetime | None:
    try:
        return msgspec.convert(_stated(folder, "started"), datetime.datetime)
    except ValueError:
        return None


def consent_of(folder: Path) -> str | None:
    return _stated(folder, "consent")


def _stated(folder: Path, key: str) -> str | None:
    """From a description that need not be whole."""
    found = re.search(rf'"{key}"\s*:\s*"([^"]*)"', read_start(folder / DESCRIPTION))
    return found[1] if found else None

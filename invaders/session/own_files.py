"""Tell the files that the game wrote from all others. Only the game's own may be deleted or replaced.

A name proves little, because a user's file can have it too, so a file is known by what it holds.
"""

import contextlib
import datetime
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal, TypeAlias

import msgspec
import numpy as np

from invaders.errors import InvadersError
from invaders.p300.database import Manifest, Person
from invaders.session import layout
from invaders.session.players import LOCK, RECORD
from invaders.session.versioned import read_memory
from invaders.session.visit_code import code_of
from invaders.session.visit_summary import card_mark
from invaders.textfile import folded, read_start

Kind: TypeAlias = Literal["page", "table", "flashes", "selections", "dictionary", "database", "launcher"]

# Every release has written these, so they must not change.
_PAGE_TITLE = re.compile(r"<title>(Brain Invaders session|Brain Invaders study|Tasks on the cortex): ")
_FIRST_COLUMNS = "participant_condition_study_block_sessions"
_TIDY_COLUMNS = "participant_visit_condition_study_block_practice_simulated_session_game_selection_task"
DICTIONARY_MARK = "BrainInvadersVersion"
_LAUNCHED = "invaders.cli.windowed"
_DESIGNS = (layout.LEVELS, layout.WAVES)


def is_own(path: Path, kind: Kind) -> bool:
    """Whether the game wrote this file, as one of that kind."""
    return os.path.isfile(path) and _KINDS[kind][1](path)  # noqa: PTH113 (it never raises)


def check_replaceable(path: Path, kind: Kind, cure: str = "Give --out another name.") -> None:
    """Refuses a place where writing would destroy anything but an earlier file of the same kind."""
    if not os.path.exists(path):  # noqa: PTH110 (it never raises)
        return
    if path.is_file():
        # A file that cannot be read is refused for that reason, and an empty one holds nothing to lose.
        with path.open("rb") as file:
            if not file.read(1):
                return
    if not is_own(path, kind):
        raise InvadersError(f"{path} exists and is not {_KINDS[kind][0]}, so it is left alone. {cure}")
    if path.name == layout.DATABASE and (path.parent / layout.JOURNAL).exists():
        raise InvadersError(f"{path} is needed to replay its session, so it is left alone. {cure}")


def files_of_session(folder: Path) -> list[Path]:
    """The session's own files. The folder may be somebody's own, into which some of them were copied."""
    entries = [path for path in sorted(folder.iterdir()) if not path.is_dir()]
    # In a folder that the game made, its files are known by their names even if they are damaged.
    made = layout.is_session_name(folder.name)
    if not made and _start_of_recording(folder / layout.RECORDING) and not _is_its_recording(folder / layout.RECORDING):
        return [folder / layout.DESCRIPTION]  # it was copied to where another recording lies
    whole = made or (_is_journal(folder / layout.JOURNAL) and all((folder / name).is_file() for name in _DESIGNS))
    return [path for path in entries if _belongs_to_session(path, whole=whole)]


def files_of_player(folder: Path) -> list[Path]:
    names = re.compile(rf"{re.escape(RECORD)}|{LOCK}|(decoder|switch)-.+\.npz")
    return [path for path in sorted(folder.iterdir()) if names.fullmatch(_final_name(path)) and not path.is_dir()]


def linked_original(path: Path) -> Path | None:
    """The session's file itself, if it was moved to another disk and `path` is the link that was left in its place."""
    known = {layout.RECORDING: _is_its_recording, layout.JOURNAL: _is_journal}.get(path.name)
    return path.resolve() if known and path.is_symlink() and known(path) else None


def people_in(database: Path) -> tuple[Person, ...]:
    """Those whom a database holds, read without its statistics. Nobody, if the file is anything else."""
    # Somebody's own archive can be wrong in any way.
    with (
        contextlib.suppress(Exception),
        database.open("rb") as file,
        np.lib.npyio.NpzFile(file, allow_pickle=False) as archive,
    ):
        return msgspec.json.decode(archive["manifest"].tobytes(), type=Manifest).people
    return ()


def _belongs_to_session(path: Path, *, whole: bool) -> bool:
    match name := _final_name(path):
        case layout.DESCRIPTION:
            return True  # the folder is known as a session by it
        case layout.RECORDING:
            return whole or _is_its_recording(path)
        case layout.JOURNAL:
            return whole or _is_journal(path)
        case layout.LEVELS | layout.WAVES:
            return whole
        case layout.PROTOCOL:
            return whole and not re.search(r'"block"\s*:\s*null', read_start(path.with_name(layout.DESCRIPTION)))
        case layout.TIMING:
            return whole or '"flash_sd_ms"' in read_start(path)
        case layout.DATABASE:
            return whole or _is_sessions_copy(people_in(path))
        case layout.VISIT:
            return (whole and bool(layout.consent_of(path.parent))) or _begins_with_code(path, str.encode)
        case _ if name.lower().endswith(".png"):
            return _begins_with_code(path, card_mark)
        case _ if name == layout.MEMORY or re.fullmatch(r"learnt-.+\.npz", name):
            return (whole and (name == layout.MEMORY or name.startswith("learnt-decoder-"))) or _is_memory(path)
    if not (name.lower().endswith((".html", ".htm")) and is_own(path, "page")):
        return False
    # A participant's page is titled with their code, so that tells whose it is only in the session's own folder.
    title = "<title>Brain Invaders session: "
    start = read_start(path)
    return f"{title}{layout.pseudonym_of(path.parent)}" in start or (whole and title in start and name == layout.REPORT)


def _begins_with_code(path: Path, mark: Callable[[str], bytes]) -> bool:
    """Whether the file's first bytes hold the `mark` of the code of the session that it lies in."""
    if pseudonym := os.path.isfile(path) and layout.pseudonym_of(path.parent):  # noqa: PTH113 (it never raises)
        with contextlib.suppress(OSError), path.open("rb") as file:
            return mark(code_of(pseudonym)) in file.read(128)
    return False


def _final_name(path: Path) -> str:
    """A crash can leave the hidden draft of a file that was being replaced."""
    draft = re.fullmatch(r"\.(.+)\.\d+", path.name)
    return draft[1] if draft else path.name


def _start_of_recording(path: Path) -> datetime.datetime | None:
    with contextlib.suppress(OSError, ValueError), path.open("rb") as file:
        if found := re.match(rb"XDF:.*?<datetime>([^<]+)<", file.read(512), re.S):
            return datetime.datetime.fromisoformat(found[1].decode())
    return None


def _is_its_recording(path: Path) -> bool:
    started = _start_of_recording(path)
    return bool(started) and layout.start_of(path.parent) in (started, None)


def _is_journal(path: Path) -> bool:
    return bool(re.search(r'"entry"\s*:\s*"connection"', read_start(path)))


def _is_memory(path: Path) -> bool:
    with contextlib.suppress(InvadersError):
        return bool(read_memory(path, cure=""))
    return False


def _is_sessions_copy(people: tuple[Person, ...]) -> bool:
    return bool(people) and all(re.fullmatch(r"person \d+", person.name) for person in people)


def _is_tidy(path: Path, next_columns: str) -> bool:
    return folded(read_start(path)).startswith(f"{_TIDY_COLUMNS}_{next_columns}")


def _is_launcher(path: Path) -> bool:
    """A Windows shortcut keeps its text as UTF-16."""
    content = path.read_bytes()
    return any(_LAUNCHED.encode(encoding) in content for encoding in ("utf-8", "utf-16-le"))


_KINDS: dict[Kind, tuple[str, Callable[[Path], bool]]] = {
    "page": ("a page that the game wrote", lambda path: bool(_PAGE_TITLE.search(read_start(path)))),
    "table": ("a report's table", lambda path: folded(read_start(path)).startswith(_FIRST_COLUMNS)),
    "flashes": ("a table of flashes that the game wrote", lambda path: _is_tidy(path, "repetition_onset")),
    "selections": ("a table of selections that the game wrote", lambda path: _is_tidy(path, "onset_choices")),
    "dictionary": ("the game's description of a table", lambda path: f'"{DICTIONARY_MARK}"' in read_start(path)[:100]),
    "database": ("a database", lambda path: bool(people_in(path))),
    "launcher": ("a launcher that the game wrote", _is_launcher),
}

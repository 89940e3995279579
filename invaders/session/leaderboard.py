"""The booth's best scores: one JSON line a game. A file is appended to or replaced whole, so a crash loses none."""

import contextlib
import datetime
import itertools
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock
import msgspec

from invaders.config.modes import MODES
from invaders.config.paths import home, move, write_atomically
from invaders.config.settings import Teaming
from invaders.errors import InvadersError
from invaders.session.layout import rehearsal_folder
from invaders.session.versioned import decode_versioned

# 2 added `rules`, `assisted` and `codes`. Their defaults are true of every entry of 1.
FORMAT_VERSION = 2
NO_INITIALS = "???"

_ARCHIVE = "earlier-leaderboards"
_LOCK = ".leaderboard.lock"


class Entry(msgspec.Struct, frozen=True):
    initials: str
    score: int
    levels: int
    date: datetime.date
    version: int = FORMAT_VERSION
    rules: int = 1  # the version of the game's scoring
    assisted: bool = False  # whether the game was made easier for a weak signal
    codes: tuple[str, ...] = ()  # of the visits whose EEG was kept, so that the entry can be forgotten with them


def leaderboard_file(mode: str, team: Teaming | None, *, rehearsal: bool = False) -> Path:
    """Each game has its own, and so has each way of playing it as two."""
    name = "-".join(filter(None, [MODES[mode].leaderboard, team]))
    return (rehearsal_folder() if rehearsal else home()) / f"{name}.jsonl"


def leaderboard_files(*, rehearsal: bool) -> dict[Path, tuple[str, Teaming | None]]:
    """The files in use, each with its game and its way of playing as two."""
    teams: tuple[Teaming | None, ...] = (None, "together", "versus")
    files = {leaderboard_file(mode, team, rehearsal=rehearsal): (mode, team) for mode in MODES for team in teams}
    return {path: game for path, game in files.items() if os.path.lexists(path)}


class Leaderboard:
    """The games of one length under one set of rules, since other scores cannot be compared with theirs."""

    def __init__(self, path: Path, levels: int, rules: int = 1) -> None:
        self._path = path
        self._levels = levels
        self._rules = rules
        self._unsaved: list[Entry] = []
        self.warning = ""
        self.entries: list[Entry] = []  # best first, and the earlier of two equal scores first
        self.reload()

    def reload(self) -> None:
        """Catch up with the file, which the operator or `invaders forget` may have changed."""
        stored = [one for one in read_entries(self._path) if (one.levels, one.rules) == (self._levels, self._rules)]
        self.entries = sorted([*stored, *self._unsaved], key=lambda entry: -entry.score)

    def today(self) -> list[Entry]:
        """The games that were played today, best first."""
        return [entry for entry in self.entries if entry.date == datetime.date.today()]

    def place_of(self, entry: Entry) -> int:
        """Counted from 1. Equal scores share a place."""
        return 1 + sum(other.score > entry.score for other in self.entries)

    def add(self, initials: str, score: int, *, assisted: bool = False, codes: tuple[str, ...] = ()) -> Entry:
        """A score that cannot be stored sets `warning`, and is still ranked until the program ends."""
        today = datetime.date.today()
        entry = Entry(initials, score, self._levels, today, rules=self._rules, assisted=assisted, codes=codes)
        try:
            with _locked(self._path), self._path.open("ab") as file:
                # The line break comes first, to end a line that a crash left open.
                file.write(b"\n" + msgspec.json.encode(entry))
                file.flush()
                os.fsync(file.fileno())
            self.warning = ""
        except InvadersError as error:
            self.warning = str(error)
            self._unsaved.append(entry)
        self.entries = sorted([*self.entries, entry], key=lambda entry: -entry.score)
        return entry

    def sign(self, entry: Entry, initials: str) -> Entry:
        """Put initials to a score that was added without them. A failure sets `warning`."""
        signed = with_initials(entry, initials)
        self.entries = [signed if one is entry else one for one in self.entries]
        self._unsaved = [signed if one is entry else one for one in self._unsaved]
        if signed != entry and signed not in self._unsaved:
            try:
                replace_entry(self._path, entry, signed)
            except InvadersError as error:
                self.warning = str(error)
        return signed


def with_initials(entry: Entry, initials: str) -> Entry:
    return msgspec.structs.replace(entry, initials=initials, version=FORMAT_VERSION)


def read_entries(path: Path) -> list[Entry]:
    """All the games in a file, whatever their length and rules, in the order of playing."""
    return [entry for line in _lines(path) if (entry := _parsed(line, path))]


def replace_entry(path: Path, old: Entry, new: Entry | None) -> None:
    """With None, the entry is removed. Of several that are alike, only the latest is touched."""

    def edit(lines: list[bytes]) -> list[bytes]:
        for index in reversed(range(len(lines))):
            if _parsed(lines[index], path) == old:
                return [*lines[:index], *([msgspec.json.encode(new)] if new else []), *lines[index + 1 :]]
        return lines

    _rewrite(path, edit)


def files_with(code: str) -> list[Path]:
    """The leaderboards that hold an entry of this visit: those in use, the earlier ones and the rehearsals'."""
    patterns = ("leaderboard*.jsonl", f"{_ARCHIVE}/*/leaderboard*.jsonl")
    files = [path for folder in (home(), rehearsal_folder()) for one in patterns for path in sorted(folder.glob(one))]
    return [path for path in files if any(_is_of(code, line) for line in _lines(path))]


def forget_entries(code: str) -> None:
    for path in files_with(code):
        _rewrite(path, lambda lines: [line for line in lines if not _is_of(code, line)])


def start_new_day(*, rehearsal: bool) -> Path | None:
    """Move every leaderboard into a new folder of the archive, and return that. None, if there are no scores."""
    if not (files := list(leaderboard_files(rehearsal=rehearsal))):
        return None
    with _locked(files[0]):
        stem = files[0].parent / _ARCHIVE / f"{datetime.datetime.now():%Y%m%d-%H%M%S}"
        names = (stem if number == 1 else Path(f"{stem}-{number}") for number in itertools.count(1))
        folder = next(one for one in names if not os.path.lexists(one))
        folder.mkdir(parents=True)
        for path in files:
            move(path, folder / path.name)
    return folder


def _is_of(code: str, line: bytes) -> bool:
    """It holds for a line that is damaged or of a newer format too."""
    return f'"{code}"'.encode() in line


def _lines(path: Path) -> list[bytes]:
    try:
        return path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise InvadersError(f"Cannot read the leaderboard {path}: {error.strerror}.") from error


def _parsed(line: bytes, path: Path) -> Entry | None:
    try:
        return decode_versioned(line, path, Entry, FORMAT_VERSION)
    except ValueError:
        return None  # a line that a crash cut short


def _rewrite(path: Path, edit: Callable[[list[bytes]], list[bytes]]) -> None:
    """The lines that `edit` leaves are kept as they are, even those that cannot be read."""
    with _locked(path):
        if (edited := edit(lines := _lines(path))) != lines:
            write_atomically(path.resolve(), b"\n".join(edited))


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """A booth may add a score while `invaders forget` rewrites the file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(path.with_name(_LOCK), timeout=2):
            yield
    except OSError as error:
        raise InvadersError(f"Cannot write the leaderboard {path}: {error.strerror or 'it is in use'}.") from error

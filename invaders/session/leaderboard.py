"""The booth's best scores: one JSON line a game, only ever appended to, so that a crash loses none."""

import datetime
import os
from pathlib import Path

import msgspec

from invaders.config.modes import MODES
from invaders.config.paths import home
from invaders.config.settings import Teaming
from invaders.errors import InvadersError
from invaders.session.versioned import decode_versioned

FORMAT_VERSION = 1


class Entry(msgspec.Struct, frozen=True):
    initials: str
    score: int
    levels: int
    date: datetime.date
    version: int = FORMAT_VERSION


def leaderboard_file(mode: str, team: Teaming | None) -> Path:
    """Each game has its own, and so has each way of playing it as two."""
    return home() / ("-".join(filter(None, [MODES[mode].leaderboard, team])) + ".jsonl")


class Leaderboard:
    """The games of one length: scores over different numbers of levels cannot be compared."""

    def __init__(self, path: Path, levels: int) -> None:
        self._path = path
        self._levels = levels
        self.warning = ""
        self.entries: list[Entry] = []  # best first, and the earlier of two equal scores first
        try:
            lines = path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines()
        except (FileNotFoundError, NotADirectoryError):
            lines = []
        except OSError as error:
            raise InvadersError(f"Cannot read the leaderboard {path}: {error.strerror}.") from error
        for line in lines:
            if (entry := self._parsed(line)) and entry.levels == levels:
                self.entries.append(entry)
        self._rank()

    def _parsed(self, line: bytes) -> Entry | None:
        try:
            return decode_versioned(line, self._path, Entry, FORMAT_VERSION)
        except ValueError:
            return None  # a line that a crash cut short

    def _rank(self) -> None:
        self.entries.sort(key=lambda entry: -entry.score)

    def add(self, initials: str, score: int) -> Entry:
        """A score that cannot be stored sets `warning`, and is still ranked until the program ends."""
        entry = Entry(initials, score, self._levels, datetime.date.today())
        self.entries.append(entry)
        self._rank()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                # The line break comes first, to end a line that a crash left open.
                file.write(b"\n" + msgspec.json.encode(entry))
                file.flush()
                os.fsync(file.fileno())
            self.warning = ""
        except OSError as error:
            self.warning = f"Cannot write the leaderboard {self._path}: {error.strerror}."
        return entry

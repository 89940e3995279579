"""Players: a name, the pseudonym that stands for it in sessions, and what has been learnt of their brain."""

import hashlib
import os
import shutil
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote, unquote_to_bytes

import filelock
import msgspec

from invaders.config.paths import home, write_atomically
from invaders.errors import InvadersError
from invaders.p300.database import Database
from invaders.p300.decoder import Memory
from invaders.session import layout
from invaders.session.versioned import json_bytes, memory_bytes, read_memory, read_versioned

FORMAT_VERSION = 1
_RECORD = "player.json"


class Player(msgspec.Struct, frozen=True):
    version: int
    name: str
    pseudonym: layout.Pseudonym
    places: tuple[str, ...] = ()  # each folder that has been given a session of theirs, percent-encoded

    @property
    def folder(self) -> Path:
        return _folder(self.name)

    def recall(self, slot: str) -> Memory | None:
        path = self.folder / f"{slot}.npz"
        cure = "Restore it from a backup, or delete it and the player starts afresh."
        return read_memory(path, cure) if path.exists() else None


def decoder_slot(decoder: str, database: Database) -> str:
    """A memory is laid out on a database's channels and prototype, so it holds when people are added to that."""
    basis = " ".join(database.manifest.channels).encode() + database.arrays["paper/prototype"].astype("<f8").tobytes()
    return f"decoder-{decoder}-{hashlib.sha256(basis).hexdigest()[:16]}"


def switch_slot(detector: str) -> str:
    return f"switch-{detector}"


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name.encode(errors="backslashreplace").decode()).split())


def _folder(name: str) -> Path:
    """A name is never part of a path. Capitals, spacing and the way an accent is encoded do not matter."""
    return home() / "players" / hashlib.sha256(_tidy(name).casefold().encode()).hexdigest()[:24]


def _read(folder: Path) -> Player:
    cure = f"Restore it from a backup, or delete the folder {folder} and the player starts afresh."
    return read_versioned(folder / _RECORD, Player, FORMAT_VERSION, cure)


def find_player(name: str) -> Player | None:
    folder = _folder(name)
    # A home that cannot be looked into has no players; saving will say what is wrong with it.
    return _read(folder) if os.path.isfile(folder / _RECORD) else None  # noqa: PTH113


def player_named(name: str) -> Player:
    """The stored player, or a new one that is not stored yet."""
    if not _tidy(name):
        raise InvadersError("The player's name is empty. Give a name, or leave --player out to play as a guest.")
    return find_player(name) or Player(FORMAT_VERSION, _tidy(name), layout.new_pseudonym())


def all_players() -> tuple[list[Player], list[str]]:
    """The players by name, and what is wrong with each record that cannot be read."""
    players, problems = [], []
    for record in sorted((home() / "players").glob(f"*/{_RECORD}")):
        try:
            players.append(_read(record.parent))
        except InvadersError as error:
            problems.append(str(error))
    return sorted(players, key=lambda player: player.name.casefold()), problems


def places_of(players: Sequence[Player]) -> list[Path]:
    return [Path(os.fsdecode(unquote_to_bytes(place))) for one in players for place in one.places]


class PlayerStore:
    """Saves a player's record, and then each (slot, memory) that is added."""

    def __init__(self, player: Player, place: Path) -> None:
        self._player = player
        self._place = quote(os.fsencode(place), safe="/\\: ")  # a path need not be valid Unicode
        self._enrolled = False
        self._pending: dict[str, Memory] = {}

    def add(self, items: Sequence[tuple[str, Memory]]) -> None:
        self._pending.update(items)

    def flush(self) -> None:
        folder = self._player.folder
        if not self._enrolled:
            self._enrol()
        for slot, memory in list(self._pending.items()):
            # A player who was forgotten in the middle of a game stays forgotten.
            if (folder / _RECORD).exists():
                write_atomically(folder / f"{slot}.npz", memory_bytes(memory))
            del self._pending[slot]

    def _enrol(self) -> None:
        folder = self._player.folder
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / "lock", timeout=2):
            player = find_player(self._player.name) or self._player
            if self._place not in player.places:
                player = msgspec.structs.replace(player, places=(*player.places, self._place))
                write_atomically(folder / _RECORD, json_bytes(player))
        self._enrolled = True


def sessions_in(places: Sequence[Path]) -> tuple[list[Path], list[Path]]:
    """The sessions in the default folder and in `places`, and those of the places that cannot be looked into."""
    sessions: dict[Path, None] = {}
    unreachable = []
    for place in dict.fromkeys([layout.sessions_folder(), *places]):
        try:
            sessions |= dict.fromkeys(folder.resolve() for folder in layout.find_sessions(place))
        except OSError:
            if place in places:
                unreachable.append(place)
    return list(sessions), unreachable


def forget(player: Player, sessions: Sequence[Path]) -> None:
    """The player goes last, so that whatever could not be removed can be found again."""
    for folder in (*sessions, player.folder):
        try:
            # The file that says whose folder this is goes last, for the same reason.
            for path in sorted(folder.iterdir(), key=lambda path: path.name in (layout.DESCRIPTION, _RECORD)):
                shutil.rmtree(path) if path.is_dir() and not path.is_symlink() else path.unlink()
            folder.rmdir()
        except OSError as error:
            raise InvadersError(
                f"Cannot remove {folder}: {error.strerror}. The player is kept; mend that and forget them again."
            ) from error

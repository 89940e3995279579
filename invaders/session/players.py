"""Players: a name, the pseudonym that stands for it in sessions, and what has been learnt of their brain."""

import hashlib
import os
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path

import filelock
import msgspec

from invaders.config.own_decoder import is_own
from invaders.config.paths import home, write_atomically
from invaders.errors import InvadersError
from invaders.p300.database import Database
from invaders.p300.decoder import Memory
from invaders.session import layout, register
from invaders.session.versioned import json_bytes, memory_bytes, read_memory, read_versioned

FORMAT_VERSION = 1
RECORD = "player.json"
LOCK = "lock"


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
    # The name of a user's own decoder may hold characters that a file's name cannot.
    name = f"own-{hashlib.sha256(decoder.encode()).hexdigest()[:16]}" if is_own(decoder) else decoder
    return f"decoder-{name}-{hashlib.sha256(basis).hexdigest()[:16]}"


def switch_slot(detector: str) -> str:
    return f"switch-{detector}"


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name.encode(errors="backslashreplace").decode()).split())


def _folder(name: str) -> Path:
    """A name is never part of a path. Capitals, spacing and the way an accent is encoded do not matter."""
    return home() / "players" / hashlib.sha256(_tidy(name).casefold().encode()).hexdigest()[:24]


def is_same_name(one: str, other: str) -> bool:
    return _folder(one) == _folder(other)


def _read(folder: Path) -> Player:
    cure = f"Restore it from a backup, or delete the folder {folder} and the player starts afresh."
    return read_versioned(folder / RECORD, Player, FORMAT_VERSION, cure)


def find_player(name: str) -> Player | None:
    folder = _folder(name)
    # A home that cannot be looked into has no players; saving will say what is wrong with it.
    return _read(folder) if os.path.isfile(folder / RECORD) else None  # noqa: PTH113


def player_named(name: str) -> Player:
    """The stored player, or a new one that is not stored yet."""
    if not _tidy(name):
        raise InvadersError("The player's name is empty. Give a name, or leave --player out to play as a guest.")
    return find_player(name) or Player(FORMAT_VERSION, _tidy(name), layout.new_pseudonym())


def all_players() -> tuple[list[Player], list[str]]:
    """The players by name, and what is wrong with each record that cannot be read."""
    players, problems = [], []
    for record in sorted((home() / "players").glob(f"*/{RECORD}")):
        try:
            players.append(_read(record.parent))
        except InvadersError as error:
            problems.append(str(error))
    return sorted(players, key=lambda player: player.name.casefold()), problems


def note_made(kind: register.Kind, path: Path, pseudonyms: Collection[str | None]) -> None:
    """Something was made of these people's sessions, which `forget` must name for those who are players here."""
    for player in all_players()[0]:
        if player.pseudonym in pseudonyms:
            register.note(player.pseudonym, kind, path)


def places_of(players: Sequence[Player]) -> list[Path]:
    return [register.decoded(place) for one in players for place in one.places]


class PlayerStore:
    """Saves a player's record, and then each (slot, memory) that is added."""

    def __init__(self, player: Player, place: Path) -> None:
        self._player = player
        self._place = register.encoded(place)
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
            if (folder / RECORD).exists():
                write_atomically(folder / f"{slot}.npz", memory_bytes(memory))
            del self._pending[slot]

    def _enrol(self) -> None:
        folder = self._player.folder
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / LOCK, timeout=2):
            player = find_player(self._player.name) or self._player
            if self._place not in player.places:
                player = msgspec.structs.replace(player, places=(*player.places, self._place))
                write_atomically(folder / RECORD, json_bytes(player))
                register.note(player.pseudonym, "place", register.decoded(self._place))
        self._enrolled = True

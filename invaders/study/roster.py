"""`study.json`: the protocol that a folder's study follows, who is enrolled in it, and how far each has come."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import filelock
import msgspec

from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.session import layout
from invaders.session.players import Player, places_of
from invaders.session.versioned import json_bytes, read_versioned

# Version 2 brought visits. What a roster of version 1 says of a participant is their first visit.
FORMAT_VERSION = 2
NAME = layout.ROSTER

_LOCK_S = 10.0


class Visit(msgspec.Struct, kw_only=True):
    """One pass through the protocol, usually on a day of its own."""

    order: tuple[int, ...]  # indices of the protocol's blocks
    conditions: tuple[str, ...]  # in that order
    sittings: int = 0
    finished: list[str] = []  # the session folder of each block that was played to its end
    tries: int = 0  # how often the next block has been begun and not finished

    @property
    def over(self) -> bool:
        return len(self.finished) == len(self.order)


class Enrolment(msgspec.Struct, kw_only=True):
    code: layout.Code
    number: int  # from 1
    pseudonym: layout.Pseudonym
    seed: int
    visits: Annotated[list[Visit], msgspec.Meta(min_length=1)]

    @property
    def finished(self) -> list[str]:
        """The sessions of the finished blocks of every visit."""
        return [name for visit in self.visits for name in visit.finished]


class Roster(msgspec.Struct, kw_only=True):
    version: int = FORMAT_VERSION
    design: dict[str, str] = {}
    table: str | None = None  # of participants, percent-encoded, and relative to this folder if it can be
    protocol: str | None = None  # its file, written like `table`
    participant_columns: tuple[str, ...] = ()  # as the protocol listed them at the latest sitting
    participants: list[Enrolment] = []

    @property
    def is_rehearsal(self) -> bool:
        return self.design.get("rehearsal") == "True"

    def find(self, code: str) -> Enrolment | None:
        """Whatever its capitals, since some disks do not tell sub-P01 from sub-p01."""
        return next((one for one in self.participants if one.code.casefold() == code.casefold()), None)


def read_roster(folder: Path) -> Roster | None:
    cure = "Restore it from a backup, or go on in another folder, where the order starts again."
    if not os.path.isfile(folder / NAME):  # noqa: PTH113
        return None
    return read_versioned(folder / NAME, Roster, FORMAT_VERSION, cure, migrations={1: _with_visits})


def _with_visits(document: dict[str, Any]) -> dict[str, Any]:
    """Version 1 did not note whether the next block had been begun, so any sitting may have begun it."""
    people = msgspec.convert(document.get("participants", []), list[dict[str, Any]])
    return document | {"participants": [one | {"visits": [one | {"tries": one.get("sittings", 0)}]} for one in people]}


@contextlib.contextmanager
def changing(folder: Path) -> Iterator[Roster]:
    """The roster, which is then saved. Two computers may share the folder."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder / f".{NAME}.lock", timeout=_LOCK_S):
            yield (roster := read_roster(folder) or Roster())
            write_atomically(folder / NAME, json_bytes(roster))
    except OSError as error:
        cause = error.strerror or "another program holds it"
        raise InvadersError(
            f"Cannot write {folder / NAME}: {cause}. A study needs its folder to be writable."
        ) from error


def strike_off_everywhere(player: Player, sessions: Sequence[Path], known: Sequence[Path] = ()) -> list[str]:
    """From the `known` studies, and from any other that they are in. Returns their codes."""
    studies = {*known, *places_of([player]), *(folder.parent for folder in sessions)}
    return [code for study in studies if (code := strike_off(study, player.pseudonym))]


def strike_off(folder: Path, pseudonym: str) -> str | None:
    """Returns their code, if they were enrolled. The next to enrol takes their number, and so their order."""
    known = read_roster(folder) or Roster()
    if code := next((one.code for one in known.participants if one.pseudonym == pseudonym), None):
        with changing(folder) as roster:
            roster.participants = [one for one in roster.participants if one.pseudonym != pseudonym]
    return code

"""Two who played at once have a session each. Nothing but a random id, which both hold, links the two."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import layout, register


def _pair_of(folder: Path) -> layout.Pair | None:
    """None also if the folder cannot be read as a session."""
    with contextlib.suppress(InvadersError):
        return layout.read_description(folder).pair
    return None


def _are_partners(first: layout.Pair | None, second: layout.Pair | None) -> bool:
    return bool(first and second and first.id == second.id and first.player != second.player)


def first_of_a_pair(sessions: Sequence[Path]) -> Path | None:
    """Player 1's, if these are the two sessions of one pair."""
    if len(sessions) != 2 or not _are_partners(*(pairs := list(map(_pair_of, sessions)))):
        return None
    return next(folder for folder, pair in zip(sessions, pairs, strict=True) if pair and pair.player == 1)


def partner_of(folder: Path) -> Path | None:
    """The other player's session, if it lies beside this one or where it was recorded."""
    if not (own := _pair_of(folder)):
        return None
    return next((other for other in _nearby(folder.resolve()) if _are_partners(own, _pair_of(other))), None)


def _nearby(folder: Path) -> Iterator[Path]:
    beside: Iterable[Path] = ()
    with contextlib.suppress(OSError):
        # The names of a pair's sessions begin alike.
        beside = sorted(folder.parent.iterdir(), key=lambda other: other.name[:12] != folder.name[:12])
    yield from (other for other in beside if not other.name.startswith("."))
    for pseudonym in register.pseudonyms():
        yield from (note.path for note in register.notes_of(pseudonym) if note.kind == "session")

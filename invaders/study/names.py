"""A participant among the players of this computer, so that `sessions` lists them and `forget` finds them."""

import itertools
import re
from typing import NamedTuple

from invaders.session.layout import CODE
from invaders.session.players import FORMAT_VERSION, Player, all_players, find_player

_NAME = re.compile(rf"(?P<study>.*)/(?P<code>{CODE})( \((\d+|(?P<rehearsal>rehearsal)( \d+)?)\))?")


class NameParts(NamedTuple):
    study: str
    code: str
    rehearsal: bool


def participant_name(study: str, code: str, *, rehearsal: bool, count: int = 1) -> str:
    """A rehearsal has a name of its own, so that the plain one is left for the real participant."""
    marks = ["rehearsal"] * rehearsal + [str(count)] * (count > 1)
    return " ".join(f"{study}/{code}".split()) + f" ({' '.join(marks)})" * bool(marks)


def participant_named(study: str, code: str, pseudonym: str, *, rehearsal: bool) -> Player:
    """Every study has a P01, and two studies may have one name."""
    if known := next((player for player in all_players()[0] if player.pseudonym == pseudonym), None):
        return known
    names = (participant_name(study, code, rehearsal=rehearsal, count=count) for count in itertools.count(1))
    return Player(FORMAT_VERSION, next(name for name in names if not find_player(name)), pseudonym)


def parts_of(name: str) -> NameParts | None:
    """None unless it is the name of a participant."""
    found = _NAME.fullmatch(name)
    return NameParts(found["study"], found["code"], bool(found["rehearsal"])) if found else None


def is_participant(player: Player) -> bool:
    return parts_of(player.name) is not None

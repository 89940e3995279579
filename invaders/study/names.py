"""A participant among the players of this computer, so that `sessions` lists them and `forget` finds them."""

import itertools
import re

from invaders.session.layout import CODE
from invaders.session.players import FORMAT_VERSION, Player, all_players, find_player


def participant_named(study: str, code: str, pseudonym: str) -> Player:
    """Every study has a P01, and two studies may have one name."""
    for count in itertools.count(1):
        name = " ".join(f"{study}/{code}".split()) + f" ({count})" * (count > 1)
        if not (player := find_player(name)) or player.pseudonym == pseudonym:
            break
    return player or Player(FORMAT_VERSION, name, pseudonym)


def is_participant(player: Player) -> bool:
    return bool(re.search(rf"/{CODE}( \(\d+\))?$", player.name))


def participants_coded(code: str) -> list[Player]:
    """In any study."""
    ending = re.compile(rf"/{re.escape(code.strip().removeprefix('sub-'))}( \(\d+\))?$", re.I)
    return [player for player in all_players()[0] if ending.search(player.name)]

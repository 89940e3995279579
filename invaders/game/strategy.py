"""A good player of invasion, for `--autoplay` and the amplifier."""

import math

from invaders.game.events import Invader
from invaders.game.field import Field, rows_a_march
from invaders.game.grid import SIDE


def best_pick(field: Field) -> int | None:
    """The shot after which a greedy player would end the wave with most points."""
    foes = [one.alien for one in field.invaders if one.role != "friend"]
    return max(foes, key=lambda alien: _worth(field, alien), default=None)


def _worth(field: Field, alien: int) -> float:
    total = 0.0
    while True:
        field, points = field.shot(alien)
        # A pick costs time, which the next wave could use.
        total += points - 150
        field = field.marched()
        if field.over:
            return total + field.bonus
        alien = _greedy(field)


def _greedy(field: Field) -> int:
    def appeal(alien: int) -> float:
        after, points = field.shot(alien)
        return points - sum(map(_threat, after.invaders))

    return max((one.alien for one in field.invaders if one.role != "friend"), key=appeal)


def _threat(invader: Invader) -> float:
    marches_left = math.ceil((SIDE - invader.row) / rows_a_march(invader))
    return 0 if invader.role == "friend" else 1500 / marches_left**3

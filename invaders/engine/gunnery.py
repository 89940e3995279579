"""From what each player's decoder believes to who fires at what. Live play, replay and the benchmarks all use it.

Players are numbered from 1. Nothing here depends on their order, or on whose answer came first.
"""

from collections.abc import Collection, Mapping, Sequence

from msgspec.structs import replace

from invaders.config.settings import Teaming
from invaders.game.events import Shot
from invaders.game.free_aim import SURE, sure_of
from invaders.game.rules import Level
from invaders.p300.decoder import Belief
from invaders.p300.pooling import Pooled, TargetPool, pooled_gaze

_PLAYERS = (1, 2)


class Gunner:
    """For one classic game."""

    def __init__(self, team: Teaming | None) -> None:
        self._team = team
        self._pool = TargetPool()

    def aim(self, level: Level, beliefs: Mapping[int, Belief]) -> list[Shot]:
        """The shots of one repetition, all at the field as it stands. `beliefs` are of those whose EEG was usable."""
        if self._team == "versus":
            return [replace(level.aim(one.probabilities), players=(who,)) for who, one in sorted(beliefs.items())]
        if self._team is None:
            return [level.aim(one.probabilities) for one in beliefs.values()]
        pooled = self._pool.hear(beliefs)
        # A lone head's own probabilities keep an order that rounding can take from the pool's.
        shot = level.aim(pooled.chances if len(pooled.gains) > 1 else next(iter(beliefs.values())).probabilities)
        return [replace(shot, players=tuple(pooled.gains), shares=_shares(pooled, shot.alien))]

    def fire(self, level: Level, volley: Sequence[Shot]) -> bool:
        """As `Level.count`."""
        fired = level.count(volley)
        if level.over:
            self.end_level(level.target)
        return fired

    def end_level(self, target: int) -> None:
        self._pool.end_level(target)


class Volley:
    """One turn of free aim, judged flash by flash once every player's decoder has answered for that flash.

    Alone or together, the first sure pick ends it. Against each other, the other player may yet become sure from the
    flashes that have been shown, so both are judged on the very same ones.
    """

    def __init__(self, team: Teaming | None, sure: float = SURE) -> None:
        self._team = team
        self._sure = sure
        self._shares: dict[int, tuple[float, ...]] = {}
        self.picks: dict[int, int] = {}  # each player's alien, once it is sure
        self.chance = 0.0  # of the likeliest alien

    def closed(self, players: Collection[int]) -> bool:
        return bool(self.picks) and (self._team != "versus" or self.picks.keys() >= set(players))

    def judge(self, chances: Mapping[int, Sequence[float]]) -> None:
        """`chances` are of the players whose EEG was usable at this flash."""
        if not chances or (self.picks and self._team != "versus"):
            return
        self.chance = max(max(own) for own in chances.values())
        for who, own in chances.items():
            if who not in self.picks and (alien := sure_of(own, self._sure)) is not None:
                self.picks[who] = alien
        if self._team == "together" and len(chances) > 1:
            self._pool(chances)

    def shots(self, level: int, repetition: int) -> list[Shot]:
        """With no points yet."""
        if self._team != "together":
            return [
                Shot(level, repetition, alien, None, players=self._team and (who,))
                for who, alien in sorted(self.picks.items())
            ]
        shots = []
        for alien in sorted(set(self.picks.values())):
            players = tuple(who for who in _PLAYERS if self.picks.get(who) == alien)
            shares = self._shares.get(alien) or tuple(float(who in players) for who in _PLAYERS)
            shots.append(Shot(level, repetition, alien, None, players=players, shares=shares))
        return shots

    def _pool(self, chances: Mapping[int, Sequence[float]]) -> None:
        pooled, each = pooled_gaze(chances)
        self.chance = max(self.chance, *pooled.chances)
        for alien in {*self.picks.values(), sure_of(pooled.chances, self._sure)} - {None}:
            assert alien is not None
            surest = max(own[alien] for own in each.values())
            self.picks = {who: alien for who, own in each.items() if own[alien] >= min(0.5, surest)} | self.picks
            if list(self.picks.values()).count(alien) > 1:
                self._shares[alien] = _shares(pooled, alien)


def _shares(pooled: Pooled, alien: int) -> tuple[float, ...]:
    shares = pooled.shares(alien)
    return tuple(round(shares.get(who, 0.0), 2) for who in _PLAYERS)

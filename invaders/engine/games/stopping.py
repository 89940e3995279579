"""The stopping rules: from what each player's decoder believes to who fires at what, and when.

Live play, `replay`, `evaluate` and the benchmarks differ only in where the beliefs come from. Players are numbered
from 1. Nothing here depends on their order, or on whose answer came first.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from msgspec.structs import replace

from invaders.config.settings import Teaming
from invaders.game.events import Shot
from invaders.game.free_aim import SURE, sure_of
from invaders.game.rules import Level
from invaders.p300.decoder import Belief
from invaders.p300.pooling import Pooled, TargetPool, pooled_gaze

# Both are by player, and hold only those whose EEG was usable.
Beliefs: TypeAlias = Mapping[int, Belief]
Posteriors: TypeAlias = Mapping[int, Sequence[float]]

_PLAYERS = (1, 2)


class RepetitionRule:
    """The classic game's rule: fire at the likeliest alien after a repetition. One object serves one game."""

    def __init__(self, team: Teaming | None = None) -> None:
        self._team = team
        self._pool = TargetPool()

    def play(
        self, level: Level, evidence: Iterable[Beliefs | None], amend: Callable[[list[Shot]], list[Shot]] = list
    ) -> Iterator[list[Shot] | None]:
        """Play a level until it is over or the evidence ends.

        For each item of the evidence it yields the shots that were fired, which are none if a study's procedure asks
        for more repetitions, or None if nothing counted. `amend` may add shots that come from elsewhere.
        """
        for beliefs in evidence:
            if beliefs is None or not (volley := amend(self._aim(level, beliefs) if beliefs else [])):
                yield None
                continue
            yield volley if level.count(volley) else []
            if level.over:
                break
        self._pool.end_level(level.target)

    def _aim(self, level: Level, beliefs: Beliefs) -> list[Shot]:
        """The shots of one repetition, all at the field as it stands."""
        if self._team == "versus":
            return [replace(level.aim(own.probabilities), players=(who,)) for who, own in sorted(beliefs.items())]
        if self._team is None:
            return [level.aim(own.probabilities) for own in beliefs.values()]
        pooled = self._pool.add(beliefs)
        # A lone head's own probabilities keep an order that rounding can take from the pool's.
        shot = level.aim(pooled.chances if len(pooled.gains) > 1 else next(iter(beliefs.values())).probabilities)
        return [replace(shot, players=tuple(pooled.gains), shares=_shares(pooled, shot.alien))]


class FreeAimRule:
    """Free aim's rule: fire once an alien is likely enough. One object serves one turn.

    Alone or together, the first sure pick ends it. Against each other, the other player may yet become sure from the
    flashes that have been shown, so both are judged on the very same ones.
    """

    def __init__(self, team: Teaming | None = None, sure: float = SURE) -> None:
        self._team = team
        self.sure = sure
        self._shares: dict[int, tuple[float, ...]] = {}
        self.picks: dict[int, int] = {}  # each player's alien, once it is sure
        self.chance = 0.0  # of the likeliest alien
        self._own: dict[int, float] = {}  # the same for each player

    @property
    def certainties(self) -> tuple[float, ...]:
        """How near a pick is, from 0 to 1: for each of two rivals, or else once."""
        chances = [self._own.get(who, 0.0) for who in _PLAYERS] if self._team == "versus" else [self.chance]
        return tuple(min(1.0, chance / self.sure) for chance in chances)

    def closed(self, players: Collection[int]) -> bool:
        return bool(self.picks) and (self._team != "versus" or self.picks.keys() >= set(players))

    def judge(self, evidence: Iterable[Posteriors], players: Collection[int] = (1,)) -> bool:
        """Take the posteriors after one flash at a time until the turn is closed, and return whether it is.

        It takes no more of the evidence than it needs, and can be called again when there is more.
        """
        flashes = iter(evidence)
        while not self.closed(players) and (posteriors := next(flashes, None)) is not None:
            self.chance = max((max(own) for own in posteriors.values()), default=self.chance)
            for who, own in posteriors.items():
                self._own[who] = max(own)
                if who not in self.picks and (alien := sure_of(own, self.sure)) is not None:
                    self.picks[who] = alien
            if self._team == "together" and len(posteriors) > 1:
                self._pool(posteriors)
        return self.closed(players)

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

    def _pool(self, posteriors: Posteriors) -> None:
        pooled, each = pooled_gaze(posteriors)
        self.chance = max(self.chance, *pooled.chances)
        for alien in {*self.picks.values(), sure_of(pooled.chances, self.sure)} - {None}:
            assert alien is not None
            surest = max(own[alien] for own in each.values())
            self.picks = {who: alien for who, own in each.items() if own[alien] >= min(0.5, surest)} | self.picks
            if list(self.picks.values()).count(alien) > 1:
                self._shares[alien] = _shares(pooled, alien)


def _shares(pooled: Pooled, alien: int) -> tuple[float, ...]:
    shares = pooled.shares(alien)
    return tuple(round(shares.get(who, 0.0), 2) for who in _PLAYERS)

"""Levels, shots and score."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from invaders.config.settings import Teaming
from invaders.game.events import Flashed, LevelStarted, Shot
from invaders.game.flashes import FlashOrder
from invaders.game.grid import ALIENS, Group

SHOTS_PER_LEVEL = 8
TOP_POINTS = 16_000

# A level seems unwatched when the chance that it is watched is below this, after enough repetitions.
_UNWATCHED = 0.3
_ENOUGH, _ENOUGH_IF_VOUCHED = 4, 7


def seems_unwatched(watching: Sequence[float], *, vouched: bool = False) -> bool:
    """From that chance after each repetition. A player has `vouched` once they have shown that they are there."""
    return len(watching) >= (_ENOUGH_IF_VOUCHED if vouched else _ENOUGH) and watching[-1] < _UNWATCHED


@dataclass(frozen=True)
class Procedure:
    """How a study may change a game. The first two fields are for the classic game, and the others for `pick`."""

    repetitions: int | None = None  # so many in every level, and then its only shot; else a shot after each
    feedback: bool = True  # whether the player is shown the shots and the score
    cued: bool = False  # the player is shown which alien to pick
    at_rest: bool = False  # the player is asked to watch no alien
    limit_s: float | None = None  # of flashing, after which a pick is given up

    @property
    def shots(self) -> int:
        return 1 if self.repetitions else SHOTS_PER_LEVEL


CLASSIC = Procedure()


def best_of(volley: Sequence[Shot]) -> Shot:
    return max(volley, key=lambda shot: bool(shot.hit))


def rivals_scores(levels: Sequence["Level"]) -> tuple[int, ...] | None:
    """None unless the levels were played by two against each other."""
    if not any(level.team == "versus" for level in levels[:1]):
        return None
    return tuple(sum(level.points for level in levels if who in level.winners) for who in (1, 2))


class Level:
    """One target. It ends when the target is hit or the shots run out."""

    def __init__(self, number: int, target: int, procedure: Procedure = CLASSIC, team: Teaming | None = None) -> None:
        self.number = number
        self.target = target
        self.procedure = procedure
        self.team = team
        self.volleys: list[Sequence[Shot]] = []  # one shot each, or one for each of two rivals
        self._without_shot = 0  # repetitions

    @property
    def shots(self) -> list[int]:
        """The alien of each volley's best shot."""
        return [best_of(volley).alien for volley in self.volleys]

    @property
    def alive(self) -> frozenset[int]:
        return frozenset(range(ALIENS)).difference(shot.alien for volley in self.volleys for shot in volley)

    @property
    def repetition(self) -> int:
        """The number of the next repetition."""
        return self._without_shot + len(self.shots) + 1

    @property
    def won(self) -> bool:
        return self.target in self.shots

    @property
    def over(self) -> bool:
        return self.won or len(self.shots) >= self.procedure.shots

    @property
    def repetitions_needed(self) -> int:
        """The result of a finished level; a lost one counts one more than it had shots."""
        return self.procedure.repetitions or (len(self.shots) if self.won else SHOTS_PER_LEVEL + 1)

    @property
    def points(self) -> int:
        """Halved for each miss."""
        return TOP_POINTS >> (len(self.shots) - 1) if self.won else 0

    @property
    def winners(self) -> list[int]:
        """Of two players. Rivals who hit in the same repetition both win."""
        return [who for volley in self.volleys[-1:] for shot in volley if shot.hit for who in shot.players or ()]

    def started(self) -> LevelStarted:
        procedure = self.procedure
        return LevelStarted(self.number, self.target, "classic", procedure.repetitions, procedure.feedback, self.team)

    def flashed(self, group: Group) -> Flashed:
        return Flashed(self.number, self.repetition, group.number, group.aliens, self.target in group.aliens)

    def aim(self, probabilities: Sequence[float]) -> Shot:
        """At the most probable living alien. It is not fired yet."""
        alien = max(sorted(self.alive), key=probabilities.__getitem__)
        return Shot(self.number, self.repetition, alien, alien == self.target)

    def count(self, volley: Sequence[Shot]) -> bool:
        """Count a repetition, after which these shots are aimed. Returns whether it was time to fire them."""
        if due := self.repetition >= (self.procedure.repetitions or 1):
            self.volleys.append(volley)
        else:
            self._without_shot += 1
        return due


class Game:
    """A run of levels. A lost level scores nothing and the next one begins, so nobody is ever stuck."""

    def __init__(
        self,
        length: int,
        seed: int,
        *,
        shuffled: bool = False,
        procedure: Procedure = CLASSIC,
        team: Teaming | None = None,
    ) -> None:
        self.length = length
        # Separate generators: the order of flashes must tell nothing about the targets.
        self._targets = random.Random(f"targets {seed}")
        self.order = FlashOrder(random.Random(f"flashes {seed}"), shuffled=shuffled)
        self.levels = [Level(1, self._targets.randrange(ALIENS), procedure, team)]

    @property
    def level(self) -> Level:
        return self.levels[-1]

    @property
    def score(self) -> int:
        """Of two rivals, the higher."""
        return max(self.scores or [sum(level.points for level in self.levels)])

    @property
    def scores(self) -> tuple[int, ...] | None:
        return rivals_scores(self.levels)

    @property
    def over(self) -> bool:
        return self.level.over and len(self.levels) == self.length

    def next_level(self) -> None:
        target = self._targets.choice([alien for alien in range(ALIENS) if alien != self.level.target])
        self.levels.append(Level(len(self.levels) + 1, target, self.level.procedure, self.level.team))

"""The rules of `invasion`: waves against the clock, at the player's own pace.

The wave marches down once after each shot. So a weak signal faces the same choices as a strong one, and a strong one
earns more by reaching more waves. The wave also marches when its patience runs out, which follows the player's pace.
"""

import random
import statistics
from collections import deque
from collections.abc import Sequence

from msgspec.structs import replace

from invaders.config.settings import Teaming
from invaders.game import assistance
from invaders.game.events import FieldChanged, Shot, WaveOver, WaveStarted
from invaders.game.field import lands_next
from invaders.game.waves import Wave

GAME_S = 180.0

_USUAL_WAIT_S = 8.0
# The wave's patience, in the player's usual waits for a shot, and its bounds.
_PATIENCE = 2.5
_LEAST_PATIENCE_S, _MOST_PATIENCE_S = 12.0, 40.0
# Where speed is rewarded, each dome that stands earns this much divided by the seconds that the wave took.
_DOME_SECONDS = 4000


def varied(waves: Sequence[Wave], rng: random.Random) -> list[Wave]:
    """The waves for one game. The first stays first, the others are shuffled in threes, and any may be mirrored.

    So no two games are alike, and the waves still grow harder.
    """
    threes = [waves[start : start + 3] for start in range(1, len(waves), 3)]
    ordered = [waves[0], *(wave for three in threes for wave in rng.sample(three, len(three)))]
    return [Wave(wave.name, wave.field.mirrored()) if rng.random() < 0.5 else wave for wave in ordered]


class Invasion:
    def __init__(
        self,
        waves: Sequence[Wave],
        most_waves: int,
        team: Teaming | None = None,
        *,
        assisted: bool = False,
        rewards_speed: bool = False,
    ) -> None:
        """After the last of `waves` comes the first again."""
        self._assisted = assisted
        self._rewards_speed = rewards_speed
        self._arrived_s = GAME_S  # the time that was left when this wave arrived
        self._fired = False  # at this wave
        self._waves = waves
        self._most_waves = most_waves
        self._team = team
        self._waits_s = deque([_USUAL_WAIT_S * (assistance.PATIENCE if assisted else 1)] * 2, maxlen=5)
        self.left_s = GAME_S
        self.wave = 0
        self.field = waves[0].field
        self._points = [0, 0] if team == "versus" else [0]
        self._defenders = {0}  # who gets the wave's bonus: of two rivals, each who has fired at that wave
        self.waves_over: list[WaveOver] = []

    @property
    def score(self) -> int:
        return max(self._points)

    @property
    def scores(self) -> tuple[int, ...] | None:
        """Of two who play against each other."""
        return tuple(self._points) if len(self._points) > 1 else None

    @property
    def over(self) -> bool:
        return self.left_s <= 0 or len(self.waves_over) == self._most_waves

    @property
    def patience_s(self) -> float:
        least_s = _LEAST_PATIENCE_S * (assistance.PATIENCE if self._assisted else 1)
        return min(max(_PATIENCE * statistics.median(self._waits_s), least_s), _MOST_PATIENCE_S)

    def next_wave(self, language: str) -> tuple[WaveStarted, FieldChanged]:
        wave = self._waves[self.wave % len(self._waves)]
        self.wave, self.field = self.wave + 1, assistance.thinned_out(wave.field) if self._assisted else wave.field
        self._arrived_s, self._fired = self.left_s, False
        self._defenders = set() if self.scores else {0}
        return WaveStarted(self.wave, wave.name[language], self._team, self._assisted), self._field_changed(())

    def fire(self, volley: Sequence[Shot]) -> list[Shot]:
        """The shots with their points. All are fired at the field as it stands, so rivals who hit one alien both score.

        Partners have one score, in which an alien counts once.
        """
        before, scored, self._fired = self.field, [], True
        aliens = [shot.alien for shot in volley]
        for done, shot in enumerate(volley):
            earlier, earlier_points = before.shot(*([] if self.scores else aliens[:done]))
            after, points = before.shot(*([shot.alien] if self.scores else aliens[: done + 1]))
            who, points = shot.players[0] - 1 if self.scores and shot.players else 0, points - earlier_points
            self._points[who] = max(0, self._points[who] + points)
            self._defenders.add(who)
            destroyed = tuple(sorted(earlier.alive - after.alive))
            scored.append(replace(shot, points=points, score=self._points[who], destroyed=destroyed))
        self.field = before.shot(*aliens)[0]
        return scored

    def march(self, waited_s: float) -> FieldChanged:
        """After so much flashing since the last march."""
        self._waits_s.append(waited_s)
        landed = tuple(one.alien for one in self.field.invaders if lands_next(one))
        self.field = self.field.marched()
        return self._field_changed(landed)

    def end_wave(self) -> WaveOver:
        for_speed = 0
        if self._rewards_speed and self._fired:
            for_speed = round(_DOME_SECONDS * len(self.field.domes) / max(self._arrived_s - self.left_s, 10.0))
        bonus = self.field.bonus + for_speed
        for defender in self._defenders:
            self._points[defender] += bonus
        self.waves_over.append(WaveOver(self.wave, bonus, self.score, self.scores, for_speed))
        return self.waves_over[-1]

    def _field_changed(self, landed: tuple[int, ...]) -> FieldChanged:
        left_s = round(max(0.0, self.left_s), 1)
        return FieldChanged(self.field.invaders, self.field.domes, landed, left_s, round(self.patience_s, 1))

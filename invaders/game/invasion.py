"""The rules of `invasion`: waves against the clock, at the player's own pace.

The wave marches down once after each shot. So a weak signal faces the same choices as a strong one, and a strong one
earns more by reaching more waves. The wave also marches when its patience runs out, which follows the player's pace.
"""

import statistics
from collections import deque
from collections.abc import Sequence

from invaders.game.events import FieldChanged, Shot, WaveOver, WaveStarted
from invaders.game.field import lands_next
from invaders.game.waves import Wave

GAME_S = 180.0

_USUAL_WAIT_S = 8.0
# The wave's patience, in the player's usual waits for a shot, and its bounds.
_PATIENCE = 2.5
_LEAST_PATIENCE_S, _MOST_PATIENCE_S = 12.0, 40.0


class Invasion:
    def __init__(self, waves: Sequence[Wave], most_waves: int) -> None:
        """After the last of `waves` comes the first again."""
        self._waves = waves
        self._most_waves = most_waves
        self._waits_s = deque([_USUAL_WAIT_S] * 2, maxlen=5)
        self.left_s = GAME_S
        self.wave = 0
        self.field = waves[0].field
        self.score = 0
        self.waves_over: list[WaveOver] = []

    @property
    def over(self) -> bool:
        return self.left_s <= 0 or len(self.waves_over) == self._most_waves

    @property
    def patience_s(self) -> float:
        return min(max(_PATIENCE * statistics.median(self._waits_s), _LEAST_PATIENCE_S), _MOST_PATIENCE_S)

    def next_wave(self, language: str) -> tuple[WaveStarted, FieldChanged]:
        wave = self._waves[self.wave % len(self._waves)]
        self.wave, self.field = self.wave + 1, wave.field
        return WaveStarted(self.wave, wave.name[language]), self._field_changed(())

    def shoot(self, level: int, repetition: int, alien: int) -> Shot:
        before = self.field
        self.field, points = before.shot(alien)
        self.score = max(0, self.score + points)
        return Shot(level, repetition, alien, None, points, self.score, tuple(sorted(before.alive - self.field.alive)))

    def march(self, waited_s: float) -> FieldChanged:
        """After so much flashing since the last march."""
        self._waits_s.append(waited_s)
        landed = tuple(one.alien for one in self.field.invaders if lands_next(one))
        self.field = self.field.marched()
        return self._field_changed(landed)

    def end_wave(self) -> WaveOver:
        self.score += self.field.bonus
        self.waves_over.append(WaveOver(self.wave, self.field.bonus, self.score))
        return self.waves_over[-1]

    def _field_changed(self, landed: tuple[int, ...]) -> FieldChanged:
        left_s = round(max(0.0, self.left_s), 1)
        return FieldChanged(self.field.invaders, self.field.domes, landed, left_s, round(self.patience_s, 1))

"""The warm-up: free aim at a few marked aliens, which teaches the player, trains the decoder and measures the signal.

The decoder is told each marked alien only when its flashes are over, so they depend on the EEG alone.
"""

import math
import random

from invaders.engine.games.selection import Selection
from invaders.engine.games.task import Context, Script, Task
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game import assistance
from invaders.game.events import PracticeCued, PracticeFlashed, PracticeOver, WarmUpOver
from invaders.game.frames import SHOT_S, WARM_UP_CUE_S
from invaders.game.grid import EVERYONE, SIDE, Group
from invaders.p300.strength import grade, is_settled
from invaders.session.journal import LevelOver

# No flash comes later than this, so that the verdict comes within a minute.
_LAST_FLASH_S = 56.0
# One marked alien is given up after so much flashing, and another is begun only if it can have the shorter time.
_LONGEST_CUE_S, _SHORTEST_CUE_S = 14.0, 5.0
# The first marked alien is shown for longer, with the words that say what to do.
_FIRST_CUE_S = 2.5
_MEASURING_S = 3.0
_CUES_IF_RETURNING = {"clear": 1, "weak": 2, "none": math.inf}
_WORST_FIRST = ("none", "weak", "clear")


class WarmUp(Task):
    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context, free_aim=True)
        seed = f"warm-up {self.settings.seed or 0} {team.players[0].tickets}"
        self._targets = random.Random(f"targets {seed}")
        self._selection = Selection(self, seed, self._announce)
        self._cues: list[int] = []
        self._found = True  # the latest marked alien
        self._repetitions = 0  # of the earlier cues
        self.result: WarmUpOver | None = None

    def script(self) -> Script:
        self.context.pacer.try_vsync()
        while self.time_s < _LAST_FLASH_S - _SHORTEST_CUE_S and not all(map(self._is_known, self.team.playing)):
            # Once the signal has seemed weak, the aliens are those of an assisted game.
            few = not self._found or self.alive != EVERYONE
            yield from self._cue(assistance.PLACES if few and not self.team.in_study else EVERYONE)
        for player in self.team.playing:
            player.conclude_warm_up()
        signals = tuple(player.signal or "none" for player in self.team.playing)
        self.result = WarmUpOver(min(signals, key=_WORST_FIRST.index), signals if len(signals) > 1 else None)
        self.emit(self.result)

    def end(self) -> None:
        """Nothing is learnt from a marked alien that was skipped."""
        super().end()
        if self._selection.open:
            self._selection.end(None, LevelOver(None))
            self.emit(PracticeOver(self._cues[-1], ()))

    def _is_known(self, player: Player) -> bool:
        """A returning player is believed sooner, since the decoder already knows their response."""
        if not self._cues or not player.strength:
            return False
        enough = len(self._cues) >= _CUES_IF_RETURNING[grade(player.strength)]
        return is_settled(player.strength) or (player.session.returning and enough)

    def _cue(self, alive: frozenset[int]) -> Script:
        selection, before = self._selection, self._cues[-1] if self._cues else None
        elsewhere = [alien for alien in sorted(alive) if before is None or _in_other_lines(alien, before)]
        self._cues.append(target := self._targets.choice(elsewhere))
        selection.begin(assisted=alive != EVERYONE)
        for player in self.team.playing:
            player.gaze = player.target = target
        self.emit(PracticeCued(target, None if alive == EVERYONE else tuple(sorted(alive))))
        yield from self.wait("cue", _FIRST_CUE_S if before is None else WARM_UP_CUE_S)
        yield from selection.flash(alive, lambda: selection.seconds >= _LONGEST_CUE_S or self.time_s >= _LAST_FLASH_S)
        yield from selection.settle()
        picks = set(selection.rule.picks.values())
        shot = target if target in picks else selection.picked
        self._found = shot == target
        scored = tuple(range(self._repetitions + 1, self._repetitions + selection.repetition + 1))
        self._repetitions += selection.repetition
        for player in self.team.playing:
            player.strength = None
        selection.end(shot, LevelOver(target))
        self.emit(PracticeOver(target, scored, shot))
        if shot is not None:
            yield from self.wait("shot", SHOT_S)
        yield from self.wait("decoding", _MEASURING_S, lambda: all(player.strength for player in self.team.playing))

    def _announce(self, repetition: int, group: Group, flip_s: float) -> None:
        is_target = self._cues[-1] in group.aliens
        self.emit(PracticeFlashed(self._repetitions + repetition, group.number, group.aliens, is_target), flip_s)


def _in_other_lines(alien: int, other: int) -> bool:
    return alien // SIDE != other // SIDE and alien % SIDE != other % SIDE

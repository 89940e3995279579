"""The game `invasion`: waves that march down after each shot, against the clock."""

import random

from invaders.engine.games.free_aim import FreeAimMatch
from invaders.engine.games.task import Context, Script
from invaders.engine.players.team import Team
from invaders.game.frames import ARRIVAL_S, BONUS_S, MARCH_S
from invaders.game.invasion import Invasion, varied
from invaders.game.strategy import best_pick


class InvasionMatch(FreeAimMatch):
    mode = "invasion"
    rules = 2

    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context)
        # An automatic game and a study keep the first rules, so that their scores keep their meaning.
        for_fun = not (self.settings.autoplay or team.in_study)
        if not for_fun:
            self.rules = 1
        varies = for_fun and not self.settings.wave_file
        waves = varied(context.waves, random.Random(f"waves {self.seed}")) if varies else context.waves
        self.game = Invasion(waves, self.settings.levels, team.kind, assisted=self.assisted, rewards_speed=for_fun)

    @property
    def score(self) -> int:
        return self.game.score

    @property
    def scores(self) -> tuple[int, ...] | None:
        return self.game.scores

    def script(self) -> Script:
        for step in self._waves():
            before_s = self.time_s
            yield step
            self.game.left_s -= self.time_s - before_s
        self.finish()
        yield from self.wait("result", BONUS_S)

    def _waves(self) -> Script:
        game = self.game
        while not game.over:
            self.context.pacer.try_vsync()
            for event in game.next_wave(self.context.language):
                self.emit(event)
            yield from self.wait("arrival", ARRIVAL_S)
            while not (game.field.over or game.over):
                yield from self._turn()
            self.selection.end(None)
            if game.field.over:
                self.emit(game.end_wave())
                yield from self.wait("bonus", BONUS_S)

    def _turn(self) -> Script:
        """A shot, or a wait that tries the wave's patience, and then the march.

        If the wave marches while the player is still aiming, their evidence is kept.
        """
        game, selection = self.game, self.selection
        if unsteered := [player for player in self.team.playing if player.unsteered]:
            best = best_pick(game.field)
            for player in unsteered:
                player.gaze = best
        if selection.judge() and not game.field.alive.issuperset(selection.rule.picks.values()):
            # The answer came late, and its alien has landed since.
            selection.end(None)
        if not selection.open:
            self.begin_pick()
        began_s, patience_s = self.flashed_s, game.patience_s
        yield from selection.flash(game.field.alive, lambda: self.flashed_s - began_s >= patience_s or game.over)
        yield from selection.settle()
        if selection.picked is not None:
            yield from self.shoot(game.fire(selection.rule.shots(self.level, selection.repetition)))
        if not (game.field.over or game.over):
            self.emit(game.march(self.flashed_s - began_s))
            yield from self.wait("march", MARCH_S)

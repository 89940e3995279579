"""The game `pick`: whichever alien is watched is destroyed, and comes back.

A study may cue the alien to watch, or ask for rest. The decoder works in the same way, and is told neither.
"""

import math
import random

from invaders.engine.games.free_aim import FreeAimMatch
from invaders.engine.games.task import Context, Script
from invaders.engine.players.team import Team
from invaders.game import assistance
from invaders.game.events import Shot, TimeUp
from invaders.game.frames import SHOT_S, cue_seconds
from invaders.game.grid import ALIENS, EVERYONE
from invaders.game.pick import points_for


class PickMatch(FreeAimMatch):
    mode = "pick"

    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context)
        # An automatic game is a measurement, so it always has all 36 aliens.
        self.assisted &= not self.settings.autoplay

    @property
    def score(self) -> int:
        return sum(shot.points or 0 for shot in self.shots)

    def script(self) -> Script:
        procedure, targets = self.context.procedure, random.Random(f"targets {self.seed}")
        for _ in range(self.settings.levels):
            drawn, player = targets.randrange(ALIENS), self.team.players[0]
            target = drawn if procedure.cued else None
            if self.settings.autoplay:
                player.gaze = None if procedure.at_rest else drawn
            self.context.pacer.try_vsync()
            self.begin_pick(tuple(sorted(assistance.PLACES)) if self.assisted else None, target)
            player.target = target  # for the operator's view
            if procedure.cued or procedure.at_rest:
                yield from self.wait("cue", cue_seconds(self.settings))
            yield from self._pick(target)

    def _pick(self, target: int | None) -> Script:
        selection, procedure = self.selection, self.context.procedure
        alive, limit_s = assistance.PLACES if self.assisted else EVERYONE, procedure.limit_s or math.inf
        yield from selection.flash(alive, lambda: selection.seconds >= limit_s)
        if selection.picked is None:
            yield from selection.settle()
        if (alien := selection.picked) is None:
            selection.end(None)
            self.emit(TimeUp(self.level))
            yield from self.wait("shot", SHOT_S)
        else:
            points = 0 if procedure.at_rest or target not in (None, alien) else points_for(selection.seconds)
            yield from self.shoot([Shot(self.level, selection.repetition, alien, None, points, self.score + points)])

"""The game `pick`: whichever alien is watched is destroyed, and comes back."""

import random

from invaders.engine.games.free_aim import FreeAimMatch
from invaders.engine.games.task import Script
from invaders.game.events import Shot
from invaders.game.grid import ALIENS, EVERYONE
from invaders.game.pick import points_for


class PickMatch(FreeAimMatch):
    mode = "pick"

    @property
    def score(self) -> int:
        return sum(shot.points or 0 for shot in self.shots)

    def script(self) -> Script:
        selection, whims = self.selection, random.Random(f"targets {self.seed}")
        for _ in range(self.settings.levels):
            if self.settings.autoplay:
                self.team.players[0].gaze = whims.randrange(ALIENS)
            self.context.pacer.try_vsync()
            self.begin_pick()
            yield from selection.flash(EVERYONE)
            assert selection.picked is not None
            points = points_for(selection.seconds)
            shot = Shot(self.level, selection.repetition, selection.picked, None, points, self.score + points)
            yield from self.shoot([shot])

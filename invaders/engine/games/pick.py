"""The game `pick`: whichever alien is watched is destroyed, and comes back."""

import random

from invaders.engine.games.free_aim import FreeAimMatch
from invaders.engine.games.task import Context, Script
from invaders.engine.players.team import Team
from invaders.game import assistance
from invaders.game.events import Shot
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
        selection, whims = self.selection, random.Random(f"targets {self.seed}")
        for _ in range(self.settings.levels):
            if self.settings.autoplay:
                self.team.players[0].gaze = whims.randrange(ALIENS)
            self.context.pacer.try_vsync()
            self.begin_pick(tuple(sorted(assistance.PLACES)) if self.assisted else None)
            yield from selection.flash(assistance.PLACES if self.assisted else EVERYONE)
            assert selection.picked is not None
            points = points_for(selection.seconds)
            shot = Shot(self.level, selection.repetition, selection.picked, None, points, self.score + points)
            yield from self.shoot([shot])

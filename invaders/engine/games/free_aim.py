"""What the games of free aim share. A level is one pick, and the decoder never knows which alien the player meant."""

from collections.abc import Sequence
from typing import Literal

from invaders.engine.games.match import Match
from invaders.engine.games.selection import Selection
from invaders.engine.games.task import Context, Script
from invaders.engine.players.advice import about_no_shot
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game import assistance
from invaders.game.events import Flashed, LevelStarted, Shot
from invaders.game.frames import SHOT_S
from invaders.game.grid import Group
from invaders.game.pick import Pick

# A booth does not go on flashing at passers-by for longer than this with no shot.
_DESERTED_S = 60.0
# After this long with no shot the player is told what to do, and the operator why.
_STALLED_S = 15.0


class FreeAimMatch(Match):
    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context)
        self.assisted = team.needs_assistance
        self.selection = Selection(self, self.seed, self._announce)
        self.picks: list[Pick] = []
        self.level = 0
        self._attended_s = 0.0  # the seconds of flashing when somebody last showed that they were there
        for player in team.players:
            player.gaze = None

    @property
    def deserted(self) -> bool:
        patience = assistance.PATIENCE if self.assisted else 1
        return min(self.selection.seconds, self.flashed_s - self._attended_s) > _DESERTED_S * patience

    @property
    def hint(self) -> str | None:
        """A study's participant has had their instructions, and may have been asked to rest."""
        stalled = self.selection.open and self.selection.seconds > _STALLED_S and not self.team.in_study
        return "free.stalled" if stalled else None

    def update(self, passed_s: float) -> None:
        stalled = self.hint
        super().update(passed_s)
        if self.hint != stalled:
            for player in self.team.playing:
                player.advice = about_no_shot(player.belief, player.signal) if self.hint else ()

    def vouch(self) -> None:
        self._attended_s = self.flashed_s

    def interrupt(self, reason: str) -> None:
        super().interrupt(reason)
        self.vouch()

    def table(self) -> list[list[str]]:
        """What was watched is known only of a simulated brain."""
        rows = [["", "Watched", "Shot", "Seconds", "Points"]]
        for number, pick in enumerate(self.picks, 1):
            meant = "-" if pick.meant is None else str(pick.meant)
            rows.append([f"Pick {number}", meant, pick.shot.in_brief, f"{pick.seconds:.1f}", str(pick.shot.points)])
        return rows

    def abandon(self, players: Sequence[Player]) -> None:
        for player in players:
            self.selection.end_for(player, None)

    def begin_pick(self, aliens: tuple[int, ...] | None = None, target: int | None = None) -> None:
        """`aliens` are those in play, unless all are or a wave says which. Only the marker gets a `target`."""
        self.level += 1
        steered: Literal["steered"] | None = "steered" if self.pace.groups == "steered" else None
        self.emit(
            LevelStarted(
                self.level,
                target,
                self.mode,
                team=self.team.kind,
                rest=self.context.procedure.at_rest,
                groups=steered,
                aliens=aliens,
            )
        )
        self.selection.begin(assisted=self.assisted)

    def shoot(self, volley: Sequence[Shot]) -> Script:
        for shot in volley:
            player = self.team.players[shot.players[0] - 1 if shot.players else 0]
            self.picks.append(Pick(shot, self.selection.seconds, player.gaze if player.keyboard_brain else None))
        self.fire(volley)
        self.selection.fired({alien for shot in volley for alien in shot.destroyed or ()})
        yield from self.wait("shot", SHOT_S)

    def _announce(self, repetition: int, group: Group, flip_s: float) -> None:
        self.emit(Flashed(self.level, repetition, group.number, group.aliens, None), flip_s)

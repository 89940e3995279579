"""A task that is played for points. Each mode of the game is a subclass."""

import abc
from collections.abc import Sequence

from invaders.config.modes import MODES
from invaders.engine.games.task import Context, Task
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import GameOver, PlayerLeft, Shot
from invaders.game.rules import Level


class Match(Task):
    mode: str  # its name in the table of modes
    rules = 1  # the version of the rules that made the score. Scores of different versions are not ranked together
    assisted = False  # whether the game is made easier for a weak signal

    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context, free_aim=MODES[self.mode].free_aim)
        self.seed = team.begin_game()
        self.shots: list[Shot] = []
        self.intermission: Level | None = None  # for one frame between two levels, the one that has ended
        self._finished = False

    @property
    @abc.abstractmethod
    def score(self) -> int:
        """Of two rivals, the higher."""

    @property
    def scores(self) -> tuple[int, ...] | None:
        """Of two who play against each other."""
        return None

    @property
    def deserted(self) -> bool:
        """Whether nobody seems to be playing, so that a booth should stop flashing and ask."""
        return False

    @property
    def hint(self) -> str | None:
        """The key of a few words that the player needs now, if any."""
        return None

    def vouch(self) -> None:
        """The player has shown that they are there."""

    @abc.abstractmethod
    def table(self) -> list[list[str]]:
        """The game so far, for the terminal: a row of headings, and a row for each level. Points come last."""

    def fire(self, volley: Sequence[Shot]) -> None:
        self.shots += volley
        for shot in volley:
            self.emit(shot)

    def go_on_without(self, player: Player) -> None:
        self.emit(PlayerLeft(player.number))
        self.abandon([player])
        self.tickets.pop(player, None)
        self.team.go_on_without(player)

    @abc.abstractmethod
    def abandon(self, players: Sequence[Player]) -> None:
        """Tell these players' decoders that the level under way, if there is one, will not be finished."""

    def finish(self) -> None:
        """Announce the result, once. A script calls this if it has something to show afterwards."""
        if not self._finished:
            self._finished = True
            self.abandon(self.team.playing)
            self.emit(GameOver(self.score, self.scores, self.assisted))

    def end(self) -> None:
        super().end()
        self.finish()
        self.team.end_game()

"""One player's side of a pick in free aim: their decoder is told of each flash, and its answers are kept in order."""

from collections import deque

from invaders.engine.messages import Leaning, MenuSeek, PickOver, Report, Seek, Unusable
from invaders.engine.player_connection import PlayerConnection
from invaders.game.grid import Group
from invaders.p300.decoder import Flash


class Seeker:
    def __init__(self, player: PlayerConnection, *, in_menu: bool = False) -> None:
        """A pick `in_menu` leaves no trace in the decoder or in what is shown of it."""
        self.player = player
        self._in_menu = in_menu
        self._ticket: int | None = None
        self._stale = 0  # of the answers owed, those to the flashes of an earlier turn
        self.owed = 0
        self.answers: deque[tuple[float, ...] | None] = deque()  # the chances at each flash; None if it was unusable
        self.chances: tuple[float, ...] = ()  # the latest
        self.unanswered = 0  # flashes since the decoder last said anything
        self.unused = 0  # flashes since it could last use the EEG
        self.trouble: str | None = None  # why it cannot

    def begin(self) -> None:
        """A pick that was not ended goes on, with its evidence."""
        self._stale = self.owed
        self.answers.clear()
        if self._ticket is None:
            self._ticket = self.player.new_ticket()
            if not self._in_menu:
                self.player.target, self.player.probabilities = None, ()

    def see(self, group: Group, flip_s: float, alive: frozenset[int]) -> None:
        assert self._ticket is not None
        self.player.see(group.aliens, flip_s)
        seek = Seek(self._ticket, Flash(flip_s, group.aliens), alive)
        self.player.session.decoder.send(MenuSeek(seek) if self._in_menu else seek)
        self.owed += 1
        self.unanswered += 1
        self.unused += 1

    def hear(self, report: Report) -> None:
        if not isinstance(report, Leaning | Unusable) or report.ticket != self._ticket:
            return
        self.unanswered, self.owed = 0, self.owed - 1
        if isinstance(report, Unusable):
            self.trouble = report.reason
        else:
            self.unused, self.trouble = 0, None
            self.chances = tuple(map(float, report.belief.chances))
            if not self._in_menu:
                self.player.belief, self.player.probabilities = report.belief, self.chances
        if self._stale:
            self._stale -= 1
        else:
            self.answers.append(None if self.trouble else self.chances)

    def end(self, alien: int | None) -> None:
        """With the alien that was fired at, or None to leave off."""
        if self._ticket is not None and not self._in_menu:
            self.player.session.decoder.send(PickOver(alien))
        self._ticket, self.owed, self.chances = None, 0, ()
        self.answers.clear()

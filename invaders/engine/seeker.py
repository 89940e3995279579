"""One player's side of a pick in free aim: the decoder is told of each flash, and its answers are judged."""

from invaders.engine.messages import Leaning, MenuSeek, PickOver, Report, Seek, Unusable
from invaders.engine.player_connection import PlayerConnection
from invaders.game.free_aim import SURE, sure_of
from invaders.game.grid import Group
from invaders.game.menu_aim import MENU_SURE
from invaders.p300.decoder import Flash


class Seeker:
    def __init__(self, player: PlayerConnection, *, in_menu: bool = False) -> None:
        """A pick `in_menu` needs more certainty, and leaves no trace in the decoder or in what is shown of it."""
        self._player = player
        self._in_menu = in_menu
        self._sure = MENU_SURE if in_menu else SURE
        self._ticket: int | None = None
        self.picked: int | None = None  # the first alien that the decoder was sure of
        self.certainty = 0.0  # 1 is sure
        self.unanswered = 0  # flashes since the decoder last said anything
        self.unused = 0  # flashes since it could last use the EEG
        self.trouble: str | None = None  # why it cannot

    @property
    def open(self) -> bool:
        return self._ticket is not None

    def begin(self) -> None:
        self._player.tickets += 1
        self._ticket = self._player.tickets
        if not self._in_menu:
            self._player.target, self._player.probabilities = None, ()

    def see(self, group: Group, flip_s: float, alive: frozenset[int]) -> None:
        assert self._ticket is not None
        self._player.see(group.aliens, flip_s)
        seek = Seek(self._ticket, Flash(flip_s, group.aliens), alive)
        self._player.session.decoder.send(MenuSeek(seek) if self._in_menu else seek)
        self.unanswered += 1
        self.unused += 1

    def hear(self, report: Report) -> None:
        if not isinstance(report, Leaning | Unusable) or report.ticket != self._ticket or self.picked is not None:
            return
        self.unanswered = 0
        if isinstance(report, Unusable):
            self.trouble = report.reason
            return
        self.unused, self.trouble = 0, None
        chances = tuple(map(float, report.belief.chances))
        if not self._in_menu:
            self._player.belief, self._player.probabilities = report.belief, chances
        self.picked, self.certainty = sure_of(chances, self._sure), min(1.0, max(chances) / self._sure)

    def end(self, alien: int | None) -> None:
        """With the alien that was fired at, or None to leave off."""
        if self.open and not self._in_menu:
            self._player.session.decoder.send(PickOver(alien))
        self._ticket, self.picked, self.certainty = None, None, 0.0

"""The people under the caps, one or two, as a game sees them."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from invaders.config.seats import seats
from invaders.config.settings import Settings, Teaming
from invaders.errors import InvadersError
from invaders.game.frames import FrameTiming
from invaders.session.players import is_same_name
from invaders.sources.choice import stream_of
from invaders.sources.live.sender import meant_by

if TYPE_CHECKING:
    from invaders.engine.player_connection import PlayerConnection

ONE_HEADSET = "Both players were given the same headset. Each needs their own: `invaders check` lists the streams."


class Team:
    def __init__(self, players: Sequence["PlayerConnection"], kind: Teaming | None = None) -> None:
        self.players = players
        self.kind = kind
        self.playing = list(players)  # without one whose stream was lost, until the end of that game
        self.whole = True  # whether everybody played the latest game to its end

    @property
    def live(self) -> bool:
        return all(one.live for one in self.playing)

    @property
    def simulated(self) -> bool:
        return any(one.simulated for one in self.players)

    @property
    def missed(self) -> "PlayerConnection | None":
        """The one whose stream is away, if the other could go on alone."""
        away = [one for one in self.playing if not one.live]
        return away[0] if len(away) == 1 < len(self.playing) else None

    @property
    def shares_a_headset(self) -> bool:
        """Two names may turn out to mean one stream, and a board's EEG is a stream too."""
        outlets = [one.headset.sender for one in self.players if one.headset]
        boards = [one.board_stream for one in self.players if one.board_stream]
        return len({one.uid for one in outlets}) < len(outlets) or any(meant_by(key, outlets) for key in boards)

    def begin_game(self) -> int:
        """Returns its seed."""
        first, self.whole = self.players[0], True
        first.games += 1
        return (first.settings.seed or 0) + first.games - 1

    def go_on_without(self, player: "PlayerConnection") -> None:
        self.playing.remove(player)
        self.whole = False

    def end_game(self) -> None:
        self.playing = list(self.players)

    def see(self, lit: Collection[int], flip_s: float) -> None:
        for one in self.playing:
            one.see(lit, flip_s)

    def log_frames(self, timing: FrameTiming) -> None:
        for one in self.playing:
            one.log_frames(timing)


def refuse_twins(settings: Settings) -> None:
    """What is plain before anything is opened: one headset, or one name, for two players."""
    if not settings.team:
        return
    first, second = seats(settings)
    if first.has_headset and second.has_headset and stream_of(first) == stream_of(second):
        raise InvadersError(ONE_HEADSET)
    if first.port and first.port == second.port:
        raise InvadersError(ONE_HEADSET)
    if first.player and second.player and is_same_name(first.player, second.player):
        raise InvadersError("Both players have the same name. Give each their own, or let one play as a guest.")

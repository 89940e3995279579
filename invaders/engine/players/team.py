"""The people under the caps, one or two, as a game sees them."""

import secrets
from collections.abc import Collection, Sequence

from invaders.config.seats import seats
from invaders.config.settings import Settings, Teaming
from invaders.engine.players.player import Player
from invaders.errors import InvadersError
from invaders.p300.database import Database
from invaders.session.layout import Pair
from invaders.session.players import is_same_name
from invaders.sources.choice import stream_of
from invaders.sources.live.sender import Sender, meant_by

ONE_HEADSET = "Both players were given the same headset. Each needs their own: `invaders check` lists the streams."


class Team:
    def __init__(self, players: Sequence[Player], kind: Teaming | None = None) -> None:
        self.players = players
        self.kind = kind
        self.settings = players[0].settings
        self.playing = list(players)  # without one whose stream was lost, until the end of that game
        self.whole = True  # whether everybody played the latest game to its end

    @property
    def live(self) -> bool:
        return all(player.live for player in self.playing)

    @property
    def simulated(self) -> bool:
        return any(player.simulated for player in self.players)

    @property
    def in_study(self) -> bool:
        return self.players[0].in_study

    @property
    def needs_assistance(self) -> bool:
        """Partners need it only if both have a weak signal. Rivals share one field, so one is enough."""
        weak = [player.signal in ("weak", "none") for player in self.players]
        return not self.in_study and (all(weak) if self.kind == "together" else any(weak))

    @property
    def away(self) -> Player:
        """A player with no signal, if there is one."""
        return min(self.playing, key=lambda player: player.live)

    @property
    def missed(self) -> Player | None:
        """The one whose stream is away, if the other could go on alone."""
        away = [player for player in self.playing if not player.live]
        return away[0] if len(away) == 1 < len(self.playing) else None

    @property
    def shares_a_headset(self) -> bool:
        """Two names may turn out to mean one stream, and a board's EEG is a stream too."""
        outlets = [player.headset.sender for player in self.players if player.headset]
        boards = [player.board_stream for player in self.players if player.board_stream]
        return len({player.uid for player in outlets}) < len(outlets) or any(meant_by(key, outlets) for key in boards)

    def namesakes(self, player: Player) -> tuple[Sender, ...]:
        """The streams that only the user can tell from this player's, while that is away."""
        taken = {other.headset.sender.uid for other in self.players if other.headset and other is not player}
        return tuple(sender for sender in player.outage.namesakes if sender.uid not in taken) if player.outage else ()

    def begin_game(self) -> int:
        """Returns its seed."""
        first, self.whole = self.players[0], True
        first.games += 1
        return (first.settings.seed or 0) + first.games - 1

    def go_on_without(self, player: Player) -> None:
        self.playing.remove(player)
        self.whole = False

    def end_game(self) -> None:
        self.playing = list(self.players)

    def see(self, lit: Collection[int], flip_s: float) -> None:
        for player in self.playing:
            player.see(lit, flip_s)

    def close(self) -> None:
        for player in self.players:
            player.session.close()


def connect_team(settings: Settings, database: Database, earlier: Team | None = None) -> Team:
    """Begin each player's session. Each keeps to the headset that they had in `earlier`."""
    refuse_twins(settings)
    headsets = {player.number: player.headset for player in earlier.players} if earlier else {}
    pair_id, players = secrets.token_hex(8), list[Player]()
    try:
        for number, own in enumerate(seats(settings), 1):
            pair = Pair(pair_id, number) if settings.team else None
            players.append(Player(own, database, headsets.get(number), pair=pair))
            # Beside a real player, a simulated partner needs nobody at the keys.
            players[-1].unsteered |= number > 1 and settings.has_headset
    except InvadersError:
        for player in players:
            player.session.close()
        raise
    return Team(players, settings.team)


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

"""The window's view of the person under the cap: their session, and the latest news of it."""

import secrets
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from invaders.config.seats import said_of, seats
from invaders.config.settings import Settings
from invaders.engine.messages import Connected, Failed, Lost, Report, SignalPreview
from invaders.engine.switch_messages import SwitchStatus
from invaders.engine.team import Team, refuse_twins
from invaders.errors import InvadersError
from invaders.game.frames import FrameTiming
from invaders.p300.database import Database
from invaders.p300.decoder import Belief
from invaders.p300.responses import Averages, Response
from invaders.session.layout import Pair
from invaders.sources.choice import board_of, source_of
from invaders.sources.live.own_headset import OwnHeadset
from invaders.sources.live.sender import Sender

if TYPE_CHECKING:
    from invaders.session.block_start import BlockStart

_ANOTHER_BRAIN = 2**32


class PlayerConnection:
    def __init__(
        self,
        settings: Settings,
        database: Database,
        headset: OwnHeadset | None = None,
        block: "BlockStart | None" = None,
        pair: Pair | None = None,
    ) -> None:
        """`headset` is that of the session before, which this one keeps to."""
        # These load scipy, which the first screen does not wait for.
        from invaders.engine.player_session import PlayerSession
        from invaders.sources.live.lsl import LslSource, now_s
        from invaders.sources.simulated.brain import SimulatedBrain
        from invaders.sources.simulated.headset import SimulatedHeadset

        self.settings = settings
        self.number = pair.player if pair else 1
        self.team = Team([self])
        self.menu = settings.menu  # a player whose switch does not work may change "brain" to "hybrid"
        self.keyboard_brain: SimulatedHeadset | None = None
        if not settings.has_headset:
            seed = (settings.seed or 0) + _ANOTHER_BRAIN * (self.number - 1)
            self.keyboard_brain = SimulatedHeadset(SimulatedBrain(seed, settings.strength), now_s)
        source = self.keyboard_brain or source_of(settings, headset)
        self._stream = source if isinstance(source, LslSource) else None
        self.board_stream = board.stream_key if (board := board_of(settings)) else None
        self.session = PlayerSession(settings, database, source, block, pair)
        self.connection: Connected | None = None
        self.outage: Lost | None = None
        self.failure: Failed | None = None
        self.preview: SignalPreview | None = None
        self.switch: SwitchStatus | None = None
        self.belief: Belief | None = None
        self.averages = Averages()
        self._estimate: Response | None = None
        self.target: int | None = None
        self.probabilities: tuple[float, ...] = ()  # of the level in play
        self.gaze: int | None = None  # the alien that a simulated brain watches
        self.unsteered = settings.autoplay  # that brain plays by itself
        self.dropped_frames = 0
        self.spoiled = 0
        self.games = 0
        self.tickets = 0
        self.on_namesakes: Callable[[], None] = lambda: None  # called by every poll while there are any

    @property
    def live(self) -> bool:
        return bool(self.connection and not self.outage and not self.failure)

    @property
    def headset(self) -> OwnHeadset | None:
        """Known once an LSL stream has been opened."""
        return self._stream.own if self._stream else None

    @property
    def namesakes(self) -> tuple[Sender, ...]:
        """The streams that only the user can tell from the player's, while that is away."""
        taken = {one.headset.sender.uid for one in self.team.players if one.headset and one is not self}
        return tuple(one for one in self.outage.namesakes if one.uid not in taken) if self.outage else ()

    @property
    def simulated(self) -> bool:
        return bool(self.keyboard_brain or (self.connection and self.connection.header.simulated))

    @property
    def switch_ready(self) -> bool:
        """Whether the switch picks the items of menus."""
        return self.menu == "brain" and bool(self.switch and self.switch.state == "ready")

    @property
    def switch_wakes(self) -> bool:
        """Whether it wakes flashing menus. An unreliable one would only stand in the way."""
        result = self.switch.result if self.switch else None
        return self.menu == "hybrid" and bool(result and result.usable)

    @property
    def labels(self) -> tuple[str | None, ...]:
        return self.connection.cap.labels if self.connection else ()

    @property
    def response(self) -> Response | None:
        is_estimated = self.settings.decoder == "default" and self.settings.adapt != "off"
        return self._estimate if is_estimated else self.averages.response()

    def said(self, message: str) -> str:
        """A message about this player, which says whose it is if there are two."""
        return said_of(self.number, message) if self.team.kind else message

    def new_ticket(self) -> int:
        """No teammate has the same, so an answer tells whose it is."""
        self.tickets = max(one.tickets for one in self.team.players) + 1
        return self.tickets

    def see(self, lit: Collection[int], flip_s: float) -> None:
        """These aliens have flashed."""
        if self.keyboard_brain and self.gaze in lit:
            self.keyboard_brain.see(flip_s)

    def log_frames(self, timing: FrameTiming) -> None:
        self.session.log(timing)
        self.dropped_frames += timing.dropped

    def poll(self) -> list[Report]:
        reports = self.session.decoder.reports()
        for report in reports:
            match report:
                case Connected():
                    self.connection, self.outage, self.preview = report, None, None
                case Lost():
                    self.outage, self.preview = report, None
                case Failed():
                    self.failure = report
                case SignalPreview():
                    self.preview = report
                case Response():
                    self._estimate = report
                case SwitchStatus():
                    self.switch = report
        if self.namesakes:
            self.on_namesakes()
        return reports


def connect_players(settings: Settings, database: Database, earlier: Team | None = None) -> PlayerConnection:
    """Returns the first player, whose `team` has them all. Each keeps to the headset that they had in `earlier`."""
    refuse_twins(settings)
    headsets = {one.number: one.headset for one in earlier.players} if earlier else {}
    pair_id, players = secrets.token_hex(8), list[PlayerConnection]()
    try:
        for number, own in enumerate(seats(settings), 1):
            pair = Pair(pair_id, number) if settings.team else None
            players.append(PlayerConnection(own, database, headsets.get(number), pair=pair))
    except InvadersError:
        for one in players:
            one.session.close()
        raise
    team = Team(players, settings.team)
    for one in players:
        one.team = team
        # Beside a real player, a simulated partner needs nobody at the keys.
        one.unsteered |= one.number > 1 and settings.has_headset
    return players[0]

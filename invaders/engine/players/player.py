"""The window's view of the person under the cap: their session, and the latest news of it."""

from collections import deque
from collections.abc import Collection
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from invaders.config.seats import said_of
from invaders.config.settings import Settings
from invaders.engine.decoding.messages import Answer, Command, Failed, Posterior, Report, SignalPreview
from invaders.engine.decoding.switch_messages import SwitchStatus
from invaders.engine.players.advice import about_no_signal
from invaders.game.events import Signal
from invaders.game.frames import FrameTiming
from invaders.p300.database import Database
from invaders.p300.decoder import Belief, Response
from invaders.p300.strength import Strength, grade
from invaders.session.journal import Connected, Decision, Lost, Unusable
from invaders.session.layout import Pair
from invaders.sources.choice import board_of, source_of
from invaders.sources.live.own_headset import OwnHeadset

if TYPE_CHECKING:
    from invaders.session.block_start import BlockStart


_ANOTHER_BRAIN = 2**32


class Ticket:
    """The answers that a player's decoder gives about one repetition, or about the flashes of one pick."""

    def __init__(self, player: "Player", number: int, *, shown: bool) -> None:
        self._player = player
        self.number = number
        self.shown = shown  # whether the operator's view follows these answers
        self.answers: deque[Answer] = deque()
        self.owed = 0
        self.silent_s = 0.0  # for how long an answer has been owed

    def ask(self, command: Command) -> None:
        self.owed += 1
        self._player.send(command)


class Player:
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
        from invaders.engine.players.player_session import PlayerSession
        from invaders.sources.live.lsl import LslSource, now_s
        from invaders.sources.simulated.brain import SimulatedBrain
        from invaders.sources.simulated.headset import SimulatedHeadset

        self.settings = settings
        self.number = pair.player if pair else 1
        self.paired = pair is not None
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
        self.response: Response | None = None
        self.strength: Strength | None = None
        self.signal: Signal | None = None  # the warm-up's verdict
        self.advice: tuple[str, ...] = ()  # for the operator, as keys of texts
        self.in_study = block is not None
        self.target: int | None = None
        self.probabilities: tuple[float, ...] = ()  # of the level in play
        self.gaze: int | None = None  # the alien that a simulated brain watches
        self.unsteered = settings.autoplay  # that brain plays by itself
        self.dropped_frames = 0
        self.spoiled = 0
        self.games = 0
        self.tickets = 0  # how many have been given out
        self._tickets: WeakValueDictionary[int, Ticket] = WeakValueDictionary()  # those that a task still holds

    @property
    def live(self) -> bool:
        return bool(self.connection and not self.outage and not self.failure)

    @property
    def headset(self) -> OwnHeadset | None:
        """Known once an LSL stream has been opened."""
        return self._stream.own if self._stream else None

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

    def said(self, message: str) -> str:
        """A message about this player, which says whose it is if there are two."""
        return said_of(self.number, message) if self.paired else message

    def conclude_warm_up(self) -> None:
        strength = self.strength or Strength()
        self.signal = grade(strength)
        self.advice = about_no_signal(strength) if self.signal == "none" else ()

    def send(self, command: Command) -> None:
        self.session.decoder.send(command)

    def new_ticket(self, *, shown: bool = True) -> Ticket:
        self.tickets += 1
        ticket = self._tickets[self.tickets] = Ticket(self, self.tickets, shown=shown)
        return ticket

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
                    self.response = report
                case Strength():
                    self.strength = report
                case SwitchStatus():
                    self.switch = report
                case Decision() | Posterior() | Unusable() if ticket := self._tickets.get(report.ticket):
                    self._take(ticket, report)
        return reports

    def _take(self, ticket: Ticket, answer: Answer) -> None:
        ticket.answers.append(answer)
        ticket.owed, ticket.silent_s = ticket.owed - 1, 0.0
        if ticket.shown and not isinstance(answer, Unusable):
            self.belief = belief = answer.belief
            shown = belief.posterior if isinstance(answer, Posterior) else belief.probabilities
            self.probabilities = tuple(map(float, shown))

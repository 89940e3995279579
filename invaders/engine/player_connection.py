"""The window's view of the person under the cap: their session, and the latest news of it."""

from collections.abc import Collection

from invaders.config.settings import Settings
from invaders.engine.messages import Connected, Failed, Lost, Report, SignalPreview
from invaders.engine.switch_messages import SwitchStatus
from invaders.game.frames import FrameTiming
from invaders.p300.database import Database
from invaders.p300.decoder import Belief
from invaders.p300.responses import Responses


class PlayerConnection:
    def __init__(self, settings: Settings, database: Database) -> None:
        # These load scipy, which the first screen does not wait for.
        from invaders.engine.player_session import PlayerSession
        from invaders.sources.live.lsl import LslSource, now_s
        from invaders.sources.simulated.brain import SimulatedBrain
        from invaders.sources.simulated.headset import SimulatedHeadset

        self.settings = settings
        self.keyboard_brain: SimulatedHeadset | None = None
        if settings.stream is None:
            self.keyboard_brain = SimulatedHeadset(SimulatedBrain(settings.seed or 0, settings.strength), now_s)
        self.session = PlayerSession(settings, database, self.keyboard_brain or LslSource(settings.stream or ""))
        self.connection: Connected | None = None
        self.outage: Lost | None = None
        self.failure: Failed | None = None
        self.preview: SignalPreview | None = None
        self.switch: SwitchStatus | None = None
        self.belief: Belief | None = None
        self.responses = Responses()
        self.target: int | None = None
        self.probabilities: tuple[float, ...] = ()  # of the level in play
        self.gaze: int | None = None  # the alien that a simulated brain watches
        self.dropped_frames = 0
        self.spoiled = 0
        self.games = 0
        self.tickets = 0

    @property
    def live(self) -> bool:
        return bool(self.connection and not self.outage and not self.failure)

    @property
    def simulated(self) -> bool:
        return bool(self.keyboard_brain or (self.connection and self.connection.header.simulated))

    @property
    def switch_ready(self) -> bool:
        return bool(self.switch and self.switch.state == "ready")

    @property
    def labels(self) -> tuple[str | None, ...]:
        return self.connection.cap.labels if self.connection else ()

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
                case SwitchStatus():
                    self.switch = report
        return reports

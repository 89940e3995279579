"""What every game, the warm-up and the flashing menus have in common: a script that waits and flashes.

A script is a generator that yields once for each frame. It draws nothing: the events that it emits tell all that
happens, so a replay can be drawn from the log alone.
"""

import abc
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from invaders.config.pace import pace_of
from invaders.engine.players.player import Player, Ticket
from invaders.engine.players.team import Team
from invaders.game.events import Event
from invaders.game.flasher import Flasher
from invaders.game.frames import STILL_S, FrameTiming, Pacing
from invaders.game.grid import EVERYONE, Group
from invaders.game.rules import CLASSIC, Procedure
from invaders.game.waves import Wave

_Result = TypeVar("_Result")
Steps: TypeAlias = Generator[None, None, _Result]
Script: TypeAlias = Steps[None]

# A decoder that has owed an answer for this long never will give it.
_ANSWER_S = 20.0
# What is shown of the decoder's certainty creeps, since a jump would be a stimulus.
_CHARGE_PER_S = 0.5


@dataclass(frozen=True)
class Context:
    """What a task needs besides its players."""

    pacer: Pacing
    emit: Callable[[Event, float | None], None]  # sends a marker, stamped now unless a time is given
    language: str = "en"
    waves: tuple[Wave, ...] = ()
    procedure: Procedure = CLASSIC


class Task(abc.ABC):
    """Call `update` before each frame, draw `lit`, and call `shown` with the time at which that frame is seen."""

    def __init__(self, team: Team, context: Context, *, free_aim: bool) -> None:
        self.team = team
        self.settings = team.settings
        self.pace = pace_of(team.settings, free_aim=free_aim)
        self.context = context
        self.over = False
        self.phase = "start"  # the name of what the script is waiting for
        self.time_s = 0.0  # it stands still while a player has no EEG
        self.flashed_s = 0.0  # the part of that time in which aliens flashed
        self.alive = EVERYONE  # the places at which there is something to flash
        self.tickets: dict[Player, Ticket] = {}  # under which each player's decoder is answering
        self.troubles: list[str] = []  # why, for each repetition in a row that could not be used
        self.flip_s = 0.0  # when the latest frame is seen
        # How near the decoder is to a pick, from 0 to 1, once for each rival. The charges follow that smoothly.
        self.certainties: tuple[float, ...] = ()
        self.charges: tuple[float, ...] = ()
        self._flashing: tuple[Flasher, Callable[[Group, float], None]] | None = None
        self._interruption: str | None = None
        self._script = self.script()

    @abc.abstractmethod
    def script(self) -> Script: ...

    @property
    def flashing(self) -> bool:
        return self._flashing is not None

    @property
    def lit(self) -> Group | None:
        """What the next frame shows lit."""
        return self._flashing[0].lit if self._flashing else None

    @property
    def charge(self) -> float:
        return max(self.charges, default=0.0)

    @property
    def unanswered(self) -> bool:
        """Whether a decoder is silent, or has fallen far behind the flashes."""
        interval_s = self.pace.interval_ms / 1000
        return any(max(ticket.silent_s, ticket.owed * interval_s) > _ANSWER_S for ticket in self.tickets.values())

    def update(self, passed_s: float) -> None:
        if self.team.live:
            self.time_s += passed_s
            self.flashed_s += passed_s * self.flashing
            for ticket in self.tickets.values():
                ticket.silent_s += passed_s * bool(ticket.owed)
        else:
            self._interruption = "stream_lost"
        step = _CHARGE_PER_S * passed_s
        self.charges = tuple(
            charge + min(max(certainty - charge, -step), step)
            for charge, certainty in zip(self.charges, self.certainties, strict=True)
        )
        self.over = next(self._script, self) is self
        self._interruption = None

    def shown(self, flip_s: float) -> None:
        self.flip_s = flip_s
        if self._flashing:
            flasher, announce = self._flashing
            if group := flasher.shown(flip_s):
                self.team.see(self.alive.intersection(group.aliens), flip_s)
                announce(group, flip_s)

    def interrupt(self, reason: str) -> None:
        """The player cannot be watching. Flashes stop at once, and the next ones follow a still moment."""
        if self.phase in ("still", "flashing"):
            self._interruption = reason
            self.update(0.0)

    def end(self) -> None:
        """Stop the script, also if it has not finished."""
        self.log_frames()
        self._script.close()
        self._flashing, self.phase = None, "over"

    def emit(self, event: Event, time_s: float | None = None) -> None:
        self.context.emit(event, time_s)

    def wait(self, phase: str, seconds: float, unless: Callable[[], bool] = lambda: False) -> Script:
        self.phase, until_s = phase, self.time_s + seconds
        while self.time_s < until_s and not unless():
            yield

    def hold_still(self, seconds: float = STILL_S, unless: Callable[[], bool] = lambda: False) -> Script:
        """Wait until the player has had this long to look at a calm screen, with no interruption."""
        self.phase, until_s = "still", self.time_s + seconds
        while (self.time_s < until_s or self._interruption) and not unless():
            if self._interruption:
                until_s = self.time_s + max(seconds, STILL_S)
            yield

    def flash(
        self,
        groups: Iterable[Group | None],
        announce: Callable[[Group, float], None],
        until: Callable[[], bool] = lambda: False,
    ) -> Steps[str | None]:
        """Flash the groups in turn, and give `announce` each with its time. Returns what spoiled them, if anything."""
        flash_s, interval_s = self.pace.flash_ms / 1000, self.pace.interval_ms / 1000
        flasher = Flasher(self.context.pacer, flash_s, interval_s, groups)
        self.phase, self._flashing = "flashing", (flasher, announce)
        while not (flasher.done or flasher.upset or self._interruption or until()):
            yield
        timing = self.log_frames()
        self._flashing = None
        spoiled = timing and timing.spoils(earlier_tries=self.troubles.count("frames"))
        return None if flasher.done and not spoiled else self._interruption or ("frames" if spoiled else None)

    def log_frames(self) -> FrameTiming | None:
        """Log how the frames of the flashes since the last call were really shown."""
        if not (self._flashing and (timing := self._flashing[0].timing()).frames):
            return None
        for player in self.team.playing:
            player.log_frames(timing)
        return timing

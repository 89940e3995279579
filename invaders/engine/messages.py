"""All that passes between the window and the decoder thread. Only `LevelOver` names the target."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from invaders.arrays import Array
from invaders.eeg.stream import Chunk, Header
from invaders.engine.switch_messages import SwitchCommand, SwitchReport
from invaders.p300.decoder import Belief, Flash, Repetition
from invaders.p300.responses import Response
from invaders.sources.live.sender import Sender

if TYPE_CHECKING:  # these load scipy, which the first screen does not wait for
    from invaders.eeg.cap import Cap
    from invaders.eeg.quality import Quality


@dataclass(frozen=True)
class Aim:
    """A repetition has been shown. The answer is a `Verdict` or `Unusable` with the same ticket."""

    ticket: int
    flashes: tuple[Flash, ...]
    alive: frozenset[int]


@dataclass(frozen=True)
class LevelOver:
    """`target` is None if the level was abandoned: its evidence is dropped and nothing is learnt."""

    target: int | None


@dataclass(frozen=True)
class Seek:
    """One flash has been shown in free aim. The flashes of one pick share a ticket, and nobody waits for an answer.

    A `Leaning` follows as the EEG of each flash comes in, or an `Unusable` if that EEG cannot be used.
    """

    ticket: int
    flash: Flash
    alive: frozenset[int]


@dataclass(frozen=True)
class MenuSeek:
    """A flash of a menu. It is answered as a `Seek` is, but the game's decoder neither hears it nor learns from it."""

    seek: Seek


@dataclass(frozen=True)
class PickOver:
    """The game has fired at `alien`, or has left off with None. The evidence is dropped; what was watched is learnt."""

    alien: int | None


@dataclass(frozen=True)
class Watch:
    """Start or stop the flow of `SignalPreview`s."""

    on: bool


@dataclass(frozen=True)
class Connected:
    header: Header
    cap: "Cap"


@dataclass(frozen=True)
class Lost:
    """The stream is gone and is being looked for."""

    message: str
    namesakes: tuple[Sender, ...] = ()  # live streams that may or may not be the player's


@dataclass(frozen=True)
class Verdict:
    ticket: int
    belief: Belief
    repetition: Repetition


@dataclass(frozen=True)
class Leaning:
    """What the decoder believes in free aim, from the EEG up to `until_s`."""

    ticket: int
    belief: Belief
    until_s: float


@dataclass(frozen=True)
class Unusable:
    ticket: int
    reason: Literal["gap", "no_signal", "stream_lost"]


@dataclass(frozen=True)
class SignalPreview:
    """The last seconds of EEG, for people to look at."""

    traces: Array  # (the cap's channels, times), band-passed
    quality: tuple["Quality", ...]
    count: int  # of samples at the traces' rate, since the stream began


@dataclass(frozen=True)
class Failed:
    """The decoder thread has stopped."""

    message: str


Command: TypeAlias = Aim | LevelOver | Seek | MenuSeek | PickOver | Watch | SwitchCommand
Report: TypeAlias = Connected | Lost | Verdict | Leaning | Unusable | Response | SignalPreview | Failed | SwitchReport
# What the stages of the decoder thread hear.
Message: TypeAlias = Command | Connected | Lost | Chunk

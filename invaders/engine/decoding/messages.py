"""All that passes between the window and the decoder thread. Only `LevelOver` names the target.

Most messages are records of the session's journal, and are defined there. These are the ones that it does not keep.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from invaders.arrays import Array
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.switch_messages import SwitchCommand, SwitchReport
from invaders.p300.decoder import Belief, Response
from invaders.p300.strength import Strength
from invaders.session.journal import (
    Connected,
    Decision,
    Entry,
    FlashShown,
    LevelOver,
    Lost,
    PickOver,
    PosteriorSummary,
    RepetitionShown,
    RepetitionVoided,
    Unusable,
)

if TYPE_CHECKING:  # it loads scipy, which the first screen does not wait for
    from invaders.eeg.quality import Quality


@dataclass(frozen=True)
class MenuFlashShown:
    """A flash of a menu. It is answered as any other, but it adds nothing to the game's evidence or learning."""

    shown: FlashShown


@dataclass(frozen=True)
class Watch:
    """Start or stop the flow of `SignalPreview`s."""

    on: bool


@dataclass(frozen=True)
class Posterior:
    """What the decoder believes in free aim, from the EEG up to `until_s`."""

    ticket: int
    belief: Belief
    until_s: float

    def summary(self) -> PosteriorSummary:
        belief, posterior = self.belief, self.belief.posterior
        likeliest = posterior.index(max(posterior)), max(posterior)
        return PosteriorSummary(
            self.ticket, self.until_s, *likeliest, sum(posterior), belief.adaptation, belief.delay_s
        )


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


# What a game tells the P300 decoder, and the answers to its flashes.
GameCommand: TypeAlias = RepetitionShown | RepetitionVoided | LevelOver | FlashShown | PickOver
Answer: TypeAlias = Decision | Posterior | Unusable

Command: TypeAlias = GameCommand | MenuFlashShown | Watch | SwitchCommand
Report: TypeAlias = Connected | Lost | Answer | Response | Strength | SignalPreview | Failed | SwitchReport
# What the stages of the decoder thread are given.
Message: TypeAlias = Command | Connected | Lost | Chunk


def as_logged(message: Message | Report) -> Entry | Chunk | None:
    """What the session's log keeps of a message, if anything."""
    if isinstance(message, Posterior):
        return message.summary()
    if isinstance(message, Lost):
        return Lost()
    return message if isinstance(message, Entry | Chunk) else None

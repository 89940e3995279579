"""The journal: one JSON line for each thing that the decoder was told or answered, in the order of handling.

With the samples in the XDF file, it is all that an exact replay needs. These records are also the messages that pass
between the window and the decoder thread. Their tags are stored in users' files, and so never change.
"""

import codecs
from pathlib import Path
from typing import Literal, TypeAlias

import msgspec

from invaders.eeg.stream import Cap, Header
from invaders.errors import InvadersError
from invaders.game.frames import FrameTiming
from invaders.p300.decoder import Belief, Flash
from invaders.sources.live.sender import Sender

TrainingOutcome: TypeAlias = Literal["usable", "weak", "chance", "too_few_trials", "poor_signal"]


class Record(msgspec.Struct, frozen=True, tag_field="entry"):
    """One line of the journal."""


class Connected(Record, frozen=True, tag="connection"):
    header: Header
    cap: Cap


class Lost(Record, frozen=True, tag="outage", omit_defaults=True):
    """The stream is gone and is being looked for. The fields may name other people's streams, so they are not kept."""

    message: str = ""
    namesakes: tuple[Sender, ...] = ()  # live streams that may or may not be the player's


class Samples(Record, frozen=True, tag="samples"):
    """The next samples of an XDF stream came, in chunks of these sizes."""

    stream: int
    first_stamp_s: float | None  # None if it was not a number
    offset_s: float
    sizes: list[int]


class RepetitionShown(Record, frozen=True, tag="aim"):
    """Every group has flashed once. The answer is a `Decision` or an `Unusable` with the same ticket."""

    ticket: int
    flashes: tuple[Flash, ...]
    alive: frozenset[int]


class Decision(Record, frozen=True, tag="verdict"):
    ticket: int
    belief: Belief


class Unusable(Record, frozen=True, tag="unusable"):
    ticket: int
    reason: Literal["gap", "no_signal", "stream_lost"]


class RepetitionVoided(Record, frozen=True, tag="voided"):
    """The repetition is played again for the other player's sake, so this player's evidence from it is dropped."""

    ticket: int


class LevelOver(Record, frozen=True, tag="level_over"):
    """A classic level, or a marked alien of the warm-up, is over.

    `target` is None if it was abandoned: its evidence is dropped and nothing is learnt.
    """

    target: int | None


class FlashShown(Record, frozen=True, tag="seek", omit_defaults=True):
    """One flash has been shown in free aim. The flashes of one pick share a ticket, and nobody waits for an answer.

    A `Posterior` follows as the EEG of each flash comes in, or an `Unusable` if that EEG cannot be used.
    """

    ticket: int
    flash: Flash
    alive: frozenset[int]
    choices: int | None = None  # in an assisted game, among how many aliens the prior is shared


class PosteriorSummary(Record, frozen=True, tag="leaning"):
    """The likeliest alien of a belief in free aim, its probability, and the probability that any was watched."""

    ticket: int
    until_s: float
    alien: int
    chance: float
    watching: float
    adaptation: float = 0.0
    delay_s: float | None = None


class PickOver(Record, frozen=True, tag="pick_over"):
    """The game has fired at `alien`, or has left off with None. The evidence is dropped; what was watched is learnt."""

    alien: int | None


class Frames(Record, frozen=True, tag="frames"):
    timing: FrameTiming


class TrainingResult(Record, frozen=True, tag="switch_training"):
    """How the brain-switch's training went. Each trial was scored by a detector that had not learnt from it.

    A "weak" switch is better than "chance", but misses too many trials or fires too often by itself to be "usable".
    With "too_few_trials", or too few clean ones ("poor_signal"), nothing was learnt and both rates are 0.
    """

    outcome: TrainingOutcome
    trials: int
    hit_rate: float
    false_per_minute: float  # while the trials went on
    rest_per_minute: float | None = None  # expected of a resting player; None if the training had no rest that would do

    @property
    def better_than_chance(self) -> bool:
        return self.outcome in ("usable", "weak")

    @property
    def usable(self) -> bool:
        return self.outcome == "usable"


class End(Record, frozen=True, tag="end"):
    """The last line of a session that was closed properly."""


Entry: TypeAlias = (
    Connected
    | Lost
    | Samples
    | RepetitionShown
    | Decision
    | Unusable
    | RepetitionVoided
    | LevelOver
    | FlashShown
    | PosteriorSummary
    | PickOver
    | Frames
    | TrainingResult
    | End
)

_DECODER = msgspec.json.Decoder(Entry)
_RESULTS = (b'{"entry":"verdict"', b'{"entry":"leaning"', b'{"entry":"frames"', b'{"entry":"switch_training"')


def read_journal(path: Path) -> tuple[list[Entry], int | None]:
    """The entries, and the number of the damaged line at which they stop, if there is one.

    A crash may leave the last line unfinished, which is not damage.
    """
    try:
        lines = path.read_bytes().removeprefix(codecs.BOM_UTF8).split(b"\n")
    except OSError as error:
        raise InvadersError(
            f"Cannot read {path}: {error.strerror}. Restore it, or move the XDF file out of the folder and pass that."
        ) from error
    entries: list[Entry] = []
    for number, line in enumerate(lines, 1):
        try:
            entries.append(_DECODER.decode(line))
        except ValueError:
            # JSON has no NaN. A result that held one is lost, but a replay can go on without it.
            if not (line.startswith(_RESULTS) and line.rstrip().endswith(b"}") and b"null" in line):
                return entries, None if number == len(lines) else number
    return entries, None

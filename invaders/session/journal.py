"""The journal: one JSON line for each thing that the decoder was told or answered, in the order of handling.

With the samples in the XDF file, it is all that an exact replay needs.
"""

import codecs
from pathlib import Path
from typing import TypeAlias

import msgspec

from invaders.eeg.cap import Cap
from invaders.eeg.stream import Header
from invaders.errors import InvadersError
from invaders.game.frames import FrameTiming
from invaders.p300.decoder import Belief, Flash


class _Entry(msgspec.Struct, frozen=True, tag_field="entry"):
    pass


class Connection(_Entry, frozen=True, tag="connection"):
    header: Header
    cap: Cap


class Outage(_Entry, frozen=True, tag="outage"):
    pass


class Samples(_Entry, frozen=True, tag="samples"):
    """The next samples of an XDF stream came, in chunks of these sizes."""

    stream: int
    first_stamp_s: float | None  # None if it was not a number
    offset_s: float
    sizes: list[int]


class Question(_Entry, frozen=True, tag="aim"):
    ticket: int
    flashes: tuple[Flash, ...]
    alive: tuple[int, ...]


class Answer(_Entry, frozen=True, tag="verdict"):
    ticket: int
    belief: Belief


class NoAnswer(_Entry, frozen=True, tag="unusable"):
    ticket: int
    reason: str


class LevelEnd(_Entry, frozen=True, tag="level_over"):
    target: int | None


class FreeFlash(_Entry, frozen=True, tag="seek"):
    """A flash of free aim."""

    ticket: int
    flash: Flash
    alive: tuple[int, ...]


class FreeAnswer(_Entry, frozen=True, tag="leaning"):
    """The likeliest alien of a belief in free aim, its chance, and the chance that any was watched."""

    ticket: int
    until_s: float
    alien: int
    chance: float
    watching: float
    adaptation: float = 0.0
    delay_s: float | None = None


class PickEnd(_Entry, frozen=True, tag="pick_over"):
    alien: int | None


class Frames(_Entry, frozen=True, tag="frames"):
    timing: FrameTiming


class SwitchTraining(_Entry, frozen=True, tag="switch_training"):
    outcome: str
    trials: int
    hit_rate: float
    false_per_minute: float
    rest_per_minute: float | None = None


class End(_Entry, frozen=True, tag="end"):
    """The last line of a session that was closed properly."""


Entry: TypeAlias = (
    Connection
    | Outage
    | Samples
    | Question
    | Answer
    | NoAnswer
    | LevelEnd
    | FreeFlash
    | FreeAnswer
    | PickEnd
    | Frames
    | SwitchTraining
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

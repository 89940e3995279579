"""What any source says about itself, and what it delivers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from invaders.arrays import Array


@dataclass(frozen=True)
class Header:
    """A stream as it describes itself. Any of it may be wrong or empty."""

    name: str
    labels: tuple[str, ...]  # one a channel, as sent
    rate_hz: float  # nominal; 0 if not given
    type: str = "EEG"
    channel_types: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    source_id: str = ""
    channel_format: str = "double64"  # LSL's name for the type in which samples were sent
    xml: str = ""  # LSL's full header, where there is one
    simulated: bool = False


@dataclass(frozen=True)
class Cap:
    """The EEG channels of a stream, as `eeg.cap.identify` found them."""

    indices: tuple[int, ...]  # into the stream's channels
    labels: tuple[str | None, ...]  # standard names; None where the position is unknown
    rate_hz: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Chunk:
    """Samples exactly as they came, in order of arrival."""

    samples: Array  # (times, channels)
    stamps_s: Array  # on the sender's clock
    offset_s: float = 0.0  # added to a stamp, gives the game's clock
    step_s: float = 0.0  # by which the sender's clock stepped just before it; `offset_s` makes up for that
    warning: str = ""  # what the user should now be told


def joined(chunks: Sequence[Chunk]) -> Chunk:
    """The first chunks of a stream as one, with the latest offset: it is the best informed.

    Stamps from before a step are moved onto the clock that followed it.
    """
    steps_s = np.cumsum([chunk.step_s for chunk in chunks])
    stamps_s = [chunk.stamps_s + (steps_s[-1] - so_far_s) for chunk, so_far_s in zip(chunks, steps_s, strict=True)]
    warning = " ".join(dict.fromkeys(chunk.warning for chunk in chunks if chunk.warning))
    samples = np.concatenate([chunk.samples for chunk in chunks])
    return Chunk(samples, np.concatenate(stamps_s), chunks[-1].offset_s, float(steps_s[-1]), warning)

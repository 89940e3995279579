"""List the live streams, for somebody to choose from."""

import contextlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from invaders.eeg.clock import measure_rate
from invaders.eeg.likeness import eeg_likeness, is_signal
from invaders.eeg.stream import Cap, Chunk, Header, joined
from invaders.errors import InvadersError
from invaders.sources.live.inlet import Inlet, brief_header, is_here, sender_of
from invaders.sources.live.liblsl import pylsl
from invaders.sources.live.lsl import RESOLVE_S, now_s
from invaders.sources.live.remembered import identify_as_chosen
from invaders.sources.live.sender import Sender
from invaders.sources.source import SourceLostError

_LISTEN_S = 1.5


@dataclass(frozen=True)
class StreamSighting:
    header: Header
    measured_rate_hz: float  # 0 if it sent nothing
    key: str  # for `LslSource`; the stream's name, unless another has it too
    sender: Sender
    problem: str | None = None  # why it does not seem to be usable EEG, in a sentence
    cap: Cap | None = None  # unless there is a problem
    heard: bool = True  # False if it could not be opened, or sent nothing


def survey_streams(channels: str | None = None) -> list[StreamSighting]:
    """Every stream of a signal, the most like EEG first. It takes about three seconds."""
    found = pylsl.resolve_streams(RESOLVE_S)
    senders = list(map(sender_of, found))
    signals = [info for info in found if is_signal(brief_header(info))]
    with ThreadPoolExecutor(32) as pool:
        sightings = list(pool.map(lambda info: _sight(info, sender_of(info).key(senders), channels), signals))
    return sorted(sightings, key=_rank)


def obvious(sightings: Sequence[StreamSighting]) -> StreamSighting | None:
    """The one stream that is more like live EEG than any other, if there is one."""
    highest = max(map(_likeness, sightings), default=0)
    best = [sighting for sighting in sightings if _likeness(sighting) == highest]
    # A namesake that is silent may be the player's own headset, switched off.
    return best[0] if highest and len(best) == 1 and not namesakes(best[0], sightings) else None


def namesakes(sighting: StreamSighting, sightings: Sequence[StreamSighting]) -> list[StreamSighting]:
    """The other streams of its name that may be a headset too."""
    name = sighting.header.name
    return [
        other
        for other in sightings
        if other is not sighting and other.header.name == name and eeg_likeness(other.header)
    ]


def _rank(sighting: StreamSighting) -> tuple[int, bool, bool, str, str, float]:
    sender, is_named = sighting.sender, bool(sighting.cap and any(sighting.cap.labels))
    return -_likeness(sighting), not is_here(sender), not is_named, sender.name, sender.host, sender.created_s


def _likeness(sighting: StreamSighting) -> int:
    return 0 if sighting.problem else eeg_likeness(sighting.header)


def _sight(info: pylsl.StreamInfo, key: str, channels: str | None) -> StreamSighting:
    header, rate_hz, problem, cap = brief_header(info), 0.0, None, None
    chunks: list[Chunk] = []
    try:
        with contextlib.closing(Inlet(info)) as inlet:
            header, until_s = inlet.header, now_s() + _LISTEN_S
            while now_s() < until_s:
                if chunk := inlet.pull(0.1):
                    chunks.append(chunk)
        if not chunks:
            raise SourceLostError(f'"{header.name}" sends nothing. Check that the headset is on.')
        probe = joined(chunks)
        rate_hz = measure_rate(probe.stamps_s)
        if not eeg_likeness(header):
            raise InvadersError(f'"{header.name}" does not look like EEG.')
        cap = identify_as_chosen(header, probe, channels, remember=False)
    except (SourceLostError, InvadersError) as error:
        problem = str(error)
    return StreamSighting(header, rate_hz, key, sender_of(info), problem, cap, bool(chunks))

"""A board's EEG on LSL, for LabRecorder and other programs."""

from collections.abc import Sequence

import numpy as np

from invaders.eeg.stream import Chunk, Header
from invaders.sources.boards.catalogue import BoardChoice
from invaders.sources.live.liblsl import pylsl
from invaders.sources.live.lsl import RESOLVE_S
from invaders.sources.live.lsl_header import parse_header

# By source id. An outlet outlasts an outage and a booth's visitor, so that a recording of it stays one stream.
_outlets: dict[str, tuple[Header, pylsl.StreamOutlet]] = {}


def header_of(choice: BoardChoice, labels: Sequence[str], types: Sequence[str], rate_hz: float) -> Header:
    header = Header(
        choice.stream_name,
        tuple(labels),
        rate_hz,
        channel_types=tuple(types),
        source_id=choice.source_id,
        simulated=choice.board.link == "none",
    )
    return parse_header(_stream_info(header).as_xml())


def is_published(choice: BoardChoice) -> bool:
    return bool(pylsl.resolve_byprop("source_id", choice.source_id, timeout=RESOLVE_S))


def publish(header: Header, chunk: Chunk) -> None:
    """Lost samples are left out: one NaN would spoil another program's filters for good."""
    if header.source_id not in _outlets or _outlets[header.source_id][0] != header:
        _outlets[header.source_id] = header, pylsl.StreamOutlet(_stream_info(header))
    came = ~np.isnan(chunk.samples).all(axis=1)
    if came.any():
        stamps_s = chunk.stamps_s[came] + chunk.offset_s
        _outlets[header.source_id][1].push_chunk(chunk.samples[came].tolist(), stamps_s.tolist())


def _stream_info(header: Header) -> pylsl.StreamInfo:
    info = pylsl.StreamInfo(header.name, "EEG", len(header.labels), header.rate_hz, "double64", header.source_id)
    channels = info.desc().append_child("channels")
    for label, kind in zip(header.labels, header.channel_types, strict=True):
        channel = channels.append_child("channel")
        for tag, value in {"label": label, "type": kind, "unit": "microvolts"}.items():
            channel.append_child_value(tag, value)
    if header.simulated:
        info.desc().append_child_value("simulated", "true")
    return info

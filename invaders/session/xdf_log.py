"""Lay a session's EEG and markers out as an XDF file that pyxdf's defaults put on one clock."""

import dataclasses
import datetime
import math
from dataclasses import dataclass, field

import numpy as np

from invaders.arrays import Array
from invaders.eeg.stream import Chunk, Header
from invaders.game.events import MARKER_STREAM, Event, to_marker
from invaders.session import xdf_chunks

_MARKERS = Header(MARKER_STREAM, ("event",), 0.0, "Markers")
_OFFSET_EVERY_S = 5.0
# pyxdf fits one line to a stream's offsets, so a clock that jumps by more than this begins another stream.
_CLOCK_JUMP_S = 0.05
# It also fits a line to the stamps, as MATLAB's reader does, unless the header says that samples are lost. MATLAB then
# takes them for video frames, which is slow, so the header says so only where the line would be wrong.
_OFF_THE_LINE_S = 0.02
# Both begin a new line after a gap of over 1 s and 500 samples. These have a margin for the clock's offset.
_BREAK_S = 1.1
_BREAK_SAMPLES = 550


@dataclass
class _Line:
    """The stamps since the last break."""

    count: int = 0
    recent_s: list[Array] = field(default_factory=list)
    knots: list[tuple[float, float]] = field(default_factory=list)  # each second's mean sample number and stamp


@dataclass
class _Stream:
    number: int
    header: Header
    channel_format: str
    patch_at: int | None  # where in the file its header says that no samples are lost, while it says so
    count: int = 0
    first_s: float = 0.0
    last_s: float = 0.0
    offset_s: float = 0.0
    offset_written_s: float = -math.inf
    line: _Line = field(default_factory=_Line)


class XdfLog:
    """Bytes to append, and patches to apply, pile up in `pending` and `patches` until the writer clears them."""

    def __init__(self, started: datetime.datetime) -> None:
        self.pending = bytearray()
        self.patches: dict[int, bytes] = {}
        self._size = 0
        self._streams: list[_Stream] = []
        self._append(xdf_chunks.file_header(started))
        self._markers = self._open(_MARKERS, "string")

    def add_marker(self, event: Event, time_s: float) -> None:
        self._count(self._markers, np.array([time_s]), 0.0)
        self._append(xdf_chunks.marker(self._markers.number, to_marker(event), time_s))

    def add_samples(self, header: Header, chunk: Chunk) -> int:
        """Returns the number of the XDF stream that holds them."""
        stream = self._streams[-1]
        if not _continues(stream, header, chunk):
            exact = _holds(header.channel_format, chunk.samples)
            stream = self._open(header, header.channel_format if exact else "double64")
        if stream.patch_at is not None and _left_its_lines(stream, chunk.stamps_s):
            self.patches[stream.patch_at], stream.patch_at = xdf_chunks.SAMPLES_LOST, None
        self._count(stream, chunk.stamps_s, chunk.offset_s)
        self._append(xdf_chunks.samples(stream.number, chunk.samples, chunk.stamps_s, stream.channel_format))
        return stream.number

    def end(self) -> None:
        for stream in self._streams:
            self._append(xdf_chunks.stream_footer(stream.number, stream.first_s, stream.last_s, stream.count))

    def _append(self, content: bytes) -> None:
        self.pending += content
        self._size += len(content)

    def _open(self, header: Header, channel_format: str) -> _Stream:
        number = len(self._streams) + 1
        content = xdf_chunks.stream_header(number, header, channel_format)
        at = content.find(xdf_chunks.NO_SAMPLES_LOST)
        self._streams.append(_Stream(number, header, channel_format, self._size + at if at >= 0 else None))
        self._append(content)
        return self._streams[-1]

    def _count(self, stream: _Stream, stamps_s: Array, offset_s: float) -> None:
        if not stream.count:
            stream.first_s = float(stamps_s[0])
        stream.count += len(stamps_s)
        stream.last_s, stream.offset_s = float(stamps_s[-1]), offset_s
        if stream.last_s - stream.offset_written_s >= _OFFSET_EVERY_S:
            stream.offset_written_s = stream.last_s
            self._append(xdf_chunks.boundary() + xdf_chunks.clock_offset(stream.number, stream.last_s, offset_s))


def _continues(stream: _Stream, header: Header, chunk: Chunk) -> bool:
    return (
        _same_stream(stream.header, header)
        and abs(chunk.offset_s - stream.offset_s) <= _CLOCK_JUMP_S
        and _holds(stream.channel_format, chunk.samples)
    )


def _same_stream(first: Header, second: Header) -> bool:
    """An amplifier's program that is started again differs in no more than its identifiers."""
    return dataclasses.replace(first, xml=second.xml, source_id=second.source_id) == second


def _holds(channel_format: str, samples: Array) -> bool:
    if channel_format not in xdf_chunks.NUMBER_TYPES:
        return False
    with np.errstate(all="ignore"):
        return np.array_equal(samples.astype(xdf_chunks.NUMBER_TYPES[channel_format]), samples, equal_nan=True)


def _left_its_lines(stream: _Stream, stamps_s: Array) -> bool:
    """Of stamps that the stream has not counted yet."""
    rate_hz = stream.header.rate_hz
    break_s = max(_BREAK_S, _BREAK_SAMPLES / rate_hz if rate_hz else 0.0)
    breaks = np.flatnonzero(np.diff(stamps_s, prepend=stream.last_s) > break_s)
    for number, piece_s in enumerate(np.split(stamps_s, breaks)):
        if number:
            stream.line = _Line()
        if len(piece_s) and _left_the_line(stream.line, piece_s):
            return True
    return False


def _left_the_line(line: _Line, stamps_s: Array) -> bool:
    """Whether the stamps bend away from a straight line, once their jitter is averaged out."""
    line.count += len(stamps_s)
    line.recent_s.append(stamps_s)
    if abs(stamps_s[-1] - line.recent_s[0][0]) < 1.0:
        return False
    recent_s, line.recent_s = np.concatenate(line.recent_s), []
    line.knots.append((line.count - (len(recent_s) + 1) / 2, float(recent_s.mean())))
    if len(line.knots) > 512:
        del line.knots[1::2]
    if len(line.knots) < 3:
        return False
    numbers, times_s = (np.array(line.knots) - np.mean(line.knots, axis=0)).T
    residuals_s = times_s - numbers * (numbers @ times_s) / (numbers @ numbers)
    return not np.abs(residuals_s).max() <= _OFF_THE_LINE_S

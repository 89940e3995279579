"""XDF files, as LabRecorder and the session log write them."""

import dataclasses
import io
import logging
import struct
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from invaders.arrays import Array
from invaders.eeg.clock import without_steps_back
from invaders.eeg.conditioning import filled, missing
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.files.recording import Recording
from invaders.sources.live.lsl_header import parse_header

MAX_BYTES = 4 * 2**30

_MAGIC = b"XDF:"
# pyxdf takes an .xdfz file to be gzip, and MATLAB's reader takes it to be zlib.
_COMPRESSED = (b"\x1f\x8b", b"\x78\x01", b"\x78\x5e", b"\x78\x9c", b"\x78\xda")
_EITHER_HEADER = 32 + zlib.MAX_WBITS
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_HEADER, _SAMPLES, _OFFSET = 2, 3, 4
# Offsets are measured every few seconds. Stamps this far from every measurement are on another clock.
_FOREIGN_S = 60.0
_SAME_CLOCK_S = 7.0
_RESET_S = 1.0


@dataclass(frozen=True)
class XdfStream:
    """One stream, exactly as it was recorded."""

    header: Header
    stamps_s: Array  # on the sender's clock; not smoothed
    samples: Array  # (times, channels); it has no columns in a stream of strings
    strings: tuple[str, ...]  # the first channel of a stream of strings; else empty
    offset_times_s: Array  # when each clock offset was measured, on the sender's clock
    offsets_s: Array  # added to a stamp, gives the recorder's clock
    # Not 0 if the stamps were on neither LSL clock (Unix time, a device's uptime). It is estimated from the order
    # of the file's chunks, so against streams on other clocks such a stream may be half a second out.
    foreign_shift_s: float = 0.0
    damaged: bool = False  # the file was cut short, or part of it could not be read

    @property
    def times_s(self) -> Array:
        """The stamps on the recorder's clock, still not smoothed."""
        stamps_s = _finite(self.stamps_s) + self.foreign_shift_s
        if not len(self.offsets_s) or not len(stamps_s):
            return stamps_s
        # A sender that restarts begins a new clock. Each run of stamps takes the offsets of its own.
        resets = np.flatnonzero(np.diff(self.offset_times_s) < -_RESET_S) + 1
        clocks = list(zip(np.split(self.offset_times_s, resets), np.split(self.offsets_s, resets), strict=True))
        times_s = []
        for number, run in enumerate(np.split(stamps_s, np.flatnonzero(np.diff(stamps_s) < -_RESET_S) + 1)):
            nearest = min(range(len(clocks)), key=lambda clock: (_apart_s(run, clocks[clock][0]), abs(clock - number)))
            times_s.append(run + _offsets_at(run, *clocks[nearest]))
        return np.concatenate(times_s)


def is_xdf(path: Path) -> bool:
    return path.name.lower().endswith((".xdf", ".xdfz", ".xdf.gz"))


def read_xdf(path: Path) -> list[XdfStream]:
    """Every stream of a file. Of one that was cut short or damaged, all that can be read."""
    import pyxdf

    content = _content(path)
    intact = io.BytesIO()
    intact.write(_MAGIC)
    headers: dict[int, Header] = {}
    counts: Counter[int] = Counter()
    counts_at_offsets: defaultdict[int, list[int]] = defaultdict(list)
    read = len(_MAGIC)
    # pyxdf reports damage by logging tracebacks.
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    try:
        # pyxdf keeps no header's text, and fills a half-written sample with old bytes, so it gets whole chunks only.
        for chunk, tag, body in _whole_chunks(content):
            read += len(chunk)
            number = int.from_bytes(body[:4], "little")
            if tag == _HEADER:
                headers[number] = parse_header(bytes(body[4:]).decode(errors="replace"))
            elif tag == _SAMPLES and number in headers:
                counts[number] += int.from_bytes(body[5 : 5 + body[4]], "little")
            elif tag == _OFFSET and number in headers:
                counts_at_offsets[number].append(counts[number])
            else:
                continue
            intact.write(chunk)
        intact.seek(0)
        with np.errstate(all="ignore"):  # it works out a rate, even from stamps that stand still
            loaded, _ = pyxdf.load_xdf(intact, synchronize_clocks=False, dejitter_timestamps=False)
    except (ValueError, KeyError, IndexError, TypeError, SyntaxError, struct.error) as error:
        raise InvadersError(f"{path} is damaged and cannot be read as XDF: {error}. Use another copy.") from error
    streams: list[XdfStream] = []
    for parsed in loaded:
        header, stamps_s = headers[parsed["info"]["stream_id"]], np.asarray(parsed["time_stamps"], np.float64)
        is_text = header.channel_format == "string"
        stream = XdfStream(
            header,
            stamps_s,
            np.empty((len(stamps_s), 0)) if is_text else np.asarray(parsed["time_series"], np.float64),
            tuple(sample[0] for sample in parsed["time_series"] if sample) if is_text else (),
            np.array(parsed["clock_times"], np.float64),
            np.array(parsed["clock_values"], np.float64),
            damaged=read < len(content),
        )
        shift_s = _foreign_shift_s(stream, counts_at_offsets[parsed["info"]["stream_id"]])
        streams.append(dataclasses.replace(stream, foreign_shift_s=shift_s))
    return _sharing_shifts(streams)


def as_recording(stream: XdfStream) -> Recording:
    """A numeric stream with its stamps on the recorder's clock, where `times_s` puts the file's markers too."""
    header, times_s = stream.header, stream.times_s
    if header.channel_format == "string" or len(times_s) < 2 or not times_s.max() > times_s[0]:
        raise InvadersError(f'The stream "{header.name}" holds no signal. Choose another, or record it again.')
    if not header.rate_hz:
        header = dataclasses.replace(header, rate_hz=(len(times_s) - 1) / float(np.ptp(times_s)))
    warnings = ("the file is cut short or damaged. What could be read of it is used.",) * stream.damaged
    times_s, steps_s = without_steps_back(times_s, header.rate_hz)
    if steps_s:
        warnings += (
            f'the time stamps of "{header.name}" step back by {sum(steps_s):.2f} s ({len(steps_s)} in all). The steps '
            "are taken out, on the assumption that the first stamps were right.",
        )
    return Recording(header, Chunk(stream.samples, times_s), warnings=warnings)


def _content(path: Path) -> bytes:
    too_large = InvadersError(f"{path} is larger than the limit of {MAX_BYTES // 2**30} GB. Record in shorter runs.")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large
        content = path.read_bytes()
        if content.startswith(_COMPRESSED):
            content = _inflated(content)
    except (OSError, zlib.error) as error:
        raise InvadersError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}.") from error
    if len(content) > MAX_BYTES:
        raise too_large
    if not content.startswith(_MAGIC):
        raise InvadersError(f"{path} is not an XDF file. Give a file that LabRecorder or the game saved.")
    return content


def _inflated(content: bytes) -> bytes:
    """As far as it goes, or to just over `MAX_BYTES`."""
    parts, room = [], MAX_BYTES + 1
    while room and content.startswith(_COMPRESSED):
        inflater = zlib.decompressobj(_EITHER_HEADER)
        parts.append(inflater.decompress(content, room))
        content, room = inflater.unused_data, room - len(parts[-1])
    return b"".join(parts)


def _whole_chunks(content: bytes) -> Iterator[tuple[memoryview, int, memoryview]]:
    """Each chunk, its tag and its body. After a broken one, the format lets a reader go on at the next boundary."""
    view, start = memoryview(content), len(_MAGIC)
    while start < len(content):
        tag_at = start + 1 + content[start]
        end = tag_at + int.from_bytes(content[start + 1 : tag_at], "little")
        if content[start] in (1, 4, 8) and tag_at + 2 <= end <= len(content):
            yield view[start:end], int.from_bytes(content[tag_at : tag_at + 2], "little"), view[tag_at + 2 : end]
            start = end
        elif (boundary := content.find(_BOUNDARY, start)) >= 0:
            start = boundary + len(_BOUNDARY)
        else:
            return


def _finite(stamps_s: Array) -> Array:
    return filled(stamps_s[None], missing(stamps_s[None]))[0]


def _apart_s(first_s: Array, second_s: Array) -> float:
    """The time between two spans; 0 if they overlap."""
    return float(max(0.0, first_s.min() - second_s.max(), second_s.min() - first_s.max()))


def _offsets_at(stamps_s: Array, measured_s: Array, offsets_s: Array) -> Array:
    """Offsets are interpolated, but not across a step, and one that disagrees with both its neighbours is dropped."""
    padded = np.pad(offsets_s, 1, mode="reflect" if len(offsets_s) > 2 else "edge")
    typical_s = np.median([padded[:-2], offsets_s, padded[2:]], axis=0)
    typical_s[0] = offsets_s[0]
    offsets_s = np.where(np.abs(offsets_s - typical_s) > 0.005, typical_s, offsets_s)
    measured_s = np.maximum.accumulate(measured_s)
    latest = np.maximum(np.searchsorted(measured_s, stamps_s, "right") - 1, 0)
    steps = np.append(np.abs(np.diff(offsets_s)) > 0.05, False)
    return np.where(steps[latest], offsets_s[latest], np.interp(stamps_s, measured_s, offsets_s))


def _foreign_shift_s(stream: XdfStream, counts_at_offsets: list[int]) -> float:
    stamps_s, measured_s = _finite(stream.stamps_s), stream.offset_times_s
    if not len(stamps_s) or not len(measured_s):
        return 0.0
    if min(_apart_s(stamps_s, measured_s), _apart_s(stamps_s, measured_s - stream.offsets_s)) < _FOREIGN_S:
        return 0.0
    # A sample that stands before a clock offset in the file was taken before that was measured.
    counts = np.minimum(counts_at_offsets, len(stamps_s))
    if not counts.any():
        return float(measured_s[-1] - stamps_s[0])
    return float(np.min((measured_s - stamps_s[counts - 1])[counts > 0]))


def _sharing_shifts(streams: list[XdfStream]) -> list[XdfStream]:
    """Streams on one foreign clock, such as a program's EEG and markers, must stay exactly in step."""
    foreign = sorted((stream for stream in streams if stream.foreign_shift_s), key=lambda stream: -len(stream.stamps_s))

    def shared_s(stream: XdfStream) -> float:
        alike = (other for other in foreign if abs(other.foreign_shift_s - stream.foreign_shift_s) < _SAME_CLOCK_S)
        return next(alike, stream).foreign_shift_s

    return [
        dataclasses.replace(stream, foreign_shift_s=shared_s(stream)) if stream.foreign_shift_s else stream
        for stream in streams
    ]

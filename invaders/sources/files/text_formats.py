"""Recordings in text, with a row for each sample."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.files.row_times import row_times
from invaders.sources.files.sample_table import SampleTable, head_of
from invaders.sources.files.text_columns import format_of
from invaders.textfile import read_start, read_text

MAX_BYTES = 2**30

# A counter of one byte, and eight or more channels of three.
_SD_CARD_ROW = re.compile(r"^[0-9A-F]{2}(, ?[0-9A-F]{6}){8}", re.MULTILINE)


class TextRecording(NamedTuple):
    header: Header
    data: Chunk
    markers: list[tuple[float, str]]
    warnings: tuple[str, ...]


def is_text_recording(path: Path) -> bool:
    """From its first lines alone."""
    head = head_of(read_start(path))
    return bool(head and format_of(head))


def text_advice(path: Path) -> str:
    """What to do with a file of text that is not a recording that can be read."""
    if _SD_CARD_ROW.search(read_start(path)):
        return (
            "It is from an OpenBCI board's SD card, and holds hexadecimal counts with no rate or gain. Convert it to "
            "a playback file with version 4 of the OpenBCI GUI, and give that file."
        )
    return (
        "Text is read as the OpenBCI GUI, BrainFlow, muselsl, Mind Monitor, EmotivPRO, BciPy, the Unicorn Recorder "
        "and OpenViBE save it. Another table needs a `timestamps` column and one for each electrode. For an events "
        "table, give the recording that lies beside it."
    )


def read_text_recording(path: Path) -> TextRecording:
    """Of a file that `is_text_recording`. Time runs from 0 at the first row."""
    text = read_text(path, limit_bytes=MAX_BYTES, strict=False)
    if not (head := head_of(text)) or not (find_columns := format_of(head)):
        raise InvadersError(f"{path} is not a recording of a kind that can be read. {text_advice(path)}")
    table = SampleTable(text, head, path)
    if len(table) < 2:
        raise InvadersError(f"{path} holds no samples to speak of. Record again.")
    columns = find_columns(head, table)
    if not (channels := dict(sorted((columns.eeg | columns.other).items()))):
        raise InvadersError(f"{path} has no column of EEG. Export the raw EEG.")
    samples = np.column_stack([table.numbers(at, strict=at in columns.eeg) for at in channels])
    counter = None if columns.counter is None else table.numbers(columns.counter, strict=False)
    if not (times := row_times(samples, counter, columns.stamps_s, columns.rate_hz)):
        raise InvadersError(
            f"{path} states no rate, and has no time stamps that tell it. Use the file as it was recorded, since a "
            "spreadsheet rounds its stamps, or add a first line such as: sample rate = 250"
        )
    header = Header(
        f"{path.name} ({columns.device})" if columns.device else path.name,
        tuple(channels.values()),
        times.rate_hz,
        channel_types=tuple("eeg" if at in columns.eeg else "misc" for at in channels),
    )
    markers = sorted({(float(times.times_s[marker.row]) + marker.later_s, marker.text) for marker in columns.markers})
    data = Chunk(samples[times.kept], times.times_s[times.kept])
    return TextRecording(header, data, markers, columns.warnings + times.warnings)

"""Recordings in text: those of the OpenBCI GUI, muselsl and BrainFlow."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from invaders.arrays import Array
from invaders.eeg.clock import fit_clock, measure_rate
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.files.sample_table import Head, SampleTable, head_of
from invaders.textfile import folded, number, read_start, read_text

MAX_BYTES = 2**30

_USUAL_RATES_HZ = (100, 125, 128, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 1600, 2000, 2048, 4000, 4096)
_UNIX_S = (1e9, 1e10)
_MUSE = "TP9 AF7 AF8 TP10"


class Board(NamedTuple):
    name: str
    eeg: range
    labels: str = ""  # where the headset fixes them


# By the column of the time stamps, and the rate. A pair that several makes share is left out.
BRAINFLOW_BOARDS = {
    (22, 250): Board("OpenBCI Cyton", range(1, 9)),
    (30, 125): Board("OpenBCI Cyton Daisy", range(1, 17)),
    (13, 200): Board("OpenBCI Ganglion", range(1, 5)),
    (30, 250): Board("BrainFlow's synthetic board", range(1, 17)),
    (17, 250): Board("Unicorn", range(8), "Fz C3 Cz C4 Pz PO7 Oz PO8"),
    (5, 256): Board("Muse", range(1, 5), _MUSE),
    (6, 256): Board("Muse", range(1, 5), _MUSE),
    (9, 256): Board("Muse", range(1, 5), _MUSE),
    (10, 256): Board("Crown", range(1, 9), "CP3 C3 F5 PO3 PO4 F6 C4 CP4"),
}


class TextRecording(NamedTuple):
    header: Header
    data: Chunk
    markers: list[tuple[float, str]]
    warnings: tuple[str, ...]


@dataclass
class _Columns:
    """What each column of a file is."""

    eeg: dict[int, str]
    other: dict[int, str] = field(default_factory=dict)  # such as a light sensor
    stamps: int | None = None
    counter: int | None = None
    markers: list[int] = field(default_factory=list)
    rate_hz: float = 0.0
    device: str = ""
    warnings: tuple[str, ...] = ()


def is_text_recording(path: Path) -> bool:
    """From its first lines alone."""
    head = head_of(read_start(path))
    return bool(head and (_is_openbci(head) or _named_stamps(head) is not None or _unix_column(head)))


def read_text_recording(path: Path) -> TextRecording:
    """Of a file that `is_text_recording`. Time runs from 0 at the first row."""
    text = read_text(path, limit_bytes=MAX_BYTES, strict=False)
    head = head_of(text)
    assert head
    table = SampleTable(text, head, path)
    if len(table) < 2:
        raise InvadersError(f"{path} holds no samples to speak of. Record again.")
    if _is_openbci(head):
        columns = _openbci(head)
    else:
        columns = _brainflow(head, table) if _named_stamps(head) is None else _muselsl(head, table)
    rate_hz, times_s, warnings = _times(table, columns, path)
    samples = np.column_stack([table.numbers(at, strict=at in columns.eeg) for at in columns.eeg | columns.other])
    header = Header(
        f"{path.name} ({columns.device})" if columns.device else path.name,
        (*columns.eeg.values(), *columns.other.values()),
        rate_hz,
        channel_types=("eeg",) * len(columns.eeg) + ("misc",) * len(columns.other),
    )
    markers = sorted((float(times_s[row]), text) for at in columns.markers for row, text in table.marks(at))
    return TextRecording(header, Chunk(samples, times_s), markers, columns.warnings + warnings)


def _is_openbci(head: Head) -> bool:
    return bool(re.search(r"%\s*O(pen)?BCI", head.notes, re.I)) or "exg_channel_0" in map(folded, head.names)


def _named_stamps(head: Head) -> int | None:
    names = list(map(folded, head.names))
    if {"onset", "trial_type"} & set(names):
        return None
    return next((at for at, name in enumerate(names) if name in ("timestamps", "timestamp")), None)


def _unix_column(head: Head, per_second: float = 1.0) -> int | None:
    """Among the last columns of a file that does not name them."""
    if not all(name.isdigit() for name in head.names if name):
        return None
    cells = list(enumerate(head.first_row))
    for at, cell in reversed([(at, cell) for at, cell in cells[2:] if cell][-2:]):
        if re.fullmatch(r"\d+([.,]\d*)?([eE]\+?\d\d?)?", cell) and _UNIX_S[0] < number(cell) / per_second < _UNIX_S[1]:
            return at
    return None


def _openbci(head: Head) -> _Columns:
    def stated(key: str) -> float:
        found = re.search(rf"{key}\s*=\s*(\d+(\.\d+)?)", head.notes, re.I)
        return float(found[1]) if found else 0.0

    names = list(map(folded, head.names))
    if eeg := {at: head.names[at] for at, name in enumerate(names) if re.match(r"e[xe]g_channel", name)}:
        stamps = _named_stamps(head)
        markers = [at for at, name in enumerate(names) if name.startswith("marker")]
        if not markers and stamps and names[stamps + 1 : stamps + 2] == ["other"]:
            markers = [stamps + 1]
        other = {at: head.names[at] for at, name in enumerate(names) if name.startswith(("accel", "analog", "digital"))}
    else:
        # Before version 5 the columns have no names: a counter, the EEG, up to six others, and perhaps the time.
        width = sum(map(bool, head.first_row))
        count = int(stated("Number of channels")) or (16 if width > 16 else 8 if width > 10 or width == 9 else 4)
        eeg = {at: f"EXG Channel {at - 1}" for at in range(1, min(count + 1, width))}
        stamps, markers = _unix_column(head, 1000), []
        others = [at for at in range(count + 1, stamps or width) if ":" not in head.first_row[at]]
        other = {at: f"Aux {at - count}" for at in others}
    board = {4: " Ganglion", 8: " Cyton", 16: " Cyton Daisy"}.get(len(eeg), "")
    return _Columns(eeg, other, stamps, 0, markers, stated("Sample Rate"), f"OpenBCI{board}")


def _muselsl(head: Head, table: SampleTable) -> _Columns:
    names, stamps = dict(enumerate(map(folded, head.names))), _named_stamps(head)
    markers = [at for at, name in names.items() if re.fullmatch(r"markers?_?\d*|stim", name)]
    worded = [at for at, cell in enumerate(head.first_row) if re.match(r"[^\W\d]{4}", cell)]
    notes = [at for at in worded if np.isnan(table.numbers(at, strict=False)).mean() > 0.5]
    eeg = {at: head.names[at] for at, name in names.items() if name and at not in (stamps, *markers, *notes)}
    return _Columns(eeg, stamps=stamps, markers=markers)


def _brainflow(head: Head, table: SampleTable) -> _Columns:
    """The file does not say which board wrote it."""
    stamps = _unix_column(head)
    assert stamps
    first = int(head.names[:1] == ("",))  # pandas may have numbered the rows
    markers = list(range(stamps + 1, len(head.first_row)))
    measured_hz = measure_rate(table.numbers(stamps))
    for (column, rate_hz), board in BRAINFLOW_BOARDS.items():
        # Only its rate tells a Muse or a Crown from other makes. The others are known even when samples are lost.
        least = 0.99 if rate_hz == 256 else 0.7
        if column == stamps - first and least < measured_hz / rate_hz < 1.015:
            labels = board.labels.split() or [f"EXG Channel {at}" for at in range(len(board.eeg))]
            eeg = {first + at: label for at, label in zip(board.eeg, labels, strict=True)}
            other = {at: f"Aux {at - first}" for at in range(max(eeg) + 1, stamps)}
            guess = f"BrainFlow's files do not name their board. By its columns and rate, this is {board.name}."
            counter = first if board.name.startswith("OpenBCI") else None
            return _Columns(eeg, other, stamps, counter, markers, rate_hz, board.name, (guess,))
    unknown = "BrainFlow's files do not name their board, and this one is not known. Some columns may not be EEG."
    eeg = {at: f"Column {at + 1}" for at in range(first + 1, stamps)}
    return _Columns(eeg, stamps=stamps, markers=markers, warnings=(unknown,))


def _times(table: SampleTable, columns: _Columns, path: Path) -> tuple[float, Array, tuple[str, ...]]:
    """The nominal rate and each row's time. Rows are evenly spaced, unless a counter or the stamps show a loss."""
    stamps_s = np.empty(0) if columns.stamps is None else table.numbers(columns.stamps)
    if (stamps_s > _UNIX_S[1]).sum() > len(stamps_s) / 2:
        stamps_s = stamps_s / 1000
    # A spreadsheet may have rounded the stamps away.
    measured_hz = measure_rate(stamps_s) if len(np.unique(stamps_s)) > len(stamps_s) / 1000 + 1 else 0.0
    usual_hz = min(_USUAL_RATES_HZ, key=lambda one: abs(one - measured_hz))
    if not (rate_hz := columns.rate_hz or (usual_hz if abs(measured_hz / usual_hz - 1) < 0.01 else measured_hz)):
        raise InvadersError(
            f"{path} states no rate, and has no time stamps that advance. Use the file as it was recorded: "
            "a spreadsheet rounds its stamps."
        )
    steps = np.ones(len(table) - 1) if columns.counter is None else _steps(table.numbers(columns.counter, strict=False))
    times_s = np.append(0.0, np.cumsum(steps)) / rate_hz
    if measured_hz:
        clock_s = fit_clock(stamps_s - stamps_s[np.isfinite(stamps_s)][0], rate_hz)
        clock_s -= clock_s[0]
        # The counter misses only a loss as long as its whole turn.
        doubt_s = 0.5 if steps.max() > 1 else 4 / rate_hz
        if np.diff(clock_s - times_s).max() > doubt_s or abs(clock_s[-1] - times_s[-1]) > 0.02 * times_s[-1] + 0.5:
            times_s = clock_s
    if (lost_s := times_s[-1] - (len(table) - 1) / rate_hz) > 0.5 / rate_hz:
        lost = f"{lost_s:.3g} s of samples are missing. Times count them, so an events table must too."
        return float(rate_hz), times_s, (lost,)
    return float(rate_hz), times_s, ()


def _steps(counter: Array) -> Array:
    """The samples from each row to the next, by a Cyton's counter of one byte. With a Daisy it counts in twos."""
    steps = np.nan_to_num(np.diff(counter)) % 256
    usual = np.median(steps)
    if usual not in (1, 2) or counter.max() not in (254, 255) or np.mean(steps == usual) < 0.8:
        return np.ones(len(steps))
    # A longer step is a row out of order, or the counter starting again.
    return np.where(steps < 128, np.maximum(1, np.round(steps / usual)), 1)

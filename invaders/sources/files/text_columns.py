"""Which program wrote a text recording, and what each of its columns is."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from invaders.arrays import Array
from invaders.eeg.electrodes import is_other_signal, standard_name
from invaders.errors import InvadersError
from invaders.sources.files.row_counter import read_counter
from invaders.sources.files.row_times import nominal_rate
from invaders.sources.files.sample_table import MARKER_NAME, Head, SampleTable
from invaders.textfile import folded, number, number_or_nan

_UNIX_S = (1e9, 1e10)
_PER_SECOND = (1.0, 1e3, 1e6, 1e9)
_MUSE = "TP9 AF7 AF8 TP10"
_STAMPS = "timestamps?"
# An events table may have such a column too, so it counts only beside electrodes.
_TIME = r"(unix_|lsl_)?time(_?stamps?)?(_(s|sec|seconds|ms|\d+(_\d+)?_?hz))?"
_COUNTER = r"(eeg_|sample_)?counter|sample_?index|(package|packet)(_?(num|number|id|index|counter))?(_channel)?"
_NUMBERED_ELECTRODE = r"(e[ex]g_?)?(ch|chan|channel|e[ex]g)_?\d+"
_UNICORN_COUNTER = 15


class Board(NamedTuple):
    name: str
    eeg: range
    labels: str = ""  # where the headset fixes them
    counter: int = 0


_UNICORN = Board("Unicorn", range(8), "Fz C3 Cz C4 Pz PO7 Oz PO8", _UNICORN_COUNTER)
# By the column of the time stamps, and the rate. A pair that several makes share is left out.
BRAINFLOW_BOARDS = {
    (22, 250): Board("OpenBCI Cyton", range(1, 9)),
    (30, 125): Board("OpenBCI Cyton Daisy", range(1, 17)),
    (13, 200): Board("OpenBCI Ganglion", range(1, 5)),
    (30, 250): Board("BrainFlow's synthetic board", range(1, 17)),
    (17, 250): _UNICORN,
    (5, 256): Board("Muse", range(1, 5), _MUSE),
    (6, 256): Board("Muse", range(1, 5), _MUSE),
    (9, 256): Board("Muse", range(1, 5), _MUSE),
    (10, 256): Board("Crown", range(1, 9), "CP3 C3 F5 PO3 PO4 F6 C4 CP4"),
}


class Marker(NamedTuple):
    row: int
    text: str
    later_s: float = 0.0  # than its row


@dataclass
class Columns:
    """What the columns of a file hold."""

    eeg: dict[int, str]
    other: dict[int, str] = field(default_factory=dict)  # such as a light sensor
    stamps_s: Array | None = None
    counter: int | None = None
    markers: list[Marker] = field(default_factory=list)
    rate_hz: float = 0.0  # 0 if neither the file nor its kind tells
    device: str = ""
    warnings: tuple[str, ...] = ()


def format_of(head: Head) -> Callable[[Head, SampleTable], Columns] | None:
    """The function that finds the columns of a file that begins like this, or None if it is no recording."""
    names = set(map(folded, head.names))
    if re.search(r"%\s*O(pen)?BCI", head.notes, re.I) or "exg_channel_0" in names:
        return _openbci
    if {"onset", "trial_type"} & names:
        return None
    if _named(head, "time_?stamp") and _named(head, "(raw|delta)_tp9"):
        return _mind_monitor
    if _named(head, r"time_\d+hz") and "epoch" in names:
        return _openvibe
    if _is_unicorn(head):
        return _unicorn
    if _unix_column(head) is not None:
        return _brainflow
    return _named_table if _stamps_column(head) is not None else None


def _named(head: Head, pattern: str) -> list[int]:
    return [at for at, name in enumerate(head.names) if re.fullmatch(pattern, folded(name))]


def _has_names(head: Head) -> bool:
    """pandas numbers the columns that have none."""
    return not all(name.isdigit() for name in head.names if name)


def _first_numbers(head: Head, column: int) -> Array:
    """NaN where one of the first rows has no number in this column."""
    return np.array([number_or_nan(row[column]) if column < len(row) else np.nan for row in head.rows])


def _unix_unit(values: Array) -> float:
    """The units in a second if most of the values are Unix times, or else 0."""
    return next(
        (unit for unit in _PER_SECOND if np.mean((values > _UNIX_S[0] * unit) & (values < _UNIX_S[1] * unit)) >= 0.5),
        0.0,
    )


def _unix_column(head: Head) -> int | None:
    """BrainFlow's stamps, which are in the last column or the one before."""
    filled = [at for at, cell in enumerate(head.rows[0]) if cell and at > 1]
    for at in reversed(filled[-2:]):
        if unit := _unix_unit(values := _first_numbers(head, at)):
            # The rows of an events table are further apart than samples.
            is_dense = len(values) > 2 and np.median(np.diff(values)) < 0.02 * unit
            return at if is_dense or not _has_names(head) else None
    return None


def _stamps_column(head: Head) -> int | None:
    """Of a file that names its columns. BciPy's `timestamp` numbers the samples where `lsl_timestamp` follows."""
    electrodes = len(_named(head, _NUMBERED_ELECTRODE)) + sum(bool(standard_name(name)) for name in head.names)
    if not (found := _named(head, _STAMPS) or (_named(head, _TIME) if electrodes > 1 else [])):
        return None
    return (_named(head, "lsl_timestamps?") or found)[0]


def _seconds(table: SampleTable, column: int) -> Array:
    """A column of stamps, which may be dates, times of day, or Unix times in any unit."""
    if (times_s := table.clock_times_s(column)) is not None:
        return times_s
    stamps = table.numbers(column)
    return stamps / (_unix_unit(stamps) or 1.0)


def _markers(table: SampleTable, columns: list[int]) -> list[Marker]:
    """A code that is held over several rows is one marker."""
    found = []
    for column in columns:
        marks = table.marks(column)
        found += [Marker(row, text) for row, text in marks.items() if marks.get(row - 1) != text]
    return found


def _openbci(head: Head, table: SampleTable) -> Columns:
    def stated(key: str) -> float:
        found = re.search(rf"{key}\s*=\s*(\d+(\.\d+)?)", head.notes, re.I)
        return float(found[1]) if found else 0.0

    markers = _named(head, "marker.*")
    if eeg := {at: head.names[at] for at in _named(head, "e[xe]g_channel.*")}:
        stamps = _named(head, _STAMPS)[:1]
        markers = markers or [at + 1 for at in stamps if at + 1 in _named(head, "other")]
        other = {at: head.names[at] for at in _named(head, "(accel|analog|digital).*")}
        stamps += _named(head, "timestamp_formatted")
    else:
        # Before version 5 the columns have no names: a counter, the EEG, up to six others, and perhaps the time.
        row = max(head.rows, key=lambda cells: sum(map(bool, cells)))
        filled = [at for at, cell in enumerate(row) if cell]
        stamps = [at for at in filled[-2:] if _unix_unit(_first_numbers(head, at))]
        stamps += [at for at in filled if ":" in row[at]]
        width = min(stamps, default=len(filled))
        count = int(stated("Number of channels")) or (16 if width > 16 else 8 if width > 8 else 4)
        eeg = {at: f"EXG Channel {at - 1}" for at in range(1, min(count + 1, width))}
        other = {at: f"Aux {at - count}" for at in range(count + 1, width)}
    # A spreadsheet may have spoilt one of two columns of stamps. A file from an SD card has no true ones.
    columns_s = (_seconds(table, at) for at in stamps if "SD Convert" not in head.notes)
    stamps_s = next((column_s for column_s in columns_s if len(np.unique(column_s)) > len(column_s) / 1000 + 1), None)
    board = {4: " Ganglion", 8: " Cyton", 16: " Cyton Daisy"}.get(len(eeg), "")
    return Columns(eeg, other, stamps_s, 0, _markers(table, markers), stated("Sample Rate"), f"OpenBCI{board}")


def _named_table(head: Head, table: SampleTable, stamps: int | None = None) -> Columns:
    """As muselsl, EmotivPRO, BciPy and many scripts write it."""
    stamps = _stamps_column(head) if stamps is None else stamps
    assert stamps is not None
    markers = [*_named(head, f"{MARKER_NAME}|marker_?value_?int"), *table.late_markers]
    rates = _named(head, "sampling_rate")
    channels = _channels(head, table, [stamps, *markers, *rates])
    # EmotivPRO's other columns are named after the electrodes too.
    if _named(head, "eeg_counter"):
        channels = {at: name for at, name in channels.items() if folded(name).startswith("eeg_")}
    eeg = {at: name for at, name in channels.items() if standard_name(name) or not is_other_signal(name)}
    stated = re.search(r"sampl(?:e|ing)[ _]?rate\W+(?:eeg_)?(\d+(?:\.\d+)?)(?![\d.]|\s*k)", head.notes, re.I)
    rate_hz = float(stated[1]) if stated else np.nan_to_num(_first_numbers(head, rates[0])[0]) if rates else 0.0
    columns = Columns(eeg, {at: name for at, name in channels.items() if at not in eeg}, rate_hz=rate_hz)
    columns.markers, columns.counter = _markers(table, markers), next(iter(_named(head, _COUNTER)), None)
    _add_stamps(columns, table, stamps, head.names[stamps])
    return columns


def _channels(head: Head, table: SampleTable, others: list[int]) -> dict[int, str]:
    """The named columns that are neither among `others` nor filled with words."""
    worded = [at for at, cell in enumerate(head.rows[0]) if re.match(r"[^\W\d]{4}|.*\d:\d\d", cell)]
    notes = [at for at in worded if np.isnan(table.numbers(at, strict=False)).mean() > 0.5]
    return {at: name for at, name in enumerate(head.names) if folded(name) and at not in (*others, *notes)}


def _add_stamps(columns: Columns, table: SampleTable, column: int, name: str) -> None:
    """Stamps that count from the recording's start do not show their unit by their size."""
    columns.stamps_s = stamps = _seconds(table, column)
    if _unix_unit(stamps):
        return
    if folded(name).endswith("_ms"):
        columns.stamps_s = stamps / 1000
    elif np.mean(np.diff(stamps) == 1) > 0.9:
        columns.stamps_s, columns.counter = None, column
    elif 0 < nominal_rate(stamps) < 10:
        columns.stamps_s = stamps / 1000
        columns.warnings += ("its stamps are taken to be in milliseconds, since in seconds it could not be EEG.",)


def _brainflow(head: Head, table: SampleTable) -> Columns:
    """The file does not say which board wrote it. Its user may have added a row of names."""
    stamps = _unix_column(head)
    assert stamps
    first = int(head.names[:1] == ("",))  # pandas may have numbered the rows
    stamps_s, markers = _seconds(table, stamps), list(range(stamps + 1, len(head.rows[0])))
    measured_hz = nominal_rate(stamps_s)
    electrodes = {at - first for at, name in enumerate(head.names) if standard_name(name)}
    for (column, rate_hz), board in BRAINFLOW_BOARDS.items():
        # Only its rate tells a Muse or a Crown from other makes. The others are known even when samples are lost.
        least = 0.99 if rate_hz == 256 else 0.7
        if column != stamps - first or not least < measured_hz / rate_hz < 1.015:
            continue
        counter = first + board.counter
        if _has_names(head) and (electrodes or not read_counter(table.numbers(counter, strict=False))):
            columns = _named_table(head, table, stamps)
            if electrodes and electrodes <= set(board.eeg):
                columns.counter = counter
            return columns
        labels = board.labels.split() or [f"EXG Channel {at}" for at in range(len(board.eeg))]
        eeg = {first + at: label for at, label in zip(board.eeg, labels, strict=True)}
        other = {at: f"Aux {at - first}" for at in range(max(eeg) + 1, stamps)}
        guess = f"BrainFlow's files do not name their board. By its columns and rate, this is {board.name}."
        return Columns(eeg, other, stamps_s, counter, _markers(table, markers), rate_hz, board.name, (guess,))
    if _has_names(head):
        return _named_table(head, table, stamps)
    unknown = "BrainFlow's files do not name their board, and this one is not known. Some columns may not be EEG."
    eeg = {at: f"Column {at + 1}" for at in range(first + 1, stamps)}
    return Columns(eeg, {}, stamps_s, first, _markers(table, markers), warnings=(unknown,))


def _is_unicorn(head: Head) -> bool:
    """The Unicorn Recorder can leave out the names, and every column but the EEG."""
    if not _has_names(head):
        counts = len(head.rows) > 2 and (np.diff(_first_numbers(head, _UNICORN_COUNTER)) == 1).mean() > 0.8
        return bool(counts and (_first_numbers(head, _UNICORN_COUNTER + 1) == 1).any() and not _unix_column(head))
    has_no_stamps = _stamps_column(head) is None and _unix_column(head) is None
    return len(_named(head, r"eeg_?\d+")) == 8 and (has_no_stamps or bool(_named(head, "validation_indicator")))


def _unicorn(head: Head, table: SampleTable) -> Columns:
    eeg = dict(zip(_named(head, r"eeg_?\d+") or _UNICORN.eeg, _UNICORN.labels.split(), strict=True))
    stamps, markers = _stamps_column(head), _named(head, f"{MARKER_NAME}|trig(ger)?")
    guess = "it names neither its rate nor its electrodes. By its columns it is a Unicorn's, at 250 Hz."
    counter = next(iter(_named(head, _COUNTER)), None) if _has_names(head) else _UNICORN_COUNTER
    other = {at: name for at, name in _channels(head, table, [*eeg, *markers]).items() if at != stamps}
    columns = Columns(eeg, other, None, counter, _markers(table, markers), 250, _UNICORN.name, (guess,))
    if stamps is not None:
        _add_stamps(columns, table, stamps, head.names[stamps])
    return columns


def _openvibe(head: Head, table: SampleTable) -> Columns:
    """A row may list several stimulations, each with its own time, parted by colons."""
    stamps = _named(head, r"time_\d+hz")[0]
    stamps_s = table.numbers(stamps)
    if np.count_nonzero(np.diff(stamps_s) <= 0) > 2:
        raise InvadersError(
            f"{table.path} holds epochs that overlap, not continuous EEG. In OpenViBE, connect the CSV file writer "
            "to the signal before it is cut into epochs."
        )
    codes, dates = ({} if not (at := _named(head, name)) else table.marks(at[0]) for name in ("event_id", "event_date"))
    markers = []
    for row, listed in codes.items():
        times = dates[row].split(":") if row in dates else ["0"] * (1 + listed.count(":"))
        for code, date in zip(listed.split(":"), times, strict=True):
            markers.append(Marker(row, code, float(np.nan_to_num(number(date) - stamps_s[row])) if dates else 0.0))
    eeg = _channels(head, table, [stamps, *_named(head, "epoch|event_(id|date|duration)")])
    rate_hz = float(re.sub(r"\D", "", head.names[stamps]))
    return Columns(eeg, {}, stamps_s, None, markers, rate_hz, "OpenViBE")


def _mind_monitor(head: Head, table: SampleTable) -> Columns:
    """Blinks and presses of the marker buttons have rows of their own, which are not samples."""
    eeg = {at: head.names[at][len("RAW_") :] for at in _named(head, r"raw_\w+")}
    stamps_s = _seconds(table, _named(head, "time_?stamp")[0])
    is_sample = np.isfinite(table.numbers(min(eeg)) + stamps_s) if eeg else np.zeros(len(table), bool)
    rows = np.minimum(np.cumsum(is_sample) - is_sample, is_sample.sum() - 1)
    pressed = [
        marker for marker in _markers(table, _named(head, "elements")) if marker.text.lower().startswith("/marker/")
    ]
    table.keep(is_sample)
    stamps_s = stamps_s[is_sample]
    if nominal_rate(stamps_s) < 100:
        raise InvadersError(
            f"{table.path} is from Mind Monitor, and does not hold every sample of the raw EEG with its time. Set "
            "Mind Monitor's recording interval to Constant, record again, and use the file as it was recorded."
        )
    markers = [Marker(int(rows[marker.row]), marker.text.rpartition("/")[2]) for marker in pressed]
    return Columns(eeg, {}, stamps_s, None, markers, device="Muse")

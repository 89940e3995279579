"""The table of flashes that goes with a recording. docs/files.md describes it."""

import csv
import difflib
import functools
import io
import itertools
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from invaders.errors import InvadersError
from invaders.game.grid import ALIENS, ROWS_AND_COLUMNS, SIDE
from invaders.sources.files.recording import is_recording, stem_of
from invaders.textfile import excerpt, folded, number, number_or_nan, read_text

MAX_LINES = 500_000
# The trial_types that an export gives to the flashes that are not scored.
SPOILED_FLASH, FREE_FLASH, MENU_FLASH = "spoiled_flash", "free_flash", "menu_flash"
PRACTICE_FLASHES = ("practice_nontarget", "practice_target")
_NOT_SCORED = (SPOILED_FLASH, FREE_FLASH, MENU_FLASH, *PRACTICE_FLASHES)
IDLE_FLASH = "idle"

_SEPARATORS = "\t;,| "
_HEADER_WITHIN_LINES = 50
_COLUMNS = {name: name for name in ("onset", "trial_type", "group", "selection", "aliens")}
_COLUMNS |= {"trialtype": "trial_type"} | {f"onset_{unit}": "onset" for unit in ("s", "sec", "seconds", "ms")}
_EMPTY = ("", "n/a", "na", "nan", "none", "null", "-", "#n/a")
# No P300 experiment flashes faster or slower than this, so a table that does is in another unit.
_INTERVAL_S = (0.02, 10.0)


class NoFlashesError(InvadersError):
    """A recording that is not of flashes at all, as a folder may hold beside those that are."""


@dataclass(frozen=True)
class RecordedFlash:
    onset_s: float
    is_target: bool
    aliens: tuple[int, ...] = ()  # empty if the recording had no grid
    selection: int | None = None
    line: int | None = field(default=None, compare=False)  # in its table, for messages
    idle: bool = False  # nobody was watching the flashes


def events_path(recording: Path) -> Path:
    """The table beside a recording, in any letter case."""
    stem = stem_of(recording)
    short = re.sub(r"([_-](eeg|raw))+$", "", stem, flags=re.I)
    starts = (f"{short}_events", f"{stem}_events", f"{short}-events", f"{short}.events", stem, short)
    names = [f"{start}.{end}" for start in starts for end in ("tsv", "csv")] + [f"{short}_events.txt"]
    beside = {file.name.casefold(): file for file in sorted(recording.parent.glob("*.[tTcC]??"))}
    for name in names:
        table = exact if (exact := recording.with_name(name)).is_file() else beside.get(name.casefold())
        if table and not is_recording(table):
            return table
    raise NoFlashesError(f"{recording} has no events table. Put {names[0]}, or a .csv of that name, beside it.")


def read_events(path: Path, duration_s: float) -> tuple[RecordedFlash, ...]:
    """The flashes of a recording that lasts `duration_s`, in order of time. Other events are passed over."""
    flashes: list[RecordedFlash] = []
    others: dict[str, None] = {}
    suspect = None
    for line, cells in _rows(path):
        try:
            flash = _flash(cells, line)
        except ValueError as error:
            raise InvadersError(f"{path}, line {line}: {error}.") from None
        if flash:
            flashes.append(flash)
        else:
            others[cells["trial_type"]] = None
            if not suspect and cells.get("group", "").isdigit() and cells["trial_type"] not in _NOT_SCORED:
                suspect = f"{path}, line {line}: trial_type is {excerpt(cells['trial_type'])}"
    targets = sum(flash.is_target for flash in flashes)
    # A row with a group may be a cue. It is a mislabelled flash if the repetitions do not add up without it.
    watched = sum(not flash.idle for flash in flashes)
    if suspect and (not flashes or watched != SIDE * targets):
        raise InvadersError(f"{suspect}. Write target or nontarget for a flash, and no group for any other event.")
    if not flashes and FREE_FLASH in others:
        raise NoFlashesError(f"{path} has only flashes of free aim, which have no known target. Give a classic game.")
    if not flashes or (watched and not 0 < targets < watched):
        lacking = "nontarget flash" if targets else "target flash" if flashes else "flash"
        found = f" Its other rows are {', '.join(map(excerpt, list(others)[:5]))}." if others else ""
        raise NoFlashesError(f"{path} has no {lacking}.{found} Give each flash the trial_type target or nontarget.")
    flashes.sort(key=lambda flash: flash.onset_s)
    _check_times(flashes, duration_s, path)
    for column, given in (
        ("group", lambda flash: bool(flash.aliens)),
        ("selection", lambda flash: flash.selection is not None),
    ):
        if 0 < sum(map(given, flashes)) < len(flashes):
            bare = next(itertools.filterfalse(given, flashes))
            raise InvadersError(f"{path}, line {bare.line}: this flash has no {column}, and others have. Fill it in.")
    return tuple(flashes)


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row below the header, with its line, as the cells of the columns that we know."""
    # Only numbers and keywords are read, so a note in an old code page does no harm.
    text = read_text(path, strict=False)
    if text.count("\n") > MAX_LINES:
        raise InvadersError(f"{path} has over {MAX_LINES:,} lines, which is the limit. Split the recording.")
    above, separator, header = _find_header(text, path)
    columns = [_COLUMNS.get(name) for name in header]
    for column in filter(None, columns):
        if columns.count(column) > 1:
            raise InvadersError(f"{path}, line {above}: two columns are named {column}. Remove or rename one.")
    body = io.StringIO("".join(text.split("\n", above)[above:]))
    # In a table that never quotes a whole cell, a quote in a note is only a character.
    quotes = re.search(rf'"\s*([{separator}]|$)', text, re.M)
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, quotechar='"' if quotes else "\0")
    try:
        for row in reader:
            line = above + reader.line_num
            if not any(cell.strip() for cell in row) or row[0].startswith(("# ", "```")):
                continue
            extra = row[len(header) :]
            shifted = extra and "target" in "".join(row[columns.index("trial_type") + 1 :][: len(extra)]).lower()
            if shifted or any(cell.strip() for cell in extra):
                cure = "Use semicolons or tabs with decimal commas" if separator == "," else "Remove the extra ones"
                raise InvadersError(f"{path}, line {line}: there are more cells than column names. {cure}.")
            cells = {name: cell.strip() for name, cell in itertools.zip_longest(columns, row, fillvalue="") if name}
            yield line, cells | ({"unit": "ms"} if "onset_ms" in header else {})
    except csv.Error as error:
        raise InvadersError(f"{path}, line {above + reader.line_num}: {error}. Look for an unclosed quote.") from error


def _find_header(text: str, path: Path) -> tuple[int, str, list[str]]:
    """The header's line, its separator and its names."""
    lines = text.split("\n", _HEADER_WITHIN_LINES)[:_HEADER_WITHIN_LINES]
    partial = None
    for (at, line), separator in itertools.product(enumerate(lines, 1), _SEPARATORS):
        header = [
            folded(cell) for cell in next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
        ]
        known = {_COLUMNS.get(name) for name in header}
        if known >= {"onset", "trial_type"}:
            return at, separator, header
        if known - {None} and not partial:
            partial = at, "trial_type" if "onset" in known else "onset"
    if not text.strip():
        raise InvadersError(f"{path} is empty. Export the events table again.")
    at, missing = partial or (1, "onset")
    kind = NoFlashesError if missing == "trial_type" else InvadersError
    raise kind(
        f"{path}, line {at}: there is no {missing} column in {excerpt(lines[at - 1].expandtabs(1))}. "
        "Name the columns onset, trial_type, group and selection."
    )


@functools.lru_cache(maxsize=64)
def _is_target(trial_type: str) -> bool | None:
    """None for an event that is not a flash."""
    word = folded(trial_type.rpartition("/")[2]).replace("_", "")
    if word in ("target", "nontarget"):
        return word == "target"
    if meant := difflib.get_close_matches(word, ("target", "nontarget"), 1, 0.82):
        raise ValueError(f"trial_type is {excerpt(trial_type)}. If this is a flash, write {meant[0]}")
    return None


def _flash(cells: dict[str, str], line: int) -> RecordedFlash | None:
    given = {name: cell for name, cell in cells.items() if cell.lower() not in _EMPTY}
    # With no group, "idle" is likelier to mark a pause than a flash.
    idle = folded(cells["trial_type"]) == IDLE_FLASH and bool(given.keys() & {"group", "aliens"})
    if (is_target := False if idle else _is_target(cells["trial_type"])) is None:
        return None
    try:
        onset_s = number(cells["onset"]) / (1000 if "unit" in cells else 1)
    except ValueError:
        raise ValueError(f"onset is {excerpt(cells['onset'])}. Give a plain number of seconds, such as 12.5") from None
    aliens: tuple[int, ...] = ()
    if "aliens" in given:
        aliens = tuple(
            sorted({_whole("aliens", word, 0, ALIENS - 1) for word in re.findall(r"[^][\s,;]+", given["aliens"])})
        )
    elif "group" in given:
        aliens = ROWS_AND_COLUMNS[_whole("group", given["group"], 1, len(ROWS_AND_COLUMNS)) - 1].aliens
    selection = _whole("selection", given["selection"], 0, 10**9) if "selection" in given else None
    return RecordedFlash(onset_s, is_target, aliens, selection, line, idle)


def _whole(column: str, cell: str, lowest: int, highest: int) -> int:
    if (value := number_or_nan(cell)).is_integer() and lowest <= value <= highest:
        return int(value)
    raise ValueError(f"{column} has {excerpt(cell)}. Give a whole number from {lowest} to {highest:,}")


def _check_times(flashes: list[RecordedFlash], duration_s: float, path: Path) -> None:
    pairs = list(itertools.pairwise(flashes))
    usual_s = statistics.median(late.onset_s - early.onset_s for early, late in pairs) if pairs else 1.0
    if usual_s and not _INTERVAL_S[0] <= usual_s <= _INTERVAL_S[1]:
        unit = "milliseconds or samples" if usual_s > 1 else "another unit"
        raise InvadersError(
            f"{path}, line {flashes[1].line}: onsets are about {usual_s:g} apart, so they seem to be in {unit}. "
            "Give them in seconds from the start of the recording."
        )
    if outside := [flash for flash in flashes if not 0 <= flash.onset_s <= duration_s]:
        raise InvadersError(
            f"{path}, line {outside[0].line}: the onset {outside[0].onset_s:.10g} s lies outside the recording, which "
            f"lasts {duration_s:g} s ({len(outside)} of {len(flashes)} flashes do). Check that the table belongs to "
            "this recording and counts seconds from its start, or remove those rows."
        )
    for early, late in pairs:
        if early.onset_s == late.onset_s:
            raise InvadersError(
                f"{path}, line {late.line}: the onset {late.onset_s:g} s is also on line {early.line}. "
                "Remove the repeated row, or save the onsets with more decimals."
            )

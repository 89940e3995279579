"""Read back one run of the game's own BIDS export, with every kind of event that it has."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

import msgspec

from invaders.analysis.export.event_rows import Row
from invaders.errors import InvadersError, in_plain_words
from invaders.session.layout import StudyBlock
from invaders.sources.files.events_table import NoFlashesError, events_path
from invaders.sources.files.labelled import ORIGIN_KEY
from invaders.sources.files.recording import stem_of
from invaders.textfile import read_text

_LISTS = ("aliens", "players")


@dataclass(frozen=True)
class ExportedRun:
    events: list[Row]
    block: StudyBlock | None


def read_exported_run(recording: Path) -> ExportedRun | None:
    """None if the game did not export this recording."""
    sidecar = recording.with_name(stem_of(recording) + ".json")
    if not sidecar.is_file() or ORIGIN_KEY not in (text := read_text(sidecar, strict=False)):
        return None
    try:
        block = msgspec.convert(msgspec.json.decode(text)[ORIGIN_KEY].get("Block"), StudyBlock | None)
    except (msgspec.DecodeError, KeyError, TypeError, AttributeError) as error:
        raise InvadersError(f"{sidecar} is damaged: {in_plain_words(error)}. Export the session again.") from error
    try:
        return ExportedRun(_events(events_path(recording)), block)
    except NoFlashesError:  # a session in which nothing happened has no table
        return ExportedRun([], block)


def _events(table: Path) -> list[Row]:
    reader = csv.DictReader(io.StringIO(read_text(table, strict=False)), delimiter="\t")
    rows = []
    try:
        for cells in reader:
            given = {name: cell for name, cell in cells.items() if name and cell and cell != "n/a"}
            lists = {name: given[name].split() for name in _LISTS if name in given}
            if given:
                rows.append(msgspec.convert(given | lists, Row, strict=False))
    except (msgspec.ValidationError, csv.Error) as error:
        raise InvadersError(
            f"{table}, line {reader.line_num}, is not as the game exported it: {in_plain_words(error)}. "
            "Export the session again, to a new folder."
        ) from error
    return rows

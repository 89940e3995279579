"""What a BIDS data set says of itself and of its people, beyond the recordings."""

import json
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from invaders.analysis.export import participants
from invaders.analysis.export.cells import as_text
from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.study.participants_table import ParticipantsTable
from invaders.textfile import read_text

DESCRIPTION = "dataset_description.json"


def credit(root: Path, authors: Sequence[str], licence: str | None, *, overwrite: bool) -> None:
    given = {key: value for key, value in (("Authors", list(authors)), ("License", licence)) if value}
    if given:
        _update(root / DESCRIPTION, given, overwrite=overwrite)


def add_table(root: Path, table: ParticipantsTable, subjects: Collection[str]) -> list[str]:
    """Enter the lab's facts about these subjects, and nobody else's. Returns warnings."""
    rows = {subject: table.row_of(subject.removeprefix("sub-")) for subject in sorted(subjects)}
    facts = {subject: {name: as_text(cell) for name, cell in row.items()} for subject, row in rows.items() if row}
    warnings = participants.fill_in(root / participants.NAME, list(table.headings), facts)
    if missing := [subject.removeprefix("sub-") for subject, row in rows.items() if row is None]:
        warnings.append(f"{table.path} has no row for {', '.join(missing)}.")
    if earlier := [name for name in participants.columns_of(root / participants.NAME) if name in table.left_out]:
        warnings.append(
            f"{root / participants.NAME} already has these columns, which are kept: {', '.join(earlier)}. "
            "Remove them before you share the data set if they could identify a person."
        )
    if facts:
        described = {
            name: {"Description": f'The column "{heading}" of the lab\'s table of participants.'}
            for name, heading in table.headings.items()
        }
        _update((root / participants.NAME).with_suffix(".json"), described, overwrite=False)
    return [*table.warnings, *warnings]


def _update(path: Path, given: dict[str, Any], *, overwrite: bool) -> None:
    try:
        before = dict(json.loads(read_text(path))) if path.exists() else {}
    except (ValueError, TypeError) as error:
        raise InvadersError(f"{path} is not valid JSON, so it is left as it is. Mend it, and export again.") from error
    after = before | {key: value for key, value in given.items() if overwrite or not before.get(key)}
    if after != before:
        write_atomically(path, (json.dumps(after, indent=4, ensure_ascii=False) + "\n").encode(errors="replace"))

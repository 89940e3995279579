"""What the lab's tables of participants may share about the people of a report or an export."""

from collections.abc import Callable
from pathlib import Path

from invaders.analysis.group.people import Person
from invaders.errors import InvadersError
from invaders.study.participants_table import ParticipantsTable, read_participants, table_of_study


class LabTables:
    def __init__(self, given: Path | None = None) -> None:
        """`given` is a table to use in place of each study's own."""
        self._given = given
        self._read: dict[Path | None, ParticipantsTable | None] = {}

    def facts_of(self, person: Person, note: Callable[[str], None]) -> dict[str, str]:
        if (study := person.paths[0].parent if person.study else None) not in self._read:
            self._read[study] = None
            try:
                if path := self._given or (study and table_of_study(study)):
                    self._read[study] = read = read_participants(path, study)
                    for warning in read.warnings:
                        note(warning)
            except InvadersError as error:
                note(f"The table of participants is left out. {error}")
        table = self._read[study]
        return (table and table.row_of(person.label.split()[0])) or {}

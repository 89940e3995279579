"""Write a whole study as tidy tables, with a row for each flash or for each selection, and describe their columns."""

import csv
import dataclasses
import io
import json
import math
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from threadpoolctl import threadpool_limits

from invaders import __version__
from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.export.cells import as_text, for_a_spreadsheet
from invaders.analysis.export.game_setup import GameSetup, setup_of
from invaders.analysis.export.session_raw import recording_time
from invaders.analysis.export.tidy_rows import FlashRow, SelectionRow, flash_rows, selection_rows
from invaders.analysis.group.lab_tables import LabTables
from invaders.analysis.group.people import Person
from invaders.analysis.group.places import Protocols
from invaders.analysis.report.decoding import beliefs_of
from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.session.logged import Session
from invaders.session.own_files import DICTIONARY_MARK, check_replaceable
from invaders.session.players import note_made

Unit: TypeAlias = Literal["flashes", "selections"]


@dataclass(frozen=True, kw_only=True)
class _Whose:
    """The first columns of both tables. `session.own_files` knows the tables by them."""

    participant: Annotated[str, "The lab's code, or a pseudonym outside a study. Read it as text, so that 007 stays."]
    visit: Annotated[int, "The participant's visit, from 1. It is 1 outside a study."]
    condition: Annotated[str, "The block's condition. Outside a study it is play, together or versus."]
    study: Annotated[str | None, "The protocol's name."]
    block: Annotated[int | None, "The block's place in this participant's order at this visit, from 1."]
    practice: Annotated[bool, "1 for a practice block, which the report leaves out of its differences."]
    simulated: Annotated[bool, "1 if the EEG was simulated. The report's means leave it out if there is real EEG too."]
    session: Annotated[int, "The session, counted from 1 through this table. Both tables of an export count alike."]


_PARTS: dict[Unit, tuple[type, ...]] = {"flashes": (_Whose, FlashRow), "selections": (_Whose, SelectionRow, GameSetup)}


def check_table_places(paths: Mapping[Unit, Path]) -> None:
    """Refuses a place where a table, or the description beside it, would take that of another kind of file."""
    if len({str(path.resolve().with_suffix("")).casefold() for path in paths.values()}) < len(paths):
        raise InvadersError("--flashes and --selections name the same file. Give each table a name of its own.")
    for unit, path in paths.items():
        if path.suffix.lower() != ".csv":
            raise InvadersError(f"{path} is not the name of a CSV file. Give --{unit} a name that ends in .csv.")
        check_replaceable(path, unit, f"Give --{unit} another name.")
        check_replaceable(path.with_suffix(".json"), "dictionary", f"Give --{unit} another name.")


def write_tables(
    people: Sequence[Person],
    paths: Mapping[Unit, Path],
    note: Callable[[str], None],
    *,
    participants: Path | None = None,
    watch: Callable[[Sequence[Person]], Iterable[Person]] = iter,
) -> None:
    """They hold the sessions that the report counts. `participants` is a table to use in place of the study's own."""
    check_table_places(paths)
    lab, protocols = LabTables(participants), Protocols()
    facts = {id(person): lab.facts_of(person, note) for person in people}
    tables = {unit: _Table(unit, [name for some in facts.values() for name in some]) for unit in paths}
    sessions, pseudonyms = 0, set()
    with threadpool_limits(1):
        for person in watch(people):
            # Their sessions are read from the latest, and are written from the earliest.
            for rows in reversed([_rows_of(session, person, protocols, paths) for session in person.sessions(note)]):
                sessions += 1
                pseudonyms.add(person.pseudonym)
                for unit, table in tables.items():
                    table.add((row | {"session": sessions} for row in rows[unit]), facts[id(person)])
    if not sessions:
        raise InvadersError("None of these sessions has a game that counts, so no table is written.")
    for unit, path in paths.items():
        tables[unit].write(path)
        note_made("export", path, pseudonyms)


def _rows_of(
    session: Session, person: Person, protocols: Protocols, units: Iterable[Unit]
) -> dict[Unit, list[dict[str, object]]]:
    place, onset_of, played = protocols.place_of(session), recording_time(session), session.played
    whose = _Whose(
        participant=person.label,
        visit=place.visit,
        condition=place.condition,
        study=person.study,
        block=session.block.number if session.block else None,
        practice=place.practice,
        simulated=session.simulated,
        session=0,  # it is numbered once all of this person's have been read
    )
    rows: dict[Unit, list[dict[str, object]]] = {}
    if "flashes" in units:
        beliefs = beliefs_of(session, None if session.description else replay_session(session))
        rows["flashes"] = [vars(whose) | vars(row) for row in flash_rows(played, beliefs, onset_of)]
    if "selections" in units:
        setups = {game.number: vars(setup_of(session, game)) for game in played.games}
        rows["selections"] = [vars(whose) | vars(row) | setups[row.game] for row in selection_rows(played, onset_of)]
    return rows


class _Table:
    def __init__(self, unit: Unit, facts: Iterable[str]) -> None:
        self._columns = {
            field.name: typing.get_args(field.type)[-1] for part in _PARTS[unit] for field in dataclasses.fields(part)
        }
        self._facts = {f"lab_{name}" if name in self._columns else name: name for name in facts}
        self._text = io.StringIO()
        self._writer = csv.writer(self._text, lineterminator="\n")
        self._writer.writerow([*self._columns, *self._facts])

    def add(self, rows: Iterable[Mapping[str, object]], facts: Mapping[str, str]) -> None:
        shared = [_cell(facts.get(name)) for name in self._facts.values()]
        self._writer.writerows([*(_cell(row[name]) for name in self._columns), *shared] for row in rows)

    def write(self, path: Path) -> None:
        """The descriptions go beside the table, in the form of a BIDS data dictionary."""
        lab = {column: f"The column {name} of the lab's table of participants." for column, name in self._facts.items()}
        described = {name: {"Description": text} for name, text in (self._columns | lab).items()}
        dictionary = json.dumps({DICTIONARY_MARK: __version__} | described, indent=4, ensure_ascii=False) + "\n"
        try:
            write_atomically(path, for_a_spreadsheet(self._text.getvalue()).encode(errors="replace"))
            write_atomically(path.with_suffix(".json"), dictionary.encode(errors="replace"))
        except OSError as error:
            raise InvadersError(
                f"Cannot write {path}: {error.strerror}. Close it in any spreadsheet, or choose another place."
            ) from error


def _cell(value: object) -> str:
    """Yes and no are 1 and 0, which R and pandas read as numbers even where some cells are empty."""
    match value:
        case bool():
            return str(int(value))
        case float():
            return f"{value:.10g}" if math.isfinite(value) else ""
        case str():
            return as_text(value)
    return "" if value is None else str(value)

"""`invaders export`."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import progress, say, warn
from invaders.cli.sessions import StreamOption
from invaders.cli.wildcards import all_matches, one_match
from invaders.config.paths import typed_path
from invaders.errors import InvadersError
from invaders.textfile import printable

if TYPE_CHECKING:
    from invaders.session.logged import Session

app = typer.Typer()


@app.command()
def export(
    sessions: Annotated[
        list[Path], typer.Argument(callback=all_matches, help="Session folders, XDF files, or folders that hold them.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="A new folder, or a BIDS data set to add to. Default: `bids`, unless you ask for a table.",
        ),
    ] = None,
    flashes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a CSV table with one row per flash.")
    ] = None,
    selections: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a CSV table with one row per level or pick.")
    ] = None,
    author: Annotated[
        list[str] | None, typer.Option("--author", metavar="NAME", help="An author of the data set. May be repeated.")
    ] = None,
    licence: Annotated[
        str | None,
        typer.Option("--licence", "--license", metavar="NAME", help="The data set's licence, such as `CC0`."),
    ] = None,
    participants: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=one_match, help="A table of participants, in place of the protocol's."),
    ] = None,
    stream: StreamOption = None,
    channels: ChannelsOption = None,
) -> None:
    """Export sessions as a BIDS-EEG data set or as CSV tables. What a data set already holds is kept."""
    from invaders.session.reading import located, read_session, sessions_within
    from invaders.study.participants_table import read_participants

    if given := participants and typed_path(participants):
        read_participants(given)  # a table that cannot be read is refused before anything is written
    paths, failures = [], []
    for path in sessions:
        held, problems = sessions_within(path) if path.is_dir() else ([], [])
        try:
            paths += held if held or problems else [located(path)]
        except InvadersError as error:
            failures.append(str(error))
        failures += problems
    read = partial(read_session, stream=stream, channels=channels)
    if paths and (flashes or selections):
        if (author or licence) and not out:
            raise InvadersError("--author and --licence are for a BIDS data set. Give --out too, or leave them out.")
        _export_tables(paths, read, flashes, selections, given)
    if out or not (flashes or selections):
        failures += _export_bids(paths, read, typed_path(out or "bids"), given, author or (), licence)
    if failures:
        raise InvadersError("\n".join(failures))


def _export_tables(
    paths: list[Path],
    read: "Callable[[Path], Session]",
    flashes: Path | None,
    selections: Path | None,
    given: Path | None,
) -> None:
    from invaders.analysis.group.people import people_in
    from invaders.analysis.group.tidy_tables import Unit, write_tables

    asked: dict[Unit, Path | None] = {"flashes": flashes, "selections": selections}
    tables = {unit: typed_path(path) for unit, path in asked.items() if path}
    notes: list[str] = []
    try:
        people = people_in(list(dict.fromkeys(paths)), notes.append, read=read)
        write_tables(
            people, tables, notes.append, participants=given, watch=lambda some: progress(some, len(some), "Reading")
        )
    finally:
        for note in dict.fromkeys(notes):
            warn(printable(note))
    for table in tables.values():
        typer.echo(typer.format_filename(table))
        say(f"Its columns are described in {printable(str(table.with_suffix('.json')))}")


def _export_bids(
    paths: list[Path],
    read: "Callable[[Path], Session]",
    out: Path,
    given: Path | None,
    authors: Sequence[str],
    licence: str | None,
) -> list[str]:
    """Returns what could not be exported."""
    from invaders.analysis.export.bids import export_session
    from invaders.analysis.export.data_set import DESCRIPTION, add_table, credit
    from invaders.session.partners import partner_of
    from invaders.study.participants_table import read_participants, table_of_study

    subjects: dict[Path | None, set[str]] = {}  # by the folder of their study
    failures = []
    for path in paths:
        try:
            session = read(path)
        except InvadersError as error:
            # One empty or damaged session must not keep back the rest of a day's.
            failures.append(str(error))
            continue
        if session.block and not session.played.games:
            say(f"{path} is left out: the sitting ended before this block began.")
            continue
        exported = export_session(session, out)
        subjects.setdefault(session.path.resolve().parent if session.block else None, set()).add(exported.subject)
        for warning in exported.warnings:
            warn(f"{path}: {warning}")
        if (partner := partner_of(session.path)) and partner.resolve() not in {one.resolve() for one in paths}:
            say(f"{path} was played with a partner. To export them too, give {partner}.")
        if not exported.new:
            say(f"{path} is already in the data set, which is left as it is.")
        print(exported.recording)
    if (out / DESCRIPTION).exists():
        credit(out, authors, licence, overwrite=True)
    notes = []
    for study, some in subjects.items():
        try:
            named = None if given or not study else table_of_study(study)
            if named and not named.exists():
                notes.append(f"The protocol's table of participants is not at {named}. Give it with --participants.")
            elif table := named or given:
                notes += add_table(out, read_participants(table, study), some)
        except InvadersError as error:
            failures.append(str(error))
    for note in dict.fromkeys(notes):
        warn(note)
    return failures

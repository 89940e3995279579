"""`invaders export`."""

from pathlib import Path
from typing import Annotated

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import say, warn
from invaders.cli.sessions import StreamOption
from invaders.cli.wildcards import all_matches, one_match
from invaders.config.paths import typed_path
from invaders.errors import InvadersError

app = typer.Typer()


@app.command()
def export(
    sessions: Annotated[
        list[Path], typer.Argument(callback=all_matches, help="Session folders, XDF files, or folders that hold them.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new folder, or a BIDS data set to add to.")] = Path(
        "bids"
    ),
    author: Annotated[
        list[str] | None, typer.Option("--author", metavar="NAME", help="An author of the data set. May be repeated.")
    ] = None,
    licence: Annotated[
        str | None, typer.Option("--licence", "--license", metavar="NAME", help="Its licence, such as `CC0`.")
    ] = None,
    participants: Annotated[
        Path | None,
        typer.Option(metavar="FILE", callback=one_match, help="A table of participants, in place of the protocol's."),
    ] = None,
    stream: StreamOption = None,
    channels: ChannelsOption = None,
) -> None:
    """Write sessions as BIDS-EEG. What is already in the data set is kept."""
    from invaders.analysis.export.bids import export_session
    from invaders.analysis.export.data_set import DESCRIPTION, add_table, credit
    from invaders.session.partners import partner_of
    from invaders.session.reading import read_session, sessions_within
    from invaders.study.participants_table import read_participants, table_of_study

    if given := participants and typed_path(participants):
        read_participants(given)  # a table that cannot be read is refused before anything is written
    subjects: dict[Path | None, set[str]] = {}  # by the folder of their study
    out, paths, failures = typed_path(out), [], []
    for path in sessions:
        held, problems = sessions_within(path) if path.is_dir() else ([], [])
        paths += held if held or problems else [path]
        failures += problems
    for path in paths:
        try:
            session = read_session(path, stream=stream, channels=channels)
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
        credit(out, author or (), licence, overwrite=True)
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
    if failures:
        raise InvadersError("\n".join(failures))

"""`invaders export`."""

from pathlib import Path
from typing import Annotated

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import say, warn
from invaders.cli.sessions import StreamOption
from invaders.cli.wildcards import all_matches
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
    stream: StreamOption = None,
    channels: ChannelsOption = None,
) -> None:
    """Write sessions as BIDS-EEG. What is already in the data set is kept."""
    from invaders.analysis.export.bids import export_session
    from invaders.session.reading import read_session, sessions_within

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
        exported = export_session(session, out)
        for warning in exported.warnings:
            warn(f"{path}: {warning}")
        if not exported.new:
            say(f"{path} is already in the data set, which is left as it is.")
        print(exported.recording)
    if failures:
        raise InvadersError("\n".join(failures))

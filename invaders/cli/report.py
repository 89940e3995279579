"""`invaders report`."""

from pathlib import Path
from typing import Annotated

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import progress, say, warn
from invaders.cli.sessions import StreamOption
from invaders.cli.wildcards import one_match
from invaders.config.paths import typed_path
from invaders.errors import InvadersError
from invaders.textfile import printable

app = typer.Typer()


@app.command()
def report(
    session: Annotated[
        Path, typer.Argument(callback=one_match, help="A session folder, an XDF file, or a folder of many sessions.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page to write. Default: `report.html` in the folder.")
    ] = None,
    named: Annotated[bool, typer.Option("--named", help="Put the player's name on the page. Needs `--out`.")] = False,
    stream: StreamOption = None,
    channels: ChannelsOption = None,
) -> None:
    """Write an HTML report on a session, or on all the sessions in a folder, and print its path."""
    from invaders.analysis.report.page import write_report
    from invaders.session.reading import is_session, read_session

    out = out and typed_path(out)
    if _is_group(session):
        if named or stream or channels:
            raise InvadersError(
                f"--named, --stream and --channels are for one session. Pass one of those in {session}."
            )
        page = _report_group(session, out or session / "report.html")
    else:
        logged = read_session(session, stream=stream, channels=channels)
        for warning in logged.warnings:
            warn(warning)
        if logged.pair and session.is_dir() and not is_session(session):
            out = out or session / "report.html"  # outside both players' folders, so it may show both
        page = write_report(logged, out, named=named)
    typer.echo(typer.format_filename(page))


def _is_group(path: Path) -> bool:
    """A folder with a single session or pair stands for that, unless it is a study's."""
    from invaders.session.layout import PROTOCOL
    from invaders.session.partners import first_of_a_pair
    from invaders.session.reading import is_session, sessions_within

    if not path.is_dir() or is_session(path):
        return False
    inside, _ = sessions_within(path)
    return (len(inside) > 1 and not first_of_a_pair(inside)) or any((one / PROTOCOL).is_file() for one in inside)


def _report_group(folder: Path, page: Path) -> Path:
    from invaders.analysis.group.page import table_beside, write_group_report
    from invaders.analysis.group.table import read_group

    table = table_beside(page)
    group = read_group(folder, lambda people: progress(people, len(people), "Reading"))
    for note in group.notes:
        warn(printable(note))
    write_group_report(group, page)
    say(f"The table is in {printable(str(table))}")
    return page

"""The commands for logged sessions and players."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from invaders.cli.options import AdaptOption, ChannelsOption, DatabaseOption, DecoderOption, DelayOption
from invaders.cli.output import JsonFlag, print_json, print_table, say, warn
from invaders.cli.wildcards import all_matches, one_match
from invaders.errors import InvadersError
from invaders.textfile import printable

app = typer.Typer()

SessionArgument: TypeAlias = Annotated[
    Path, typer.Argument(callback=one_match, help="A session folder, or an XDF file of the EEG and the game's markers.")
]
StreamOption: TypeAlias = Annotated[
    str | None, typer.Option(metavar="NAME", help="The EEG stream, if a bare XDF file holds several.")
]
PlacesOption: TypeAlias = Annotated[
    list[Path] | None,
    typer.Option("--in", metavar="DIR", callback=all_matches, help="Another folder of sessions to look in."),
]


@app.command()
def replay(
    session: SessionArgument,
    decoder: DecoderOption = None,
    adapt: AdaptOption = None,
    db: DatabaseOption = None,
    delay_ms: DelayOption = None,
    stream: StreamOption = None,
    channels: ChannelsOption = None,
    show: Annotated[bool, typer.Option("--show", help="Show the replayed game in the window.")] = False,
    json: JsonFlag = False,
) -> None:
    """Decode a session's EEG again, as it was played or with other settings, and compare the shots."""
    from invaders.analysis.evaluation.replay_session import replay_session
    from invaders.session.reading import read_session

    logged = read_session(session, stream=stream, channels=channels)
    result = replay_session(logged, decoder=decoder, adapt=adapt, db=db, delay_ms=delay_ms)
    for warning in result.warnings:
        warn(warning)
    if json:
        used = {"decoder": result.settings.decoder, "adapt": result.settings.adapt, "database": result.database.digest}
        levels = [one.described() | {"mode": logged.played.games[one.live.game - 1].mode} for one in result.selections]
        print_json({"same_as_live": result.same_as_live, **used, "levels": levels, "warnings": result.warnings})
    elif not result.selections:
        print("No level was played in this session.")
    else:
        rows = [[str(one.live.game), str(one.live.number), *one.in_words()] for one in result.selections]
        print_table(["Game", "Level", "Target", "Live shots", "Replayed shots"], rows)
        different = len(result.different)
        print(f"The shots differ in {different} of {len(rows)} levels." if different else "Every shot is the same.")
    if show and result.selections:
        from invaders.ui.screens.replay import show_replay

        show_replay(result.events(), result.settings, simulated=logged.simulated)


@app.command()
def report(
    session: SessionArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page to write; `report.html` in the session unless given.")
    ] = None,
    named: Annotated[bool, typer.Option("--named", help="Put the player's name on the page. Needs `--out`.")] = False,
    stream: StreamOption = None,
    channels: ChannelsOption = None,
) -> None:
    """Write one self-contained HTML page about a session, and print its path."""
    from invaders.analysis.report.page import write_report
    from invaders.session.reading import read_session

    logged = read_session(session, stream=stream, channels=channels)
    for warning in logged.warnings:
        warn(warning)
    typer.echo(typer.format_filename(write_report(logged, out, named=named)))


@app.command()
def sessions(places: PlacesOption = None, json: JsonFlag = False) -> None:
    """List the players, and the sessions in the default folder and wherever a player has recorded."""
    from invaders.session.layout import pseudonym_of
    from invaders.session.players import all_players, places_of, sessions_in

    players, problems = all_players()
    folders, unreachable = sessions_in([*places_of(players), *(places or ())])
    for problem in [*problems, *(f"Cannot look into {place}." for place in unreachable)]:
        warn(problem)
    owners = {folder: pseudonym_of(folder) for folder in folders if not folder.name.startswith(".")}
    names = {player.pseudonym: player.name for player in players}
    if json:
        print_json(
            {
                "players": [{"name": name, "pseudonym": pseudonym} for pseudonym, name in names.items()],
                "sessions": [{"folder": str(folder), "pseudonym": owner} for folder, owner in owners.items()],
            }
        )
        return
    rows = [[names.get(owner or "", "(guest)"), str(folder)] for folder, owner in owners.items()]
    rows += [[name, "(no session)"] for pseudonym, name in names.items() if pseudonym not in owners.values()]
    if rows:
        print_table(["Player", "Session"], [[printable(cell) for cell in row] for row in sorted(rows)])
    else:
        print("There are no players and no sessions yet.")


@app.command()
def forget(
    name: Annotated[str, typer.Argument(help="The name that was given to `--player`.")],
    places: PlacesOption = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
) -> None:
    """Delete a player, what was learnt of them, and all their sessions."""
    from invaders.session import players
    from invaders.session.layout import pseudonym_of

    if not (player := players.find_player(name)):
        raise InvadersError(f'There is no player named "{printable(name)}". `invaders sessions` lists them.')
    folders, unreachable = players.sessions_in([*players.places_of([player]), *(places or ())])
    if missing := [place for place in places or () if place in unreachable]:
        raise InvadersError(f"Cannot look into {missing[0]}, so nothing was deleted. Check what you gave to --in.")
    theirs = [folder for folder in folders if pseudonym_of(folder) == player.pseudonym]
    for place in unreachable:
        warn(
            f"{place} may hold sessions of theirs, but cannot be looked into. If it has been moved or unplugged, "
            f"name it with --in, or delete the folders that have {player.pseudonym} in their name."
        )
    what = f'"{printable(player.name)}" and {len(theirs)} session{"s" * (len(theirs) != 1)}'
    for folder in theirs:
        say(printable(str(folder)))
    if not yes:
        typer.confirm(f"Delete {what} for good?", abort=True, err=True)
    players.forget(player, theirs)
    say(f"Deleted {what}.")

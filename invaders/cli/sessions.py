"""The commands for logged sessions and players."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer
from msgspec import to_builtins

from invaders.cli.options import AdaptOption, ChannelsOption, DatabaseOption, DecoderOption, DelayOption
from invaders.cli.output import JsonFlag, print_json, print_table, say, warn
from invaders.cli.wildcards import all_matches, one_match
from invaders.errors import InvadersError
from invaders.textfile import printable

if TYPE_CHECKING:
    from invaders.analysis.evaluation.replay_session import Replay

app = typer.Typer()

SessionArgument: TypeAlias = Annotated[
    Path, typer.Argument(callback=one_match, help="A session folder, or an XDF file of the EEG and the game's markers.")
]
StreamOption: TypeAlias = Annotated[
    str | None, typer.Option(metavar="NAME", help="The EEG stream, if an XDF file holds several.")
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
    warnings = [*result.warnings, *result.findings.warnings]
    for warning in warnings:
        warn(warning)
    if json:
        used: dict[str, object] = {
            "decoder": result.settings.decoder,
            "adapt": result.settings.adapt,
            "database": result.database.digest,
        }
        levels = [one.described() | {"mode": logged.played.games[one.live.game - 1].mode} for one in result.selections]
        used |= {"returning": result.returning, "inverted": result.findings.inverted}
        used |= {"delay_ms": result.findings.delay_ms}
        print_json({"same_as_live": result.same_as_live, **used, "levels": levels, "warnings": warnings})
    elif not result.selections:
        print("No level was played in this session.")
    else:
        rows = [[str(one.live.game), str(one.live.number), *one.in_words()] for one in result.selections]
        print_table(["Game", "Level", "Target", "Live shots", "Replayed shots"], rows)
        print(_assumed_and_found(result))
        different = len(result.different)
        if result.alone:
            print(f"Alone, this head would have shot otherwise in {different} of {len(rows)} levels.")
        else:
            print(f"The shots differ in {different} of {len(rows)} levels." if different else "Every shot is the same.")
    if show and result.selections:
        from invaders.game.levels import load_levels
        from invaders.session.layout import LEVELS
        from invaders.ui.screens.replay import show_replay

        designs = load_levels(kept if (kept := logged.path / LEVELS).is_file() else None)
        simulated = logged.simulated or bool(result.partner and result.partner.simulated)
        show_replay(result.events(), result.settings, designs, simulated=simulated)


def _assumed_and_found(result: "Replay") -> str:
    start = "from its memory of this returning player" if result.returning else "as with a stranger"
    given, found = result.settings.delay_ms, result.findings.delay_ms
    told = "" if given is None else f", and was told of a delay of {given:g} ms"
    whose = f"Player {result.session.player}'s" if result.session.pair else "The"
    return f"{whose} decoder began {start}{told}." + ("" if found is None else f" It found a delay of {found} ms.")


@app.command()
def sessions(places: PlacesOption = None, json: JsonFlag = False) -> None:
    """List the players and the recorded sessions, in every folder that the game has recorded to."""
    from invaders.session.forgetting import known_sessions
    from invaders.session.layout import RECORDING, pseudonym_of, start_of
    from invaders.session.players import all_players
    from invaders.session.visit_summary import summary_of

    players, problems = all_players()
    found = known_sessions(players, places or ())
    for problem in [*problems, *found.problems]:
        warn(printable(problem))
    owners = {folder.resolve(): pseudonym_of(folder) for folder in found.sessions}
    owners |= {file.resolve(): None for file in found.recordings if file.name == RECORDING}
    names = {player.pseudonym: player.name for player in players}
    visits = {folder: summary for folder in owners if (summary := summary_of(folder))}
    if json:
        print_json(
            {
                "players": [{"name": name, "pseudonym": pseudonym} for pseudonym, name in names.items()],
                "sessions": [
                    {"folder": str(folder), "pseudonym": owner}
                    | ({"visit": to_builtins(visits[folder])} if folder in visits else {})
                    for folder, owner in owners.items()
                ],
            }
        )
        return
    rows = [
        [names.get(owner, "(guest)") if owner else "(unknown)", str(folder)]
        for folder, owner in owners.items()
        if folder not in visits
    ]
    rows += [[name, "(no session)"] for pseudonym, name in names.items() if pseudonym not in owners.values()]
    visitors = [
        [
            f"{started:%Y-%m-%d %H:%M:%S}" if (started := start_of(folder)) else "-",
            visit.initials or "-",
            visit.code,
            "-" if visit.score is None else f"{visit.score}{' (assisted)' * visit.assisted}",
            visit.signal or "-",
            f"{folder}{' (rehearsal)' * visit.rehearsal}",
        ]
        for folder, visit in visits.items()
    ]
    if rows:
        print_table(["Player", "Session"], [[printable(cell) for cell in row] for row in sorted(rows)])
    if visitors:
        headings = ["Time", "Initials", "Code", "Score", "Signal", "Session"]
        print_table(headings, [[printable(cell) for cell in row] for row in sorted(visitors)])
    if not (rows or visitors):
        print("There are no players and no sessions yet.")


@app.command()
def forget(
    name: Annotated[str, typer.Argument(help="A player's name, a visitor's or participant's code, or a pseudonym.")],
    places: PlacesOption = None,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask for confirmation.")] = False,
    anyway: Annotated[
        bool, typer.Option("--anyway", help="Delete the player even if one of their sessions cannot be found.")
    ] = False,
) -> None:
    """Delete a player or a booth's visitor, with their sessions, their card and their leaderboard entry."""
    from invaders.session import forgetting
    from invaders.session.visit_code import pseudonym_in
    from invaders.study.identifying import Identity, identify
    from invaders.study.roster import strike_off_everywhere

    if visitor := forgetting.visitor_with(name, places or ()):
        meant, namesakes = Identity(visitor, stored=False), list[Identity]()
    else:
        try:
            meant, namesakes = identify(name, places or ())
        except InvadersError as error:
            hint = "\nNo visit to a booth has that code either. Check it against the card." * bool(pseudonym_in(name))
            raise InvadersError(f"{error}{hint}") from None
    player = meant.player
    traces = forgetting.traces_of(player, places or (), meant.finished)
    missing = [f"Not found: {'the sessions in ' * (one.kind == 'place')}{one.path}" for one in traces.missing]
    for problem in traces.problems:
        warn(printable(problem))
    for line in [*map(str, traces.sessions), *missing]:
        say(printable(line))
    who, count = f'"{printable(player.name)}"', f"{len(traces.sessions)} session{'s' * (len(traces.sessions) != 1)}"
    if visitor:
        say("Any card and leaderboard entry of this visit are deleted with it.")
    if not yes:
        what = f"what was learnt of {who}," if missing and not anyway else who
        typer.confirm(f"Delete {what} and {count} for good?", abort=True, err=True)
    codes = strike_off_everywhere(player, traces.sessions, meant.studies) if anyway or not missing else []
    failures = forgetting.forget(player, traces, despite_missing=anyway)
    for line in [*(f"Could not delete {one}" for one in failures), *(f"Not deleted. {one}" for one in traces.others)]:
        say(printable(line))
    for one in namesakes:
        say(f"Not deleted. The same name also stands for {one}, which is forgotten separately.")
    say(
        "Exports, reports, databases and copies are yours to delete, wherever they are now. "
        f"In them this player is {player.pseudonym}"
        + (f" or {codes[0]}, who may also have a row in your table of participants." if codes else ".")
    )
    if failures:
        raise InvadersError(f"{who} is not forgotten yet, and keeps their name. Mend the above, and forget them again.")
    if missing and not anyway:
        raise InvadersError(
            f"Deleted {count}, but {who} is not forgotten yet: the name is kept, so that what was not found can still "
            "be known as theirs. Run this again with --in and the folder where it is now, or, if it no longer exists, "
            "with --anyway."
        )
    say(f"Deleted {who} and {count}.")

"""`invaders play`."""

import os
import secrets
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from msgspec.structs import replace

from invaders.cli.options import (
    AdaptOption,
    AddressOption,
    BoardOption,
    ChannelsOption,
    DatabaseOption,
    DecoderOption,
    DelayOption,
    PortOption,
    database_of,
)
from invaders.cli.output import print_table, say, warn
from invaders.cli.switch import CautionOption
from invaders.cli.wildcards import one_match, one_name
from invaders.config.kept import Kept
from invaders.config.paths import typed_path
from invaders.config.seats import said_of, seats
from invaders.config.settings import DetectorName, Mode, Settings, Teaming
from invaders.config.settings_file import given_names, load_settings, unclear_settings
from invaders.config.unclear_lines import UnclearLine
from invaders.errors import InvadersError
from invaders.game.pick import Pick
from invaders.game.rules import Game
from invaders.sources.choice import board_of, stream_of
from invaders.sources.live.loopback import keep_lsl_on_loopback

if TYPE_CHECKING:
    from invaders.engine.free_match import FreeMatch

app = typer.Typer()

_UNSEEN_LEVELS = 2


def _option(help: str, *names: str, metavar: str | None = None) -> object:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


def _file(help: str, callback: Callable[..., object] = one_name) -> object:
    return typer.Option(help=help, metavar="FILE", show_default=False, callback=callback)


@app.command()
def play(
    context: typer.Context,
    stream: Annotated[str | None, _option("Play with this LSL stream.", metavar="NAME")] = None,
    board: BoardOption = None,
    port: PortOption = None,
    address: AddressOption = None,
    simulate: Annotated[bool | None, _option("Steer a simulated brain's gaze by keys or mouse.", "--simulate")] = None,
    strength: Annotated[float | None, _option("The size of the simulated response; 1 is like real people.")] = None,
    channels: ChannelsOption = None,
    delay_ms: DelayOption = None,
    decoder: DecoderOption = None,
    adapt: AdaptOption = None,
    db: DatabaseOption = None,
    mode: Annotated[Mode | None, _option("Which game; `classic` for --autoplay and --booth unless given.")] = None,
    levels: Annotated[int | None, _option("How many levels, picks or waves a game has; 9 unless given.")] = None,
    level_file: Annotated[str | None, _file("Your own levels.")] = None,
    wave_file: Annotated[str | None, _file("Your own waves for `invasion`.")] = None,
    groups: Annotated[Literal["rows-columns", "shuffled"] | None, _option("What flashes together.")] = None,
    flash_ms: Annotated[float | None, _option("How long a flash is lit; 100 unless given.")] = None,
    interval_ms: Annotated[float | None, _option("From one flash to the next; 188 unless given.")] = None,
    seed: Annotated[int | None, _option("Fixes the targets and the order of flashes.")] = None,
    menu: Annotated[
        Literal["keyboard", "brain", "hybrid"] | None,
        _option("`brain` adds the brain-switch to menus. With `hybrid` it wakes them, and they flash."),
    ] = None,
    detector: Annotated[DetectorName | None, _option("The brain-switch's detector.")] = None,
    caution: CautionOption = None,
    player: Annotated[str | None, _option("Keep what is learnt under this name.", metavar="NAME")] = None,
    out: Annotated[str | None, _option("Where sessions are logged.", metavar="DIR")] = None,
    record: Annotated[bool | None, _option("With `--no-record`, no EEG is written.", "--record/--no-record")] = None,
    team: Annotated[Teaming | None, _option("Two players. With no second headset, the partner is simulated.")] = None,
    partner: Annotated[str | None, _option("The second player's LSL stream.", metavar="NAME")] = None,
    partner_board: Annotated[str | None, _option("As --board, for the second player.", metavar="NAME")] = None,
    partner_port: Annotated[str | None, _option("As --port, for the second player.", metavar="PORT")] = None,
    partner_address: Annotated[str | None, _option("As --address, for the second player.", metavar="ADDRESS")] = None,
    partner_channels: Annotated[str | None, _option("As --channels, for the second player.", metavar="NAMES")] = None,
    partner_delay_ms: Annotated[float | None, _option("As --delay-ms, for the second player.")] = None,
    partner_player: Annotated[str | None, _option("As --player, for the second player.", metavar="NAME")] = None,
    partner_record: Annotated[
        bool | None, _option("As the first player unless given.", "--partner-record/--no-partner-record")
    ] = None,
    autoplay: Annotated[bool | None, _option("Play one game with no key press, then exit.", "--autoplay")] = None,
    booth: Annotated[bool | None, _option("Serve a queue of visitors, with a leaderboard.", "--booth")] = None,
    operator: Annotated[bool | None, _option("Open the operator's view in a second window.", "--operator")] = None,
    fullscreen: Annotated[bool | None, _option("Fill the screen.", "--fullscreen/--no-fullscreen")] = None,
    display: Annotated[int | None, _option("The game's screen, counted from 0.", metavar="N")] = None,
    screen_inches: Annotated[float | None, _option("Its diagonal, to keep the flashes within WCAG's area.")] = None,
    distance_cm: Annotated[float | None, _option("From it to the nearest eyes; 60 unless given.")] = None,
    photodiode: Annotated[bool | None, _option("Light a corner patch with each flash.", "--photodiode")] = None,
    mute: Annotated[bool | None, _option("Start with no sound.", "--mute/--no-mute")] = None,
    language: Annotated[Literal["en", "fr"] | None, _option("The language of the screens.")] = None,
    config: Annotated[Path | None, _file("A TOML file of these settings; flags win.", one_match)] = None,
) -> None:
    """Play the game. With no --stream, --board or --simulate, the title screen asks, or has the last set-up."""
    from invaders.ui.display.window import start_video

    flags = {name: value for name, value in context.params.items() if name != "config"}
    settings = load_settings(config, **flags)
    for line in (unclear := unclear_settings(config)):
        warn(str(line))
    if settings.booth and (settings.player or settings.partner_player or settings.autoplay):
        raise InvadersError("--booth gives each visitor a fresh start by hand. Leave out --player and --autoplay.")
    if settings.decoder == "paper" and settings.mode not in (None, "classic"):
        raise InvadersError(
            f"The paper decoder cannot tell whether anybody is watching, which --mode {settings.mode} needs. "
            "Leave out --decoder paper, or play --mode classic."
        )
    _check_players(settings)
    if settings.decoder == "paper" and settings.menu == "hybrid":
        raise InvadersError(
            "The paper decoder cannot tell whether anybody is watching, which --menu hybrid needs. "
            "Leave out --decoder paper, or use --menu brain."
        )
    if settings.out and any(own.record for own in seats(settings)):
        _check_out(typed_path(settings.out))
    if settings.seed is None:
        settings = replace(settings, seed=secrets.randbelow(1_000_000))
    if not start_video():
        settings = _without_display(settings, levels_given=bool(levels or config))
    if settings.autoplay:
        settings = replace(settings, simulate=not settings.has_headset, menu="keyboard")
    _run(settings, Kept.ignored(settings) if settings.autoplay else Kept(given_names(config, **flags)), unclear)


def _check_players(settings: Settings) -> None:
    """These refusals come before the window."""
    from invaders.engine.team import refuse_twins

    for number, own in enumerate(seats(settings), 1):
        try:
            board_of(own)
        except InvadersError as error:
            raise InvadersError(said_of(number, str(error)) if settings.team else str(error)) from None
    refuse_twins(settings)
    if settings.team and settings.mode == "pick":
        raise InvadersError("Two players play --mode classic or --mode invasion. `pick` is for one.")
    if settings.team and settings.has_headset and not seats(settings)[1].has_headset:
        say("Player 2 is a simulated brain, since neither --partner nor --partner-board was given.")


def _check_out(out: Path) -> None:
    """A full or read-only disk is only a warning, since it may recover. A file in the way will not."""
    if file := next((path for path in (out, *out.parents) if os.path.isfile(path)), None):  # noqa: PTH113 (it never raises)
        raise InvadersError(f"Sessions cannot be logged in {out}, because {file} is a file. Give --out a folder.")


def _without_display(settings: Settings, *, levels_given: bool) -> Settings:
    has_headset = any(own.has_headset for own in seats(settings))
    if not has_headset:
        keep_lsl_on_loopback()
    if settings.autoplay:
        say("There is no display, so nobody can see this game.")
        return settings
    if has_headset or settings.booth:
        cure = "" if settings.booth else ", or add --autoplay to test it"
        raise InvadersError(f"There is no display to play on. Run the game on a desktop{cure}.")
    say("There is no display, so here is a short automatic game with a simulated brain.")
    return replace(
        settings,
        autoplay=True,
        levels=settings.levels if levels_given else _UNSEEN_LEVELS,
        record=settings.record and settings.out is not None,
        mute=True,
    )


def _run(settings: Settings, kept: Kept, unclear: Sequence[UnclearLine]) -> None:
    from invaders.engine.free_match import FreeMatch
    from invaders.game.levels import load_levels
    from invaders.sources.live.markers import MarkerOutlet
    from invaders.ui.app import App
    from invaders.ui.flow import BoothFlow, Flow
    from invaders.ui.lobby.choices import Choices, with_kept
    from invaders.ui.screens.unclear_lines import acknowledged

    database = database_of(settings)
    designs = load_levels(Path(settings.level_file).expanduser() if settings.level_file else None)
    # A frame must not wait the usual 5 ms for the decoder thread to hand over the interpreter.
    sys.setswitchinterval(0.0005)
    # Ended from outside, the game still closes its log.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    streams = list(filter(None, map(stream_of, seats(settings))))
    headsets = streams if settings.has_headset or settings.simulate or settings.autoplay else None
    with closing(App(with_kept(settings, kept), designs, MarkerOutlet(headsets))) as window:
        if not acknowledged(window, unclear):
            return
        flow = (BoothFlow if settings.booth else Flow)(window, database, choices := Choices(window, kept))
        flow.start()
        window.run()
        players = window.player.team.players if window.player else ()
        folders = [player.session.folder for player in players]
    if settings.autoplay and isinstance(flow.last_game, Game):
        _print_levels(flow.last_game)
    elif settings.autoplay and isinstance(flow.last_game, FreeMatch):
        _print_picks(flow.last_game.picks, _score(flow.last_game))
    for player, folder in zip(players, folders, strict=True):
        if folder:
            say(player.said(f"The session is in {folder}"))
    if failures := [*filter(None, [flow.failure]), *choices.unsaved()]:
        raise InvadersError("\n".join(failures))


def _score(game: "Game | FreeMatch") -> str:
    return " : ".join(map(str, game.scores or [game.score]))


def _print_levels(game: Game) -> None:
    rows = [
        [
            f"Level {one.number}",
            str(one.target),
            " ".join(shot.in_brief for volley in one.volleys for shot in volley),
            "hit" if one.won else "lost",
            str(one.points),
        ]
        for one in game.levels
        if one.over
    ]
    print_table(["", "Target", "Shots", "Result", "Points"], [*rows, ["Score", "", "", "", _score(game)]])


def _print_picks(picks: list[Pick], score: str) -> None:
    """What was watched is known only of a simulated brain. The score also holds an invasion's bonuses."""
    rows = [
        [
            f"Pick {number}",
            "-" if one.meant is None else str(one.meant),
            one.shot.in_brief,
            f"{one.seconds:.1f}",
            str(one.shot.points),
        ]
        for number, one in enumerate(picks, 1)
    ]
    print_table(["", "Watched", "Shot", "Seconds", "Points"], [*rows, ["Score", "", "", "", score]])

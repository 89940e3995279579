"""`invaders play`."""

import os
import secrets
import signal
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from msgspec.structs import replace

from invaders.cli.options import database_of, with_flags
from invaders.cli.output import print_table, say, warn
from invaders.cli.wildcards import one_match
from invaders.config.decoders import check_loads, require_free_aim
from invaders.config.kept import Kept
from invaders.config.modes import DEFAULT_MODE, MODES
from invaders.config.pace import for_a_script
from invaders.config.paths import typed_path
from invaders.config.seats import said_of, seats
from invaders.config.settings import ABOUT, Settings
from invaders.config.settings_file import given_names, load_settings, unclear_settings
from invaders.config.unclear_lines import UnclearLine
from invaders.errors import InvadersError
from invaders.sources.choice import board_of, stream_of
from invaders.sources.live.loopback import keep_lsl_on_loopback

app = typer.Typer()

_UNSEEN_LEVELS = 2


@app.command()
@with_flags(ABOUT)
def play(
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=one_match, help="A TOML settings file. Flags override it.")
    ] = None,
    **flags: object,
) -> None:
    """Play the game. Without --stream, --board or --simulate, it uses the last headset or asks for one."""
    from invaders.ui.display.window import start_video

    settings = load_settings(config, **flags)
    for line in (unclear := unclear_settings(config)):
        warn(str(line))
    settings = replace(settings, booth=settings.booth or settings.rehearse)
    if settings.booth and (settings.player or settings.partner_player or settings.autoplay):
        raise InvadersError("--booth gives each visitor a fresh start by hand. Leave out --player and --autoplay.")
    check_loads(settings.decoder)
    if settings.mode and MODES[settings.mode].free_aim:
        require_free_aim(settings.decoder, f"--mode {settings.mode}", f"play --mode {DEFAULT_MODE}")
    only_mode = settings.mode or (DEFAULT_MODE if settings.autoplay else None)
    if settings.groups == "steered" and only_mode and not MODES[only_mode].free_aim:
        warn(f"{only_mode} keeps rows and columns. For steered flashes, add --mode pick or --mode invasion.")
    if settings.menu == "hybrid":
        require_free_aim(settings.decoder, "--menu hybrid", "use --menu brain")
    _check_players(settings)
    if settings.out and any(own.record for own in seats(settings)):
        _check_out(typed_path(settings.out))
    if settings.seed is None:
        settings = replace(settings, seed=secrets.randbelow(1_000_000))
    if not start_video():
        settings = _without_display(settings, levels_given=bool(flags["levels"] or config))
    if settings.autoplay:
        settings = for_a_script(replace(settings, simulate=not settings.has_headset, menu="keyboard"))
    _run(settings, Kept.ignored(settings) if settings.autoplay else Kept(given_names(config, **flags)), unclear)


def _check_players(settings: Settings) -> None:
    """These refusals come before the window."""
    from invaders.engine.players.team import refuse_twins

    for number, own in enumerate(seats(settings), 1):
        try:
            board_of(own)
        except InvadersError as error:
            raise InvadersError(said_of(number, str(error)) if settings.team else str(error)) from None
    refuse_twins(settings)
    if settings.team and settings.mode and not MODES[settings.mode].for_two:
        others = " or ".join(f"--mode {name}" for name in sorted(MODES) if MODES[name].for_two)
        raise InvadersError(f"Two players play {others}. `{settings.mode}` is for one.")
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
    from invaders.game.levels import load_levels
    from invaders.sources.live.markers import MarkerOutlet
    from invaders.sources.live.results import PlayersProbabilities
    from invaders.ui.app import App
    from invaders.ui.booth_flow import first_flow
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
    outlets = MarkerOutlet(headsets), PlayersProbabilities(len(seats(settings)))
    with closing(App(with_kept(settings, kept), designs, *outlets)) as window:
        if not acknowledged(window, unclear):
            return
        flow = first_flow(window, database, choices := Choices(window, kept))
        flow.start()
        window.run()
        players = window.team.players if window.team else ()
        folders = [player.session.folder for player in players]
    if settings.autoplay and (match := flow.last_game):
        heading, *rows = match.table()
        score = " : ".join(map(str, match.scores or [match.score]))
        print_table(heading, [*rows, ["Score", *[""] * (len(heading) - 2), score]])
    for player, folder in zip(players, folders, strict=True):
        if folder:
            say(player.said(f"The session is in {folder}"))
    if failures := [*filter(None, [flow.failure]), *choices.unsaved()]:
        raise InvadersError("\n".join(failures))

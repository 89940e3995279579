"""`invaders decode`."""

import contextlib
import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from invaders.cli.options import database_of, with_flags
from invaders.cli.output import say, warn
from invaders.config.paths import typed_path
from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError
from invaders.game.grid import ALIENS
from invaders.sources.choice import source_of

if TYPE_CHECKING:
    from invaders.eeg.stream import Cap
    from invaders.p300.decoder import Memory

app = typer.Typer()

# For a headset that is started after this command.
_PATIENCE_S = 30.0


@app.command()
@with_flags(("stream", "board", "port", "address", "channels", "delay_ms", "db"))
def decode(
    markers: Annotated[str, typer.Option(metavar="NAME", help="The LSL stream with your program's flash markers.")],
    items: Annotated[int, typer.Option(metavar="N", help="How many items your program flashes.")] = ALIENS,
    steer: Annotated[bool, typer.Option("--steer", help="After each flash, suggest the next one.")] = False,
    memory: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Load and save what the decoder learns of this person here.")
    ] = None,
    **flags: object,
) -> None:
    """Find which of your own program's flashing items is being watched, and publish it on LSL until Ctrl+C."""
    from threadpoolctl import threadpool_limits

    from invaders.engine.decoding.source_connection import SourceConnection
    from invaders.engine.standalone.lsl_service import LslService
    from invaders.engine.standalone.saved_memory import load_memory, save_memory
    from invaders.engine.standalone.selector import MOST_ITEMS, Selector
    from invaders.p300.choice import decoder_for
    from invaders.sources.live.named_markers import NamedMarkers

    settings = load_settings(None, **flags)
    if not settings.has_headset:
        raise InvadersError("Say where the EEG comes from, with --stream NAME or --board NAME.")
    if not 2 <= items <= MOST_ITEMS:
        raise InvadersError(f"--items cannot be {items}. Give a number from 2 to {MOST_ITEMS:,}.")
    database, path = database_of(settings), memory and typed_path(memory)
    learnt = load_memory(path, database) if path and path.exists() else None

    def new_selector(cap: "Cap") -> Selector:
        return Selector(cap, lambda cap, known: decoder_for(settings, database, cap, known), items, memory=learnt)

    def remember(known: "Memory") -> None:
        try:
            if path:
                save_memory(path, known, database)
        except InvadersError as error:
            warn(str(error))

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    connection = SourceConnection(source_of(settings), settings.channels, _PATIENCE_S)
    service = LslService(
        connection, NamedMarkers(markers, say), new_selector, items, say, steer=steer, remember=remember
    )
    with contextlib.closing(connection), contextlib.suppress(KeyboardInterrupt), threadpool_limits(1):
        while True:
            service.step()
    for line in service.summary():
        say(line)

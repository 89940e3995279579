"""`invaders amplifier`."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import say
from invaders.cli.wildcards import one_match
from invaders.errors import InvadersError

if TYPE_CHECKING:
    from invaders.sources.simulated.brain import Brain

app = typer.Typer()


@app.command()
def amplifier(
    recording: Annotated[
        Path | None,
        typer.Argument(callback=one_match, help="Build the signal from this recording of a real person."),
    ] = None,
    name: Annotated[str, typer.Option(help="The name of the LSL stream.")] = "InvadersAmplifier",
    watch: Annotated[int | None, typer.Option(min=0, max=35, help="Always watch the alien with this number.")] = None,
    delay_ms: Annotated[float, typer.Option(min=0, max=1000, help="Delay the signal by this many milliseconds.")] = 0.0,
    strength: Annotated[
        float | None, typer.Option(min=0, max=20, help="The size of the simulated response. Default: 1.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The random seed of the simulated brain.")] = 0,
    channels: ChannelsOption = None,
) -> None:
    """Imitate a headset on LSL whose wearer responds to the game's flashes, for rehearsals.

    It watches the target in `classic`, plays well in `invasion`, and watches nothing in `pick`, unless given --watch.
    The simulated brain imagines a movement during each training trial. At other times, press Enter to start or stop.
    """
    from invaders.sources.simulated.amplifier import Amplifier
    from invaders.sources.simulated.brain import SimulatedBrain

    if not name.strip():
        raise InvadersError("--name is empty. Give the stream a name.")
    if recording and strength is not None:
        raise InvadersError("--strength is for the simulated brain. Leave out either it or the recording.")
    if channels and not recording:
        raise InvadersError("--channels names the electrodes of a recording. Give one, or leave out --channels.")
    brain = _stand_in(recording, channels) if recording else SimulatedBrain(seed, 1.0 if strength is None else strength)
    headset = Amplifier(brain, name, watch=watch, delay_s=delay_ms / 1000)
    say(
        f'Streaming "{name}" ({len(brain.header.labels)} channels, {brain.header.rate_hz:g} Hz). '
        f'Play with: invaders play --stream "{name}". Ctrl+C stops.'
    )
    if not recording and not _in_background():
        threading.Thread(target=_toggle_on_enter, args=(headset.imagine,), daemon=True).start()
    with contextlib.suppress(KeyboardInterrupt):
        headset.run(say)


def _stand_in(recording: Path, channels: str | None) -> "Brain":
    from invaders.analysis.evaluation.stand_in import fit_strength
    from invaders.config.paths import GENERIC_DATABASE
    from invaders.p300.database import load_database
    from invaders.sources.files.labelled import read_labelled
    from invaders.sources.simulated.recorded_brain import RecordedBrain

    labelled = read_labelled(recording, channels)
    brain = RecordedBrain(labelled)
    if not (fit := fit_strength(brain, labelled, load_database(GENERIC_DATABASE))):
        say("The decoder cannot score this recording, so the response keeps its full size, which flatters the person.")
        return brain
    say(f"This person's AUC is {fit.auc:.2f}. Their mean response is scaled by {fit.strength:.2f} to match it.")
    return brain.scaled(fit.strength)


def _in_background() -> bool:
    """A background job that reads its terminal is stopped by the system."""
    try:
        return sys.platform != "win32" and os.tcgetpgrp(0) != os.getpgrp()
    except OSError:  # the input is not this process's terminal
        return False


def _toggle_on_enter(imagine: Callable[[bool], None]) -> None:
    imagining = False
    # Unbuffered, since a thread that holds the lock of sys.stdin aborts Python at exit.
    with contextlib.suppress(OSError):
        while byte := os.read(0, 1):
            if byte == b"\n":
                imagining = not imagining
                imagine(imagining)
                say("Imagining a movement. Enter stops." if imagining else "At rest.")

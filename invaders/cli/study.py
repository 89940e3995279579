"""`invaders study`."""

import signal
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from invaders.cli.options import database_of, with_flags
from invaders.cli.output import say, warn
from invaders.cli.wildcards import one_match
from invaders.config.paths import typed_path
from invaders.config.settings import settings_with
from invaders.errors import InvadersError
from invaders.sources.choice import board_of, stream_of
from invaders.sources.live.loopback import keep_lsl_on_loopback
from invaders.textfile import printable

if TYPE_CHECKING:
    from invaders.study.participant_run import ParticipantRun

app = typer.Typer()


def _option(help: str, *names: str, metavar: str | None = None) -> object:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


@app.command()
@with_flags(settings_with(study="run") + settings_with(study="set-up") + ("decoder",), negatable=False)
def study(
    protocol: Annotated[
        Path, typer.Argument(callback=one_match, help="The protocol, a TOML file of the study's blocks.")
    ],
    participant: Annotated[str, _option("The lab's code for this person: letters and digits.", metavar="CODE")],
    folder: Annotated[Path, _option("The study's folder, the same for every participant.", "--out", metavar="DIR")],
    visit: Annotated[int | None, _option("Which of this participant's visits it is, from 1.", metavar="N")] = None,
    rehearse: Annotated[bool, _option("Play one level of each block, with short rests.", "--rehearse")] = False,
    amended: Annotated[bool, _option("Continue although the protocol has changed.", "--amended")] = False,
    seed: Annotated[int | None, _option("A new participant's random seed, in place of the protocol's.")] = None,
    **flags: object,
) -> None:
    """Take one participant through a study. An interrupted run resumes at the block where it stopped."""
    from invaders.study.participant_run import ParticipantRun, code_of
    from invaders.study.protocol import read_protocol
    from invaders.ui.display.window import start_video

    code, planned = code_of(participant), read_protocol(protocol, flags | {"seed": seed}, rehearse=rehearse)
    for line in planned.unclear:
        warn(str(line))
    settings = planned.blocks[0].settings
    board_of(settings)  # its refusals come before the window
    if not (settings.has_headset or settings.simulate or settings.autoplay):
        raise InvadersError("Say where the EEG comes from, with --stream NAME, --board NAME or --simulate.")
    if not start_video():
        if not settings.autoplay:
            raise InvadersError("There is no display to play on. Run it on a desktop, or add --autoplay to test it.")
        if not settings.has_headset:
            keep_lsl_on_loopback()
        say("There is no display, so nobody can see this study.")
    with closing(ParticipantRun(planned, code, typed_path(folder).absolute(), visit=visit, amended=amended)) as sitting:
        _introduce(sitting)
        try:
            _run(sitting)
        finally:
            if sitting.done and not sitting.over:
                say(f"Stopped after block {sitting.done} of {len(planned.blocks)}. The same command resumes there.")
    if sitting.over:
        say(f"{code} has played every block. The sessions are in {printable(str(sitting.folder))}")


def _introduce(sitting: "ParticipantRun") -> None:
    enrolment, number = sitting.enrolment, sitting.visit_number
    study = sitting.protocol.name + f", visit {number}" * (number > 1)
    say(f"{enrolment.code} is participant {enrolment.number} of {study}: {', '.join(sitting.visit.conditions)}.")
    for earlier, visit in enumerate(enrolment.visits[: number - 1], 1):
        if not visit.over:
            warn(
                f"{enrolment.code} finished only {len(visit.finished)} of {len(visit.order)} blocks in visit {earlier}."
            )
    if sitting.visit.sittings > 1:
        say(f"Resuming at block {sitting.done + 1}.")


def _run(sitting: "ParticipantRun") -> None:
    from invaders.sources.live.markers import MarkerOutlet
    from invaders.sources.live.results import PlayersProbabilities
    from invaders.ui.app import App
    from invaders.ui.display.flash_limit import widest_share
    from invaders.ui.screens.unclear_lines import acknowledged
    from invaders.ui.study_flow import StudyFlow

    # The picture keeps one size throughout: the largest that is safe in every block.
    settings = min((block.settings for block in sitting.protocol.blocks), key=widest_share)
    sys.setswitchinterval(0.0005)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    markers = MarkerOutlet([stream] if (stream := stream_of(settings)) else [])
    with closing(App(settings, (), markers, PlayersProbabilities(1))) as window:
        if not acknowledged(window, sitting.protocol.unclear):
            return
        flow = StudyFlow(window, sitting, database_of, say)
        flow.start()
        window.run()
    if flow.failure:
        raise InvadersError(flow.failure)

"""The commands that test a set-up: `check` and `timing`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from invaders.cli.options import AddressOption, BoardOption, ChannelsOption, PortOption
from invaders.cli.output import JsonFlag, print_json, print_table, say, warn
from invaders.cli.wildcards import matches, one_match
from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError
from invaders.sources.boards.catalogue import BoardChoice
from invaders.sources.choice import board_of
from invaders.sources.live.sender import described, printable

if TYPE_CHECKING:
    from invaders.sources.source import Source

app = typer.Typer()

_Target = Annotated[
    str | None,
    typer.Argument(metavar="[STREAM|FILE]", help="An LSL stream or a recording. Default: the live EEG stream."),
]
_StreamOption = Annotated[str | None, typer.Option(metavar="NAME", help="The stream to read, live or in an XDF file.")]


@app.command()
def check(
    target: _Target = None,
    stream: _StreamOption = None,
    board: BoardOption = None,
    port: PortOption = None,
    address: AddressOption = None,
    channels: ChannelsOption = None,
    json: JsonFlag = False,
) -> None:
    """Grade each electrode of a live stream or a recording, and say what to do about it."""
    from invaders.analysis.diagnostics.cap_check import check_file, check_live
    from invaders.sources.boards.board_source import BoardSource

    if choice := _board(target or stream, board, port, address):
        result = check_live(BoardSource(choice, channels), channels)
    elif path := _file(target):
        result = check_file(path, stream, channels)
    else:
        result = check_live(_source(target or stream, channels), channels)
    header = result.header
    electrodes = list(zip(result.cap.indices, result.cap.labels, result.quality, strict=True))
    if json:
        channels_json = [
            {"index": index, "label": label, "quality": quality.grade, "reason": quality.reason or None}
            for index, label, quality in electrodes
        ]
        rate_hz = round(result.measured_rate_hz, 2)
        print_json({"stream": header.name, "rate": rate_hz, "channels": channels_json, "warnings": result.warnings})
        return
    print(
        f"{printable(header.name)}: {len(electrodes)} of {len(header.labels)} channels taken as EEG, "
        f"{result.measured_rate_hz:.1f} samples a second"
    )
    rows = [
        [str(index), printable(header.labels[index]), label or "?", quality.grade, quality.sentence]
        for index, label, quality in electrodes
    ]
    print_table(["Index", "Sent as", "Electrode", "Quality", ""], rows)
    for warning in result.warnings:
        warn(printable(warning))


@app.command()
def timing(
    target: _Target = None,
    stream: _StreamOption = None,
    board: BoardOption = None,
    port: PortOption = None,
    address: AddressOption = None,
    flashes: Annotated[int, typer.Option(min=12, max=2000, help="How many flashes to measure on a live stream.")] = 96,
    markers: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The kind or stream of markers that is sent at each flash. May be repeated."),
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Measure how far the EEG lags behind the flashes, using a light sensor on one of its channels."""
    from invaders.analysis.diagnostics.timing import time_file, time_live

    choice = _board(target or stream, board, port, address)
    if path := _file(target):
        result = time_file(path, stream, markers or ())
    else:
        from invaders.sources.live.markers import MarkerInlet

        source, flags = _shared_with_game(choice) if choice else (_source(target or stream), "")
        say(f"Waiting for {flashes} flashes. Play with `invaders --photodiode{flags}`, the sensor over its patch.")
        result = time_live(source, lambda sensor: MarkerInlet(sensor, say, markers[0] if markers else None), flashes)
    light = result.light
    if json:
        print_json(
            {
                "stream": result.header.name,
                "index": result.index,
                "markers": result.markers,
                "kinds": result.kinds,
                "delay_ms": round(result.delay_ms, 2),
                "jitter_ms": round(result.jitter_ms, 2),
                "flashes": light.flashes,
                "seen": len(light.delays_s),
                "refused": light.refused,
                "warnings": result.warnings,
            }
        )
        return
    kinds = f" ({printable(', '.join(result.kinds))})" if result.kinds else ""
    print(
        f'The sensor at index {result.index} of "{printable(result.header.name)}" saw {len(light.delays_s)} of the '
        f'{light.flashes} flashes of "{printable(result.markers)}"{kinds}.\n'
        f"Delay {result.delay_ms:.1f} ms, jitter {result.jitter_ms:.1f} ms (standard deviation).\n"
        f"With this screen and headset, play with --delay-ms {round(result.delay_ms)}"
    )
    for warning in result.warnings:
        warn(printable(warning))


def _board(other: str | None, board: str | None, port: str | None, address: str | None) -> BoardChoice | None:
    if board and other:
        raise InvadersError("--board opens a headset itself. Leave out either that, or the stream or file.")
    return board_of(load_settings(board=board, port=port, address=address))


def _shared_with_game(choice: BoardChoice) -> tuple["Source", str]:
    """The source, and the flags that the game then needs. Whichever starts first has the board, and publishes it."""
    from invaders.sources.boards.board_source import BoardSource
    from invaders.sources.boards.publishing import is_published
    from invaders.sources.live.lsl import LslSource

    if is_published(choice):
        return LslSource(choice.stream_key), ""
    return BoardSource(choice), f" --stream {choice.stream_name}"


def _file(target: str | None) -> Path | None:
    """The path, unless `target` is to be taken as a stream's name."""
    from invaders.session.layout import RECORDING
    from invaders.sources.files.recording import FORMATS, suffix_of
    from invaders.sources.files.xdf import is_xdf

    path = Path(target or "")
    if target and (path / RECORDING).is_file():
        return path / RECORDING
    exists = any(Path(found).is_file() for found in matches(str(path)))
    return one_match(path) if exists or is_xdf(path) or suffix_of(path) in FORMATS else None


def _source(name: str | None, channels: str | None = None) -> "Source":
    from invaders.sources.live.lsl import LslSource
    from invaders.sources.live.survey import obvious, survey_streams

    if name:
        return LslSource(name)
    sightings = survey_streams(channels)
    if best := obvious(sightings):
        for sighting in sightings:
            if not sighting.heard:
                say(printable(f"Skipped: {sighting.problem}"))
        return LslSource(best.key)
    if not sightings:
        raise InvadersError("No LSL stream was found. Start the headset's LSL app, or give a recording.")
    senders = [sighting.sender for sighting in sightings]
    listed = "".join(
        "  "
        + described(
            sighting.sender, senders, f"{len(sighting.header.labels)} ch", f"{sighting.measured_rate_hz:.0f} Hz"
        )
        + printable(f" {sighting.problem or ''}")
        + "\n"
        for sighting in sightings
    )
    raise InvadersError(f"No one stream is plainly the EEG. These are live:\n{listed}Give the name of one.")

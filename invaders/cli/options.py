"""Options that several commands share, and the way from flags to settings."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from invaders.cli.wildcards import one_name
from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Adaptation, DecoderName, Settings

if TYPE_CHECKING:
    from invaders.p300.database import Database

DecoderOption: TypeAlias = Annotated[
    DecoderName | None, typer.Option(help="`default`, or `paper` for the published method.")
]
AdaptOption: TypeAlias = Annotated[
    Adaptation | None, typer.Option(help="How the decoder learns the player; `supervised` unless given.")
]
DatabaseOption: TypeAlias = Annotated[
    str | None, typer.Option(metavar="FILE", callback=one_name, help="A generic database, in place of the shipped one.")
]
ChannelsOption: TypeAlias = Annotated[
    str | None,
    typer.Option(metavar="NAMES", help="The electrode on each channel, such as `Fz,Cz,-,Pz`; `-` skips one."),
]
BoardOption: TypeAlias = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Open a headset directly, such as `cyton`. `invaders boards` lists them."),
]
PortOption: TypeAlias = Annotated[
    str | None,
    typer.Option("--port", metavar="PORT", help="The board's serial port, such as `COM3` or `/dev/ttyUSB0`."),
]
AddressOption: TypeAlias = Annotated[
    str | None,
    typer.Option("--address", metavar="ADDRESS", help="The board's Bluetooth address, IP address or serial number."),
]
DelayOption: TypeAlias = Annotated[
    float | None, typer.Option(help="A known delay from marker to signal, as `invaders timing` measures it.")
]


def database_of(settings: Settings) -> "Database":
    from invaders.p300.database import load_database

    return load_database(Path(settings.db).expanduser() if settings.db else GENERIC_DATABASE)

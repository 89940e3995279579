"""`invaders boards`."""

import typer

from invaders.cli.output import print_table, warn
from invaders.sources.boards import catalogue
from invaders.sources.boards.library import missing_brainflow
from invaders.sources.boards.ports import serial_ports

app = typer.Typer()


@app.command()
def boards() -> None:
    """List the headsets that --board can open, and this computer's serial ports. It connects to nothing."""
    rows = [
        [
            name,
            board.title,
            "another system" if board.unsupported else "--port" * board.needs_port + "--address" * board.needs_address,
            "" if board.ignores_address else board.address_in_words,
        ]
        for name, board in catalogue.boards().items()
    ]
    print_table(["--board", "Headset", "Needs", "--address takes its"], rows)
    print()
    if ports := serial_ports():
        print_table(["--port", ""], [[port.device, port.description] for port in ports])
    else:
        print("No serial port was found. A dongle shows here once it is plugged in.")
    if missing := missing_brainflow():
        warn(missing)

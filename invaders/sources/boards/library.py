"""BrainFlow is an optional extra. What it says of a board, or else how to install it."""

import ctypes
import importlib.util
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from invaders.config.frozen import is_frozen
from invaders.errors import InvadersError
from invaders.sources.boards.catalogue import Board
from invaders.sources.boards.driver import load_brainflow

_VISUAL_CPP = "Install Microsoft's Visual C++ Redistributable (https://aka.ms/vs/17/release/vc_redist.x64.exe)"
_LIBRARY_CURES = {
    "msvcp140.dll": _VISUAL_CPP,
    "libbluetooth.so.3": "Install BlueZ's library, which on Debian and Ubuntu is the package libbluetooth3",
}


class Description(NamedTuple):
    board_id: int
    rate_hz: float
    eeg_rows: list[int]
    names: tuple[str, ...]  # one an EEG row; empty where BrainFlow has none
    counter_row: int
    stamp_row: int


def missing_brainflow() -> str | None:
    """The cause and the cure, if no board can be opened."""
    if importlib.util.find_spec("brainflow"):
        return None
    return f"A board needs BrainFlow, which is not installed. Install it with: {install_command()}"


def missing_library(board: Board) -> str | None:
    """The cause and the cure, if its driver could not be loaded. BrainFlow would only give its general error."""
    if name := board.libraries.get(sys.platform):
        try:
            ctypes.CDLL(name)
        except OSError:
            return f"BrainFlow's driver for the {board.title} needs {name}, which is missing. {_LIBRARY_CURES[name]}."
    return None


def install_command(*options: str) -> str:
    """It never names this project to an installer's index, where the name is not ours."""
    prefix, python = Path(sys.prefix), sys.executable.replace("pythonw.exe", "python.exe")
    if (prefix / "pipx_metadata.json").is_file():
        words = ["pipx", "runpip", prefix.name, "install"]
    elif importlib.util.find_spec("pip"):
        words = [python, "-m", "pip", "install"]
    else:
        words = ["uv", "pip", "install", "--python", python]
    words += [*options, "brainflow"]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def how_to_update() -> str:
    """The end of a sentence that gives the cure."""
    if is_frozen():
        return "get a newer version of this app, which brings its own BrainFlow."
    return f"update BrainFlow with: {install_command('--upgrade')}"


def describe(brainflow_name: str) -> Description:
    if missing := missing_brainflow():
        raise InvadersError(missing)
    try:
        from brainflow.board_shim import BoardIds, BoardShim

        load_brainflow()
        board_id = BoardIds[brainflow_name].value
        described = BoardShim.get_board_descr(board_id)
    except KeyError:
        raise InvadersError(f"This BrainFlow is too old for that board, so {how_to_update()}") from None
    except (ImportError, OSError) as error:
        cure = _VISUAL_CPP if sys.platform == "win32" else "Build it for this computer as brainflow.readthedocs.io says"
        raise InvadersError(
            f"BrainFlow cannot be loaded ({error}). {cure}, or use the headset's LSL app with --stream."
        ) from error
    rows, names = described["eeg_channels"], described.get("eeg_names", "").split(",")
    return Description(
        board_id,
        float(described["sampling_rate"]),
        rows,
        (*names, *[""] * len(rows))[: len(rows)],
        described["package_num_channel"],
        described["timestamp_channel"],
    )

"""How the app's two programs start.

In the app, `sys.executable` is one of these programs. The game and joblib start their other processes with it, so
each program also takes Python's own ways to name what to run: a module, a script of the game's, or a line of code.
"""

import io
import itertools
import os
import re
import runpy
import sys
from pathlib import Path

import invaders
from invaders.config.frozen import COMMAND_LINE

_PYTHONS_OPTION = re.compile("-[BEIPSsu]")
_BUNDLE = Path(invaders.__file__).parents[1]


def main() -> None:
    _restore_environment()
    _apply_output_encoding()
    match list(itertools.dropwhile(_PYTHONS_OPTION.fullmatch, sys.argv[1:])):
        case ["-m", module, *arguments]:
            _run(module, arguments)
        case [script, *arguments] if script.endswith(".py") and Path(script).is_relative_to(_BUNDLE):
            _run(".".join(Path(script).relative_to(_BUNDLE).with_suffix("").parts), arguments)
        case ["-c", code, *arguments]:
            sys.argv = ["-c", *arguments]
            exec(code, {"__name__": "__main__"})
        case ["--multiprocessing-fork", pipe_handle]:  # how joblib starts a worker in a frozen program on Windows
            from joblib.externals.loky.backend import popen_loky_win32

            popen_loky_win32.main(int(pipe_handle), os.getppid())
        case _:
            has_console = Path(sys.executable).stem.lower() == COMMAND_LINE
            _run("invaders" if has_console else "invaders.cli.windowed", sys.argv[1:])


def _run(module: str, arguments: list[str]) -> None:
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__")


def _restore_environment() -> None:
    """The browser that opens a report must load the system's libraries, and not the app's."""
    if sys.platform == "linux":
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
        # The app's own processes must then set their path anew.
        os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


def _apply_output_encoding() -> None:
    """A frozen Python ignores PYTHONIOENCODING, with which the game and users' scripts ask for UTF-8 in a pipe."""
    if encoding := os.environ.get("PYTHONIOENCODING", "").partition(":")[0]:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding=encoding, errors=stream.errors)

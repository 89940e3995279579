"""The entry point: gathers the commands, and turns a refusal into one message."""

import errno
import io
import os
import sys
import threading
from typing import Annotated

import typer

from invaders import __version__
from invaders.cli import (
    amplifier,
    boards,
    check,
    compare,
    db,
    decode,
    evaluate,
    export,
    launcher,
    play,
    report,
    sessions,
    study,
    switch,
)
from invaders.cli.output import say
from invaders.config.error_log import log_internal_error
from invaders.errors import InvadersError
from invaders.textfile import printable

_CURES: dict[int | None, str] = {
    errno.EACCES: "Check its permissions, and that no other program holds it open.",
    errno.ENOSPC: "Make room on the disk, or send the output elsewhere.",
    errno.ENAMETOOLONG: "Check the name.",
}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown")
for commands in (play, study, decode, amplifier, boards, check, evaluate, sessions, report, export, launcher):
    app.add_typer(commands.app)
app.add_typer(
    db.app,
    name="db",
    help="Build or describe the database of other people that the decoder starts from.",
    no_args_is_help=True,
)
switch.app.add_typer(compare.app)
app.add_typer(
    switch.app,
    name="switch",
    help="Test the brain-switch, which detects imagined movement, on recordings.",
    no_args_is_help=True,
)


@app.callback(invoke_without_command=True)
def _root(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Brain Invaders is a game in which you destroy an alien by watching it.

    The aliens flash, and a flash of the one that you watch evokes a brain response, the P300, which the game finds in
    your EEG. With no command, the game starts. To try it without a headset, run `invaders --simulate`.
    """
    if version:
        print(__version__)


def main() -> None:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name or a path may hold letters that this terminal has no code for.
        sys.stdout.reconfigure(errors="backslashreplace")
    threading.excepthook = _report_thread_error
    arguments = sys.argv[1:]
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("--help", "--version")):
        arguments.insert(0, "play")
    try:
        try:
            app(arguments, prog_name="invaders")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except InvadersError as error:
        say(str(error))
    except MemoryError:
        command = printable(" ".join(arguments))
        say(f"There is not enough memory for `invaders {command}`. Close other programs, or give a smaller file.")
    except OSError as error:
        _drop_unwritten_output()
        what = f"use {printable(str(error.filename))}" if error.filename else "finish"
        say(f"Cannot {what}: {error.strerror or error}. {_CURES.get(error.errno, '')}".strip())
    except Exception as error:
        say(f"Brain Invaders stopped on {log_internal_error(error)}")
    sys.exit(1)


def _report_thread_error(failure: threading.ExceptHookArgs) -> None:
    if isinstance(failure.exc_value, Exception):
        say(f"A background task stopped on {log_internal_error(failure.exc_value)}")


def _drop_unwritten_output() -> None:
    """Else Python tries again as it exits, and prints that error too."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

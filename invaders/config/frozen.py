"""The app is the game frozen by PyInstaller into a folder that needs no Python. It has two programs."""

import sys
from pathlib import Path

COMMAND_LINE = "invaders"
WINDOWED = "Brain Invaders"


def is_frozen() -> bool:
    return getattr(sys, "frozen", False)


def windowed_program() -> Path:
    """The app's program that opens no console."""
    return Path(sys.executable).with_stem(WINDOWED)

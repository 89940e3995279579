"""Say why the game cannot start, to somebody who has no terminal."""

import ctypes
import sys
import textwrap

_TITLE = "Brain Invaders"
_COLUMNS, _MOST_LINES = 90, 20
_MB_ICONERROR = 0x10


def show_refusal(said: str) -> None:
    """It waits until the box is closed. The refusal is the last of what was said."""
    lines = [
        line
        for paragraph in said.splitlines()
        # The path of a log file stays in one piece.
        for line in textwrap.wrap(paragraph, _COLUMNS, break_long_words=False, break_on_hyphens=False)
    ]
    text = "\n".join(lines[-_MOST_LINES:])
    try:
        import pygame

        pygame.display.message_box(_TITLE, text, "error")
    except Exception:  # there is no display, or pygame is the part that is damaged
        if sys.platform == "win32":
            ctypes.windll.user32.MessageBoxW(None, text, _TITLE, _MB_ICONERROR)
        else:
            print(said, end="", file=sys.stderr)

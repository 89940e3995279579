"""Say why the game cannot start, to somebody who has no terminal."""

import contextlib
import textwrap

import pygame

_COLUMNS, _MOST_LINES = 90, 20


def show_refusal(said: str) -> None:
    """It waits until the box is closed. The refusal is the last of what was said."""
    lines = [line for paragraph in said.splitlines() for line in textwrap.wrap(paragraph, _COLUMNS)]
    with contextlib.suppress(pygame.error):
        pygame.display.message_box("Brain Invaders", "\n".join(lines[-_MOST_LINES:]), "error")

"""The second screen's window. It draws the updates on its standard input, and writes the game's keys to its output.

Its argument is the number of the game's display, which it keeps off if there is another.
"""

import functools
import json
import os
import queue
import signal
import sys
import threading

import msgspec
import pygame

from invaders.ui.display.canvas import Canvas
from invaders.ui.display.inputs import asks_for_fullscreen, is_for_the_desktop, shortcut_key
from invaders.ui.display.picture import Picture
from invaders.ui.display.window import Window, start_video
from invaders.ui.operator.crowd import CrowdView
from invaders.ui.operator.state import Update
from invaders.ui.operator.view import draw_state
from invaders.ui.words import Words

_FRAMES_HZ = 30


def main() -> None:
    # The game ends this process, and gets the keyboard.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ["SDL_WINDOW_NO_ACTIVATION_WHEN_SHOWN"] = "1"
    lines: queue.Queue[bytes] = queue.Queue(1)
    threading.Thread(target=_read, args=(lines,), daemon=True).start()
    start_video()
    others = [display for display in range(pygame.display.get_num_displays()) if display != int(sys.argv[1])]
    window = Window("Brain Invaders: second screen", vsync=False, display=max(others, default=0))
    if not others:
        window.step_aside()
    words, crowd, clock = functools.cache(Words), CrowdView(), pygame.Clock()
    update: Update | None = None
    picture, painted = Picture(window.surface.size), None
    while _pass_keys(window):
        # Only the spectators' view moves between updates.
        if not (update and update.for_spectators and lines.empty()):
            if not (line := lines.get()).endswith(b"\n"):
                return
            update = msgspec.json.decode(line, type=Update)
        assert update
        surface, language = window.surface, update.state.language
        if painted != (painted := (surface.size, window.renewals, update.for_spectators)):
            picture = Picture(surface.size)
        crowd.update(update, clock.tick(_FRAMES_HZ) / 1000)
        if update.for_spectators:
            crowd.draw(Canvas(picture), words(language), beside_the_game=window.display == update.game_display)
            picture.paint(surface)
        else:
            draw_state(Canvas(surface), update.state, words(language))
        window.flip()


def _read(lines: queue.Queue[bytes]) -> None:
    with open(0, "rb", closefd=False) as pipe:
        for line in pipe:
            lines.put(line)
    lines.put(b"")


def _pass_keys(window: Window) -> bool:
    """Returns False once the window has been closed."""
    for event in pygame.event.get():
        window.notice(event)
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            return False
        if asks_for_fullscreen(event):
            window.toggle_fullscreen()
        elif event.type in (pygame.KEYDOWN, pygame.KEYUP) and not is_for_the_desktop(event):
            print(json.dumps([event.type, shortcut_key(event), event.unicode]), flush=True)
    return True


if __name__ == "__main__":
    main()

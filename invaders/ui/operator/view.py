"""The operator's window, which draws each state on its standard input and writes the game's keys to its output.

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
import numpy as np
import pygame

from invaders.game.grid import ALIENS, SIDE
from invaders.ui.display.canvas import CORAL, CYAN, DIM, EDGE, GOLD, GREEN, NIGHT, PANEL, WHITE, Box, Canvas
from invaders.ui.display.inputs import asks_for_fullscreen, is_for_the_desktop
from invaders.ui.display.window import Window, start_video
from invaders.ui.operator.state import OperatorState
from invaders.ui.widgets.plots import draw_head, draw_response, draw_traces
from invaders.ui.words import Words

_PANELS: dict[str, Box] = {
    "eeg": (20, 64, 860, 340),
    "electrodes": (896, 64, 364, 340),
    "beliefs": (20, 416, 300, 290),
    "response": (336, 416, 544, 290),
    "figures": (896, 416, 364, 290),
}


def draw_state(canvas: Canvas, state: OperatorState, words: Words) -> None:
    canvas.surface.fill(NIGHT)
    canvas.text(words("operator.heading"), (24, 12), 30, CYAN, align="left")
    colour = GREEN if state.status == "live" else CORAL if state.status == "lost" else DIM
    canvas.text(words(f"status.{state.status}"), (1256, 18), 22, colour, align="right")
    if state.simulated:
        canvas.text(words("badge.simulated"), (760, 18), 22, GOLD)
    for name, box in _PANELS.items():
        canvas.panel(box)
        canvas.text(words(f"operator.{name}"), (box[0] + 16, box[1] + 8), 18, CYAN, align="left")
    if state.grades:
        traces = np.frombuffer(state.traces, np.float32).reshape(len(state.grades), -1).astype(np.float64)
        draw_traces(canvas, (36, 100, 828, 296), state.labels, state.grades, traces)
    draw_head(canvas, (1078, 256), 134, state.labels, state.grades)
    _draw_beliefs(canvas, state)
    draw_response(canvas, (360, 454, 496, 244), state.response, words)
    figures = {
        "watching": "-" if state.watching is None else f"{state.watching:.0%}",
        "delay": "-" if state.delay_s is None else words("plot.ms", ms=round(1000 * state.delay_s)),
        "adaptation": "-" if state.adaptation is None else f"{state.adaptation:.0%}",
        "dropped": str(state.dropped_frames),
        "spoiled": str(state.spoiled),
    }
    for place, (name, value) in enumerate(figures.items()):
        canvas.text(words(f"operator.{name}"), (912, 466 + 47 * place), 19, DIM, align="left", width=220)
        canvas.text(value, (1244, 458 + 47 * place), 30, align="right")


def _draw_beliefs(canvas: Canvas, state: OperatorState) -> None:
    for alien, probability in enumerate(state.probabilities or [1 / ALIENS] * ALIENS):
        row, column = divmod(alien, SIDE)
        box = (38 + 44.5 * column, 452 + 41 * row, 42, 38)
        fill = pygame.Color(PANEL).lerp(CYAN, min(1.0, probability**0.5))
        canvas.panel(box, (fill.r, fill.g, fill.b), GOLD if alien == state.target else EDGE)
        if probability >= 0.05:
            ink = NIGHT if probability > 0.3 else WHITE
            canvas.text(f"{probability:.0%}", (box[0] + 21, box[1] + 10), 14, ink)


def main() -> None:
    # The game ends this process, and gets the keyboard.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ["SDL_WINDOW_NO_ACTIVATION_WHEN_SHOWN"] = "1"
    lines: queue.Queue[bytes] = queue.Queue(1)

    def read() -> None:
        with open(0, "rb", closefd=False) as pipe:
            for line in pipe:
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    start_video()
    others = [display for display in range(pygame.display.get_num_displays()) if display != int(sys.argv[1])]
    window = Window("Brain Invaders: operator", vsync=False, display=max(others, default=0))
    if not others:
        window.step_aside()
    words = functools.cache(Words)
    while (line := lines.get()).endswith(b"\n"):
        for event in pygame.event.get():
            if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
                return
            if asks_for_fullscreen(event):
                window.toggle_fullscreen()
            elif event.type in (pygame.KEYDOWN, pygame.KEYUP) and not is_for_the_desktop(event):
                print(json.dumps([event.type, event.key, event.unicode]), flush=True)
        state = msgspec.json.decode(line, type=OperatorState)
        draw_state(Canvas(window.surface), state, words(state.language))
        window.flip()


if __name__ == "__main__":
    main()

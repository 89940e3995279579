"""The engineer's panel: the EEG, the electrodes, what the decoder believes, and figures about the set-up."""

import dataclasses

import numpy as np
import pygame

from invaders.game.grid import ALIENS, SIDE
from invaders.ui.display.canvas import (
    CORAL,
    CYAN,
    DIM,
    EDGE,
    GOLD,
    GREEN,
    NIGHT,
    PANEL,
    PLAYER_COLOURS,
    WHITE,
    Box,
    Canvas,
    Colour,
    Point,
)
from invaders.ui.operator.state import OperatorState
from invaders.ui.widgets.plots import draw_head, draw_response, draw_traces
from invaders.ui.words import Words

_MOST_ADVICE = 4
_PANELS: dict[str, Box] = {
    "eeg": (20, 64, 860, 340),
    "electrodes": (896, 64, 364, 340),
    "beliefs": (20, 416, 300, 290),
    "response": (336, 416, 544, 290),
    "figures": (896, 416, 364, 290),
}


def draw_state(canvas: Canvas, state: OperatorState, words: Words) -> None:
    canvas.surface.fill(NIGHT)
    if state.partner:
        _draw_one_of_two(canvas, state, words, 1)
        _draw_one_of_two(canvas, state.partner, words, 2)
        return
    canvas.text(words("operator.heading"), (24, 12), 30, CYAN, align="left")
    _draw_status(canvas, state, words, 1256, 760)
    for name, box in _PANELS.items():
        canvas.panel(box)
        canvas.text(words(f"operator.{name}"), (box[0] + 16, box[1] + 8), 18, CYAN, align="left")
    _draw_traces(canvas, state, (36, 100, 828, 296))
    draw_head(canvas, (1078, 256), 134, state.labels, state.grades)
    _draw_beliefs(canvas, state, (38, 452), CYAN)
    if state.advice:
        _draw_advice(canvas, state, _PANELS["response"], words)
    else:
        draw_response(canvas, (360, 454, 496, 244), state.response, words)
    for place, (name, value) in enumerate(_figures(state, words).items()):
        canvas.text(words(f"operator.{name}"), (912, 466 + 47 * place), 19, DIM, align="left", width=220)
        canvas.text(value, (1244, 458 + 47 * place), 30, align="right")


def _draw_one_of_two(canvas: Canvas, state: OperatorState, words: Words, number: int) -> None:
    left, colour = 12 + 634 * (number - 1), PLAYER_COLOURS[number]
    name = state.name or words("pair.player", number=number)
    canvas.text(name, (left + 6, 12), 30, colour, align="left", width=230, height=44)
    _draw_status(canvas, state, words, left + 616, left + 340)
    canvas.panel((left, 60, 622, 250), edge=colour)
    _draw_traces(canvas, state, (left + 12, 68, 370, 234))
    draw_head(canvas, (left + 504, 190), 98, state.labels, state.grades)
    canvas.panel((left, 318, 622, 394), edge=colour)
    canvas.text(words("operator.beliefs"), (left + 14, 326), 18, colour, align="left", width=270, height=26)
    _draw_beliefs(canvas, state, (left + 14, 358), colour)
    own = state.response and dataclasses.replace(state.response, generic=())  # there is room for one legend
    if state.advice:
        _draw_advice(canvas, state, (left + 290, 326, 324, 286), words)
    else:
        draw_response(canvas, (left + 300, 330, 308, 270), own, words)
    for place, (name, value) in enumerate(_figures(state, words).items()):
        canvas.text(value, (left + 69 + 121 * place, 618), 26)
        canvas.text(words(f"operator.{name}"), (left + 69 + 121 * place, 656), 15, DIM, width=112, height=46)


def _draw_advice(canvas: Canvas, state: OperatorState, box: Box, words: Words) -> None:
    """It takes the place of the response, which has little to show while there is advice to give."""
    left, top, width, height = box
    canvas.panel(box, edge=GOLD)
    canvas.text(words("operator.advice"), (left + 16, top + 8), 18, GOLD, align="left")
    lines = "\n".join(f"· {words(key)}" for key in state.advice[:_MOST_ADVICE])
    size = 20 if width > 400 else 16
    canvas.text(lines, (left + 16, top + 38), size, align="left", width=width - 32, height=height - 46)


def _draw_status(canvas: Canvas, state: OperatorState, words: Words, right: float, badge: float) -> None:
    colour = GREEN if state.status == "live" else CORAL if state.status == "lost" else DIM
    canvas.text(words(f"status.{state.status}"), (right, 18), 22, colour, align="right")
    if state.simulated:
        canvas.text(words("badge.simulated"), (badge, 18), 22, GOLD)


def _draw_traces(canvas: Canvas, state: OperatorState, box: Box) -> None:
    if state.grades:
        traces = np.frombuffer(state.traces, np.float32).reshape(len(state.grades), -1).astype(np.float64)
        draw_traces(canvas, box, state.labels, state.grades, traces)


def _figures(state: OperatorState, words: Words) -> dict[str, str]:
    return {
        "watching": "-" if state.watching is None else f"{state.watching:.0%}",
        "delay": "-" if state.delay_s is None else words("plot.ms", ms=round(1000 * state.delay_s)),
        "adaptation": "-" if state.adaptation is None else f"{state.adaptation:.0%}",
        "dropped": str(state.dropped_frames),
        "spoiled": str(state.spoiled),
    }


def _draw_beliefs(canvas: Canvas, state: OperatorState, corner: Point, colour: Colour) -> None:
    for alien, probability in enumerate(state.probabilities or [1 / ALIENS] * ALIENS):
        row, column = divmod(alien, SIDE)
        box = (corner[0] + 44.5 * column, corner[1] + 41 * row, 42, 38)
        fill = pygame.Color(PANEL).lerp(colour, min(1.0, probability**0.5))
        canvas.panel(box, (fill.r, fill.g, fill.b), GOLD if alien == state.target else EDGE)
        if probability >= 0.05:
            ink = NIGHT if probability > 0.3 else WHITE
            canvas.text(f"{probability:.0%}", (box[0] + 21, box[1] + 10), 14, ink)

"""The player's EEG and their brain's response, drawn boldly enough to be seen across a room."""

from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array
from invaders.game.colours import Colour, mix
from invaders.p300.decoder import Response
from invaders.p300.responses import sites
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import DIM, EDGE, PANEL, Box, Canvas
from invaders.ui.operator.state import OperatorState
from invaders.ui.widgets.traces import scaled_traces
from invaders.ui.words import Words


def trace_of(state: OperatorState) -> Array | None:
    """The EEG on top of the head, from -1 to 1. Bad electrodes are left out."""
    usable = [index for index, grade in enumerate(state.grades) if grade != "bad"]
    if not usable or len(state.labels) != len(state.grades):
        return None
    traces = np.frombuffer(state.traces, np.float32).reshape(len(state.grades), -1).astype(np.float64)[usable]
    top = traces[sites([state.labels[index] for index in usable])].mean(axis=0, keepdims=True)
    return np.clip(2 * scaled_traces(top)[0], -1, 1)


def draw_wave(canvas: Canvas, box: Box, wave: Array, colour: Colour, thickness: float) -> None:
    """A wave from -1 to 1, in the chunky dots of the game's art."""
    left, top, width, height = box
    stage = Stage(canvas.surface.size)
    dot = stage.dot / stage.scale
    xs = np.arange(left, left + width, dot)
    heights = np.interp(np.linspace(0, len(wave) - 1, len(xs) + 1), np.arange(len(wave)), wave)
    ys = np.round((top + height / 2 * (1 - heights)) / dot) * dot
    for x, here, following in zip(xs.tolist(), ys.tolist(), ys[1:].tolist(), strict=False):
        stage.speck(
            canvas.surface, colour, (x, (here + following) / 2), thickness, abs(following - here) / dot + thickness
        )


def draw_responses(canvas: Canvas, box: Box, responses: Sequence[tuple[Response | None, Colour]], words: Words) -> None:
    """Each is drawn in its band of two standard deviations, so that a wave which may be noise looks like it."""
    left, top, width, height = box
    known = [(response, colour) for response, colour in responses if response]
    if not known:
        canvas.text(words("crowd.no_response"), (left + width / 2, top + height / 2), 30, DIM, width=width, middle=True)
        return
    waves, zero = [], top + height / 2
    for response, colour in known:
        mean, doubt = np.array(response.mean), 2 * np.array(response.deviation)
        reach = float((np.abs(mean) + doubt).max()) or 1.0
        xs = np.linspace(left, left + width, len(mean)).tolist()
        upper, lower = ((zero - height / 2 * (mean + way * doubt) / reach).tolist() for way in (1, -1))
        canvas.area([*zip(xs, upper, strict=True), *zip(xs[::-1], lower[::-1], strict=True)], mix(PANEL, colour, 0.22))
        waves.append((mean / reach, colour))
    canvas.line([(left, zero), (left + width, zero)], EDGE, 2)
    for wave, colour in waves:
        draw_wave(canvas, box, wave, colour, 2)

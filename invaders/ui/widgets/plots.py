"""The plots that the game's screens and the operator's view share."""

import math
from collections.abc import Callable, Sequence
from typing import Concatenate, ParamSpec

import numpy as np

from invaders.arrays import Array
from invaders.eeg.electrodes import positions
from invaders.p300.decoder import Response
from invaders.p300.responses import SHOWN_S
from invaders.ui.display.canvas import CORAL, DIM, EDGE, GOLD, GREEN, NIGHT, PANEL, Box, Canvas, Point
from invaders.ui.widgets.traces import channels_to_show, scaled_traces
from invaders.ui.words import Words

GRADE_COLOURS = {"good": GREEN, "noisy": GOLD, "bad": CORAL}
_Given = ParamSpec("_Given")
_BAND = (92, 78, 52)


def _laid_out_once(draw: Callable[Concatenate[Canvas, _Given], None]) -> Callable[Concatenate[Canvas, _Given], None]:
    """A plot is not laid out again while its arguments stay the same."""

    def plot(canvas: Canvas, /, *given: _Given.args, **named: _Given.kwargs) -> None:
        key = [
            (one.shape, one.tobytes()) if isinstance(one, np.ndarray) else tuple(one) if isinstance(one, list) else one
            for one in (*given, *named, *named.values())
        ]
        canvas.part((draw, *key), lambda: draw(canvas, *given, **named))

    return plot


@_laid_out_once
def draw_head(
    canvas: Canvas, centre: Point, radius: float, labels: Sequence[str | None], grades: Sequence[str] | None
) -> None:
    """The head from above, nose up. A grade shows as a shape too: a disc, a ring or a cross."""
    x, y = centre
    nose = [(x - 0.12 * radius, y - 0.98 * radius), (x, y - 1.13 * radius), (x + 0.12 * radius, y - 0.98 * radius)]
    canvas.line(nose, EDGE, 3)
    for side in (-1, 1):
        canvas.disc((x + side * radius * 0.97, y), radius * 0.12, EDGE, 3)
    canvas.disc(centre, radius, PANEL)
    canvas.disc(centre, radius, EDGE, 3)
    size = radius * (0.075 if len(labels) <= 24 else 0.05 if len(labels) <= 70 else 0.028)
    for index, label in enumerate(labels):
        if label:
            at = place_on_head(label, centre, radius)
            draw_grade(canvas, at, size, grades[index] if grades else None)
            if len(labels) <= 24:
                canvas.text(label, (at[0], at[1] + size), round(max(12, radius / 13)), DIM)


def place_on_head(electrode: str, centre: Point, radius: float) -> Point:
    right, front, up = positions([electrode])[0].tolist()
    reach = 0.98 * radius * math.acos(up) / (math.pi / 2) / max(math.hypot(right, front), 1e-9)
    return centre[0] + reach * right, centre[1] - reach * front


def draw_grade(canvas: Canvas, at: Point, size: float, grade: str | None) -> None:
    canvas.disc(at, size, GRADE_COLOURS[grade] if grade else EDGE)
    if grade == "noisy":
        canvas.disc(at, size * 0.5, NIGHT)
    elif grade == "bad":
        for slope in (-1, 1):
            arm = size * 0.5
            canvas.line([(at[0] - arm, at[1] - slope * arm), (at[0] + arm, at[1] + slope * arm)], NIGHT, size / 4)


@_laid_out_once
def draw_traces(canvas: Canvas, box: Box, labels: Sequence[str | None], grades: Sequence[str], traces: Array) -> None:
    left, top, width, height = box
    shown, traces = channels_to_show(grades), scaled_traces(traces)
    step = height / len(shown)
    xs = np.linspace(left + 56, left + width, traces.shape[1])
    for place, channel in enumerate(shown):
        middle = top + (place + 0.5) * step
        colour = GRADE_COLOURS[grades[channel]]
        canvas.text(labels[channel] or f"#{channel + 1}", (left, middle - 10), 15, colour, align="left")
        ys = middle - traces[channel] * min(step, 60) * 0.8
        if len(xs) > 1:
            canvas.line(np.column_stack([xs, ys]), colour, 1)


@_laid_out_once
def draw_response(canvas: Canvas, box: Box, response: Response | None, words: Words) -> None:
    """In a band of two standard deviations. Streams' units cannot be trusted, so it has no scale."""
    left, top, width, height = box
    if not response:
        canvas.text(words("plot.no_response"), (left + width / 2, top + height / 2), 20, DIM, middle=True)
        return
    bottom, zero = top + height - 26, top + 26 + (height - 52) / 2
    for tenths in range(0, round(10 * SHOWN_S), 2):
        x = left + width * tenths / 10 / SHOWN_S
        canvas.line([(x, top + 26), (x, bottom)], EDGE)
        label = words("plot.ms", ms=100 * tenths) if tenths else words("plot.flash")
        canvas.text(label, (x, bottom + 4), 15, DIM, align="centre" if tenths else "left")
    mean, doubt = np.array(response.mean), 2 * np.array(response.deviation)
    xs = np.linspace(left, left + width, len(mean)).tolist()
    scale = (height - 60) / 2 / (np.abs([*(np.abs(mean) + doubt), *response.generic]).max() or 1.0)

    def points(wave: Array) -> list[Point]:
        return list(zip(xs, (zero - scale * wave).tolist(), strict=True))

    canvas.area([*points(mean + doubt), *reversed(points(mean - doubt))], _BAND)
    canvas.line([(left, zero), (left + width, zero)], EDGE)
    if response.generic:
        canvas.line(points(np.array(response.generic)), DIM, 2)
        canvas.text(words("plot.generic"), (left + width, top), 16, DIM, align="right")
    canvas.line(points(mean), GOLD, 4)
    canvas.text(words("plot.watched", count=response.flashes), (left, top), 16, GOLD, align="left")

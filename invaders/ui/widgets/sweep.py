"""Live traces that are written over from left to right, as on an EEG machine. Scrolling would repaint all of them."""

import functools
from dataclasses import dataclass

import numpy as np
import pygame

from invaders.arrays import Array
from invaders.engine.decoding.messages import SignalPreview
from invaders.session.journal import Connected
from invaders.ui.display.canvas import EDGE, PANEL, Box, Canvas, Colour
from invaders.ui.widgets.plots import GRADE_COLOURS
from invaders.ui.widgets.traces import channels_to_show, scaled_traces

_STRIPS = 32
_LABELS_WIDE = 56
_MOST_SWING = 48


@dataclass(frozen=True, eq=False)
class _Strip:
    values: Array  # (the channels shown, times), from -1 to 1
    colours: tuple[Colour, ...]


class Sweep:
    def __init__(self, box: Box) -> None:
        """It must lie on a panel."""
        self._box = box
        self._strips: dict[int, _Strip] = {}  # numbered from the stream's start
        self._newest = 0
        self._showing: object = None
        self._labels: tuple[tuple[str, Colour], ...] = ()

    def follow(self, connection: Connected, preview: SignalPreview) -> None:
        """Once a frame. It writes one strip at most."""
        shown = channels_to_show([quality.grade for quality in preview.quality])
        colours = tuple(GRADE_COLOURS[preview.quality[one].grade] for one in shown)
        self._labels = tuple(zip((connection.cap.labels[one] or f"#{one + 1}" for one in shown), colours, strict=True))
        length = preview.traces.shape[1] // _STRIPS
        whole = (preview.count - 1) // length - 1  # the latest strip that has all its samples
        if self._showing != (showing := (id(connection), shown)) or not 0 <= whole - self._newest < _STRIPS - 2:
            self._showing, self._strips, self._newest = showing, {}, whole - _STRIPS + 3
        if self._newest < whole:
            self._newest += 1
            start = self._newest * length - preview.count + preview.traces.shape[1]
            values = scaled_traces(preview.traces)[shown, start : start + length + 1]
            self._strips[self._newest] = _Strip(values, colours)
            self._strips.pop(self._newest - _STRIPS + 1, None)

    def draw(self, canvas: Canvas) -> None:
        canvas.part((self, self._labels), lambda: self._draw_labels(canvas))
        canvas.part((self, *self._strips.values()), lambda: self._draw_strips(canvas))

    def _draw_labels(self, canvas: Canvas) -> None:
        left, top, _, height = self._box
        for place, (label, colour) in enumerate(self._labels):
            canvas.text(label, (left, top + _middle(place, len(self._labels)) * height - 10), 15, colour, align="left")

    def _draw_strips(self, canvas: Canvas) -> None:
        left, top, width, height = self._box
        area = canvas.rect((left + _LABELS_WIDE, top, width - _LABELS_WIDE, height))
        edges = [area.left + area.width * slot // _STRIPS for slot in range(_STRIPS + 1)]
        for number, strip in self._strips.items():
            start, end = edges[number % _STRIPS], edges[number % _STRIPS + 1]
            canvas.surface.blit(_painted(strip, (end - start, area.height), canvas.scale), (start, area.top))
        pen = edges[(self._newest + 1) % _STRIPS]
        canvas.surface.fill(EDGE, pygame.Rect(pen, area.top, canvas.pixels(2), area.height))


def _middle(place: int, count: int) -> float:
    """Of a trace, as a share of the height. The outer ones need room to swing."""
    return (place + 0.8) / (count + 0.6)


@functools.lru_cache(maxsize=2 * _STRIPS)
def _painted(strip: _Strip, size: tuple[int, int], scale: float) -> pygame.Surface:
    image, count = pygame.Surface(size, 0, 32), len(strip.values)
    image.fill(PANEL)
    swing = min(_middle(0, count) * image.height - scale, _MOST_SWING * scale)
    xs = np.linspace(0, image.width, strip.values.shape[1]).tolist()
    for place, colour in enumerate(strip.colours):
        ys = _middle(place, count) * image.height - swing * strip.values[place]
        points = list(zip(xs, ys.tolist(), strict=True))
        if round(scale) > 1:
            pygame.draw.lines(image, colour, False, points, round(scale))
        else:
            pygame.draw.aalines(image, colour, False, points)
    return image

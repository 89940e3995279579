"""Live traces that are written over from left to right, as on an EEG machine. Scrolling would repaint all of them."""

import numpy as np
import pygame

from invaders.engine.messages import Connected, SignalPreview
from invaders.ui.display.canvas import EDGE, PANEL, Box, Canvas
from invaders.ui.widgets.plots import GRADE_COLOURS
from invaders.ui.widgets.traces import channels_to_show, scaled_traces

_STRIPS = 32
_LABELS_WIDE = 56


def _middle(place: int, count: int) -> float:
    """Of a trace, as a share of the height. The outer ones need room to swing."""
    return (place + 0.8) / (count + 0.6)


class Sweep:
    def __init__(self, box: Box) -> None:
        """It must lie on a panel."""
        self._box = box
        self._strips: dict[int, pygame.Surface] = {}  # numbered from the stream's start
        self._newest = 0
        self._showing: object = None

    def draw(self, canvas: Canvas, connection: Connected, preview: SignalPreview) -> None:
        grades = tuple(quality.grade for quality in preview.quality)
        shown = channels_to_show(grades)
        whole = (preview.count - 1) // (preview.traces.shape[1] // _STRIPS) - 1  # the latest with all its samples
        showing = id(connection), shown, canvas.surface.size
        if showing != self._showing or not 0 <= whole - self._newest < _STRIPS - 2:
            self._showing, self._strips, self._newest = showing, {}, whole - _STRIPS + 3
        if self._newest < whole:  # one a frame
            self._newest += 1
            self._strips[self._newest] = self._painted(canvas, preview, shown)
            self._strips.pop(self._newest - _STRIPS + 1, None)
        labels = {channel: connection.cap.labels[channel] or f"#{channel + 1}" for channel in shown}
        canvas.part((*self._strips.values(), grades), lambda: self._lay_out(canvas, labels, grades))

    def _lay_out(self, canvas: Canvas, labels: dict[int, str], grades: tuple[str, ...]) -> None:
        left, top, _, height = self._box
        for place, (channel, label) in enumerate(labels.items()):
            at = left, top + _middle(place, len(labels)) * height - 10
            canvas.text(label, at, 15, GRADE_COLOURS[grades[channel]], align="left")
        for number, strip in self._strips.items():
            canvas.surface.blit(strip, self._place(canvas, number).topleft)
        pen = self._place(canvas, self._newest + 1)
        canvas.surface.fill(EDGE, pygame.Rect(pen.topleft, (canvas.pixels(2), pen.height)))

    def _place(self, canvas: Canvas, number: int) -> pygame.Rect:
        left, top, width, height = self._box
        (x, y), wide = canvas.pixel((left + _LABELS_WIDE, top)), canvas.pixels(width - _LABELS_WIDE)
        start, end = (wide * (number % _STRIPS + side) // _STRIPS for side in (0, 1))
        return pygame.Rect(x + start, y, end - start, canvas.pixels(height))

    def _painted(self, canvas: Canvas, preview: SignalPreview, shown: list[int]) -> pygame.Surface:
        length = preview.traces.shape[1] // _STRIPS
        start = self._newest * length - preview.count + preview.traces.shape[1]
        values = scaled_traces(preview.traces)[:, start : start + length + 1]
        strip = pygame.Surface(self._place(canvas, self._newest).size, 0, 32)
        strip.fill(PANEL)
        swing = min(_middle(0, len(shown)) * strip.height - canvas.pixels(1), 48 * canvas.scale)
        xs = np.linspace(0, strip.width, length + 1)
        for place, channel in enumerate(shown):
            ys = _middle(place, len(shown)) * strip.height - values[channel] * swing
            colour, points = GRADE_COLOURS[preview.quality[channel].grade], np.column_stack([xs, ys]).tolist()
            if canvas.pixels(1) > 1:
                pygame.draw.lines(strip, colour, False, points, canvas.pixels(1))
            else:
                pygame.draw.aalines(strip, colour, False, points)
        return strip

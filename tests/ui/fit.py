"""Find the texts of a frame that do not fit where they are drawn.

No screen has to declare its boxes: a text belongs to the panel that it is written on, or else to the stage.
"""

import contextlib
import functools
import itertools
from unittest import mock

import pygame

from invaders.ui.display.canvas import Canvas
from invaders.ui.display.picture import Picture

STAGE = pygame.Rect(0, 0, 1280, 720)
# A text is shrunk to fit its height, but one that needs more than three steps of 10% is too long for its place.
_SMALLEST_SHARE = 0.68
_THINNEST_PANEL = 20  # a thinner one is a bar or a rule


@contextlib.contextmanager
def watching():
    """Gives a list, to which each text and panel is added as it is drawn. Pictures are not painted meanwhile."""
    drawn, panel = [], Canvas.panel

    def note_panel(canvas, box, *colours, **named):
        drawn.append(canvas.rect(box))
        panel(canvas, box, *colours, **named)

    def forget(picture, _):
        picture.__init__(picture.size)

    with (
        mock.patch.object(Canvas, "write", lambda _, writing: drawn.append(writing)),
        mock.patch.object(Canvas, "panel", note_panel),
        mock.patch.object(Picture, "paint", forget),
    ):
        yield drawn


def misfits(drawn):
    """What is wrong with a frame that was drawn at the size of the stage."""
    panels, texts = [], []
    for thing in drawn:
        if isinstance(thing, pygame.Rect):
            if min(thing.size) >= _THINNEST_PANEL:
                panels.append(thing)
                yield from (f"{text!r} is cut by a panel" for text, ink in texts if _straddles(ink, thing))
                texts = [(text, ink) for text, ink in texts if not thing.colliderect(ink)]
        elif ink := _ink(thing.image).move(thing.corner):
            if _straddles(ink, next((panel for panel in reversed(panels) if panel.colliderect(ink)), STAGE)):
                yield f"{thing.text!r} crosses the edge of its box"
            elif not STAGE.contains(ink):
                yield f"{thing.text!r} is off the screen"
            if thing.shrunk < _SMALLEST_SHARE:
                yield f"{thing.text!r} is shrunk to {thing.shrunk:.0%}"
            texts.append((thing.text, ink))
    for (text, ink), (other, other_ink) in itertools.combinations(texts, 2):
        # An outline is the same text again.
        if text != other and ink.inflate(-2, -2).colliderect(other_ink):
            yield f"{text!r} overlaps {other!r}"


def _straddles(ink, box):
    return box.colliderect(ink) and not box.contains(ink)


@functools.lru_cache(maxsize=512)
def _ink(image):
    return image.get_bounding_rect(128)

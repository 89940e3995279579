"""The items of a menu flash, and free aim picks one. The brain-switch wakes it, if the player has one that works."""

import math
from collections.abc import Sequence
from functools import lru_cache

import pygame

from invaders.engine.games.choice import Choice
from invaders.engine.games.task import Context
from invaders.engine.players.player import Player
from invaders.game.levels import KINDS
from invaders.game.menu_aim import AWAKE_S, menu_places
from invaders.ui.app import App
from invaders.ui.art.sprites import lit_sprite, resting_sprite
from invaders.ui.display.canvas import CYAN, EDGE, GOLD, MIDDLE, PANEL, WHITE, WIDTH, Box, Canvas, Point

# With no switch to wake it, a menu leaves this long to read the screen.
_READ_S = 3.0
# Nothing is picked from under a hand.
_BY_HAND_S = 5.0
# A booth does not go on flashing at passers-by for longer than this.
_DESERTED_S = 120.0
_RESTING = (124, 134, 176)
_BLANK = 64


class FlashingMenu:
    def __init__(self, app: App, player: Player, keys: Sequence[str], boxes: Sequence[Box]) -> None:
        self.player = player
        self._app = app
        self._keys = keys
        self._boxes = boxes
        self._places = menu_places(len(keys))
        self._blanks = _beside(boxes)
        self._choice: Choice | None = None  # while it is awake
        self._wait_s = _READ_S
        self._gaze: int | None = None  # the item that a simulated brain watches
        self.timed_out = False  # its flashes ended with no pick, and nobody has woken it since

    @property
    def awake(self) -> bool:
        return self._choice is not None

    @property
    def deserted(self) -> bool:
        """Whether it waits for a key, since there is no switch to wake it."""
        return self.timed_out and not self.player.switch_wakes

    @property
    def charge(self) -> float:
        return self._choice.charge if self._choice else 0.0

    def wake(self) -> None:
        if not self._choice:
            self.timed_out = False
            patience_s = (
                AWAKE_S if self.player.switch_wakes else _DESERTED_S if self.player.settings.booth else math.inf
            )
            items = dict(zip(self._places, self._keys, strict=False))
            self._choice = Choice(
                self.player, Context(self._app.pacer, self._app.emit), self._places, patience_s, items
            )

    def sleep(self) -> None:
        self._wait_s = max(self._wait_s, _READ_S)
        if self._choice:
            self._choice.end()
        self._choice = None

    def point_at(self, item: int | None, *, hand: bool = False) -> None:
        """A key or the mouse has moved the highlight. A simulated brain looks where it goes."""
        self.timed_out = False
        if self.player.keyboard_brain:
            self._gaze = item
        elif hand:
            self._wait_s = _BY_HAND_S
            self.sleep()

    def update(self, passed_s: float) -> int | None:
        """The item that has just been picked, if any."""
        by_switch = self.player.switch_wakes
        self._wait_s -= passed_s
        if not (choice := self._choice):
            if not (by_switch or self.deserted) and self._wait_s <= 0 and self.player.live:
                self.wake()
            return None
        choice.update(passed_s)
        if choice.over:
            self.timed_out = choice.picked is None
            self.sleep()
        return self._places.index(choice.picked) if choice.picked in self._places[: len(self._keys)] else None

    def shown(self, flip_s: float) -> None:
        if self._choice:
            # A paused game keeps its own gaze.
            in_game, self.player.gaze = self.player.gaze, None if self._gaze is None else self._places[self._gaze]
            self._choice.shown(flip_s)
            self.player.gaze = in_game

    def draw(self, canvas: Canvas, chosen: int | None) -> None:
        """Only a label and a frame flash, since two whole buttons would cover more than the limit allows."""
        lit = self._choice.lit.aliens if self._choice and self._choice.lit else ()
        for index, (key, box, place) in enumerate(zip(self._keys, self._boxes, self._places, strict=False)):
            left, top, width, height = box
            if place in lit:
                canvas.panel(box, WHITE, None)
                canvas.panel((left + 4, top + 4, width - 8, height - 8), PANEL, None)
            else:
                canvas.panel(box, PANEL, EDGE)
            at, size, colour = (left + width / 2, top + height / 2), *((28, WHITE) if place in lit else (22, _RESTING))
            canvas.text(self._app.words(f"menu.{key}"), at, size, colour, width=width - 44, height=40, middle=True)
            if index == chosen:
                canvas.disc((left + 16, at[1]), 5, GOLD if index == self._gaze else CYAN)
        for index, (place, at) in enumerate(zip(self._places[len(self._keys) :], self._blanks, strict=False)):
            canvas.image(_blank(index, canvas.pixels(3), lit=place in lit), at)


@lru_cache(maxsize=16)
def _blank(index: int, scale: int, *, lit: bool) -> pygame.Surface:
    return (lit_sprite if lit else resting_sprite)(KINDS[index % len(KINDS)], CYAN, scale)


def _beside(boxes: Sequence[Box]) -> list[Point]:
    """Places for blanks: on both sides of the last row of items, nearest first, and then in the bottom corners."""
    _, top, _, height = boxes[-1]
    last = [box for box in boxes if box[1] == top]
    ends = (min(box[0] for box in last), -1), (max(box[0] + box[2] for box in last), 1)
    places = [(end + way * _BLANK * (step + 0.7), top + height / 2) for step in range(3) for end, way in ends]
    corners = [(MIDDLE + way * (MIDDLE - _BLANK * (step + 0.7)), 688.0) for step in range(3) for way in (-1, 1)]
    return [place for place in places if _BLANK / 2 < place[0] < WIDTH - _BLANK / 2] + corners

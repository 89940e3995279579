"""What a study's participant sees between blocks. It never names the condition."""

import math
from collections.abc import Callable

from invaders.ui.app import App
from invaders.ui.display.canvas import Canvas
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item

_AUTOMATIC_S = 1.0
_READ_S_A_LETTER = 0.06


class Briefing(Message):
    """A block's instructions. In an automatic game it goes on by itself, once there is EEG."""

    waits_for_signal = True

    music = False

    def __init__(self, app: App, heading: str, body: str, items: list[Item], back: Callable[[], None]) -> None:
        """The first item begins the block."""
        super().__init__(app, heading, body, items, back)
        self._shown_s = 0.0

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        self._shown_s += passed_s
        if self.app.settings.autoplay and (player := self.app.player) and player.live:
            reading_s = 0.0 if player.simulated else _READ_S_A_LETTER * len(self.body)
            if self._shown_s >= _AUTOMATIC_S + reading_s:
                self.items[0].act()


class Rest(Message):
    music = False

    def __init__(
        self, app: App, seconds: float, go_on: Callable[[], None], items: list[Item], back: Callable[[], None]
    ) -> None:
        super().__init__(app, app.words("study.rest"), "", items, back)
        self._left_s = seconds
        self._go_on = go_on

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        self._left_s -= passed_s
        if self._left_s <= 0:
            self._go_on()

    def draw(self, canvas: Canvas) -> None:
        minutes, seconds = divmod(math.ceil(self._left_s), 60)
        self.body = self.app.words("study.rest_body", left=f"{minutes}:{seconds:02}")
        super().draw(canvas)

"""The photosensitivity notice, which comes before anything flashes."""

from collections.abc import Callable

from invaders.ui.app import App
from invaders.ui.display.canvas import GOLD
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item

# Also the time that a recorder gets to connect to the marker stream.
_AUTOMATIC_S = 2.0


class Notice(Message):
    def __init__(self, app: App, go_on: Callable[[], None], *, automatic: bool = False) -> None:
        """If `automatic`, it goes on by itself once it has been up for a while and the EEG flows."""
        items = [] if automatic else [Item("continue", go_on), Item("quit", app.quit, by_switch=False)]
        super().__init__(app, app.words("notice.heading"), app.words("notice.body"), items, app.quit, GOLD)
        self.music = not automatic
        self._go_on = go_on
        self._shown_s = 0.0

    @property
    def may_flash(self) -> bool:
        return False

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        self._shown_s += passed_s
        if not self.items and self._shown_s >= _AUTOMATIC_S and (not self.app.team or self.app.team.live):
            self._go_on()

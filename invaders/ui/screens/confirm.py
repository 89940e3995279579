"""Ask before leaving, so that neither a slip nor a false trigger costs a game."""

from collections.abc import Callable

from invaders.ui.app import App
from invaders.ui.display.canvas import GOLD
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item, MenuScreen
from invaders.ui.widgets.scanning import DWELL_S

# Two turns of the highlight. Left open for longer, a question would be answered by a false trigger in the end.
_OPEN_S = 4 * DWELL_S + 2


class Confirm(Message):
    """`what` is "quit", "leave" or "close_booth". Asked by the brain-switch, it asks a second time."""

    def __init__(self, app: App, what: str, act: Callable[[], None], *, again: bool = False) -> None:
        heading = app.words("confirm.again" if again else f"confirm.{what}")
        items = [Item("stay", app.pop), Item(what, self._agree)]
        super().__init__(app, heading, app.words(f"confirm.{what}_body"), items, app.pop, GOLD)
        self._what = what
        self._act = act
        self._again = again
        self._open_s = 0.0
        asker = app.screens[-1]
        self._expires = again or (isinstance(asker, MenuScreen) and asker.picked_by_switch)

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        self._open_s += passed_s
        if self._expires and self._open_s > _OPEN_S and not self.bar_is_rising:
            self.app.pop()

    def _agree(self) -> None:
        self.app.pop()
        if self.picked_by_switch and not self._again:
            self.app.push(Confirm(self.app, self._what, self._act, again=True))
        else:
            self._act()

"""Wait for slow work without stopping the window."""

from collections.abc import Callable
from typing import Generic, TypeVar

from invaders.errors import InvadersError
from invaders.ui.app import App
from invaders.ui.background import in_background
from invaders.ui.display.canvas import CORAL, CYAN, Colour
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import by_hand

_Result = TypeVar("_Result")


class Working(Message, Generic[_Result]):
    """It closes when the work is done, and then goes on, or says what went wrong. Leaving it drops the result."""

    def __init__(self, app: App, what: str, work: Callable[[], _Result], go_on: Callable[[_Result], None]) -> None:
        super().__init__(app, app.words("working.heading"), app.words(what), [by_hand("back", app.pop)], app.pop)
        self._result = in_background(work)
        self._go_on = go_on

    def update(self, passed_s: float) -> None:
        if not self._result.done():
            return
        self.app.pop()
        try:
            result = self._result.result()
        except (InvadersError, OSError, MemoryError) as error:
            tell(self.app, self.app.words("working.failed"), str(error) or repr(error), CORAL)
        else:
            self._go_on(result)


def tell(app: App, heading: str, body: str, colour: Colour = CYAN) -> None:
    app.push(Message(app, heading, body, [by_hand("back", app.pop)], app.pop, colour))

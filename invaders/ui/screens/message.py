"""A heading, some words and a choice: the notice, the pause, a fault."""

from collections.abc import Callable, Sequence

from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, MIDDLE, Canvas, Colour
from invaders.ui.widgets.menu import Item, MenuScreen, row


class Message(MenuScreen):
    def __init__(
        self,
        app: App,
        heading: str,
        body: str,
        items: Sequence[Item],
        back: Callable[[], None] | None = None,
        colour: Colour = CYAN,
    ) -> None:
        super().__init__(app, items, row(len(items), 540), back)
        self.heading = heading
        self.body = body
        self._colour = colour

    def draw(self, canvas: Canvas) -> None:
        self.app.draw_backdrop(canvas)
        canvas.panel((170, 140, 940, 370), edge=self._colour)
        canvas.text(self.heading, (MIDDLE, 175), 44, self._colour, width=880, height=64)
        canvas.text(self.body, (MIDDLE, 365), 26, width=840, height=235, middle=True)
        self.draw_menu(canvas)

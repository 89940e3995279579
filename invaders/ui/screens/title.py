"""The title screen."""

from collections.abc import Callable, Sequence

from invaders.ui.app import App
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import DIM, MIDDLE, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.widgets.menu import Item, MenuScreen, column
from invaders.ui.widgets.menu_aliens import draw_menu_aliens


class Title(MenuScreen):
    def __init__(
        self, app: App, items: Sequence[Item], back: Callable[[], None], cap_check: Callable[[], None] | None = None
    ) -> None:
        super().__init__(app, items, column(len(items), 345), back)
        self._cap_check = cap_check

    def handle(self, given: Input) -> None:
        if given.action is Action.CAP_CHECK and self._cap_check:
            self._cap_check()
        else:
            super().handle(given)

    def draw(self, canvas: Canvas) -> None:
        app = self.app
        app.draw_backdrop(canvas)
        draw_logo(canvas.surface, canvas.pixel((MIDDLE, 165)), canvas.pixels(760), app.time_s)
        canvas.text(app.words("title.tagline"), (MIDDLE, 285), 26, DIM)
        draw_menu_aliens(canvas, [(150, 400), (290, 480), (150, 560), (1130, 400), (990, 480), (1130, 560)], app.time_s)
        self.draw_menu(canvas)
        if not self.uses_switch:
            canvas.text(app.words("hint.menu"), (MIDDLE, 682), 17, DIM)

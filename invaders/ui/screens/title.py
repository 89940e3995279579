"""The title screen."""

from collections.abc import Callable, Sequence

from invaders.config.settings import Mode
from invaders.ui.app import App
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import CYAN, DIM, MIDDLE, Canvas
from invaders.ui.display.inputs import FULLSCREEN_KEYS, Action, Input
from invaders.ui.widgets.menu import Item, MenuScreen, column, row
from invaders.ui.widgets.menu_aliens import draw_menu_aliens

MODES: tuple[Mode, ...] = ("invasion", "pick", "classic")


class Title(MenuScreen):
    def __init__(
        self, app: App, items: Sequence[Item], back: Callable[[], None], cap_check: Callable[[], None] | None = None
    ) -> None:
        """Items named after `MODES` come first, and stand side by side."""
        games = sum(item.key in MODES for item in items)
        others = column(len(items) - games, 428 if games else 345) if len(items) > games else []
        super().__init__(app, items, row(games, 335) + others, back)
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
        draw_menu_aliens(canvas, [(150, 460), (290, 530), (150, 600), (1130, 460), (990, 530), (1130, 600)], app.time_s)
        self.draw_menu(canvas)
        if (key := self.items[self.chosen].key) in MODES:
            canvas.text(app.words(f"title.{key}"), (MIDDLE, 390), 20, CYAN, height=32)
        if not self.by_brain:
            canvas.text(app.words("hint.menu", fullscreen=FULLSCREEN_KEYS), (MIDDLE, 682), 17, DIM)

"""The title screen."""

from collections.abc import Callable, Sequence

from invaders.config.modes import MODES
from invaders.ui.app import App
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import CYAN, DIM, MIDDLE, Box, Canvas
from invaders.ui.display.inputs import FULLSCREEN_KEYS, Action, Input
from invaders.ui.widgets.menu import Item, MenuScreen
from invaders.ui.widgets.menu_aliens import draw_menu_aliens

_WIDTH, _GAP = 980, 14
_ALIENS = [(70, 380), (90, 490), (70, 600), (1210, 380), (1190, 490), (1210, 600)]


class Title(MenuScreen):
    def __init__(
        self,
        app: App,
        rows: Sequence[Sequence[Item]],
        back: Callable[[], None],
        cap_check: Callable[[], None] | None = None,
        first: str | None = None,
        *,
        plays: str | None = None,
        set_up: Sequence[Item] = (),
    ) -> None:
        """The first row is what a visitor came for. `first` is the key of the item to light.

        `plays` is the mode that the item "start" begins. The texts of `set_up` say who plays, and with which headset.
        """
        rows = [one for one in rows if one]
        boxes = _row(len(rows[0]), 330, 58)
        for place, items in enumerate(rows[1:]):
            boxes += _row(len(items), 462 + 60 * place, 46)
        super().__init__(app, [item for items in rows for item in items], boxes, back)
        self.chosen = next((index for index, item in enumerate(self.items) if item.key == first), 0)
        self._cap_check = cap_check
        self._plays = plays
        self._set_up = set_up

    def handle(self, given: Input) -> None:
        if given.action is Action.CAP_CHECK and self._cap_check:
            self._cap_check()
        else:
            super().handle(given)

    def draw(self, canvas: Canvas) -> None:
        app = self.app
        app.draw_backdrop(canvas)
        draw_logo(canvas.surface, canvas.pixel((MIDDLE, 165)), canvas.pixels(760), app.time_s)
        canvas.text(app.words("title.tagline"), (MIDDLE, 280), 26, DIM)
        draw_menu_aliens(canvas, _ALIENS, app.time_s)
        self.draw_menu(canvas)
        key = self.items[self.chosen].key
        canvas.text(
            "  ·  ".join(item.text(app.words) for item in self._set_up), (MIDDLE, 540), 20, DIM, width=_WIDTH, height=30
        )
        if key == "start" and self._plays:
            line = app.words("pair.said", name=app.words(f"menu.{self._plays}"), what=app.words(f"title.{self._plays}"))
            canvas.text(line, (MIDDLE, 404), 20, CYAN, width=_WIDTH, height=32)
        elif key in (*MODES, "headset", "keyboard", "watch"):
            canvas.text(app.words(f"title.{key}"), (MIDDLE, 404), 20, CYAN, width=_WIDTH, height=32)
        if not self.by_brain:
            canvas.text(app.words("hint.menu", fullscreen=FULLSCREEN_KEYS), (MIDDLE, 682), 17, DIM)


def _row(count: int, top: float, height: float) -> list[Box]:
    step = (_WIDTH + _GAP) / max(count, 2)
    return [(MIDDLE + (place - count / 2) * step + _GAP / 2, top, step - _GAP, height) for place in range(count)]

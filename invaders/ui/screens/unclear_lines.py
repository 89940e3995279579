"""Quotes the lines of a settings file or a protocol that were not understood, before anything is recorded."""

from collections.abc import Sequence

from invaders.config.unclear_lines import UnclearLine
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, MIDDLE, Canvas
from invaders.ui.widgets.menu import MenuScreen, by_hand, row
from invaders.ui.words import shortened

_LINES_A_PAGE = 3


def acknowledged(app: App, lines: Sequence[UnclearLine]) -> bool:
    """Shows the lines page by page, and returns whether the game may start. Under --autoplay nobody is asked."""
    if app.settings.autoplay:
        return True
    for first in range(0, len(lines), _LINES_A_PAGE):
        app.show(page := UnclearLines(app, lines, first))
        app.run()
        if not page.accepted:
            return False
    return True


class UnclearLines(MenuScreen):
    music = False

    def __init__(self, app: App, lines: Sequence[UnclearLine], first: int) -> None:
        """It shows the page that begins with `lines[first]`."""
        super().__init__(app, [by_hand("continue", self._accept), by_hand("quit", app.quit)], row(2, 630), app.quit)
        self.accepted = False
        self._lines = lines[first : first + _LINES_A_PAGE]
        self._later = len(lines) - first - len(self._lines)

    def _accept(self) -> None:
        self.accepted = True
        self.app.quit()

    def draw(self, canvas: Canvas) -> None:
        words = self.app.words
        self.app.draw_backdrop(canvas)
        canvas.panel((100, 50, 1080, 560), edge=GOLD)
        canvas.text(words("unclear.heading"), (MIDDLE, 68), 38, GOLD, width=1020, height=52)
        canvas.text(shortened(str(self._lines[0].path), 100), (MIDDLE, 122), 18, DIM, width=1020, height=26)
        for place, line in enumerate(self._lines):
            top = 168 + 108 * place
            quoted = words("unclear.line", number=line.number, text=line.text)
            below = canvas.text(quoted, (MIDDLE, top), 28, width=1020, height=72)
            canvas.text(words(f"unclear.{line.reason}_reason"), (MIDDLE, below), 19, DIM, width=1020, height=28)
        advice = words("unclear.more", count=self._later) if self._later else words("unclear.advice")
        canvas.text(advice, (MIDDLE, 548), 22, GOLD, width=1020, height=100, middle=True)
        self.draw_menu(canvas)

"""Three letters for the leaderboard."""

from collections.abc import Callable

from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, MIDDLE, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.widgets.menu import Item, MenuScreen, row

_LETTERS = 3


class Initials(MenuScreen):
    takes_text = True

    def __init__(self, app: App, score: int, done: Callable[[str], None]) -> None:
        def finish() -> None:
            done(self.letters or "???")

        super().__init__(app, [Item("continue", finish, by_switch=False)], row(1, 540), finish)
        self._score = score
        self.letters = ""

    def handle(self, given: Input) -> None:
        if given.action is Action.TYPE:
            self.letters = (self.letters + given.character.upper())[:_LETTERS]
            self.app.sound.play("move")
        elif given.action is Action.ERASE:
            self.letters = self.letters[:-1]
        else:
            super().handle(given)

    def draw(self, canvas: Canvas) -> None:
        words = self.app.words
        self.app.draw_backdrop(canvas)
        canvas.text(words("results.score", score=words.number(self._score)), (MIDDLE, 100), 64, GOLD)
        canvas.text(words("booth.initials"), (MIDDLE, 205), 32, CYAN)
        for place in range(_LETTERS):
            left = MIDDLE - 215 + 150 * place
            canvas.panel((left, 290, 130, 170), edge=CYAN if place == len(self.letters) else EDGE)
            canvas.text(self.letters[place : place + 1], (left + 65, 302), 110)
        self.draw_menu(canvas)
        canvas.text(words("hint.initials"), (MIDDLE, 682), 17, DIM)

"""Type one line: a name, a folder, a port or an address. It has keys for the mouse too."""

import unicodedata
from collections.abc import Callable

from invaders.errors import InvadersError
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, CYAN, DIM, MIDDLE, Box, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.widgets.menu import MenuScreen, by_hand, draw_button, row

_SIGNS = ("abcdefghijklm", "nopqrstuvwxyz", "0123456789-.:", "éèàç'_/\\")
_KEYS: dict[str, Box] = {
    sign: (MIDDLE - 416 + 64 * place + 3, 356 + 56 * line, 58, 50)
    for line, signs in enumerate(_SIGNS)
    for place, sign in enumerate(signs)
}
_SHIFT, _SPACE, _ERASE = "shift", "space", "erase"
_KEYS |= {_SHIFT: (739, 524, 90, 50), _SPACE: (835, 524, 106, 50), _ERASE: (947, 524, 106, 50)}
_SHOWN = 120


class TextEntry(MenuScreen):
    takes_line = True

    def __init__(
        self, app: App, what: str, accept: Callable[[str], None], back: Callable[[], None], most: int = 1000
    ) -> None:
        """`what` names its texts. `accept` may refuse the line with an InvadersError."""
        super().__init__(app, [by_hand("continue", self._finish), by_hand("back", back)], row(2, 618), back)
        self.text = ""
        self.refusal = ""
        self._what = what
        self._accept = accept
        self._most = most
        self._capitals = False

    def handle(self, given: Input) -> None:
        canvas = Canvas(self.app.window.surface)
        under = next((sign for sign, box in _KEYS.items() if canvas.rect(box).collidepoint(given.pixel)), None)
        clicked = under if given.action is Action.CLICK else None
        if given.action is Action.TYPE:
            self._set(self.text + given.character)
        elif given.action is Action.ERASE or clicked == _ERASE:
            self._set(self.text[:-1])
        elif clicked == _SHIFT:
            self._capitals = not self._capitals
        elif clicked:
            self._set(self.text + (" " if clicked == _SPACE else self._label(clicked)))
            self._capitals = False
        else:
            super().handle(given)

    def draw(self, canvas: Canvas) -> None:
        words = self.app.words
        self.app.draw_backdrop(canvas)
        canvas.text(words(f"entry.{self._what}"), (MIDDLE, 24), 40, CYAN, width=800, height=58)
        canvas.text(words(f"entry.{self._what}_body"), (MIDDLE, 135), 20, width=1000, height=84, middle=True)
        canvas.panel((140, 190, 1000, 70), edge=CYAN)
        shown = self.text if len(self.text) <= _SHOWN else "…" + self.text[-_SHOWN:]
        canvas.text(shown + "_", (MIDDLE, 225), 34, width=960, height=62, middle=True)
        canvas.text(self.refusal, (MIDDLE, 306), 19, CORAL, width=1000, height=80, middle=True)
        for sign, box in _KEYS.items():
            draw_button(canvas, box, self._label(sign), lit=sign == _SHIFT and self._capitals)
        self.draw_menu(canvas)
        canvas.text(words("hint.entry"), (MIDDLE, 682), 17, DIM)

    def _label(self, sign: str) -> str:
        return self.app.words(f"entry.{sign}") if len(sign) > 1 else sign.upper() if self._capitals else sign

    def _set(self, text: str) -> None:
        printable = "".join(letter if letter.isprintable() else " " for letter in unicodedata.normalize("NFC", text))
        self.text, self.refusal, self.chosen = printable[: self._most], "", 0

    def _finish(self) -> None:
        try:
            if self.text.strip():
                self._accept(self.text.strip())
        except InvadersError as error:
            self.refusal = str(error)

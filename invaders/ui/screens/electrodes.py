"""Say which electrode is on each channel, by clicking on a head or typing its name."""

import math
from collections.abc import Callable, Sequence

from invaders.eeg.electrodes import standard_name
from invaders.eeg.layout import AUTOMATIC
from invaders.eeg.stream import Cap
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, CYAN, DIM, EDGE, GREEN, NIGHT, PANEL, WHITE, Box, Canvas, Point
from invaders.ui.display.inputs import Action, Input
from invaders.ui.widgets.menu import MenuScreen, by_hand
from invaders.ui.widgets.plots import draw_head, place_on_head

# The places of the 10-10 system that caps use. Any other of the 10-05 system can be typed.
_ROWS_OF_THE_HEAD = """
Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10
T7 C5 C3 C1 Cz C2 C4 C6 T8 TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10
P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10 PO9 PO7 PO3 POz PO4 PO8 PO10 O1 Oz O2 Iz
"""
_CENTRE, _RADIUS, _DISC = (900.0, 366.0), 290.0, 18
PLACES: dict[str, Point] = {name: place_on_head(name, _CENTRE, _RADIUS) for name in _ROWS_OF_THE_HEAD.split()}
_A_COLUMN, _A_PAGE = 8, 16
_WAYS = {Action.UP: -1, Action.DOWN: 1, Action.PAGE_UP: -_A_PAGE, Action.PAGE_DOWN: _A_PAGE}
_PAGER: Box = (40, 506, 500, 30)


class Electrodes(MenuScreen):
    takes_text = True

    def __init__(
        self, app: App, labels: Sequence[str], cap: Cap, done: Callable[[str | None], None], back: Callable[[], None]
    ) -> None:
        """`labels` are the headset's own. `done` is given `--channels`, or None if nothing was changed."""
        items = [
            by_hand("continue", self._finish),
            by_hand("skip_channel", lambda: self._name(None)),
            by_hand("own_names", lambda: done(AUTOMATIC)),
            by_hand("back", back),
        ]
        boxes = [(40 + 255 * (place % 2), 566 + 52 * (place // 2), 245, 46) for place in range(len(items))]
        super().__init__(app, items, boxes, back)
        self._labels = labels
        self._eeg = cap.indices
        self._before = [dict(zip(cap.indices, cap.labels, strict=True)).get(index) for index in range(len(labels))]
        self._done = done
        self._typed = self._refusal = ""
        self.names = self._before.copy()
        self.channel = next((index for index in cap.indices if not self.names[index]), cap.indices[0])

    def handle(self, given: Input) -> None:
        if given.action is Action.TYPE:
            self._typed, self._refusal = (self._typed + given.character)[:8], ""
        elif given.action is Action.ERASE and self._typed:
            self._typed = self._typed[:-1]
        elif given.action is Action.ERASE:
            self.names[self.channel] = None
        elif given.action is Action.SELECT and self._typed:
            self._name_as_typed()
        elif given.action in _WAYS:
            self._go_to(self.channel + _WAYS[given.action])
        elif not (given.action is Action.CLICK and self._click(given.pixel)):
            super().handle(given)

    def draw(self, canvas: Canvas) -> None:
        words = self.app.words
        self.app.draw_backdrop(canvas)
        canvas.text(words("electrodes.heading"), (40, 44), 34, CYAN, align="left", width=520, height=48)
        line = self._refusal or words("electrodes.body", number=self.channel + 1)
        canvas.text(line, (40, 92), 18, CORAL if self._refusal else WHITE, align="left", width=520, height=70)
        key = (__name__, self.channel, self._typed, *self.names, words.language)
        canvas.part(key, lambda: self._draw_choices(canvas))
        self.draw_menu(canvas)
        canvas.text(words("hint.electrodes"), (640, 682), 17, DIM)

    def _draw_choices(self, canvas: Canvas) -> None:
        words = self.app.words
        for index, (left, top, width, height) in self._boxes().items():
            lit, middle = index == self.channel, top + height / 2
            canvas.panel((left, top, width, height), CYAN if lit else PANEL, None if lit else EDGE)
            label, colour = f"{index + 1}   {self._labels[index][:14]}", NIGHT if lit else DIM
            canvas.text(label, (left + 12, middle), 17, colour, align="left", width=150, height=26, middle=True)
            name = self._typed + "_" if lit and self._typed else self.names[index] or "-"
            canvas.text(name, (left + width - 12, middle), 21, NIGHT if lit else GREEN, align="right", middle=True)
        if len(self.names) > _A_PAGE:
            first, *_, last = 2 * list(self._boxes())
            canvas.panel(_PAGER)
            more = words("electrodes.more", first=first + 1, last=last + 1, count=len(self.names))
            canvas.text(more, (290, 521), 17, DIM, middle=True)
        draw_head(canvas, _CENTRE, _RADIUS, (), None)
        for side, way in (("left", -1), ("right", 1)):
            canvas.text(words(f"electrodes.{side}"), (_CENTRE[0] + way * 0.88 * _RADIUS, 110), 18, DIM)
        typed = {name: place_on_head(name, _CENTRE, _RADIUS) for name in self.names if name and name not in PLACES}
        for name, at in (PLACES | typed).items():
            used = name in self.names
            canvas.disc(at, _DISC, CYAN if name == self.names[self.channel] else GREEN if used else EDGE)
            canvas.text(name, at, 13, NIGHT if used else WHITE, middle=True)

    def _boxes(self) -> dict[int, Box]:
        first = self.channel // _A_PAGE * _A_PAGE
        return {
            first + place: (40 + 255 * (place // _A_COLUMN), 168 + 42 * (place % _A_COLUMN), 245, 36)
            for place in range(min(_A_PAGE, len(self.names) - first))
        }

    def _click(self, pixel: tuple[int, int]) -> bool:
        canvas = Canvas(self.app.window.surface)
        away = {name: math.dist(canvas.pixel(at), pixel) for name, at in PLACES.items()}
        under = [index for index, box in self._boxes().items() if canvas.rect(box).collidepoint(pixel)]
        if away[nearest := min(away, key=away.__getitem__)] <= canvas.pixels(1.2 * _DISC):
            self._name(nearest)
        elif under:
            self._go_to(under[0])
        elif len(self.names) > _A_PAGE and canvas.rect(_PAGER).collidepoint(pixel):
            following = max(self._boxes()) + 1
            self._go_to(following if following < len(self.names) else 0)
        else:
            return False
        return True

    def _go_to(self, channel: int) -> None:
        self.channel, self._typed, self._refusal = min(max(channel, 0), len(self.names) - 1), "", ""
        self.app.sound.play("move")

    def _name_as_typed(self) -> None:
        if name := standard_name(self._typed):
            self._name(name)
        else:
            self._typed, self._refusal = "", self.app.words("electrodes.unknown", name=self._typed)

    def _name(self, name: str | None) -> None:
        """An electrode is on one channel at most."""
        self.names = [None if other == name else other for other in self.names]
        self.names[self.channel] = name
        self.chosen = 0
        self._go_to(next((index for index in self._eeg if index > self.channel), self.channel))

    def _finish(self) -> None:
        if self._typed:
            self._name_as_typed()
        elif not any(self.names):
            self._refusal = self.app.words("electrodes.none")
        else:
            self._done(None if self.names == self._before else ",".join(name or "-" for name in self.names))

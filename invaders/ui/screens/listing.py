"""A list to choose from by keys or mouse, with buttons under it: settings, players, boards, sessions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, MIDDLE, NIGHT, PANEL, WHITE, Box, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.widgets.menu import Item, draw_button, row

LEFT, WIDTH = 140, 1000
_TOP, _BUTTONS_TOP = 104, 618
_VALUE_LEFT = 560
_WAYS = {Action.UP: -1, Action.DOWN: 1, Action.LEFT: -1, Action.RIGHT: 1}


@dataclass(frozen=True)
class Row:
    key: str  # by which the highlight stays on it when the list changes
    title: str
    act: Callable[[], None] | None = None
    value: str = ""
    note: str = ""  # shown under the list while the row is lit
    turn: Callable[[int], None] | None = None  # to the next value, or with -1 to the one before


class Listing(Screen):
    rows_a_page = 10

    def __init__(
        self,
        app: App,
        heading: str,
        rows: Callable[[], Sequence[Row]],
        back: Callable[[], None],
        *,
        buttons: Sequence[Item] = (),
        empty: str = "",
        first: str | None = None,
    ) -> None:
        """`heading` and `empty` are keys of texts, and `first` is that of the row to light. `rows` must be quick."""
        self.app = app
        self.heading = heading
        self.rows = rows()
        self.buttons = [*buttons, Item("back", back)]
        self.chosen = 0
        self.chosen_by_hand = False
        self._list = rows
        self._back = back
        self._empty = empty
        self._page = 0
        self.light(first)

    @property
    def items(self) -> list[Row | Item]:
        return [*self.rows, *self.buttons]

    @property
    def row_step(self) -> int:
        return 43 if len(self.rows) > 6 else 66

    def light(self, key: str | None) -> None:
        self._choose(next((index for index, item in enumerate(self.items) if item.key == key), 0))

    def update(self, passed_s: float) -> None:
        if (rows := self._list()) is not self.rows:
            # A list that was empty had the highlight on a button only for want of a row.
            lit = self.items[self.chosen].key if self.rows or self.chosen_by_hand else None
            self.rows = rows
            self.light(lit)

    def handle(self, given: Input) -> None:
        lit, way = self.items[self.chosen], _WAYS.get(given.action, 0)
        if given.action in (Action.LEFT, Action.RIGHT) and isinstance(lit, Row):
            self._turn(lit, way)
        elif way:
            self._move_to((self.chosen + way) % len(self.items))
        elif given.action in (Action.PAGE_UP, Action.PAGE_DOWN):
            self._turn_page(self._page + (1 if given.action is Action.PAGE_DOWN else -1))
        elif given.action in (Action.POINT, Action.CLICK):
            self._point(given)
        elif given.action is Action.SELECT:
            self._pick(lit)
        elif given.action is Action.BACK:
            self.app.sound.play("back")
            self._back()

    def draw(self, canvas: Canvas) -> None:
        words, items = self.app.words, self.items
        self.app.draw_backdrop(canvas)
        canvas.text(words(self.heading), (MIDDLE, 24), 40, CYAN, width=800, height=58)
        for index, box in self.boxes.items():
            if isinstance(item := items[index], Row):
                self.draw_row(canvas, box, item, lit=index == self.chosen)
            else:
                draw_button(canvas, box, item.text(words), lit=index == self.chosen)
        if self._pages > 1:
            left, top, width, height = self._bar
            canvas.panel(self._bar, EDGE, None)
            canvas.panel(
                (left, top + height * self._page / self._pages, width, max(6, height / self._pages)), CYAN, None
            )
        if not self.rows and self._empty:
            canvas.text(words(self._empty), (MIDDLE, 320), 24, width=860, height=220, middle=True)
        if isinstance(lit := items[self.chosen], Row) and lit.note:
            top = _TOP + self.row_step * min(len(self.rows), self.rows_a_page) + 4
            self.draw_note(canvas, (LEFT, top, WIDTH, min(110, _BUTTONS_TOP - 10 - top)), lit.note)
        canvas.text(words("hint.pages" if self._pages > 1 else "hint.listing"), (MIDDLE, 682), 17, DIM)

    def draw_note(self, canvas: Canvas, box: Box, note: str) -> None:
        canvas.text(note, (MIDDLE, box[1] + 12), 21, CYAN, width=WIDTH, height=box[3] - 12)

    def draw_row(self, canvas: Canvas, box: Box, item: Row, *, lit: bool) -> None:
        left, top, width, height = box
        middle, right = top + height / 2, left + width - 20
        canvas.panel(box, CYAN if lit else PANEL, None if lit else EDGE)
        colour = NIGHT if lit else WHITE if item.act or item.turn else DIM
        room = _VALUE_LEFT - left - 30 if item.value else width - 40
        size = 24 if height > 52 else 21
        canvas.text(item.title, (left + 20, middle), size, colour, align="left", width=room, height=height, middle=True)
        if item.turn:
            for x, way in ((_VALUE_LEFT + 6, -1), (right - 6, 1)):
                canvas.area([(x - 5 * way, middle - 8), (x + 5 * way, middle), (x - 5 * way, middle + 8)], colour)
        if item.value:
            at, room = ((_VALUE_LEFT + right) / 2, middle), right - _VALUE_LEFT - 40
            canvas.text(item.value, at, size - 1, colour, width=room, height=height, middle=True)

    @property
    def _pages(self) -> int:
        return math.ceil(len(self.rows) / self.rows_a_page)

    @property
    def _bar(self) -> Box:
        return LEFT + WIDTH + 12, _TOP, 14, self.rows_a_page * self.row_step - 6

    @property
    def boxes(self) -> dict[int, Box]:
        """Of the items in view."""
        first = self._page * self.rows_a_page
        shown = range(first, min(first + self.rows_a_page, len(self.rows)))
        boxes: dict[int, Box] = {
            index: (LEFT, _TOP + self.row_step * (index - first), WIDTH, self.row_step - 6) for index in shown
        }
        return boxes | dict(enumerate(row(len(self.buttons), _BUTTONS_TOP), len(self.rows)))

    def _choose(self, index: int) -> None:
        self.chosen = index
        self._page = index // self.rows_a_page if index < len(self.rows) else max(0, min(self._page, self._pages - 1))

    def _move_to(self, index: int) -> None:
        if index != self.chosen:
            self.app.sound.play("move")
        self._choose(index)
        self.chosen_by_hand = True

    def _turn_page(self, page: int) -> None:
        if 0 <= page < self._pages:
            self._move_to(page * self.rows_a_page)

    def _point(self, given: Input) -> None:
        canvas, clicked = Canvas(self.app.window.surface), given.action is Action.CLICK
        if clicked and (bar := canvas.rect(self._bar)).inflate(canvas.pixels(16), 0).collidepoint(given.pixel):
            self._turn_page(self._pages * (given.pixel[1] - bar.top) // bar.height)
        for index, box in self.boxes.items():
            if canvas.rect(box).collidepoint(given.pixel):
                self._move_to(index)
                item = self.items[index]
                on_left_arrow = abs(given.pixel[0] - canvas.pixel((_VALUE_LEFT, 0))[0]) < canvas.pixels(40)
                if clicked and isinstance(item, Row) and item.turn and on_left_arrow:
                    self._turn(item, -1)
                elif clicked:
                    self._pick(item)
                return

    def _turn(self, item: Row, way: int) -> None:
        if item.turn:
            item.turn(way)
            self.app.sound.play("move")
            self.update(0.0)

    def _pick(self, item: Row | Item) -> None:
        if item.act:
            self.app.sound.play("select")
            item.act()
        elif isinstance(item, Row):
            self._turn(item, 1)

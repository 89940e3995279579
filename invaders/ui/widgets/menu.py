"""A screen with a menu, worked by keys, the mouse or the brain-switch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from invaders.engine.messages import Report
from invaders.engine.switch_messages import SwitchReading
from invaders.game.events import Triggered
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, MIDDLE, NIGHT, PANEL, WHITE, Box, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.widgets.scanning import Scanner

_STEPS = {Action.UP: -1, Action.LEFT: -1, Action.DOWN: 1, Action.RIGHT: 1}
# After a key or the mouse has moved the highlight, neither the scan nor a trigger takes it away for this long.
_BY_HAND_S = 5.0


@dataclass(frozen=True)
class Item:
    key: str  # of its text, in the section "menu"
    act: Callable[[], None]
    by_switch: bool = True  # False for what a false trigger must not do


def column(count: int, top: float, width: float = 440, left: float | None = None) -> list[Box]:
    step = min(54, (650 - top) / count)
    return [(MIDDLE - width / 2 if left is None else left, top + step * row, width, step - 8) for row in range(count)]


def row(count: int, top: float = 600) -> list[Box]:
    return [(MIDDLE + (place - count / 2) * 320 + 10, top, 300, 46) for place in range(count)]


class MenuScreen(Screen):
    def __init__(self, app: App, items: Sequence[Item], boxes: Sequence[Box], back: Callable[[], None] | None) -> None:
        self.app = app
        self.items = items
        self.boxes = boxes
        self.back = back
        self.chosen = 0
        self.picked_by_switch = False
        self._scanned = [index for index, item in enumerate(items) if item.by_switch]
        self._scanner = Scanner(len(self._scanned))
        self._reading: SwitchReading | None = None
        self._by_hand_s = 0.0

    @property
    def bar_is_rising(self) -> bool:
        return bool(self._reading and self._reading.rising)

    def uncovered(self) -> None:
        self._scanner = Scanner(len(self._scanned))
        self._reading = None
        self._by_hand_s = 0.0
        if self.uses_switch:
            self.chosen = self._scanned[0]

    def handle(self, given: Input) -> None:
        if given.action in _STEPS:
            self._choose((self.chosen + _STEPS[given.action]) % len(self.items))
        elif given.action in (Action.POINT, Action.CLICK):
            canvas = Canvas(self.app.window.surface)
            for index, box in enumerate(self.boxes):
                if canvas.rect(box).collidepoint(given.pixel):
                    self._choose(index)
                    if given.action is Action.CLICK:
                        self._pick(index)
                    return
        elif given.action is Action.SELECT:
            self._pick(self.chosen)
        elif given.action is Action.BACK and self.back:
            self.app.sound.play("back")
            self.back()

    def hear(self, report: Report) -> None:
        if isinstance(report, SwitchReading) and self.uses_switch and self.app.screens[-1:] == [self]:
            self._reading = report
            if report.fired:
                lit = None if self._by_hand_s else self._scanner.lit_before(report.began_ago_s)
                self.app.emit(Triggered(None if lit is None else self.items[self._scanned[lit]].key))
                if lit is not None:
                    self._pick(self._scanned[lit], by_switch=True)

    def update(self, passed_s: float) -> None:
        self.uses_switch = bool(self._scanned and self.app.player and self.app.player.switch_ready)
        self._by_hand_s = max(0.0, self._by_hand_s - passed_s)
        if self.uses_switch and not self._by_hand_s:
            able = bool(self._reading and not self._reading.needs_rest)
            self._scanner.advance(passed_s, rising=self.bar_is_rising, able=able)
            self.chosen = self._scanned[self._scanner.lit]

    def draw_menu(self, canvas: Canvas) -> None:
        for index, (item, box) in enumerate(zip(self.items, self.boxes, strict=True)):
            lit = index == self.chosen
            left, top, width, height = box
            canvas.panel(box, CYAN if lit else PANEL, None if lit else EDGE)
            colour = NIGHT if lit else WHITE if item.by_switch or not self.uses_switch else DIM
            at = (left + width / 2, top + height / 2)
            canvas.text(self.app.words(f"menu.{item.key}"), at, 22, colour, width=width - 16, height=36, middle=True)
            if lit and self.uses_switch:
                canvas.panel((left + 6, top + height - 7, (width - 12) * self._scanner.dwelt + 1, 3), NIGHT, None)
        if self.uses_switch:
            canvas.bar((MIDDLE - 150, 662, 300, 12), self._reading.level if self._reading else 0, GOLD)
            canvas.text(self.app.words(self._switch_hint()), (MIDDLE, 682), 17, DIM)

    def _switch_hint(self) -> str:
        simulated = "_simulated" if self.app.player and self.app.player.keyboard_brain else ""
        if self._reading and self._reading.blocked:
            return "training.blocked"
        return f"hint.rest{simulated}" if self._reading and self._reading.needs_rest else f"hint.switch{simulated}"

    def _choose(self, index: int) -> None:
        if index != self.chosen:
            self.app.sound.play("move")
        self.chosen = index
        self._by_hand_s = _BY_HAND_S
        if index in self._scanned:
            self._scanner.light(self._scanned.index(index))

    def _pick(self, index: int, *, by_switch: bool = False) -> None:
        self.picked_by_switch = by_switch
        self.app.sound.play("select")
        self.items[index].act()

"""A screen with a menu, worked by keys, the mouse or the brain.

With `--menu brain` a highlight steps, and the brain-switch picks. With `--menu hybrid` the items flash.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from invaders.engine.decoding.messages import Report
from invaders.engine.decoding.switch_messages import SwitchReading
from invaders.game.events import Triggered
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, MIDDLE, NIGHT, PANEL, WHITE, Box, Canvas, Colour
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.widgets.flashing_menu import FlashingMenu
from invaders.ui.widgets.scanning import Scanner
from invaders.ui.words import Words

_STEPS = {Action.UP: -1, Action.LEFT: -1, Action.DOWN: 1, Action.RIGHT: 1}
# After a key or the mouse has moved the highlight, neither the scan nor a trigger takes it away for this long.
_BY_HAND_S = 5.0


@dataclass(frozen=True)
class Item:
    key: str  # of its text, in the section "menu"
    act: Callable[[], None]
    by_switch: bool = True  # False for what a false trigger must not do; a flashing menu offers it all the same
    flashes: bool = True
    names: Callable[[], str] = str  # for that blank of its text, in the language of the moment

    def text(self, words: Words) -> str:
        return words(f"menu.{self.key}", names=self.names())


def by_hand(key: str, act: Callable[[], None], names: Callable[[], str] = str) -> Item:
    """An item that no brain picks, since it leads to where only keys and the mouse work."""
    return Item(key, act, by_switch=False, flashes=False, names=names)


def column(count: int, top: float, width: float = 440, left: float | None = None) -> list[Box]:
    step = min(54, (650 - top) / count)
    return [(MIDDLE - width / 2 if left is None else left, top + step * row, width, step - 8) for row in range(count)]


def row(count: int, top: float = 600) -> list[Box]:
    step = min(320, 1280 / max(count, 1))
    return [(MIDDLE + (place - count / 2) * step + 10, top, step - 20, 46) for place in range(count)]


def draw_button(canvas: Canvas, box: Box, text: str, *, lit: bool, colour: Colour = WHITE) -> None:
    left, top, width, height = box
    canvas.panel(box, CYAN if lit else PANEL, None if lit else EDGE)
    at, size = (left + width / 2, top + height / 2), 24 if height > 52 else 22
    canvas.text(text, at, size, NIGHT if lit else colour, width=width - 16, height=height - 8, middle=True)


class MenuScreen(Screen):
    """A screen that flashes things of its own overrides `update` and does not call this one. Its menu is for hands."""

    def __init__(self, app: App, items: Sequence[Item], boxes: Sequence[Box], back: Callable[[], None] | None) -> None:
        self.app = app
        self.items = items
        self.boxes = boxes
        self.back = back
        self.chosen = 0
        self.picked_by_switch = False
        self._scanned = [index for index, item in enumerate(items) if item.by_switch]
        self._flashed = [index for index, item in enumerate(items) if item.flashes]
        self._scanner = Scanner(len(self._scanned))
        self._reading: SwitchReading | None = None
        self._by_hand_s = 0.0
        self._flashing: FlashingMenu | None = None

    @property
    def may_flash(self) -> bool:
        return True

    @property
    def by_brain(self) -> bool:
        return self.uses_switch or self._flashing is not None

    @property
    def bar_is_rising(self) -> bool:
        return bool(self._reading and self._reading.rising)

    def uncovered(self) -> None:
        self._scanner = Scanner(len(self._scanned))
        self._reading = None
        self._by_hand_s = 0.0
        if self._scans:
            self.chosen = self._scanned[0]

    def covered(self) -> None:
        self._stop_flashing()
        super().covered()

    def closed(self) -> None:
        self._stop_flashing()
        super().closed()

    def shown(self, flip_s: float) -> None:
        if self._flashing:
            self._flashing.shown(flip_s)
        super().shown(flip_s)

    def handle(self, given: Input) -> None:
        if not self.items and given.action is not Action.BACK:
            return
        if given.action in (Action.UP, Action.DOWN) and len({box[1] for box in self.boxes}) > 1:
            self._choose(_in_next_row(self.boxes, self.chosen, _STEPS[given.action]))
        elif given.action in _STEPS:
            self._choose((self.chosen + _STEPS[given.action]) % len(self.items))
        elif given.action in (Action.POINT, Action.CLICK):
            canvas = Canvas(self.app.window.surface)
            for index, box in enumerate(self.boxes):
                if canvas.rect(box).collidepoint(given.pixel):
                    self._choose(index)
                    if given.action is Action.CLICK:
                        self._pick(index)
                    return
            if self._flashing:
                self._flashing.point_at(None)
        elif given.action is Action.ERASE and self._flashing:
            self._flashing.point_at(None)
        elif given.action is Action.SELECT:
            self._pick(self.chosen)
        elif given.action is Action.BACK and self.back:
            self.app.sound.play("back")
            self.back()

    def receive(self, report: Report) -> None:
        if isinstance(report, SwitchReading) and self.uses_switch and self.app.screens[-1:] == [self]:
            self._reading = report
            if report.fired and self._flashing:
                self.app.emit(Triggered(None))
                self._flashing.wake()
            elif report.fired and self._scans:
                lit = None if self._by_hand_s else self._scanner.lit_before(report.began_ago_s)
                self.app.emit(Triggered(None if lit is None else self.items[self._scanned[lit]].key))
                if lit is not None:
                    self._pick(self._scanned[lit], by_switch=True)

    def update(self, passed_s: float) -> None:
        player = self.app.player
        if player and player.menu == "hybrid" and self._flashed and self.may_flash:
            keys, boxes = zip(*((self.items[one].key, self.boxes[one]) for one in self._flashed), strict=True)
            self._flashing = self._flashing or FlashingMenu(self.app, player, keys, boxes)
            self._flash(self._flashing, passed_s)
            return
        self._stop_flashing()
        self.uses_switch = self._scans
        self._by_hand_s = max(0.0, self._by_hand_s - passed_s)
        if self.uses_switch and not self._by_hand_s:
            able = bool(self._reading and not self._reading.needs_rest)
            self._scanner.advance(passed_s, rising=self.bar_is_rising, able=able)
            self.chosen = self._scanned[self._scanner.lit]

    def draw_menu(self, canvas: Canvas) -> None:
        flashing = self._flashing
        if flashing and flashing.awake:
            flashing.draw(canvas, self._flashed_place(self.chosen))
        for index, item in enumerate(self.items):
            if not (flashing and flashing.awake and item.flashes):
                self._draw_item(canvas, index)
        if self.by_brain:
            level = self._reading.level if self.uses_switch and self._reading else flashing.charge if flashing else 0
            canvas.bar((MIDDLE - 150, 662, 300, 12), level, GOLD if self.uses_switch else CYAN)
            hint, colour = self.app.words(self._hint()), DIM
            if flashing and flashing.timed_out:
                hint, colour = f"{self.app.words('hint.timed_out')} {hint}", GOLD
            canvas.text(hint, (MIDDLE, 682), 17, colour, height=30)

    @property
    def _scans(self) -> bool:
        return bool(self._scanned and self.app.player and self.app.player.switch_ready)

    def _flash(self, flashing: FlashingMenu, passed_s: float) -> None:
        picked = flashing.update(passed_s)
        self.uses_switch = flashing.player.switch_wakes and not flashing.awake
        if not self.uses_switch:
            self._reading = None
        if picked is not None:
            self.chosen = self._flashed[picked]
            self._pick(self.chosen)

    def _flashed_place(self, index: int) -> int | None:
        return self._flashed.index(index) if index in self._flashed else None

    def _stop_flashing(self) -> None:
        if self._flashing:
            self._flashing.sleep()
        self._flashing = None

    def _draw_item(self, canvas: Canvas, index: int) -> None:
        item, lit = self.items[index], index == self.chosen
        left, top, width, height = box = self.boxes[index]
        dimmed = (self._scans and not item.by_switch) or (self._flashing and not item.flashes)
        draw_button(canvas, box, item.text(self.app.words), lit=lit, colour=DIM if dimmed else WHITE)
        if lit and self.uses_switch and self._scans:
            canvas.panel((left + 6, top + height - 7, (width - 12) * self._scanner.dwelt + 1, 3), NIGHT, None)

    def _hint(self) -> str:
        simulated = "_simulated" if self.app.player and self.app.player.keyboard_brain else ""
        if self._flashing and not self.uses_switch:
            return "hint.deserted" if self._flashing.deserted else f"hint.flashing{simulated}"
        if self._reading and self._reading.blocked:
            return "training.blocked"
        if self._reading and self._reading.needs_rest:
            return f"hint.rest{simulated}"
        return f"hint.wake{simulated}" if self._flashing else f"hint.switch{simulated}"

    def _choose(self, index: int) -> None:
        if index != self.chosen:
            self.app.sound.play("move")
        self.chosen = index
        self._by_hand_s = _BY_HAND_S
        if self._flashing:
            self._flashing.point_at(self._flashed_place(index), hand=True)
        if index in self._scanned:
            self._scanner.light(self._scanned.index(index))

    def _pick(self, index: int, *, by_switch: bool = False) -> None:
        self._stop_flashing()
        self.picked_by_switch = by_switch
        self.app.sound.play("select")
        self.items[index].act()


def _in_next_row(boxes: Sequence[Box], start: int, way: int) -> int:
    tops = sorted({box[1] for box in boxes})
    top, middle = tops[(tops.index(boxes[start][1]) + way) % len(tops)], boxes[start][0] + boxes[start][2] / 2
    return min((abs(box[0] + box[2] / 2 - middle), index) for index, box in enumerate(boxes) if box[1] == top)[1]

"""Twenty seconds on how to play."""

import math
from collections.abc import Callable

from invaders.game.grid import ALIENS, ROWS_AND_COLUMNS
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, GOLD, MIDDLE, Canvas
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.menu import Item, MenuScreen

_STEPS = ("watch", "count", "still", "fire")
_STEP_S = 5.0
_TARGET = 15
# Far slower than the game, so that each flash can be followed.
_FLASH_EVERY_S = 0.55
_FLASHES = (0, 9, 4, 2, 7, 11, 9, 5, 2, 6, 2, 10, 1, 9, 3, 8, 2, 7, 0)


class Tutorial(MenuScreen):
    music = False

    def __init__(self, app: App, done: Callable[[], None], back: Callable[[], None]) -> None:
        super().__init__(app, [Item("skip", done, by_switch=False)], [(1050, 600, 200, 46)], back)
        self._done = done
        self._view = BattleView(app.designs[0])
        self.elapsed_s = 0.0

    def update(self, passed_s: float) -> None:
        self.elapsed_s += passed_s
        if self.elapsed_s >= _STEP_S * len(_STEPS):
            self._done()

    def draw(self, canvas: Canvas) -> None:
        words, time_s = self.app.words, self.elapsed_s
        step, within_s = int(time_s // _STEP_S), time_s % _STEP_S
        field, everyone = self._view.fitted(canvas), frozenset(range(ALIENS))
        if step == 0:
            field.draw(canvas.surface, time_s=time_s, alive=everyone, target=_TARGET, calm=False)
            field.draw_target_intro(canvas.surface, time_s=time_s, target=_TARGET, progress=within_s / 2.5 % 1)
        elif step == len(_STEPS) - 1:
            self._view.draw_shot(canvas, time_s, everyone - {_TARGET}, _TARGET, _TARGET, within_s - 1)
        else:
            flash, part = divmod((time_s - _STEP_S) / _FLASH_EVERY_S, 1)
            shown = [ROWS_AND_COLUMNS[line].aliens for line in _FLASHES[: math.floor(flash) + 1]]
            field.draw(
                canvas.surface, time_s=time_s, alive=everyone, target=_TARGET, lit=shown[-1] if part < 0.4 else ()
            )
            canvas.text(words("tutorial.counted"), (1150, 250), 20, DIM, width=200)
            canvas.text(str(sum(_TARGET in line for line in shown)), (1150, 280), 96, GOLD)
        canvas.text(words("tutorial.heading"), (MIDDLE, 8), 26, CYAN)
        below = canvas.text(f"{step + 1}/{len(_STEPS)}", (28, 170), 22, DIM, align="left")
        below = canvas.text(words(f"tutorial.{_STEPS[step]}"), (28, below + 4), 34, GOLD, align="left", width=215)
        simulated = step == 0 and self.app.player and self.app.player.keyboard_brain
        body = words("tutorial.watch_simulated" if simulated else f"tutorial.{_STEPS[step]}_body")
        canvas.text(body, (28, below + 12), 22, align="left", width=215)
        canvas.bar((1050, 575, 200, 8), time_s / (_STEP_S * len(_STEPS)), CYAN)
        self.draw_menu(canvas)

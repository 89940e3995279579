"""Twenty seconds on how to play, with real flashes, from which the decoder begins to learn the player."""

from collections.abc import Callable

from invaders.config.modes import MODES
from invaders.engine.games.practice import READ_S, REPETITIONS, TARGET, Practice
from invaders.engine.games.task import Context
from invaders.engine.players.team import Team
from invaders.game.grid import EVERYONE
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, GOLD, MIDDLE, Canvas
from invaders.ui.display.inputs import Input
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.gaze import Gaze
from invaders.ui.widgets.menu import Item, MenuScreen

_STEPS = ("watch", "count", "still", "fire")


class Tutorial(MenuScreen):
    music = False
    waits_for_signal = True
    task: Practice

    def __init__(self, app: App, team: Team, mode: str, done: Callable[[], None], back: Callable[[], None]) -> None:
        super().__init__(app, [Item("skip", done, by_switch=False)], [(1050, 600, 200, 46)], back)
        self._mode = mode
        self._done = done
        self._view = BattleView(app.designs[0])
        self._gaze = Gaze(team)
        self.task = Practice(team, Context(app.pacer, app.emit))

    @property
    def _step(self) -> str:
        """The words change only between repetitions, where they disturb no flash."""
        if self.task.time_s < READ_S:
            return "watch"
        return "fire" if self.task.done == REPETITIONS else "count" if self.task.done < REPETITIONS / 2 else "still"

    def handle(self, given: Input) -> None:
        canvas = Canvas(self.app.window.surface)
        self._gaze.handle(given, canvas, self._view.places(canvas, self.task.time_s))
        super().handle(given)

    def update(self, passed_s: float) -> None:
        self.task.update(passed_s)
        if self.task.over:
            self._done()

    def draw(self, canvas: Canvas) -> None:
        practice, time_s, field = self.task, self.task.time_s, self._view.fitted(canvas)

        if self._step in ("count", "still"):
            lit = practice.lit.aliens if practice.lit else ()
            field.draw(canvas.surface, time_s=time_s, alive=EVERYONE, target=TARGET, lit=lit)
        elif self._step == "watch":
            progress = time_s / 2 % 1
            field.draw(canvas.surface, time_s=time_s, alive=EVERYONE, target=TARGET, calm=False, effect=progress)
            field.draw_target_intro(canvas.surface, time_s=time_s, target=TARGET, progress=progress)
        else:
            self._view.draw_shot(
                canvas, time_s, EVERYONE - {practice.guess}, TARGET, practice.guess, time_s - practice.fired_s - 0.5
            )
        self._draw_words(canvas)
        self._gaze.draw(canvas, self._view.places(canvas, time_s))

    def _draw_words(self, canvas: Canvas) -> None:
        words, step, done = self.app.words, self._step, self.task.done
        body = f"{step}_body"
        if step == "watch" and self.task.team.players[0].keyboard_brain:
            body = "watch_simulated"
        elif step == "fire" and MODES[self._mode].free_aim:
            body = "fire_free"
        canvas.text(words("tutorial.heading"), (MIDDLE, 8), 26, CYAN)
        below = canvas.text(f"{_STEPS.index(step) + 1}/{len(_STEPS)}", (28, 170), 22, DIM, align="left")
        below = canvas.text(words(f"tutorial.{step}"), (28, below + 4), 34, GOLD, align="left", width=215)
        canvas.text(words(f"tutorial.{body}"), (28, below + 12), 22, align="left", width=215)
        if step != "watch":
            # A count that moved with each flash would evoke a response of its own, which the decoder would learn.
            canvas.text(words("tutorial.counted"), (1150, 230), 20, DIM, width=200)
            canvas.text(str(self.task.count), (1150, 280), 96, GOLD)
        canvas.bar((1050, 575, 200, 8), (done + (step != "watch")) / (REPETITIONS + 1), CYAN)
        self.draw_menu(canvas)

"""Twenty seconds on how to play, with real flashes, from which the decoder begins to learn the player."""

from collections.abc import Callable

from invaders.config.settings import Mode
from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.engine.practice import REPETITIONS, TARGET, Practice
from invaders.game.grid import ALIENS
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, GOLD, MIDDLE, Canvas
from invaders.ui.display.inputs import Input
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.gaze import Gaze
from invaders.ui.widgets.menu import Item, MenuScreen

_STEPS = ("watch", "count", "still", "fire")
_READ_S = 4.0  # the first step and the last
_EVERYONE = frozenset(range(ALIENS))


class Tutorial(MenuScreen):
    music = False

    def __init__(
        self, app: App, player: PlayerConnection, mode: Mode, done: Callable[[], None], back: Callable[[], None]
    ) -> None:
        super().__init__(app, [Item("skip", done, by_switch=False)], [(1050, 600, 200, 46)], back)
        self._player = player
        self._mode = mode
        self._done = done
        self._view = BattleView(app.designs[0])
        self._gaze = Gaze(*player.team.players)
        self._practice = Practice(player, app.pacer, app.emit)
        self._time_s = self._fired_s = 0.0
        for one in player.team.players:
            one.gaze = TARGET

    @property
    def _step(self) -> str:
        """The words change only between repetitions, where they disturb no flash."""
        if self._time_s < _READ_S:
            return "watch"
        return "fire" if self._practice.over else "count" if self._practice.done < REPETITIONS / 2 else "still"

    def handle(self, given: Input) -> None:
        canvas = Canvas(self.app.window.surface)
        self._gaze.handle(given, canvas, self._view.places(canvas, self._time_s))
        super().handle(given)

    def hear(self, report: Report) -> None:
        self._practice.hear(report)

    def update(self, passed_s: float) -> None:
        self._time_s += passed_s
        if self._step != "watch":
            self._practice.update(passed_s)
        if self._step == "fire":
            self._fired_s += passed_s
        if self._fired_s >= _READ_S:
            self._done()

    def shown(self, flip_s: float) -> None:
        self._practice.shown(flip_s)

    def covered(self) -> None:
        self._practice.interrupt()

    def closed(self) -> None:
        self._practice.end()

    def draw(self, canvas: Canvas) -> None:
        practice, time_s, field = self._practice, self._time_s, self._view.fitted(canvas)

        if self._step in ("count", "still"):
            lit = practice.loop.lit.aliens if practice.loop.lit else ()
            field.draw(canvas.surface, time_s=time_s, alive=_EVERYONE, target=TARGET, lit=lit)
        elif self._step == "watch":
            progress = time_s / 2 % 1
            field.draw(canvas.surface, time_s=time_s, alive=_EVERYONE, target=TARGET, calm=False, effect=progress)
            field.draw_target_intro(canvas.surface, time_s=time_s, target=TARGET, progress=progress)
        else:
            self._view.draw_shot(
                canvas, time_s, _EVERYONE - {practice.guess}, TARGET, practice.guess, self._fired_s - 0.5
            )
        self._draw_words(canvas)
        self._gaze.draw(canvas, self._view.places(canvas, time_s))

    def _draw_words(self, canvas: Canvas) -> None:
        words, step, done = self.app.words, self._step, self._practice.done
        body = f"{step}_body"
        if step == "watch" and self._player.keyboard_brain:
            body = "watch_simulated"
        elif step == "fire" and self._mode != "classic":
            body = "fire_free"
        canvas.text(words("tutorial.heading"), (MIDDLE, 8), 26, CYAN)
        below = canvas.text(f"{_STEPS.index(step) + 1}/{len(_STEPS)}", (28, 170), 22, DIM, align="left")
        below = canvas.text(words(f"tutorial.{step}"), (28, below + 4), 34, GOLD, align="left", width=215)
        canvas.text(words(f"tutorial.{body}"), (28, below + 12), 22, align="left", width=215)
        if step != "watch":
            # A count that moved with each flash would evoke a response of its own, which the decoder would learn.
            canvas.text(words("tutorial.counted"), (1150, 230), 20, DIM, width=200)
            canvas.text(str(self._practice.count), (1150, 280), 96, GOLD)
        canvas.bar((1050, 575, 200, 8), (done + (step != "watch")) / (REPETITIONS + 1), CYAN)
        self.draw_menu(canvas)

"""A game of free aim on screen. It follows the game's events alone, so a replay looks as the game did."""

import abc
from collections.abc import Callable

from invaders.game.events import Event, LevelStarted, Shot
from invaders.game.frames import SHOT_S
from invaders.game.grid import ALIENS, Group
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import CYAN, DIM, GREEN, MIDDLE, Canvas, Point
from invaders.ui.widgets.battle_view import BattleView, draw_tally

_EVERYONE = frozenset(range(ALIENS))


class FreeView(abc.ABC):
    def __init__(self, app: App) -> None:
        self._app = app
        self._time_s = 0.0
        self._since_s = 0.0  # since the last event that is animated
        self._volley: list[Shot] = []  # the shots that are being shown
        self._score = 0

    @abc.abstractmethod
    def places(self, canvas: Canvas) -> dict[int, Point]:
        """Of the aliens that can be watched."""

    @abc.abstractmethod
    def draw(self, canvas: Canvas, lit: Group | None, charge: float | None, captions: Callable[[], None]) -> None:
        """`captions` draws what the screen adds."""

    def hear(self, event: Event) -> None:
        if isinstance(event, Shot):
            self._volley, self._since_s = [*(one for one in self._volley if one.level == event.level), event], 0.0
            self._app.sound.play("fire")

    def update(self, passed_s: float) -> None:
        self._time_s += passed_s
        before_s, self._since_s = self._since_s, self._since_s + passed_s
        if self._volley and before_s < IMPACT * SHOT_S <= self._since_s:
            self._strike()

    def _strike(self) -> None:
        self._score = self._volley[-1].score or 0
        self._app.sound.play("hit" if any((shot.points or 0) > 0 for shot in self._volley) else "miss")


class PickView(FreeView):
    def __init__(self, app: App, length: int) -> None:
        super().__init__(app)
        self._view = BattleView(app.designs[0])
        self._length = length
        self._level = 1

    def places(self, canvas: Canvas) -> dict[int, Point]:
        return self._view.places(canvas, self._time_s)

    def hear(self, event: Event) -> None:
        super().hear(event)
        if isinstance(event, LevelStarted):
            self._level, self._volley = event.level, []

    def draw(self, canvas: Canvas, lit: Group | None, charge: float | None, captions: Callable[[], None]) -> None:
        words, field = self._app.words, self._view.fitted(canvas)

        def margins() -> None:
            draw_tally(canvas, words, words("free.pick"), f"{self._level} / {self._length}", self._score)
            canvas.text(words("free.pick_rule"), (28, 170), 20, CYAN, align="left", width=210)
            canvas.text(words("free.charge"), (1252, 184), 16, DIM, align="right", width=200)
            captions()

        if not (shot := next(iter(self._volley), None)):
            flashing = lit.aliens if lit else ()
            field.draw(canvas.surface, time_s=self._time_s, alive=_EVERYONE, target=None, lit=flashing, charge=charge)
            margins()
            return
        self._view.draw_shot(canvas, self._time_s, _EVERYONE - {shot.alien}, shot.alien, shot.alien, self._since_s)
        margins()
        if self._since_s >= IMPACT * SHOT_S:
            canvas.text(words("free.points", points=words.number(shot.points or 0)), (MIDDLE, 4), 32, GREEN)

"""Show a logged game of free aim, from its events."""

from collections.abc import Sequence

from invaders.game.events import Event, FieldChanged, Flashed, GameOver, LevelStarted, Shot, WaveOver, WaveStarted
from invaders.game.frames import ARRIVAL_S, BONUS_S, MARCH_S, SHOT_S, STILL_S
from invaders.game.grid import Group
from invaders.ui.app import App
from invaders.ui.display.canvas import Canvas
from invaders.ui.widgets.free_view import FreeView, PickView
from invaders.ui.widgets.invasion_view import InvasionView

_LASTS_S: dict[type, float] = {Shot: SHOT_S, WaveOver: BONUS_S, GameOver: BONUS_S, LevelStarted: STILL_S}


class FreeReplay:
    def __init__(self, app: App, events: Sequence[Event]) -> None:
        """`events` are those of one game."""
        self._settings = app.settings
        self._events = events
        self._view: FreeView
        if any(isinstance(event, FieldChanged) for event in events):
            self._view = InvasionView(app)
        else:
            self._view = PickView(app, sum(isinstance(event, LevelStarted) for event in events))
        self._index, self._since_s = 0, 0.0
        self._view.hear(events[0])
        self.over = False

    def update(self, passed_s: float) -> None:
        self._view.update(passed_s)
        self._since_s += passed_s
        while not self.over and self._since_s >= (lasts_s := self._lasts_s(self._events[self._index])):
            self.over = self._index == len(self._events) - 1
            if not self.over:
                self._index, self._since_s = self._index + 1, self._since_s - lasts_s
                self._view.hear(self._events[self._index])

    def _lasts_s(self, event: Event) -> float:
        if isinstance(event, Flashed):
            return self._settings.interval_ms / 1000
        if isinstance(event, Shot) and any(isinstance(one, Shot) for one in self._events[self._index + 1 :][:1]):
            return 0.0  # both of a pair fire at once
        if isinstance(event, FieldChanged):
            return ARRIVAL_S if isinstance(self._events[self._index - 1], WaveStarted) else MARCH_S
        return _LASTS_S.get(type(event), 0.0)

    def draw(self, canvas: Canvas) -> None:
        event = self._events[self._index]
        lit = None
        if isinstance(event, Flashed) and self._since_s < self._settings.flash_ms / 1000:
            lit = Group(event.group, event.aliens)
        self._view.draw(canvas, lit, None, lambda: None)

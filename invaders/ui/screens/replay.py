"""Show a logged game in the window."""

from collections.abc import Sequence
from contextlib import closing

from msgspec.structs import replace

from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.game.events import Event, Flashed, GameOver, LevelStarted, Shot
from invaders.game.frames import SHOT_S
from invaders.game.levels import load_levels
from invaders.game.rules import Level
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import DIM, GOLD, WIDTH, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.display.window import start_video
from invaders.ui.screen import Screen
from invaders.ui.screens.notice import Notice
from invaders.ui.widgets.battle_view import BattleView

_INTRO_S = 1.5


class Replay(Screen):
    music = False

    def __init__(self, app: App, events: Sequence[Event], *, simulated: bool) -> None:
        self._app = app
        self._simulated = simulated
        self._events = events
        self._length = max(event.level for event in events if isinstance(event, LevelStarted))
        self._levels: list[Level] = []
        self._paused = False
        self._time_s = 0.0
        self._index, self._since_s = -1, 0.0
        self._advance()

    def handle(self, given: Input) -> None:
        if given.action is Action.BACK:
            self._app.quit()
        elif given.action in (Action.PAUSE, Action.SELECT):
            self._paused = not self._paused

    def update(self, passed_s: float) -> None:
        if self._paused:
            return
        self._time_s += passed_s
        self._since_s += passed_s
        lasts_s = {Flashed: self._app.settings.interval_ms / 1000, Shot: SHOT_S + 0.5, GameOver: 0.0}
        if self._since_s >= lasts_s.get(type(self._events[self._index]), _INTRO_S):
            self._advance()

    def _advance(self) -> None:
        self._index, self._since_s = self._index + 1, 0.0
        if self._index == len(self._events):
            self._app.quit()
            return
        match self._events[self._index]:
            case LevelStarted(level=number, target=target):
                self._levels = [*(self._levels if number > 1 else []), Level(number, target)]
                self._view = BattleView(self._app.designs[(number - 1) % len(self._app.designs)])
            case Shot(alien=alien):
                self._levels[-1].shots.append(alien)
                self._app.sound.play("fire")

    def draw(self, canvas: Canvas) -> None:
        event, level, words = self._events[self._index], self._levels[-1], self._app.words
        if isinstance(event, Shot):
            self._view.draw_shot(canvas, self._time_s, level.alive, level.target, event.alien, self._since_s)
            if self._since_s > IMPACT * SHOT_S:
                self._view.draw_outcome(canvas, words, level)
        else:
            flashing = isinstance(event, Flashed) and self._since_s < self._app.settings.flash_ms / 1000
            lit = event.aliens if flashing and isinstance(event, Flashed) else ()
            field = self._view.fitted(canvas)
            field.draw(canvas.surface, time_s=self._time_s, alive=level.alive, target=level.target, lit=lit)
        self._view.draw_score(canvas, words, level, self._length, sum(one.points for one in self._levels))
        canvas.text(words("badge.replay"), (28, 14), 24, GOLD, align="left")
        if self._simulated:
            canvas.text(words("badge.simulated"), (WIDTH - 28, 17), 18, GOLD, align="right")
        canvas.text(words("hint.replay"), (28, 600), 16, DIM, align="left", width=210)


def show_replay(events: Sequence[Event], settings: Settings, *, simulated: bool) -> None:
    """`events` begin with a level's start."""
    if not start_video():
        raise InvadersError("There is no display to show the replay on. Leave out --show.")
    # The marker stream stays closed: a recorder must not take a replay for a game.
    app = App(replace(settings, operator=False, fullscreen=False), load_levels(), None)
    with closing(app):
        app.show(Notice(app, lambda: app.show(Replay(app, events, simulated=simulated)), automatic=True))
        app.run()

"""Show a logged game in the window."""

import itertools
from collections.abc import Callable, Sequence
from contextlib import closing

from msgspec.structs import replace

from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.game.events import (
    Event,
    FieldChanged,
    Flashed,
    GameOver,
    LevelStarted,
    Shot,
    Spoiled,
    WaveOver,
    WaveStarted,
)
from invaders.game.frames import SHOT_S
from invaders.game.levels import LevelDesign
from invaders.game.rules import Level, Procedure
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import DIM, GOLD, WIDTH, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.display.window import start_video
from invaders.ui.screen import Screen
from invaders.ui.screens.free_replay import FreeReplay
from invaders.ui.screens.notice import Notice
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.players import names_of

_INTRO_S = 1.5
_WITHIN = (Flashed, Shot, Spoiled, FieldChanged, WaveOver)


class Replay(Screen):
    music = False

    def __init__(
        self, app: App, events: Sequence[Event], *, simulated: bool, leave: Callable[[], None] | None = None
    ) -> None:
        self._app = app
        self._leave = leave or app.quit
        self._simulated = simulated
        self._games = ((FreeReplay if _free(game) else _ClassicReplay)(app, game) for game in _games(events))
        self._game = next(self._games, None)
        self._paused = False

    @property
    def over(self) -> bool:
        return self._game is None

    def handle(self, given: Input) -> None:
        if given.action in (Action.BACK, Action.CLICK):
            self._leave()
        elif given.action in (Action.PAUSE, Action.SELECT):
            self._paused = not self._paused

    def update(self, passed_s: float) -> None:
        if self._game and not self._paused:
            self._game.update(passed_s)
            if self._game.over:
                self._game = next(self._games, None)
        if self.over:
            self._leave()

    def draw(self, canvas: Canvas) -> None:
        words = self._app.words
        if self._game:
            self._game.draw(canvas)
        canvas.text(words("badge.replay"), (28, 14), 24, GOLD, align="left")
        if self._simulated:
            canvas.text(words("badge.simulated"), (WIDTH - 28, 17), 18, GOLD, align="right")
        canvas.text(words("hint.replay"), (28, 600), 16, DIM, align="left", width=210)


def _games(events: Sequence[Event]) -> list[list[Event]]:
    """Each begins with a level or a wave. What belongs to no game is left out."""
    games: list[list[Event]] = [[]]
    for event in events:
        if isinstance(event, GameOver):
            games.append([])
        elif isinstance(event, LevelStarted | WaveStarted) or (games[-1] and isinstance(event, _WITHIN)):
            games[-1].append(event)
    return [game for game in games if any(isinstance(event, LevelStarted) for event in game)]


def _free(game: Sequence[Event]) -> bool:
    return any(isinstance(event, LevelStarted) and event.target is None for event in game)


class _ClassicReplay:
    def __init__(self, app: App, events: Sequence[Event]) -> None:
        self._app = app
        self._events = events
        self._length = max(event.level for event in events if isinstance(event, LevelStarted))
        self._levels: list[Level] = []
        self._time_s = 0.0
        self._index, self._since_s = -1, 0.0
        self.over = False
        self._advance()

    def update(self, passed_s: float) -> None:
        self._time_s += passed_s
        self._since_s += passed_s
        lasts_s = {Flashed: self._app.settings.interval_ms / 1000, Shot: SHOT_S + 0.5}
        if self._since_s >= lasts_s.get(type(self._events[self._index]), _INTRO_S):
            self._advance()

    def _advance(self) -> None:
        self._index, self._since_s = self._index + 1, 0.0
        if self._index == len(self._events):
            self.over = True
            return
        match self._events[self._index]:
            case LevelStarted(level=number, target=int(target), repetitions=fixed, team=team):
                self._levels = [*(self._levels if number > 1 else []), Level(number, target, Procedure(fixed), team)]
                self._view = BattleView(
                    self._app.designs[(number - 1) % len(self._app.designs)], rivals=team == "versus"
                )
            case Shot():
                volley = list(itertools.takewhile(lambda one: isinstance(one, Shot), self._events[self._index :][:2]))
                self._levels[-1].volleys.append([one for one in volley if isinstance(one, Shot)])
                self._index += len(volley) - 1
                self._app.sound.play("fire")

    def draw(self, canvas: Canvas) -> None:
        event, level, words = self._events[self._index], self._levels[-1], self._app.words
        if isinstance(event, Shot):
            self._view.draw_shot(
                canvas,
                self._time_s,
                level.alive,
                level.target,
                level.shots[-1],
                self._since_s,
                volley=level.volleys[-1],
            )
            if self._since_s > IMPACT * SHOT_S:
                self._view.draw_outcome(canvas, words, level, names_of(words, None))
        else:
            flashing = isinstance(event, Flashed) and self._since_s < self._app.settings.flash_ms / 1000
            lit = event.aliens if flashing and isinstance(event, Flashed) else ()
            field = self._view.fitted(canvas)
            field.draw(canvas.surface, time_s=self._time_s, alive=level.alive, target=level.target, lit=lit)
        struck = not level.won or self._since_s > IMPACT * SHOT_S
        self._view.draw_score(canvas, words, self._levels, self._length, names_of(words, None), struck=struck)


def show_replay(
    events: Sequence[Event], settings: Settings, designs: tuple[LevelDesign, ...], *, simulated: bool
) -> None:
    if not start_video():
        raise InvadersError("There is no display to show the replay on. Leave out --show.")
    # The marker stream stays closed: a recorder must not take a replay for a game.
    app = App(replace(settings, operator=False, fullscreen=False), designs, None)
    with closing(app):
        app.show(Notice(app, lambda: app.show(Replay(app, events, simulated=simulated)), automatic=True))
        app.run()

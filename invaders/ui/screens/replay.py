"""Show a logged session's games in the window."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing

from msgspec.structs import replace

from invaders.config.modes import MODES
from invaders.config.pace import pace_of
from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.game.events import Event, Flashed, Shot
from invaders.game.grid import Group
from invaders.game.levels import LevelDesign
from invaders.session.levels import Marker, Played
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, WIDTH, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.display.window import start_video
from invaders.ui.screen import Screen
from invaders.ui.screens.notice import Notice
from invaders.ui.views.view import View, view_of


class Replay(Screen):
    music = False

    def __init__(
        self, app: App, events: Sequence[Event], *, simulated: bool, leave: Callable[[], None] | None = None
    ) -> None:
        self._app = app
        self._leave = leave or app.quit
        self._simulated = simulated
        self._beat = 0
        self._moments = self._play(events)
        self._moment = next(self._moments, None)
        self._since_s = 0.0
        self._paused = False

    @property
    def over(self) -> bool:
        return self._moment is None

    def _play(self, events: Sequence[Event]) -> Iterator[tuple[View, Event, float]]:
        """Each event that takes time, with the view that it has been applied to and its seconds."""
        for game in Played(Marker(event, 0.0) for event in events).games:
            if game.mode not in MODES or not (length := len(game.levels) + len(game.picks)):
                continue
            view = view_of(game.mode, self._app, length)
            settings = replace(self._app.settings, groups="steered" if game.steered else "rows-columns")
            interval_s = pace_of(settings, free_aim=True).interval_ms / 1000
            for event, following in itertools.pairwise([*(marker.event for marker in game.markers), None]):
                assert event
                view.apply(event)
                self._beat += isinstance(event, Flashed)
                lasts_s = interval_s if isinstance(event, Flashed) else view.seconds_for(event)
                # Two players fire at once.
                if lasts_s and not (isinstance(event, Shot) and isinstance(following, Shot)):
                    yield view, event, lasts_s

    def handle(self, given: Input) -> None:
        if given.action in (Action.BACK, Action.CLICK):
            self._leave()
        elif given.action in (Action.PAUSE, Action.SELECT):
            self._paused = not self._paused

    def update(self, passed_s: float) -> None:
        while self._moment and passed_s > 0 and not self._paused:
            view, _, lasts_s = self._moment
            if passed_s < (left_s := lasts_s - self._since_s):
                view.update(passed_s)
                self._since_s += passed_s
            else:
                view.update(left_s)
                self._since_s, self._moment = 0.0, next(self._moments, None)
            passed_s -= left_s
        if self.over:
            self._leave()

    def draw(self, canvas: Canvas) -> None:
        words = self._app.words
        if self._moment:
            view, event, _ = self._moment
            lit = Group(event.group, event.aliens, self._beat) if isinstance(event, Flashed) else None
            view.draw(canvas, lit if self._since_s < self._app.settings.flash_ms / 1000 else None, ())
            view.draw_outcome(canvas)
        canvas.text(words("badge.replay"), (28, 14), 24, GOLD, align="left")
        if self._simulated:
            canvas.text(words("badge.simulated"), (WIDTH - 28, 17), 18, GOLD, align="right")
        canvas.text(words("hint.replay"), (28, 600), 16, DIM, align="left", width=210)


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

"""`pick` and `invasion`: input, sound and picture around a `FreeMatch`."""

from collections.abc import Callable, Mapping

from invaders.config.settings import Mode
from invaders.engine.free_match import FreeMatch, InvasionMatch, PickMatch
from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.game.events import Event
from invaders.game.grid import ROWS_AND_COLUMNS
from invaders.game.waves import Wave
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, MIDDLE, Canvas, Point
from invaders.ui.screens.game_screen import SPOILED_BEFORE_CAP_CHECK, GameScreen
from invaders.ui.widgets.free_view import FreeView, PickView
from invaders.ui.widgets.invasion_view import InvasionView

# A decoder that has let so many flashes pass will never answer.
_UNANSWERED = 120
# A booth does not go on flashing at passers-by for longer than this with no shot.
_DESERTED_S = 60.0


class FreePlay(GameScreen):
    def __init__(
        self,
        app: App,
        player: PlayerConnection,
        mode: Mode,
        waves: tuple[Wave, ...],
        finish: Callable[[FreeMatch], None],
        leave: Callable[[], None],
    ) -> None:
        super().__init__(app, player, leave)
        self._finish = finish
        self._view: FreeView
        self.match: FreeMatch
        if mode == "invasion":
            self._view = InvasionView(app)
            self.match = InvasionMatch(player, app.pacer, self._emit, waves, app.words.language)
        else:
            self._view = PickView(app, player.settings.levels)
            self.match = PickMatch(player, app.pacer, self._emit)
        self._trouble: str | None = None  # as shown
        self._attended_s = 0.0  # how far into this pick somebody last showed that they were there

    def _emit(self, event: Event, time_s: float | None) -> None:
        self._app.emit(event, time_s)
        self._view.hear(event)

    def _places(self, canvas: Canvas) -> Mapping[int, Point]:
        return self._view.places(canvas)

    def _go_on_without(self, player: PlayerConnection) -> None:
        self.match.go_on_without(player)

    def hear(self, report: Report) -> None:
        self.match.picker.hear(report)

    def update(self, passed_s: float) -> None:
        app, picker = self._app, self.match.picker
        # One broken cap does not stop two players.
        seeker = min(picker.seekers, key=lambda one: one.unused)
        flashing = picker.loop.running
        if self._team.live:
            self._view.update(passed_s)
        self.match.update(passed_s)
        if picker.loop.running and not flashing:
            app.sound.hush()
        spoiled = seeker.unused // len(ROWS_AND_COLUMNS)
        # A short loss is not worth a line of text, which would be a stimulus.
        trouble = self._trouble = seeker.trouble if spoiled else None
        self._attended_s = min(self._attended_s, picker.seconds)
        if self.match.over:
            app.sound.play("game_over")
            self._finish(self.match)
        elif app.settings.booth and picker.seconds - self._attended_s > _DESERTED_S:
            self._pause("unwatched")
        elif trouble == "no_signal" and spoiled >= SPOILED_BEFORE_CAP_CHECK and not app.settings.autoplay:
            for one in picker.seekers:
                one.unused = 0
            self._check_cap()
        else:
            unanswered = any(one.unanswered > _UNANSWERED for one in picker.seekers)
            self._give_up_if_stuck(passed_s, spoiled, trouble, unanswered=unanswered)

    def shown(self, flip_s: float) -> None:
        self.match.picker.shown(flip_s)

    def covered(self) -> None:
        self.match.picker.interrupt()
        self._attended_s = self.match.picker.seconds

    def closed(self) -> None:
        self.match.end()

    def draw(self, canvas: Canvas) -> None:
        picker = self.match.picker

        def captions() -> None:
            self._draw_keys(canvas)
            if self._trouble:
                canvas.text(self._app.words(f"spoiled.{self._trouble}"), (MIDDLE, 12), 18, DIM)

        self._view.draw(canvas, picker.loop.lit, picker.charge, captions)
        self._draw_over(canvas, lit=bool(picker.loop.lit))

"""Watch a brain play: a simulated one, through the real decoder."""

import secrets
from collections.abc import Callable

from invaders.config.settings import Settings
from invaders.engine.players.team import connect_team
from invaders.game.events import Event
from invaders.game.waves import load_waves
from invaders.p300.database import Database
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screens.play import Play

# A usual brain would keep a visitor waiting for the first shot. The screen says that this one is not usual.
_STRENGTH = 4.0


class Showcase(Play):
    def __init__(self, app: App, database: Database, leave: Callable[[], None]) -> None:
        seed = secrets.randbelow(1_000_000) if app.settings.seed is None else app.settings.seed
        settings = Settings(simulate=True, strength=_STRENGTH, seed=seed, autoplay=True, record=False)
        app.disconnect()
        app.team = connect_team(settings, database)
        super().__init__(app, app.team, "invasion", lambda _: self._end(), self._end, load_waves(None))
        self._go_back = leave

    def handle(self, given: Input) -> None:
        if given.action in (Action.SELECT, Action.BACK, Action.CLICK, Action.PAUSE):
            self._end()

    def hidden(self) -> None:
        self.covered()

    def _end(self) -> None:
        self._app.pop()
        self._app.disconnect()
        self._go_back()

    def _emit(self, event: Event, time_s: float | None) -> None:
        """No marker is sent: a recorder must not take this for a game."""
        self.view.apply(event)

    def _draw_keys(self, canvas: Canvas) -> None:
        words = self._app.words
        below = canvas.text(words("showcase.line"), (28, 456), 18, GOLD, align="left", width=215, height=190)
        canvas.text(words("showcase.leave"), (28, below + 8), 16, DIM, align="left", width=215)

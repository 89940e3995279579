"""The game `pick` on screen."""

from invaders.game import assistance
from invaders.game.events import Event, LevelStarted, Shot
from invaders.game.frames import SHOT_S, STILL_S
from invaders.game.grid import EVERYONE, Group
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import GREEN, MIDDLE, Canvas, Point
from invaders.ui.views.view import Charges, View
from invaders.ui.widgets.battle_view import BattleView, draw_tally


class PickView(View):
    def __init__(self, app: App, length: int) -> None:
        super().__init__(app, length)
        self._battle = BattleView(app.designs[0])
        self._level = 1
        self._alive = EVERYONE
        self._picks = 0

    def places(self, canvas: Canvas) -> dict[int, Point]:
        return {
            alien: place for alien, place in self._battle.places(canvas, self.time_s).items() if alien in self._alive
        }

    def summary(self) -> str:
        return self.app.words("results.picked", picks=self._picks)

    def seconds_for(self, event: Event) -> float:
        return STILL_S if isinstance(event, LevelStarted) else super().seconds_for(event)

    def apply(self, event: Event) -> None:
        super().apply(event)
        self._picks += isinstance(event, Shot)
        if isinstance(event, LevelStarted):
            self._level, self.volley = event.level, []
            self._alive, self.zoom = frozenset(event.aliens or EVERYONE), assistance.ZOOM if event.aliens else 1.0
            self._battle = self._battle.zoomed(self.zoom)

    def draw(self, canvas: Canvas, lit: Group | None, charges: Charges) -> None:
        words, field = self.app.words, self._battle.fitted(canvas)
        if self.volley:
            alien = self.volley[0].alien
            self._battle.draw_shot(canvas, self.time_s, self._alive - {alien}, alien, alien, self.since_s)
        else:
            flashing = lit.aliens if lit else ()
            field.draw(
                canvas.surface, time_s=self.time_s, alive=self._alive, target=None, lit=flashing, charges=charges
            )
        draw_tally(canvas, words, words("free.pick"), f"{self._level} / {self.length}", self.score)

    def draw_outcome(self, canvas: Canvas) -> None:
        if self.volley and self.since_s >= IMPACT * SHOT_S:
            points = self.app.words.number(self.volley[0].points or 0)
            canvas.text(self.app.words("free.points", points=points), (MIDDLE, 4), 32, GREEN)

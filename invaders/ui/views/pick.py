"""The game `pick` on screen."""

from invaders.game import assistance
from invaders.game.events import Event, LevelStarted, Shot, TimeUp
from invaders.game.frames import SHOT_S, STILL_S, cue_seconds
from invaders.game.grid import EVERYONE, Group
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import CYAN, GOLD, GREEN, MIDDLE, Canvas, Point
from invaders.ui.views.view import Charges, View
from invaders.ui.widgets.battle_view import BattleView, draw_tally


class PickView(View):
    def __init__(self, app: App, length: int) -> None:
        super().__init__(app, length)
        self._battle = BattleView(app.designs[0])
        self._level = 1
        self._alive = EVERYONE
        self._picks = 0
        self._target: int | None = None
        self._at_rest = False
        self._timed_out = False

    @property
    def _cue_s(self) -> float:
        """How long a level begins by saying what to watch."""
        return cue_seconds(self.app.settings) if self._target is not None or self._at_rest else 0.0

    @property
    def _cueing(self) -> bool:
        return not (self.volley or self._timed_out) and self.since_s < self._cue_s

    def places(self, canvas: Canvas) -> dict[int, Point]:
        return {
            alien: place for alien, place in self._battle.places(canvas, self.time_s).items() if alien in self._alive
        }

    def summary(self) -> str:
        return self.app.words("results.picked", picks=self._picks)

    def seconds_for(self, event: Event) -> float:
        if isinstance(event, LevelStarted):
            return self._cue_s + STILL_S
        return SHOT_S if isinstance(event, TimeUp) else super().seconds_for(event)

    def apply(self, event: Event) -> None:
        super().apply(event)
        self._picks += isinstance(event, Shot)
        self._timed_out |= isinstance(event, TimeUp)
        if isinstance(event, LevelStarted):
            self._level, self.volley = event.level, []
            self._alive, self.zoom = frozenset(event.aliens or EVERYONE), assistance.ZOOM if event.aliens else 1.0
            self._battle = self._battle.zoomed(self.zoom)
            self._target, self._at_rest, self._timed_out, self.since_s = event.target, event.rest, False, 0.0
            if event.target is not None:
                self.sound("target")

    def draw(self, canvas: Canvas, lit: Group | None, charges: Charges) -> None:
        words, field = self.app.words, self._battle.fitted(canvas)
        surface, time_s, target = canvas.surface, self.time_s, self._target
        if self.volley and self._at_rest:
            alien, progress = self.volley[0].alien, self.since_s / SHOT_S
            field.draw(
                surface, time_s=time_s, alive=self._alive - {alien} if progress >= IMPACT else self._alive, target=None
            )
            field.draw_stray(surface, time_s=time_s, alien=alien, progress=progress, players=None)
        elif self.volley:
            alien = self.volley[0].alien
            meant = alien if target is None else target
            self._battle.draw_shot(canvas, time_s, self._alive - {alien}, meant, alien, self.since_s)
        elif self._cueing and target is not None:
            progress = self.since_s / self._cue_s
            field.draw(surface, time_s=time_s, alive=self._alive, target=target, calm=False, effect=progress)
            field.draw_target_intro(surface, time_s=time_s, target=target, progress=progress)
        else:
            flashing = lit.aliens if lit else ()
            field.draw(surface, time_s=time_s, alive=self._alive, target=target, lit=flashing, charges=charges)
        if self._cueing:
            canvas.text(words("free.look_away" if self._at_rest else "play.watch"), (MIDDLE, 8), 26, CYAN)
        what, score = (words("free.rest"), None) if self._at_rest else (words("free.pick"), self.score)
        draw_tally(canvas, words, what, f"{self._level} / {self.length}", score)

    def draw_outcome(self, canvas: Canvas) -> None:
        if self._at_rest:
            return
        struck = bool(self.volley) and self.since_s >= IMPACT * SHOT_S
        if self._timed_out:
            canvas.text(self.app.words("free.not_in_time"), (MIDDLE, 8), 26, GOLD)
        elif struck and self._target not in (None, self.volley[0].alien):
            canvas.text(self.app.words("free.wrong_alien"), (MIDDLE, 8), 26, GOLD)
        elif struck:
            points = self.app.words.number(self.volley[0].points or 0)
            canvas.text(self.app.words("free.points", points=points), (MIDDLE, 4), 32, GREEN)

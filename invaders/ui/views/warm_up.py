"""The warm-up on screen. It teaches by showing, and its few words stand at the marked alien until the flashes begin."""

from invaders.game import assistance
from invaders.game.events import Event, PracticeCued, PracticeOver
from invaders.game.frames import SHOT_S
from invaders.game.grid import EVERYONE, Group
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import GOLD, GREEN, HEIGHT, MIDDLE, NIGHT, WHITE, Canvas, Point
from invaders.ui.views.view import Charges, View
from invaders.ui.widgets.battle_view import BattleView


class WarmUpView(View):
    def __init__(self, app: App) -> None:
        super().__init__(app, 0)
        self._battle = BattleView(app.designs[0])
        self._alive = EVERYONE
        self._target = 0
        self._shot: int | None = None
        self.cueing = False  # the marked alien is being pointed out

    def places(self, canvas: Canvas) -> dict[int, Point]:
        return {
            alien: place for alien, place in self._battle.places(canvas, self.time_s).items() if alien in self._alive
        }

    def apply(self, event: Event) -> None:
        match event:
            case PracticeCued(target=target, aliens=aliens):
                self._alive, self._target, self._shot, self.since_s = frozenset(aliens or EVERYONE), target, None, 0.0
                self.zoom = assistance.ZOOM if aliens else 1.0
                self._battle = self._battle.zoomed(self.zoom)
                self.sound("target")
            case PracticeOver(shot=int(shot)):
                self._shot, self.since_s = shot, 0.0
                self.sound("fire")

    def update(self, passed_s: float) -> None:
        flying = self.since_s < IMPACT * SHOT_S
        super().update(passed_s)
        if self._shot is not None and flying and self.since_s >= IMPACT * SHOT_S:
            self.sound("hit" if self._shot == self._target else "miss")

    def draw(self, canvas: Canvas, lit: Group | None, charges: Charges) -> None:
        field, time_s, target = self._battle.fitted(canvas), self.time_s, self._target
        if self._shot is not None:
            self._battle.draw_shot(canvas, time_s, self._alive - {self._shot}, target, self._shot, self.since_s)
            if self.since_s >= IMPACT * SHOT_S:
                key, colour = ("warm_up.found", GREEN) if self._shot == target else ("warm_up.missed", GOLD)
                canvas.text(self.app.words(key), (MIDDLE, 4), 32, colour, width=780, height=44)
        elif self.cueing:
            field.draw(canvas.surface, time_s=time_s, alive=self._alive, target=target)
            field.draw_target_intro(canvas.surface, time_s=time_s, target=target, progress=min(0.9, self.since_s / 1.2))
            x, y = field.place_of(target, time_s)
            top = y + 100 * self.zoom if y < HEIGHT / 2 else y - 100 * self.zoom - 84
            canvas.panel((x - 200, top, 400, 84), NIGHT, GOLD)
            canvas.text(self.app.words("warm_up.cue"), (x, top + 42), 28, WHITE, width=380, height=76, middle=True)
        else:
            flashing = lit.aliens if lit else ()
            field.draw(canvas.surface, time_s=time_s, alive=self._alive, target=target, lit=flashing, charges=charges)

"""An invasion on screen: the wave, the clock, the score, and what each alien is worth."""

from collections.abc import Callable, Collection

from invaders.game.events import Event, FieldChanged, Flashed, Role, Shot, WaveOver, WaveStarted
from invaders.game.field import POINTS, Field
from invaders.game.frames import ARRIVAL_S, MARCH_S, SHOT_S
from invaders.game.grid import SIDE
from invaders.game.invasion import GAME_S
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.art.invasion_field import COLOURS, InvasionField
from invaders.ui.art.sprites import alien_sprite
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, GREEN, MIDDLE, Canvas, Point
from invaders.ui.display.still_picture import StillPicture
from invaders.ui.widgets.battle_view import draw_tally
from invaders.ui.widgets.free_view import FreeView

# While it waits for a shot, the wave creeps this much of its next march: too slowly to be a stimulus.
_CREEP = 0.5
_TOUCHDOWN = 0.55  # of a march
_CLOCK = (1072, 212, 180, 12)
_LEGEND: tuple[Role, ...] = ("bomb", "diver", "armoured", "friend")


class InvasionView(FreeView):
    def __init__(self, app: App, scenery: StillPicture) -> None:
        super().__init__(app, scenery)
        self._wave = WaveStarted(1, "")
        self._art: tuple[object, InvasionField] | None = None
        self._field = self._before = Field(())  # now, and before the shot or the march that is being shown
        self._showing: Event = self._wave
        self._left_s, self._patience_s = GAME_S, GAME_S
        self._sunk = 0.0
        self._creeping = False

    def places(self, canvas: Canvas) -> dict[int, Point]:
        art = self._fitted(canvas)
        return {alien: art.place_of(alien, 0) for alien in self._field.alive}

    def hear(self, event: Event) -> None:
        super().hear(event)
        match event:
            case WaveStarted():
                self._wave, self._field, self._sunk = event, Field(()), 0.0
                self._app.sound.play("target")
            case FieldChanged():
                self._left_s, self._patience_s = event.left_s, max(1.0, event.patience_s)
                self._before, self._field = self._field, Field(event.invaders, event.domes)
                if not self._before.invaders:
                    return
                self._app.sound.play("miss" if event.landed else "back")
            case Shot():
                self._before, self._field = self._field, self._field.shot(event.alien)[0]
            case WaveOver():
                self._score = event.score
                self._app.sound.play("level_won" if len(self._field.domes) > SIDE / 2 else "level_lost")
            case Flashed() if not self._creeping:
                self._sunk, self._creeping = 0.0, True
                return
            case _:
                return
        self._showing, self._since_s, self._creeping = event, 0.0, False
        self._shot = event if isinstance(event, Shot) else None

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        self._left_s -= passed_s
        if self._creeping:
            self._sunk = min(_CREEP, self._sunk + _CREEP * passed_s / self._patience_s)

    def draw(self, canvas: Canvas, lit: Collection[int], charge: float | None, captions: Callable[[], None]) -> None:
        art = self._fitted(canvas)
        if self._draw_event(canvas, art):
            self._scenery.forget()
            self._draw_margins(canvas)
            captions()
        else:

            def paint() -> None:
                art.draw_world(canvas.surface)
                self._draw_margins(canvas)
                captions()

            art.arrange(self._field, self._sunk if self._creeping else 0.0)
            aliens = art.calm_aliens(time_s=0, alive=self._field.alive, target=None, lit=lit, charge=charge)
            self._scenery.show(canvas.surface, 0, paint, aliens + art.alarms())
        # A bar, since figures that tick would be a stimulus.
        canvas.bar(_CLOCK, self._left_s / GAME_S, CYAN)
        self._scenery.covered.append(canvas.rect(_CLOCK))

    def _fitted(self, canvas: Canvas) -> InvasionField:
        designs, key = self._app.designs, (canvas.surface.size, self._wave.wave)
        if not self._art or self._art[0] != key:
            self._art = key, InvasionField(canvas.surface.size, designs[(self._wave.wave - 1) % len(designs)])
            self._art[1].arrange(self._field, 0.0)
        return self._art[1]

    def _draw_event(self, canvas: Canvas, art: InvasionField) -> bool:
        """Whether there was one to draw."""
        words, since_s = self._app.words, self._since_s
        match self._showing:
            case _ if self._creeping:
                return False
            case WaveStarted(wave=wave, name=name) if since_s < ARRIVAL_S:
                arrived = tuple(one for one in self._field.invaders if one.row < 8 * since_s)
                self._draw_field(canvas, art, Field(arrived), 0.0)
                canvas.text(words("free.arrival", wave=wave, name=name), (MIDDLE, 8), 32, CYAN, width=760, height=48)
            case FieldChanged(landed=landed) if since_s < MARCH_S:
                if (share := since_s / MARCH_S) < _TOUCHDOWN:
                    self._draw_field(canvas, art, self._before, self._sunk + (1 - self._sunk) * share / _TOUCHDOWN)
                else:
                    self._draw_field(canvas, art, self._field, 0.0)
                    art.draw_landings(canvas.surface, landed, (share - _TOUCHDOWN) / (1 - _TOUCHDOWN))
                if landed:
                    canvas.text(words("free.landed"), (MIDDLE, 8), 28, CORAL)
            case Shot() as shot:
                self._draw_shot(canvas, art, shot)
            case WaveOver(bonus=bonus):
                domes = len(self._field.domes)
                self._draw_field(canvas, art, Field((), self._field.domes), 0.0)
                canvas.text(words("free.perfect" if domes == SIDE else "free.wave_over"), (MIDDLE, 250), 56, GOLD)
                canvas.text(words("free.bonus", domes=domes, points=words.number(bonus)), (MIDDLE, 335), 30)
            case _:
                return False
        return True

    def _draw_field(self, canvas: Canvas, art: InvasionField, field: Field, sunk: float) -> None:
        art.arrange(field, sunk)
        art.draw(canvas.surface, time_s=self._time_s, alive=field.alive, target=None, calm=False)

    def _draw_shot(self, canvas: Canvas, art: InvasionField, shot: Shot) -> None:
        words, progress, struck = self._app.words, self._since_s / SHOT_S, self._before.struck(shot.alien)
        self._draw_field(canvas, art, self._before if progress < IMPACT else self._field, self._sunk)
        art.arrange(self._before, self._sunk)
        if progress < 1:
            art.draw_blast(canvas.surface, time_s=self._time_s, alien=shot.alien, struck=struck, progress=progress)
        if progress < IMPACT:
            return
        for one in struck:
            x, y = art.place_of(one.alien, 0)
            colour = CORAL if one.role == "friend" else GOLD
            canvas.text(f"{POINTS[one.role]:+}", (x, y - 30 * progress), 24, colour)
        roles = {one.role for one in struck}
        what = (
            "friend_hit"
            if "friend" in roles
            else "blast"
            if len(struck) > 1
            else "armour"
            if "armoured" in roles
            else "points"
        )
        line = words(f"free.{what}", points=words.number(shot.points or 0), count=len(struck))
        canvas.text(line, (MIDDLE, 4), 32, CORAL if "friend" in roles else GREEN)

    def _draw_margins(self, canvas: Canvas) -> None:
        words = self._app.words
        draw_tally(canvas, words, words("free.wave"), str(self._wave.wave), self._score)
        canvas.text(words("free.time"), (1252, 184), 18, DIM, align="right")
        canvas.text(words("free.invasion_rule"), (1252, 244), 16, DIM, align="right", width=200, height=100)
        for place, role in enumerate(_LEGEND):
            y = 200 + 68 * place
            canvas.image(alien_sprite(role, 0, COLOURS[role], canvas.pixels(2)), (46, y))
            canvas.text(words(f"role.{role}"), (74, y), 16, DIM, align="left", width=190, height=64, middle=True)

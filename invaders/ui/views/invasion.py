"""An invasion on screen: the wave, the clock, the score, and what each alien is worth."""

from invaders.game import assistance
from invaders.game.events import Event, FieldChanged, Flashed, GameOver, LevelStarted, Role, Shot, WaveOver, WaveStarted
from invaders.game.field import POINTS, Field
from invaders.game.frames import ARRIVAL_S, BONUS_S, MARCH_S, SHOT_S, STILL_S
from invaders.game.grid import SIDE, Group
from invaders.game.invasion import GAME_S
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.art.invasion_field import COLOURS, InvasionField
from invaders.ui.art.sprites import alien_sprite
from invaders.ui.display.canvas import (
    CORAL,
    CYAN,
    DIM,
    GOLD,
    GREEN,
    MIDDLE,
    NIGHT,
    PLAYER_COLOURS,
    WHITE,
    Canvas,
    Colour,
    Point,
)
from invaders.ui.views.view import Charges, View
from invaders.ui.widgets.battle_view import draw_tally
from invaders.ui.widgets.players import draw_scores, draw_shares, names_of

# While it waits for a shot, the wave creeps this much of its next march: too slowly to be a stimulus.
_CREEP = 0.5
_TOUCHDOWN = 0.55  # of a march
_FLY_IN_S = 1.3
_CLOCK = (1036, 198, 216, 14)
_CLOCK_COLOUR = (84, 178, 200)
_LEGEND: tuple[Role, ...] = ("bomb", "diver", "armoured", "friend")


class InvasionView(View):
    def __init__(self, app: App, length: int) -> None:
        super().__init__(app, length)
        self._wave = WaveStarted(1, "")
        self._art: tuple[object, InvasionField] | None = None
        self._field = self._before = Field(())  # now, and before the shot or the march that is being shown
        self._showing: Event = self._wave
        self._left_s, self._patience_s = GAME_S, GAME_S
        self._sunk = 0.0
        self._creeping = False
        self._scores = [0, 0]  # of two rivals
        self._struck: list[Shot] = []  # the latest volley that has struck
        self._shots = self._destroyed = self._landings = 0

    def places(self, canvas: Canvas) -> dict[int, Point]:
        art = self._fitted(canvas)
        over = isinstance(self._showing, WaveOver | GameOver)
        return {} if over else {alien: art.place_of(alien, 0) for alien in self._field.alive}

    def summary(self) -> str:
        return self.app.words("results.invasion", wave=self._wave.wave, shots=self._shots, destroyed=self._destroyed)

    @property
    def _ending(self) -> str:
        if not self._shots:
            return "game_over"
        return "flawless" if not self._landings else "victory" if self._left_s > 0 else "time_up"

    def seconds_for(self, event: Event) -> float:
        if isinstance(event, FieldChanged):
            return MARCH_S if self._showing is event else ARRIVAL_S
        lasts_s: dict[type, float] = {WaveOver: BONUS_S, GameOver: BONUS_S, LevelStarted: STILL_S}
        return lasts_s.get(type(event), super().seconds_for(event))

    def apply(self, event: Event) -> None:
        super().apply(event)
        match event:
            case WaveStarted():
                self._wave, self._field, self._sunk = event, Field(()), 0.0
                self.zoom = assistance.ZOOM if event.assisted else 1.0
                self.sound("target")
            case FieldChanged():
                self._landings += len(event.landed)
                self._left_s, self._patience_s = event.left_s, max(1.0, event.patience_s)
                self._before, self._field = self._field, Field(event.invaders, event.domes)
                if not self._before.invaders:
                    return
                self.sound("miss" if event.landed else "back")
            case Shot():
                self._before = self._field if len(self.volley) == 1 else self._before
                standing = self._field.alive
                self._field = self._before.shot(*(shot.alien for shot in self.volley))[0]
                # An alien that both rivals hit at once is one kill.
                self._shots, self._destroyed = self._shots + 1, self._destroyed + len(standing - self._field.alive)
            case WaveOver():
                self.score, self._scores = event.score, list(event.scores or self._scores)
                self.sound("level_won" if len(self._field.domes) > SIDE / 2 else "level_lost")
            case GameOver():
                pass
            case Flashed() if not self._creeping:
                self._sunk, self._creeping = 0.0, True
                return
            case _:
                return
        self._showing, self.since_s, self._creeping = event, 0.0, False
        self.volley = self.volley if isinstance(event, Shot) else []

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        self._left_s -= 0 if isinstance(self._showing, GameOver) else passed_s
        if self._creeping:
            self._sunk = min(_CREEP, self._sunk + _CREEP * passed_s / self._patience_s)

    def draw(self, canvas: Canvas, lit: Group | None, charges: Charges) -> None:
        art = self._fitted(canvas)
        if not self._draw_event(canvas, art):
            art.arrange(self._field, self._sunk if self._creeping else 0.0)
            art.draw_calm(canvas.surface, lit, charges)
        self._draw_margins(canvas)
        # A bar, since figures that tick would be a stimulus.
        canvas.bar(_CLOCK, self._left_s / GAME_S, _CLOCK_COLOUR)

    def strike(self) -> None:
        super().strike()
        self._struck = self.volley
        for shot in self.volley:
            for player in shot.players or ():
                self._scores[player - 1] = shot.score or 0

    def _fitted(self, canvas: Canvas) -> InvasionField:
        designs, key = self.app.designs, (canvas.surface.size, self._wave.wave, self._wave.team, self.zoom)
        if not self._art or self._art[0] != key:
            design = designs[(self._wave.wave - 1) % len(designs)]
            self._art = (
                key,
                InvasionField(canvas.surface.size, design, rivals=self._wave.team == "versus", zoom=self.zoom),
            )
            self._art[1].arrange(self._field, 0.0)
        return self._art[1]

    def _draw_event(self, canvas: Canvas, art: InvasionField) -> bool:
        """Whether there was one to draw."""
        words, since_s = self.app.words, self.since_s
        match self._showing:
            case _ if self._creeping:
                return False
            case WaveStarted(wave=wave, name=name) if since_s < ARRIVAL_S:
                art.arrange(self._field, 0.0)
                art.draw_arrival(canvas.surface, self.time_s, since_s / _FLY_IN_S)
                _draw_banner(canvas, name, words("free.arrival", wave=wave), CYAN, 490, since_s)
                self._draw_legend(canvas)
            case FieldChanged(landed=landed) if since_s < MARCH_S:
                if (share := since_s / MARCH_S) < _TOUCHDOWN:
                    self._draw_field(canvas, art, self._before, self._sunk + (1 - self._sunk) * share / _TOUCHDOWN)
                else:
                    self._draw_field(canvas, art, self._field, 0.0)
                    art.draw_landings(canvas.surface, landed, (share - _TOUCHDOWN) / (1 - _TOUCHDOWN))
                if landed:
                    _draw_outlined(canvas, words("free.landed"), (MIDDLE, 8), 28, CORAL)
            case Shot():
                self._draw_volley(canvas, art)
            case WaveOver(bonus=bonus, for_speed=for_speed):
                domes = len(self._field.domes)
                art.arrange(self._field, 0.0)
                art.draw_cheer(canvas.surface, self.time_s, since_s / BONUS_S)
                heading = words("free.perfect" if domes == SIDE else "free.wave_over")
                line = words("free.bonus", domes=domes, points=words.number(bonus - for_speed))
                line += f"    {words('free.for_speed', points=words.number(for_speed))}" * bool(for_speed)
                _draw_banner(canvas, heading, line, GOLD, 230, since_s)
            case GameOver(score=score, scores=scores):
                self._draw_field(canvas, art, Field((), self._field.domes), 0.0)
                line = words("results.score", score=" : ".join(map(words.number, scores or [score])))
                _draw_banner(canvas, words(f"free.{self._ending}"), line, GOLD, 230, since_s)
            case _:
                return False
        return True

    def _draw_field(self, canvas: Canvas, art: InvasionField, field: Field, sunk: float, effect: float = 1) -> None:
        art.arrange(field, sunk)
        art.draw(canvas.surface, time_s=self.time_s, alive=field.alive, target=None, calm=False, effect=effect)

    def _draw_volley(self, canvas: Canvas, art: InvasionField) -> None:
        progress = self.since_s / SHOT_S
        self._draw_field(canvas, art, self._before if progress < IMPACT else self._field, self._sunk, progress)
        art.arrange(self._before, self._sunk)
        struck = self._before.struck(*(shot.alien for shot in self.volley))
        if progress < 1:
            art.draw_blast(canvas.surface, time_s=self.time_s, volley=self.volley, struck=struck, progress=progress)
        if progress < IMPACT:
            return
        for one in struck:
            x, y = art.place_of(one.alien, 0)
            colour = CORAL if one.role == "friend" else WHITE
            _draw_outlined(canvas, f"{POINTS[one.role]:+}", (x, y - 30 * progress), 26, colour)
        for place, shot in enumerate(self.volley):
            self._draw_points(canvas, shot, MIDDLE + 380 * (place - (len(self.volley) - 1) / 2))

    def _draw_points(self, canvas: Canvas, shot: Shot, across: float) -> None:
        words, struck = self.app.words, self._before.struck(shot.alien)
        roles = {one.role for one in struck}
        what = "blast" if len(struck) > 1 else "armour" if "armoured" in roles else "points"
        what, colour = ("friend_hit", CORAL) if "friend" in roles else (what, GREEN)
        line = words(f"free.{what}", points=words.number(shot.points or 0), count=len(struck))
        if shot.players and len(shot.players) == 1:
            colour = PLAYER_COLOURS[shot.players[0]]
            line = words("pair.said", name=names_of(words, self.app.team)[shot.players[0] - 1], what=line)
        _draw_outlined(canvas, line, (across, 4), 36, colour, 740 / len(self.volley))

    def _draw_margins(self, canvas: Canvas) -> None:
        words = self.app.words
        team = self._wave.team
        draw_tally(canvas, words, words("free.wave"), str(self._wave.wave), None if team == "versus" else self.score)
        if team == "versus":
            draw_scores(canvas, words, names_of(words, self.app.team), self._scores)
        elif team and not self._creeping:
            draw_shares(canvas, words, names_of(words, self.app.team), self._struck)
        canvas.text(words("free.time"), (1252, 170), 18, DIM, align="right")

    def _draw_legend(self, canvas: Canvas) -> None:
        """What the special aliens of this wave do. It is shown as the wave arrives, when nothing flashes."""
        present = {invader.role for invader in self._field.invaders}
        for place, role in enumerate(role for role in _LEGEND if role in present):
            y = 216 + 76 * place
            canvas.panel((14, y - 36, 246, 72))
            canvas.image(alien_sprite(role, 0, COLOURS[role], canvas.pixels(3)), (50, y))
            name, _, rule = self.app.words(f"role.{role}").partition("\n")
            canvas.text(name, (84, y - 32), 18, COLOURS[role], align="left", width=170, height=26)
            canvas.text(rule, (84, y - 9), 15, DIM, align="left", width=170, height=42)


def _draw_banner(canvas: Canvas, heading: str, line: str, colour: Colour, top: float, since_s: float) -> None:
    """Two rules open from the middle, with the words between them."""
    reach = 330 * (1 - max(0.0, 1 - since_s / 0.4) ** 3)
    for y in (top, top + 104):
        canvas.panel((MIDDLE - reach, y, 2 * reach, 2), colour, None)
    _draw_outlined(canvas, heading, (MIDDLE, top + 2), 50, colour)
    _draw_outlined(canvas, line, (MIDDLE, top + 66), 24, WHITE)


def _draw_outlined(canvas: Canvas, text: str, at: Point, size: int, colour: Colour, width: float = 740) -> None:
    """Legible over sparks."""
    for across, down, ink in ((-2, -2, NIGHT), (2, -2, NIGHT), (-2, 3, NIGHT), (2, 3, NIGHT), (0, 0, colour)):
        canvas.text(text, (at[0] + across, at[1] + down), size, ink, width=width, height=1.4 * size)

"""The classic game on screen: the marked alien, the shots, and the score."""

from invaders.game.events import Event, LevelStarted, Shot, Spoiled
from invaders.game.frames import MISS_S, OUTCOME_S, SHOT_S, STILL_S, cue_seconds
from invaders.game.grid import EVERYONE, SIDE, Group
from invaders.game.rules import Level, Procedure, rivals_scores
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, GREEN, MIDDLE, PLAYER_COLOURS, WHITE, Canvas, Point
from invaders.ui.views.view import Charges, View
from invaders.ui.widgets.battle_view import BattleView, draw_tally
from invaders.ui.widgets.players import draw_scores, draw_shares, names_of


class ClassicView(View):
    def __init__(self, app: App, length: int) -> None:
        super().__init__(app, length)
        self._levels: list[Level] = []
        self._battle = BattleView(app.designs[0])

    @property
    def _level(self) -> Level:
        return self._levels[-1]

    @property
    def shot_s(self) -> float:
        return SHOT_S if self._level.over else MISS_S

    @property
    def _cueing(self) -> bool:
        return not self.volley and self.since_s < cue_seconds(self.app.settings)

    @property
    def _struck(self) -> bool:
        return bool(self.volley) and self.since_s >= IMPACT * self.shot_s

    def places(self, canvas: Canvas) -> dict[int, Point]:
        return self._battle.places(canvas, self.time_s)

    def summary(self) -> str:
        won = sum(level.won for level in self._levels)
        return self.app.words("results.destroyed", won=won, levels=len(self._levels))

    def seconds_for(self, event: Event) -> float:
        if isinstance(event, LevelStarted):
            return cue_seconds(self.app.settings) + STILL_S
        return self.shot_s + OUTCOME_S if isinstance(event, Shot) else STILL_S * isinstance(event, Spoiled)

    def apply(self, event: Event) -> None:
        super().apply(event)
        match event:
            case LevelStarted(level=number, target=int(target)):
                self._levels.append(Level(number, target, Procedure(event.repetitions, event.feedback), event.team))
                design = self.app.designs[(number - 1) % len(self.app.designs)]
                self._battle = BattleView(design, rivals=event.team == "versus")
                self.time_s, self.since_s, self.volley = 0.0, 0.0, []
                self.app.sound.play("target")
            case Shot():
                if len(self.volley) > 1:
                    self._level.volleys.pop()
                self._level.volleys.append(self.volley)

    def update(self, passed_s: float) -> None:
        shown = self.since_s >= SHOT_S
        super().update(passed_s)
        if not shown and self.since_s >= SHOT_S and self._level.over and self._level.number < self.length:
            self.sound("level_won" if self._level.won else "level_lost")

    def sound(self, effect: str) -> None:
        if self._level.procedure.feedback:
            super().sound(effect)

    def draw(self, canvas: Canvas, lit: Group | None, charges: Charges) -> None:
        level, field, surface, time_s = self._level, self._battle.fitted(canvas), canvas.surface, self.time_s
        if self._cueing:
            progress = self.since_s / cue_seconds(self.app.settings)
            field.draw(surface, time_s=time_s, alive=level.alive, target=level.target, calm=False, effect=progress)
            field.draw_target_intro(surface, time_s=time_s, target=level.target, progress=progress)
            canvas.text(self.app.words("play.watch"), (MIDDLE, 8), 26, CYAN)
        elif not self.volley or (not level.over and self.since_s >= MISS_S):
            field.draw(surface, time_s=time_s, alive=level.alive, target=level.target, lit=lit.aliens if lit else ())
        elif level.procedure.feedback:
            self._battle.draw_shot(
                canvas,
                time_s,
                level.alive,
                level.target,
                level.shots[-1],
                self.since_s,
                brief=not level.over,
                volley=self.volley,
            )
        else:
            field.draw(surface, time_s=time_s, alive=EVERYONE, target=None)
        self._draw_margins(canvas)

    def _draw_margins(self, canvas: Canvas) -> None:
        """A level's points count once its shot has struck."""
        words, level, names = self.app.words, self._level, names_of(self.app.words, self.app.team)
        counted, feedback = self._levels if self._struck else self._levels[:-1], level.procedure.feedback
        if level.team == "versus":
            draw_scores(canvas, words, names, rivals_scores(counted) or (0, 0))
        elif level.team:
            draw_shares(canvas, words, names, self.volley)
        score = sum(done.points for done in counted) if feedback and level.team != "versus" else None
        draw_tally(canvas, words, words("play.level"), f"{level.number} / {self.length}", score)
        canvas.text(self._battle.design.name[words.language], (28, 162), 20, CYAN, align="left", width=210, height=80)
        if feedback:
            canvas.text(words("play.shots"), (1252, 184), 18, DIM, align="right")
            for shot in range(level.procedure.shots):
                colour = WHITE if shot >= len(level.shots) else EDGE
                canvas.panel((1252 - 20 * (shot + 1) + 8, 214, 12, 28), colour, None)

    def draw_outcome(self, canvas: Canvas) -> None:
        words, level, names = self.app.words, self._level, names_of(self.app.words, self.app.team)
        if not (self._struck and level.procedure.feedback):
            return
        if level.team == "versus" and (level.won or not level.over):
            winners, points = level.winners, words.number(level.points)
            key = ("pair.missed", "pair.hit", "pair.both_hit")[len(winners)]
            name, colour = (names[winners[0] - 1], PLAYER_COLOURS[winners[0]]) if len(winners) == 1 else ("", GOLD)
            canvas.text(
                words(key, name=name, points=points), (MIDDLE, 6), 30 if winners else 26, colour, width=780, height=44
            )
            return
        if level.won:
            canvas.text(words("play.hit", points=words.number(level.points)), (MIDDLE, 4), 32, GREEN)
            return
        (row, column), (target_row, target_column) = divmod(level.shots[-1], SIDE), divmod(level.target, SIDE)
        away = max(abs(row - target_row), abs(column - target_column))
        how = "row" if row == target_row else "column" if column == target_column else "far"
        key = "play.escaped" if level.over else "play.miss_next" if away == 1 else f"play.miss_{how}"
        canvas.text(words(key, away=away), (MIDDLE, 8), 26, GOLD)

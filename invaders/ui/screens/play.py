"""The classic game: input, sound and picture around a `Match`."""

from collections.abc import Callable, Mapping

from invaders.engine.match import Match, Phase
from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.game.frames import MISS_S, SHOT_S
from invaders.game.grid import ALIENS
from invaders.game.rules import CLASSIC, Level, Procedure
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import CORAL, CYAN, DIM, MIDDLE, Canvas, Point
from invaders.ui.screens.game_screen import SPOILED_BEFORE_CAP_CHECK, UNEXPLAINED, GameScreen
from invaders.ui.screens.message import Message
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.menu import Item
from invaders.ui.widgets.players import names_of


class Play(GameScreen):
    def __init__(
        self,
        app: App,
        player: PlayerConnection,
        finish: Callable[[Match], None],
        leave: Callable[[], None],
        procedure: Procedure = CLASSIC,
    ) -> None:
        super().__init__(app, player, leave)
        self._finish = finish
        self.match = Match(player, app.pacer, app.emit, procedure)
        self._begin_level()

    @property
    def _impact_s(self) -> float:
        return IMPACT * (MISS_S if self.match.brief_shot else SHOT_S)

    def _begin_level(self) -> None:
        designs = self._app.designs
        self._view = BattleView(
            designs[(self.match.game.level.number - 1) % len(designs)], rivals=self._team.kind == "versus"
        )
        self._level_s = 0.0
        self._app.sound.play("target")

    def _places(self, canvas: Canvas) -> Mapping[int, Point]:
        return self._view.places(canvas, self._level_s)

    def _go_on_without(self, player: PlayerConnection) -> None:
        self.match.go_on_without(player)

    def hear(self, report: Report) -> None:
        self.match.hear(report)

    def update(self, passed_s: float) -> None:
        match, sound = self.match, self._app.sound
        self._level_s += passed_s
        phase, phase_s, spoiled = match.phase, match.phase_s, len(match.spoiled)
        match.update(passed_s)
        level = match.game.level
        if match.phase is not phase and match.phase is Phase.FLASHING:
            sound.hush()
        elif match.phase is not phase and match.phase is Phase.SHOT:
            self._tell("fire")
        elif match.phase is Phase.SHOT and phase_s < self._impact_s <= match.phase_s:
            self._tell("hit" if level.won else "miss")
        elif match.phase is Phase.LEVEL_OVER:
            self._after_level(level)
        why = match.spoiled[-1] if match.spoiled else None
        self._give_up_if_stuck(passed_s, len(match.spoiled), why, unanswered=match.unanswered)
        if self._app.settings.autoplay or self._app.screens[-1:] != [self]:
            return
        if len(match.spoiled) > spoiled and match.spoiled.count("no_signal") >= SPOILED_BEFORE_CAP_CHECK:
            self._check_cap()
        elif self._app.settings.booth and match.phase is Phase.STILL and match.unwatched:
            match.vouch()
            self._pause("unwatched")

    def shown(self, flip_s: float) -> None:
        self.match.shown(flip_s)

    def hidden(self) -> None:
        self.match.interrupt("hidden")
        super().hidden()

    def covered(self) -> None:
        self.match.interrupt("pause")

    def closed(self) -> None:
        self.match.end()

    def _tell(self, effect: str) -> None:
        """A sound that is feedback."""
        if self.match.game.level.procedure.feedback:
            self._app.sound.play(effect)

    def _after_level(self, level: Level) -> None:
        app = self._app
        if self.match.game.over:
            app.sound.play("game_over")
            self._finish(self.match)
            return
        self._tell("level_won" if level.won else "level_lost")
        if not self._player.switch_ready:
            self._next_level()
            return

        def go_on() -> None:
            app.pop()
            self._next_level()

        heading = app.words("between.won" if level.won else "between.lost", level=level.number)
        body = app.words(
            "between.score", score=" : ".join(map(app.words.number, self.match.scores or [self.match.score]))
        )
        items = [Item("next_level", go_on), Item("leave", self._ask_to_leave)]
        app.push(Message(app, heading, body, items, self._ask_to_leave))

    def _next_level(self) -> None:
        self.match.next_level()
        self._begin_level()

    def draw(self, canvas: Canvas) -> None:
        if self.match.phase in (Phase.STILL, Phase.FLASHING, Phase.WAITING):
            self._draw_calm(canvas)
        elif self.match.phase is not Phase.INTRO and not self.match.game.level.procedure.feedback:
            self._view.fitted(canvas).draw(canvas.surface, time_s=self._level_s, alive=range(ALIENS), target=None)
            self._draw_margins(canvas)
        else:
            self._draw_lively(canvas)
        self._draw_over(canvas, lit=bool(self.match.lit))

    def _draw_calm(self, canvas: Canvas) -> None:
        match, words, field = self.match, self._app.words, self._view.fitted(canvas)
        level, lit = match.game.level, match.lit.aliens if match.lit else ()

        field.draw(canvas.surface, time_s=self._level_s, alive=level.alive, target=level.target, lit=lit)
        self._draw_margins(canvas)
        if match.spoiled and match.spoiled[-1] not in UNEXPLAINED:
            canvas.text(words(f"spoiled.{match.spoiled[-1]}") + " " + words("spoiled.again"), (MIDDLE, 12), 18, DIM)
        elif level.shots:
            self._draw_outcome(canvas)

    def _draw_lively(self, canvas: Canvas) -> None:
        match, words, view, time_s = self.match, self._app.words, self._view, self._level_s
        level, field, struck = match.game.level, view.fitted(canvas), True
        if match.phase is Phase.INTRO:
            progress = match.phase_s / match.intro_s
            field.draw(
                canvas.surface, time_s=time_s, alive=level.alive, target=level.target, calm=False, effect=progress
            )
            field.draw_target_intro(canvas.surface, time_s=time_s, target=level.target, progress=progress)
            canvas.text(words("play.watch"), (MIDDLE, 8), 26, CYAN)
        else:
            since_s = match.phase_s if match.phase is Phase.SHOT else SHOT_S
            view.draw_shot(
                canvas,
                time_s,
                level.alive,
                level.target,
                level.shots[-1],
                since_s,
                brief=match.brief_shot,
                volley=level.volleys[-1],
            )
            if struck := since_s >= self._impact_s:
                self._draw_outcome(canvas)
        self._draw_margins(canvas, struck=struck or not level.won)

    def _draw_margins(self, canvas: Canvas, *, struck: bool = True) -> None:
        words, game = self._app.words, self.match.game
        self._view.draw_score(canvas, words, game.levels, game.length, names_of(words, self._player), struck=struck)
        self._draw_keys(canvas)

    def _draw_outcome(self, canvas: Canvas) -> None:
        match, words = self.match, self._app.words
        if match.unwatched and not match.game.level.won:
            canvas.text(words("unwatched.line"), (MIDDLE, 8), 24, CORAL, width=780, height=40)
        else:
            self._view.draw_outcome(canvas, words, match.game.level, names_of(words, self._player))

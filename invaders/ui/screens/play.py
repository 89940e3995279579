"""The game itself: input, sound and picture around a `Match`."""

from collections.abc import Callable

import pygame

from invaders.engine.match import Match, Phase
from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.errors import InvadersError
from invaders.game.frames import SHOT_S
from invaders.game.grid import SIDE
from invaders.game.rules import Level
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import CYAN, DIM, GOLD, MIDDLE, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.display.still_picture import StillPicture
from invaders.ui.screen import Screen
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.message import Message
from invaders.ui.widgets.badges import badge_boxes
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.menu import Item

_MOVES = {Action.UP: (-1, 0), Action.DOWN: (1, 0), Action.LEFT: (0, -1), Action.RIGHT: (0, 1)}
_PATCH = 48
_SPOILED_BEFORE_CAP_CHECK = 3
# With nobody at the keyboard, a game that cannot go on has to end.
_AUTOPLAY_SPOILED = 12
_AUTOPLAY_OUTAGE_S = 90.0


class Play(Screen):
    music = False

    def __init__(
        self, app: App, player: PlayerConnection, finish: Callable[[Match], None], leave: Callable[[], None]
    ) -> None:
        self._app = app
        self._player = player
        self._finish = finish
        self._leave = leave
        self.match = Match(player, app.pacer, app.emit)
        self._outage_s = 0.0
        self._scenery = StillPicture()
        self._begin_level()

    def _begin_level(self) -> None:
        designs = self._app.designs
        self._view = BattleView(designs[(self.match.game.level.number - 1) % len(designs)])
        self._level_s = 0.0
        self._app.sound.play("target")

    def handle(self, given: Input) -> None:
        match = self.match
        steered = self._player.keyboard_brain and not self._app.settings.autoplay
        if given.action in (Action.BACK, Action.PAUSE):
            self._app.push(_Pause(self._app, self._check_cap, self._ask_to_leave))
        elif given.action is Action.CAP_CHECK:
            self._check_cap()
        elif steered and given.action in _MOVES:
            moved = zip(divmod(match.gaze, SIDE), _MOVES[given.action], strict=True)
            row, column = (min(max(place + step, 0), SIDE - 1) for place, step in moved)
            match.gaze = SIDE * row + column
        elif steered and given.action in (Action.POINT, Action.CLICK):
            match.gaze = self._view.fitted(Canvas(self._app.window.surface)).nearest_alien(given.pixel, self._level_s)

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
            sound.play("fire")
        elif match.phase is Phase.SHOT and phase_s < IMPACT * SHOT_S <= match.phase_s:
            sound.play("hit" if level.won else "miss")
        elif match.phase is Phase.LEVEL_OVER:
            self._after_level(level)
        self._outage_s = 0.0 if self._player.live else self._outage_s + passed_s
        if match.unanswered:
            self._app.on_failure("The decoder has stopped answering. Start the game again.")
        elif self._app.settings.autoplay:
            self._give_up_if_stuck()
        elif len(match.spoiled) > spoiled and match.spoiled.count("no_signal") >= _SPOILED_BEFORE_CAP_CHECK:
            self._check_cap()

    def shown(self, flip_s: float) -> None:
        self.match.shown(flip_s)

    def covered(self) -> None:
        self.match.interrupt("pause")
        self._scenery.forget()

    def closed(self) -> None:
        self.match.end()

    def _after_level(self, level: Level) -> None:
        app = self._app
        if self.match.game.over:
            app.sound.play("game_over")
            self._finish(self.match)
            return
        app.sound.play("level_won" if level.won else "level_lost")
        if not self._player.switch_ready:
            self._next_level()
            return

        def go_on() -> None:
            app.pop()
            self._next_level()

        heading = app.words("between.won" if level.won else "between.lost", level=level.number)
        body = app.words("between.score", score=app.words.number(self.match.game.score))
        items = [Item("next_level", go_on), Item("leave", self._ask_to_leave)]
        app.push(Message(app, heading, body, items, self._ask_to_leave))

    def _next_level(self) -> None:
        self.match.next_level()
        self._begin_level()

    def _check_cap(self) -> None:
        self._app.push(CapCheck(self._app, self._player, self._app.pop))

    def _ask_to_leave(self) -> None:
        self._app.push(Confirm(self._app, "leave", self._leave))

    def _give_up_if_stuck(self) -> None:
        if self._player.outage and self._outage_s > _AUTOPLAY_OUTAGE_S:
            raise InvadersError(
                f"The stream did not come back in {self._outage_s:.0f} s. {self._player.outage.message}"
            )
        if len(self.match.spoiled) >= _AUTOPLAY_SPOILED:
            why = self._app.words(f"spoiled.{self.match.spoiled[-1]}")
            raise InvadersError(f"{_AUTOPLAY_SPOILED} repetitions in a row were spoiled. {why} Run `invaders check`.")

    def draw(self, canvas: Canvas) -> None:
        match, surface = self.match, canvas.surface
        if match.phase in (Phase.STILL, Phase.FLASHING, Phase.WAITING):
            self._draw_calm(canvas)
        else:
            self._scenery.forget()
            self._draw_lively(canvas)
        if self._player.keyboard_brain:
            gaze = self._view.fitted(canvas).draw_gaze(surface, time_s=self._level_s, alien=match.gaze)
            self._scenery.covered.append(gaze)
        if self._app.settings.photodiode:
            patch = pygame.Rect(0, 0, canvas.pixels(_PATCH), canvas.pixels(_PATCH))
            surface.fill("white" if match.lit else "black", patch.move_to(bottomright=surface.size))
        if not self._player.live:
            self._scenery.forget()
            self._draw_outage(canvas)

    def _draw_calm(self, canvas: Canvas) -> None:
        match, words, field = self.match, self._app.words, self._view.fitted(canvas)
        level, lit = match.game.level, match.lit.aliens if match.lit else ()

        def paint() -> None:
            field.draw_world(canvas.surface)
            self._draw_margins(canvas, match.game.score)
            if match.spoiled and match.spoiled[-1] != "pause":
                canvas.text(words(f"spoiled.{match.spoiled[-1]}") + " " + words("spoiled.again"), (MIDDLE, 12), 18, DIM)

        aliens = field.calm_aliens(time_s=self._level_s, alive=level.alive, target=level.target, lit=lit)
        self._scenery.show(canvas.surface, len(match.spoiled), paint, aliens)
        self._scenery.covered += map(canvas.rect, badge_boxes(self._player, self._app.warning))

    def _draw_lively(self, canvas: Canvas) -> None:
        match, words, view, time_s = self.match, self._app.words, self._view, self._level_s
        level, field, score = match.game.level, view.fitted(canvas), match.game.score
        if match.phase is Phase.INTRO:
            field.draw(canvas.surface, time_s=time_s, alive=level.alive, target=level.target, calm=False)
            progress = match.phase_s / match.intro_s
            field.draw_target_intro(canvas.surface, time_s=time_s, target=level.target, progress=progress)
            canvas.text(words("play.watch"), (MIDDLE, 8), 26, CYAN)
        else:
            since_s = match.phase_s if match.phase is Phase.SHOT else SHOT_S
            view.draw_shot(canvas, time_s, level.alive, level.target, level.shots[-1], since_s)
            if since_s >= IMPACT * SHOT_S:
                view.draw_outcome(canvas, words, level)
            else:
                score -= level.points
        self._draw_margins(canvas, score)

    def _draw_margins(self, canvas: Canvas, score: int) -> None:
        words, game = self._app.words, self.match.game
        self._view.draw_score(canvas, words, game.level, game.length, score)
        keys = words("hint.gaze") + "\n\n" if self._player.keyboard_brain else ""
        canvas.text(keys + words("hint.play"), (28, 490), 16, DIM, align="left", width=210)

    def _draw_outage(self, canvas: Canvas) -> None:
        words, outage = self._app.words, self._player.outage
        canvas.panel((280, 220, 720, 270), edge=GOLD)
        canvas.text(words("play.lost" if self._player.connection else "cap.waiting"), (MIDDLE, 244), 36, GOLD)
        if outage:
            below = canvas.text(words("play.lost_body"), (MIDDLE, 305), 22, width=660)
            canvas.text(outage.message, (MIDDLE, below + 16), 17, DIM, width=660, height=465 - below)


class _Pause(Message):
    def __init__(self, app: App, check_cap: Callable[[], None], leave: Callable[[], None]) -> None:
        items = [Item("resume", app.pop), Item("cap_check", check_cap), Item("leave", leave)]
        super().__init__(app, app.words("pause.heading"), app.words("pause.body"), items, app.pop)
        self._check_cap = check_cap

    def handle(self, given: Input) -> None:
        if given.action is Action.PAUSE:
            self.app.pop()
        elif given.action is Action.CAP_CHECK:
            self._check_cap()
        else:
            super().handle(given)

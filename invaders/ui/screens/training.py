"""Self-paced training of the brain-switch, and its honest result."""

from collections.abc import Callable

from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.engine.switch_messages import (
    LEAST_REST_S,
    TRAINING_TRIALS,
    TRIAL_S,
    BeginTraining,
    CancelTraining,
    FinishTraining,
    SwitchReading,
    TrainingResult,
    Trial,
)
from invaders.game.events import TrialEnded, TrialStarted, Triggered
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, GREEN, MIDDLE, WHITE, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item

_FEWEST_TRIALS = 6


class Training(Screen):
    music = False

    def __init__(
        self, app: App, player: PlayerConnection, done: Callable[[], None], *, if_needed: bool = False
    ) -> None:
        """With `if_needed`, a player whose switch is already trained goes straight on."""
        self._app = app
        self._player = player
        self._done = done
        self._if_needed = if_needed
        self._reset()

    def _reset(self) -> None:
        self.stage = "connecting"  # then explaining, resting and imagining in turn, and scoring
        self.trials = 0
        self._stage_s = 0.0
        self._reading = SwitchReading(0.0, False)

    def _enter(self, stage: str) -> None:
        self.stage, self._stage_s = stage, 0.0

    @property
    def rested(self) -> bool:
        return self.stage == "resting" and self._stage_s >= LEAST_REST_S and self._player.live

    def handle(self, given: Input) -> None:
        player_session = self._player.session
        if given.action is Action.BACK and self.stage == "resting" and self.trials >= _FEWEST_TRIALS:
            self._finish()
        elif given.action is Action.BACK and self.stage == "imagining":
            self._end_trial()
        elif given.action is Action.BACK and self.stage != "scoring":
            self._done()
        elif given.action is Action.SELECT and self.stage == "explaining":
            player_session.decoder.send(BeginTraining())
            self._enter("resting")
        elif given.action is Action.SELECT and self.rested:
            self.trials += 1
            player_session.decoder.send(Trial(True))
            self._app.emit(TrialStarted(self.trials))
            self._enter("imagining")

    def hear(self, report: Report) -> None:
        if isinstance(report, SwitchReading) and self.stage in ("resting", "imagining"):
            self._reading = report
            if report.fired:
                self._app.emit(Triggered(None))
        elif isinstance(report, TrainingResult) and self.stage == "scoring":
            self._show_result(report)

    def update(self, passed_s: float) -> None:
        self._stage_s += passed_s
        status, app = self._player.switch, self._app
        if status and status.state == "unavailable":
            body = app.words(f"training.{status.reason}", detail=status.detail)
            items = [Item("continue", self._leave_message)]
            app.push(Message(app, app.words("training.unavailable"), body, items, self._leave_message, CORAL))
        elif self.stage == "connecting" and status:
            if self._if_needed and status.state == "ready":
                self._done()
            else:
                self._enter("explaining")
        elif self.stage == "imagining" and self._stage_s >= TRIAL_S:
            self._end_trial()
        elif self.rested and self.trials >= TRAINING_TRIALS:
            self._finish()

    def closed(self) -> None:
        if self.stage == "imagining":
            self._end_trial()
        if self.stage == "resting":
            self._player.session.decoder.send(CancelTraining())

    def _end_trial(self) -> None:
        self._player.session.decoder.send(Trial(False))
        self._app.emit(TrialEnded(self.trials))
        self._enter("resting")

    def _finish(self) -> None:
        self._player.session.decoder.send(FinishTraining())
        self._enter("scoring")

    def _leave_message(self) -> None:
        self._app.pop()
        self._done()

    def _show_result(self, result: TrainingResult) -> None:
        app, words = self._app, self._app.words

        def again() -> None:
            app.pop()
            self._if_needed = False
            self._reset()

        body = words(f"training.{result.outcome}_body")
        if result.outcome not in ("too_few_trials", "poor_signal"):
            figures = {"hits": round(100 * result.hit_rate), "false": words.number(result.false_per_minute, 1)}
            body = words("training.figures", trials=result.trials, **figures) + "\n\n" + body
        # A false trigger must not take the figures away before they are read.
        items = [Item("continue", self._leave_message, by_switch=False), Item("train_again", again, by_switch=False)]
        colour = GREEN if result.usable else GOLD if result.better_than_chance else CORAL
        app.push(Message(app, words(f"training.{result.outcome}"), body, items, self._leave_message, colour))

    def draw(self, canvas: Canvas) -> None:
        words, simulated = self._app.words, "_simulated" if self._player.keyboard_brain else ""
        self._app.draw_backdrop(canvas)
        canvas.text(words("training.heading"), (MIDDLE, 50), 44, CYAN)
        canvas.text(words("hint.finish" if self.trials >= _FEWEST_TRIALS else "hint.skip"), (MIDDLE, 682), 17, DIM)
        if not self._player.live or self.stage == "connecting":
            canvas.text(words("play.lost" if self._player.outage else "cap.waiting"), (MIDDLE, 300), 36, GOLD)
        elif self.stage == "scoring":
            canvas.text(words("training.scoring"), (MIDDLE, 300), 36, GOLD)
        elif self.stage == "explaining":
            canvas.panel((170, 140, 940, 400))
            body = words(f"training.explain{simulated}", trials=TRAINING_TRIALS, seconds=round(TRIAL_S))
            if self._player.switch and self._player.switch.reason == "other_cap":
                body = words("training.other_cap") + "\n\n" + body
            canvas.text(body, (MIDDLE, 180), 28, width=840, height=330)
            canvas.text(words("training.begin"), (MIDDLE, 575), 30, GOLD)
        else:
            imagining = self.stage == "imagining"
            cue = f"imagine{simulated}" if imagining else "ready" if self.rested else "rest"
            canvas.text(words(f"training.{cue}"), (MIDDLE, 250), 44, GOLD if imagining else WHITE, height=70)
            level = self._reading.level
            canvas.bar((290, 345, 700, 48), level, GREEN if level >= 1 else GOLD)
            canvas.text(words("training.blocked" if self._reading.blocked else "training.bar"), (MIDDLE, 404), 20, DIM)
            canvas.text(words("training.trial", trial=self.trials, trials=TRAINING_TRIALS), (MIDDLE, 540), 22, DIM)
            canvas.bar((490, 578, 300, 8), self.trials / TRAINING_TRIALS, CYAN)

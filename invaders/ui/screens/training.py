"""Self-paced training of the brain-switch, and its honest result.

A detector learns whatever differs between trials and rests, and the brain answers any change on a screen. So while EEG
is recorded the screen stands still, but for a small cross that turns by the same step at both ends of a trial. The bar
that follows the detector is shown only in breaks, in which nothing is recorded.
"""

import cmath
import random
from collections.abc import Callable

from invaders.engine.decoding.messages import Report
from invaders.engine.decoding.switch_messages import (
    LEAST_REST_S,
    LONG_REST_S,
    TRAINING_TRIALS,
    TRIAL_S,
    BeginTraining,
    CancelTraining,
    FinishTraining,
    Practise,
    Rest,
    SwitchCommand,
    SwitchReading,
    Trial,
)
from invaders.engine.players.player import Player
from invaders.game.events import RestEnded, RestStarted, TrialEnded, TrialStarted, Triggered
from invaders.session.journal import TrainingResult
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, GREEN, MIDDLE, NIGHT, WHITE, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.screens.message import Message
from invaders.ui.screens.training_result import flashing_offer, result_message
from invaders.ui.widgets.menu import Item

_FEWEST_TRIALS = 6
_TRIALS_TO_A_BREAK = 5
# After the screen has changed, nothing is recorded for this long.
_SETTLING_S = 2.0
# With no hand to pace them, trials come after a rest that is longer by up to this, so that none can be foreseen.
_JITTER_S = 2.0
_BREAK_S = 15.0


class Training(Screen):
    waits_for_signal = True
    music = False

    def __init__(self, app: App, player: Player, done: Callable[[], None], *, if_needed: bool = False) -> None:
        """With `if_needed`, a player whose switch is already trained goes straight on."""
        self._app = app
        self._player = player
        self._done = done
        self._if_needed = if_needed
        self._random = random.Random(f"trials {player.settings.seed}")
        self._reset()

    def _reset(self) -> None:
        # Then explaining; long_rest; blocks of settling, resting and imagining in turn, and practising; scoring.
        self.stage = "connecting"
        self.trials = 0
        self._stage_s = self._cue_s = 0.0
        self._wanted = False  # Enter was pressed, and a trial starts once the player has rested
        self._break_at = _TRIALS_TO_A_BREAK
        self._reading = SwitchReading(0.0, False)

    def _enter(self, stage: str) -> None:
        self.stage, self._stage_s = stage, 0.0
        self._cue_s = LEAST_REST_S + self._random.uniform(0, _JITTER_S)

    @property
    def _hands_free(self) -> bool:
        return self._player.menu == "hybrid"

    @property
    def rested(self) -> bool:
        return self.stage == "resting" and self._stage_s >= LEAST_REST_S and self._player.live

    def handle(self, given: Input) -> None:
        """It has no buttons, since one that lit up under the mouse would change the screen."""
        leaves = given.action in (Action.BACK, Action.RIGHT_CLICK)
        goes_on = given.action in (Action.SELECT, Action.CLICK)
        if leaves and self.stage == "imagining":
            self._end_trial()
        elif leaves and self.stage != "scoring":
            (self._finish if self.trials >= _FEWEST_TRIALS else self._done)()
        elif goes_on and self.stage == "explaining":
            self._begin()
        elif goes_on and self.stage == "practising":
            self._enter("settling")
        elif goes_on and self.stage in ("settling", "resting"):
            self._wanted = True

    def receive(self, report: Report) -> None:
        if isinstance(report, SwitchReading) and self.stage == "practising":
            self._reading = report
            if report.fired:
                self._app.emit(Triggered(None))
        elif isinstance(report, TrainingResult) and self.stage == "scoring":
            self._app.push(result_message(self._app, self._player, report, self._leave_message, self._train_again))

    def update(self, passed_s: float) -> None:
        # A rest counts only while there is EEG of it.
        self._stage_s += passed_s if self._player.live or self.stage == "imagining" else 0.0
        status, app = self._player.switch, self._app
        if status and status.state == "unavailable":
            body = app.words(f"training.{status.reason}", detail=status.detail)
            items = [*flashing_offer(self._player, self._leave_message), Item("continue", self._leave_message)]
            app.push(Message(app, app.words("training.unavailable"), body, items, self._leave_message, CORAL))
        elif self.stage == "connecting" and status:
            if self._if_needed and status.state == "ready":
                self._done()
            elif self._hands_free:
                self._ask()
            else:
                self._enter("explaining")
        else:
            self._follow_protocol()

    def _explanation(self) -> str:
        words, simulated = self._app.words, "_simulated" if self._player.keyboard_brain else ""
        body = words(f"training.explain{simulated}", seconds=round(TRIAL_S), trials=TRAINING_TRIALS)
        other_cap = self._player.switch and self._player.switch.reason == "other_cap"
        return words("training.other_cap") + "\n\n" + body if other_cap else body

    def _ask(self) -> None:
        """Flashing menus work with no switch, so the player may do without the training."""
        app = self._app

        def begin() -> None:
            app.pop()
            self._begin()

        body = app.words("training.optional") + " " + self._explanation()
        items = [Item("begin_training", begin), Item("skip", self._leave_message)]
        app.push(Message(app, app.words("training.heading"), body, items, self._leave_message))

    def _begin(self) -> None:
        self._send(BeginTraining(), Practise(True))
        self._enter("before_long_rest")

    def _follow_protocol(self) -> None:
        if self.stage == "before_long_rest" and self._stage_s >= _SETTLING_S:
            self._send(Rest(True), Practise(False))
            self._app.emit(RestStarted())
            self._enter("long_rest")
        elif self.stage == "long_rest" and self._stage_s >= LONG_REST_S:
            self._send(Practise(True), Rest(False))
            self._app.emit(RestEnded())
            self._enter("settling")
        elif self.stage == "settling" and self._stage_s >= _SETTLING_S:
            self._send(Practise(False))
            self._enter("resting")
        elif self.stage == "imagining" and self._stage_s >= TRIAL_S:
            self._end_trial()
        elif self.rested and self.trials >= TRAINING_TRIALS:
            self._finish()
        elif self.rested and self.trials >= self._break_at:
            self._break_at += _TRIALS_TO_A_BREAK
            self._wanted, self._reading = False, SwitchReading(0.0, False)
            self._send(Practise(True))
            self._enter("practising")
        elif self.stage == "practising" and self._hands_free and self._stage_s >= _BREAK_S:
            self._enter("settling")
        elif self.rested and (self._wanted or (self._hands_free and self._stage_s >= self._cue_s)):
            self._wanted = False
            self.trials += 1
            self._send(Trial(True))
            self._app.emit(TrialStarted(self.trials))
            self._enter("imagining")

    def hidden(self) -> None:
        if self.stage == "imagining":
            self._end_trial()

    def closed(self) -> None:
        if self.stage == "imagining":
            self._end_trial()
        if self.stage == "long_rest":
            self._app.emit(RestEnded())
        if self.stage not in ("connecting", "explaining", "scoring"):
            self._send(CancelTraining())

    def _send(self, *commands: SwitchCommand) -> None:
        for command in commands:
            self._player.send(command)

    def _end_trial(self) -> None:
        self._send(Trial(False))
        self._app.emit(TrialEnded(self.trials))
        self._enter("resting")

    def _finish(self) -> None:
        self._send(FinishTraining())
        self._enter("scoring")

    def _leave_message(self) -> None:
        self._app.pop()
        self._done()

    def _train_again(self) -> None:
        self._app.pop()
        self._if_needed = False
        self._reset()

    def draw(self, canvas: Canvas) -> None:
        words, simulated = self._app.words, "_simulated" if self._player.keyboard_brain else ""
        if self.stage in ("connecting", "explaining", "practising", "scoring"):
            self._app.draw_backdrop(canvas)
        else:
            canvas.surface.fill(NIGHT)
        canvas.text(words("training.heading"), (MIDDLE, 50), 44, CYAN)
        canvas.text(words("training.escape", trials=_FEWEST_TRIALS), (MIDDLE, 682), 17, DIM)
        if not self._player.live or self.stage == "connecting":
            canvas.text(words("play.lost" if self._player.outage else "cap.waiting"), (MIDDLE, 300), 36, GOLD)
        elif self.stage == "scoring":
            canvas.text(words("training.scoring"), (MIDDLE, 300), 36, GOLD)
        elif self.stage == "explaining":
            canvas.panel((170, 140, 940, 400))
            canvas.text(self._explanation(), (MIDDLE, 180), 28, width=840, height=330)
            canvas.text(words("training.begin"), (MIDDLE, 575), 30, GOLD)
        elif self.stage == "practising":
            canvas.text(words(f"training.practise{simulated}"), (MIDDLE, 190), 30, width=840, height=130)
            level = self._reading.level
            canvas.bar((290, 345, 700, 48), level, GREEN if level >= 1 else GOLD)
            canvas.text(words("training.blocked" if self._reading.blocked else "training.bar"), (MIDDLE, 404), 20, DIM)
            go_on = "training.goes_on" if self._hands_free else "training.go_on"
            canvas.text(words(go_on, trial=self.trials, trials=TRAINING_TRIALS), (MIDDLE, 540), 26, GOLD)
        elif self.stage in ("before_long_rest", "long_rest"):
            canvas.text(words("training.long_rest"), (MIDDLE, 190), 28, width=900, height=110)
            _draw_cross(canvas, turned=False)
            canvas.bar((490, 578, 300, 8), self._stage_s / LONG_REST_S if self.stage == "long_rest" else 0, CYAN)
        else:
            imagining = self.stage == "imagining"
            legend = ("" if self._hands_free else words("training.ready") + "\n") + words(f"training.legend{simulated}")
            canvas.text(legend, (MIDDLE, 190), 28, width=900, height=110)
            _draw_cross(canvas, turned=imagining)
            canvas.bar((490, 578, 300, 8), (self.trials - imagining / 2) / TRAINING_TRIALS, CYAN)


def _draw_cross(canvas: Canvas, *, turned: bool) -> None:
    """+ or x. Its arms are dots, so that both have the same light at any size of window."""
    for quarter in range(4):
        for reach in (0, 7, 14, 21):
            dot = cmath.rect(reach, cmath.pi / 2 * (quarter + turned / 2))
            canvas.disc((MIDDLE + dot.real, 369 + dot.imag), 3, WHITE)

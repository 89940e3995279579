"""The brain-switch's stage of the decoder thread."""

from collections import deque
from collections.abc import Callable, Mapping

from invaders.arrays import Array
from invaders.config.settings import DetectorName
from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.messages import Message
from invaders.engine.decoding.switch_messages import (
    BeginTraining,
    CancelTraining,
    FinishTraining,
    Listen,
    Practise,
    Rest,
    SwitchReading,
    SwitchReport,
    SwitchStatus,
    Trial,
)
from invaders.errors import InvadersError
from invaders.imagery.choice import Method, choose_method
from invaders.imagery.memory import from_memory, to_memory
from invaders.imagery.motor import covers_motor_cortex
from invaders.imagery.switch import Switch, look_at
from invaders.imagery.training import Learnt, Shortfall, learn
from invaders.imagery.training_data import TrainingData
from invaders.imagery.trigger import SETTLE_S
from invaders.imagery.windows import Windows
from invaders.session.journal import Connected, TrainingOutcome, TrainingResult

_USABLE_HIT_RATE = 0.5
_USABLE_FALSE_PER_MINUTE = 3.0
# If the guard passes no window of a new stream for this long, the switch was trained on another kind of signal.
_STRANGE_S = 5.0

_NO_MOTOR_ELECTRODES = SwitchStatus(
    "unavailable",
    "no_motor_electrodes",
    "This cap has no electrode over the motor cortex. The brain-switch needs C3 or C4, or a neighbour of theirs.",
)


class SwitchStage:
    """It has no thread and no clock, so the same messages in the same order give the same answers."""

    def __init__(
        self,
        detector_name: DetectorName,
        memory: Mapping[str, Array] | None = None,
        remember: Callable[[dict[str, Array]], None] | None = None,
        *,
        caution: float | None = None,
    ) -> None:
        """`memory` is an earlier training, and `remember` is given each new one that has learnt something.

        `caution` overrides the one that training chose.
        """
        self._name = detector_name
        self._memory = memory
        self._remember = remember
        self._caution = caution
        self._listening = False
        self._labels: list[str] = []
        self._columns: list[int] = []
        self._method: Method | None = None
        self._windows: Windows | None = None
        self._skipped: deque[Array] = deque()  # the latest windows, if the switch was off for them
        self._refusal: SwitchStatus | None = None
        self._training_data: TrainingData | None = None
        self._learnt: Learnt | None = None
        self._switch: Switch | None = None
        self._strange_s: float | None = None  # None once the guard has passed a window

    def handle(self, message: Message) -> list[SwitchReport]:
        match message:
            case Chunk():
                return self._add_chunk(message)
            case Connected(cap=cap):
                self._connect(cap)
                return [self._status()]
            case Listen(on=on):
                if on and self._skipped:
                    self._catch_up()
                self._listening = on
            case BeginTraining():
                self._training_data, self._switch = TrainingData(), None
                self._skipped.clear()
                return [self._status()]
            case Rest() | Trial() | Practise() if self._training_data:
                self._train(self._training_data, message)
            case FinishTraining():
                result = self._finish()
                self._recall()
                return [result, self._status()]
            case CancelTraining():
                self._recall()
                return [self._status()]
        return []

    def _train(self, training_data: TrainingData, command: Rest | Trial | Practise) -> None:
        match command:
            case Rest(on=on):
                training_data.set_rest(on)
            case Trial(on=on):
                training_data.set_trial(on)
            case Practise(on=on):
                training_data.paused, self._switch = on, None
                if on and self._method:
                    # Two folds are enough to scale the bar, and keep this short.
                    self._start(learn(self._method, training_data, folds=2))

    def _connect(self, cap: Cap) -> None:
        # By name, so that the order of a stream's channels does not matter.
        columns = dict(sorted((label, index) for label, index in zip(cap.labels, cap.indices, strict=True) if label))
        labels, self._columns = list(columns), list(columns.values())
        same_cap, self._labels = labels == self._labels, labels
        self._method = self._windows = self._refusal = None
        self._skipped.clear()
        try:
            if covers_motor_cortex(labels):
                self._method = method = choose_method(self._name, labels, cap.rate_hz)
                self._windows = Windows(len(labels), round(method.detector.window_s * cap.rate_hz), method.step)
                self._skipped = deque(maxlen=round(SETTLE_S / method.step_s))
            else:
                self._refusal = _NO_MOTOR_ELECTRODES
                if self._name == "network":
                    # Too few placed electrodes may be the cause, and its own refusal says so.
                    choose_method(self._name, labels, cap.rate_hz)
        except InvadersError as error:
            self._refusal = SwitchStatus("unavailable", "detector_refused", str(error))
        if self._training_data is None:
            self._recall()
        else:
            self._training_data, self._switch = self._training_data if same_cap else TrainingData(), None

    def _recall(self) -> None:
        """End any training, and take up the player's memory."""
        self._training_data = self._learnt = self._switch = None
        self._strange_s = 0.0
        if self._method and self._memory:
            self._learnt = from_memory(self._memory, self._method, self._labels)
            self._start(self._learnt)

    def _start(self, learnt: Learnt | Shortfall | None) -> None:
        if self._method and isinstance(learnt, Learnt):
            self._switch = Switch(self._method, learnt.calibration, self._caution)

    def _catch_up(self) -> None:
        """Start afresh, and take the level of rest from the moments before, so that the player need not wait."""
        self._start(self._learnt)
        while self._method and self._switch and self._skipped:
            self._switch.update(look_at(self._method, self._skipped.popleft()))

    def _status(self) -> SwitchStatus:
        if self._refusal:
            return self._refusal
        if self._training_data:
            return SwitchStatus("training")
        if self._learnt and (self._strange_s or 0.0) < _STRANGE_S:
            result = _result(self._learnt, self._caution)
            # A switch at chance would only pick items at random, so menus leave it off.
            return SwitchStatus("ready" if result.better_than_chance else "untrained", result=result)
        return SwitchStatus("untrained", "other_cap" if self._memory else None)

    def _add_chunk(self, chunk: Chunk) -> list[SwitchReport]:
        if not (self._method and self._windows):
            return []
        reports: list[SwitchReport] = []
        # The windows slide even while nobody listens, so that a whole one is at hand when somebody does.
        for window in self._windows.slide(chunk.samples[:, self._columns].T):
            wanted = self._training_data or (self._listening and self._switch)
            if not (wanted or (self._switch and self._strange_s is not None)):
                self._skipped.append(window.copy())
                continue
            self._skipped.clear()
            look = look_at(self._method, window)
            reading = SwitchReading(**vars(self._switch.update(look))) if self._switch else SwitchReading(0.0, False)
            if self._training_data:
                self._training_data.add(look, self._method.step_s)
            elif self._strange_s is not None:
                before = self._status()
                self._strange_s = self._strange_s + self._method.step_s if reading.blocked else None
                reports += [] if self._status() == before else [self._status()]
            reports += [reading] if wanted else []
        return reports

    def _finish(self) -> TrainingResult:
        if not (self._training_data and self._method):
            return TrainingResult("too_few_trials", 0, 0.0, 0.0)
        self._training_data.set_trial(False)
        learnt = learn(self._method, self._training_data)
        if not isinstance(learnt, Learnt):
            return TrainingResult(learnt, len(self._training_data.trials_s), 0.0, 0.0)
        self._memory = memory = to_memory(learnt, self._method, self._labels)
        if self._remember:
            self._remember(memory)
        return _result(learnt, self._caution)


def _result(learnt: Learnt, caution: float | None) -> TrainingResult:
    score = learnt.score(caution)
    at_rest = learnt.rest_per_minute(caution)
    # A switch whose rest was full of artefacts has not shown that it can stay still.
    still = learnt.at_rest is None or (at_rest is not None and at_rest <= _USABLE_FALSE_PER_MINUTE)
    usable = still and score.hit_rate >= _USABLE_HIT_RATE and score.false_per_minute <= _USABLE_FALSE_PER_MINUTE
    outcome: TrainingOutcome = "chance" if not learnt.better_than_chance else "usable" if usable else "weak"
    return TrainingResult(outcome, score.trials, score.hit_rate, score.false_per_minute, at_rest)

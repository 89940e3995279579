"""The P300 stage of the decoder thread. Each repetition gets one answer, and so does each flash of free aim."""

from collections.abc import Callable, Sequence

from invaders.config.settings import Adaptation
from invaders.eeg.signal import Signal
from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.messages import Answer, MenuFlashShown, Message
from invaders.engine.decoding.pipeline import Pipeline
from invaders.p300.decoder import Decoder, FreeAimDecoder, Memory, Response
from invaders.p300.responses import Averages
from invaders.p300.strength import Strength
from invaders.session.journal import (
    Connected,
    Decision,
    FlashShown,
    LevelOver,
    Lost,
    PickOver,
    RepetitionShown,
    RepetitionVoided,
    Unusable,
)

# If this much more EEG comes and still does not reach a repetition's end, its clock is not the game's.
_PATIENCE_S = 5.0


class P300Stage:
    """It has no thread and no clock, so the same messages in the same order give the same answers."""

    def __init__(
        self,
        new_decoder: Callable[[Cap, Memory | None], Decoder],
        adapt: Adaptation = "supervised",
        *,
        memory: Memory | None = None,
        remember: Callable[[Memory], None] | None = None,
    ) -> None:
        """`memory` is where the decoder starts, and `remember` is given it again after each level."""
        self._new_decoder = new_decoder
        self._adapt = adapt
        self._memory = memory
        self._remember = remember
        self._pipeline: Pipeline | None = None
        # A menu may open in the middle of a level or a pick, whose evidence must outlast it, and its buttons are not
        # the stimulus that the game has to learn. So each of its picks, known by its ticket, has a pipeline of its own.
        self._menu: tuple[int, Pipeline] | None = None
        self._averages = Averages()
        self._live = False
        self._repetition: RepetitionShown | None = None  # that is waiting for its EEG
        self._waited_s = 0.0

    def handle(self, message: Message) -> list[Answer | Response | Strength]:
        if isinstance(message, MenuFlashShown) and self._live and self._pipeline:
            ticket, signal = message.shown.ticket, self._pipeline.signal
            if not self._menu or self._menu[0] != ticket or self._menu[1].signal is not signal:
                self._menu = ticket, self._pipeline.for_a_menu()
            self._menu[1].add_flash(message.shown)
        return [*self._for_the_game(message), *(self._menu[1].posteriors() if self._menu else ())]

    def _for_the_game(self, message: Message) -> Sequence[Answer | Response | Strength]:
        pipeline = self._pipeline
        match message:
            case Connected(cap=cap):
                self._connect(cap)
            case Lost():
                self._live = False
            case Chunk() if pipeline:
                pipeline.signal.append(message)
                self._waited_s += len(message.stamps_s) / pipeline.signal.cap.rate_hz
            case RepetitionShown():
                self._repetition, self._waited_s = message, 0.0
            case RepetitionVoided() if pipeline:
                pipeline.void(message.ticket)
            case LevelOver(target=None) if pipeline:
                self._repetition = None
                pipeline.end_level(None)
            case LevelOver(target=int(target)) if pipeline:
                self._repetition = None
                for _, repetition in () if self._estimator(pipeline) else pipeline.scored:
                    self._averages.add(repetition, target, pipeline.signal.cap.labels)
                pipeline.end_level(target)
                estimator = self._estimator(pipeline)
                return [*self._learnt(pipeline), *([estimator.strength()] if estimator else [])]
            case FlashShown() if self._live and pipeline:
                self._waited_s *= bool(pipeline.awaited)
                pipeline.add_flash(message)
            case FlashShown():
                return [Unusable(message.ticket, "stream_lost")]
            case PickOver() if pipeline:
                pipeline.end_pick()
                return self._learnt(pipeline)
        if self._pipeline and self._pipeline.awaited:
            return self._posteriors(self._pipeline)
        if self._repetition is None or (answer := self._answer(self._repetition)) is None:
            return []
        self._repetition = None
        return [answer]

    def _estimator(self, pipeline: Pipeline) -> FreeAimDecoder | None:
        """The decoder, if it estimates the player's response. Otherwise plain averages are shown."""
        return pipeline.decoder if isinstance(pipeline.decoder, FreeAimDecoder) and self._adapt != "off" else None

    def _learnt(self, pipeline: Pipeline) -> list[Response]:
        if self._remember and self._adapt != "off" and (memory := pipeline.decoder.memory()):
            self._remember(memory)
        response = (self._estimator(pipeline) or self._averages).response()
        return [response] if response else []

    def _posteriors(self, pipeline: Pipeline) -> list[Answer]:
        answers: list[Answer] = [*pipeline.posteriors()]
        if answers:
            self._waited_s = 0.0
        if not self._live or self._waited_s > _PATIENCE_S:
            answers += [Unusable(shown.ticket, "gap" if self._live else "stream_lost") for shown in pipeline.awaited]
            pipeline.awaited.clear()
        return answers

    def _answer(self, shown: RepetitionShown) -> Decision | Unusable | None:
        if not (self._live and self._pipeline):
            return Unusable(shown.ticket, "stream_lost")
        answer = self._pipeline.answer(shown)
        return Unusable(shown.ticket, "gap") if answer is None and self._waited_s > _PATIENCE_S else answer

    def _connect(self, cap: Cap) -> None:
        self._live = True
        if self._pipeline and self._pipeline.signal.cap.labels == cap.labels:
            self._pipeline.signal = Signal(cap)
        else:
            memory = self._pipeline.decoder.memory() if self._pipeline else self._memory
            self._pipeline = Pipeline(cap, self._new_decoder(cap, memory), self._adapt)

"""The P300 stage of the decoder thread: every `Aim` gets one answer, and so does each `Seek` until its pick is over."""

from collections.abc import Callable
from typing import TypeAlias

from invaders.config.settings import Adaptation
from invaders.eeg.cap import Cap
from invaders.eeg.signal import Signal
from invaders.eeg.stream import Chunk
from invaders.engine.menu_decoder import MenuDecoder
from invaders.engine.messages import (
    Aim,
    Connected,
    Leaning,
    LevelOver,
    Lost,
    MenuSeek,
    Message,
    PickOver,
    Seek,
    Unusable,
    Verdict,
)
from invaders.engine.pipeline import Pipeline
from invaders.p300.decoder import Decoder, FreeAimDecoder, Memory
from invaders.p300.responses import Response

Answer: TypeAlias = Verdict | Leaning | Unusable | Response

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
        self._menu = MenuDecoder()
        self._live = False
        self._aim: Aim | None = None
        self._waited_s = 0.0

    def handle(self, message: Message) -> list[Answer]:
        if isinstance(message, MenuSeek) and self._live and self._pipeline:
            self._menu.see(message.seek, self._pipeline)
        return [*self._for_the_game(message), *self._menu.leanings()]

    def _for_the_game(self, message: Message) -> list[Answer]:
        match message:
            case Connected(cap=cap):
                self._connect(cap)
            case Lost():
                self._live = False
            case Chunk() if self._pipeline:
                self._pipeline.signal.append(message)
                self._waited_s += len(message.stamps_s) / self._pipeline.signal.cap.rate_hz
            case Aim():
                self._aim, self._waited_s = message, 0.0
            case LevelOver(target=target) if self._pipeline:
                self._aim = None
                self._pipeline.end_level(target)
                if target is not None:
                    return self._learnt(self._pipeline)
            case Seek() if self._live and self._pipeline:
                self._waited_s *= bool(self._pipeline.awaited)
                self._pipeline.see(message)
            case Seek():
                return [Unusable(message.ticket, "stream_lost")]
            case PickOver() if self._pipeline:
                self._pipeline.end_pick()
                return self._learnt(self._pipeline)
        if self._pipeline and self._pipeline.awaited:
            return self._leanings(self._pipeline)
        if self._aim is None or (answer := self._answer(self._aim)) is None:
            return []
        self._aim = None
        return [answer]

    def _learnt(self, pipeline: Pipeline) -> list[Answer]:
        decoder = pipeline.decoder
        if self._remember and self._adapt != "off":
            self._remember(decoder.memory())
        return [response] if isinstance(decoder, FreeAimDecoder) and (response := decoder.response()) else []

    def _leanings(self, pipeline: Pipeline) -> list[Answer]:
        answers: list[Answer] = [*pipeline.leanings()]
        if answers:
            self._waited_s = 0.0
        if not self._live or self._waited_s > _PATIENCE_S:
            answers += [Unusable(one.ticket, "gap" if self._live else "stream_lost") for one in pipeline.awaited]
            pipeline.awaited.clear()
        return answers

    def _answer(self, aim: Aim) -> Verdict | Unusable | None:
        if not (self._live and self._pipeline):
            return Unusable(aim.ticket, "stream_lost")
        answer = self._pipeline.answer(aim)
        return Unusable(aim.ticket, "gap") if answer is None and self._waited_s > _PATIENCE_S else answer

    def _connect(self, cap: Cap) -> None:
        self._live = True
        if self._pipeline and self._pipeline.signal.cap.labels == cap.labels:
            self._pipeline.signal = Signal(cap)
        else:
            memory = self._pipeline.decoder.memory() if self._pipeline else self._memory
            self._pipeline = Pipeline(cap, self._new_decoder(cap, memory), self._adapt)

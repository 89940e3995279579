"""The stage of the decoder thread that feeds the cap check and the operator's view."""

import math
from collections import deque

import numpy as np

from invaders.arrays import Array
from invaders.eeg.conditioning import band_passed, decimated, filled, missing
from invaders.eeg.quality import Quality, assess, prevailing
from invaders.eeg.signal import Signal
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.messages import Message, SignalPreview, Watch
from invaders.session.journal import Connected

_SHOWN_S = 4.0
_WARM_UP_S = 2.0
_EVERY_S = 0.25
_GRADED_S = 3.0
_PREVIEWS_A_GRADING = 2
_VOTES = 5


class MonitorStage:
    def __init__(self) -> None:
        self._signal: Signal | None = None
        self._watched = False
        self._since_s = 0.0
        self._heard_s = 0.0
        self._count = 0
        self._votes: deque[tuple[Quality, ...]] = deque(maxlen=_VOTES)
        self._shown: tuple[Quality, ...] = ()

    def handle(self, message: Message) -> list[SignalPreview]:
        match message:
            case Connected(cap=cap):
                self._signal = Signal(cap)
                self._heard_s = 0.0
                self._forget()
            case Watch(on=on) if on != self._watched:
                self._watched = on
                self._forget()
            case Chunk() if self._signal:
                self._signal.append(message)
                lasts_s = len(message.stamps_s) / self._signal.cap.rate_hz
                self._since_s, self._heard_s = self._since_s + lasts_s, self._heard_s + lasts_s
                if self._watched and self._since_s >= _EVERY_S:
                    self._since_s = 0.0
                    raw, rate_hz = self._signal.latest(_SHOWN_S + _WARM_UP_S), self._signal.cap.rate_hz
                    traces = _traces(raw, rate_hz)
                    count = round(self._heard_s * traces.shape[1] / _SHOWN_S)
                    return [SignalPreview(traces, self._quality(raw, rate_hz), count)]
        return []

    def _forget(self) -> None:
        self._votes.clear()
        self._count, self._shown = 0, ()

    def _quality(self, raw: Array, rate_hz: float) -> tuple[Quality, ...]:
        """An electrode keeps its grade until at most one of the latest gradings agrees, so it does not flicker."""
        if self._count % _PREVIEWS_A_GRADING == 0:
            self._votes.append(assess(raw[:, -round(_GRADED_S * rate_hz) :], rate_hz))
            latest = prevailing(self._votes)
            self._shown = tuple(
                shown if sum(vote[channel] == shown for vote in self._votes) > 1 else latest[channel]
                for channel, shown in enumerate(self._shown or latest)
            )
        self._count += 1
        return self._shown


def _traces(raw: Array, rate_hz: float) -> Array:
    """`_SHOWN_S` at 64 to 128 Hz. What a young stream does not have yet is zero."""
    factor = max(1, int(rate_hz // 125))
    rate_hz /= factor
    step = math.ceil(rate_hz / 128)
    traces = band_passed(decimated(filled(raw, missing(raw)), factor), rate_hz)[:, ::step]
    count = round(_SHOWN_S * rate_hz / step)
    return np.pad(traces[:, -count:], ((0, 0), (max(0, count - traces.shape[1]), 0)))

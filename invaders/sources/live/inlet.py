"""One connection to one numeric LSL stream."""

import math
import socket
import time
from collections import deque

import numpy as np

from invaders.eeg.alignment import in_seconds
from invaders.eeg.limits import check_limits
from invaders.eeg.steps import Delivery, LiveClock
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.live.liblsl import LostError, LslTimeoutError, pylsl
from invaders.sources.live.lsl_header import parse_header
from invaders.sources.live.sender import Sender
from invaders.sources.source import SourceLostError

_ANSWER_S = 2.0
_SILENCE_S = 2.0
_BUFFER_S = 30
_MOST_VALUES_A_PULL = 2**18


def lsl_and_unix_time_s() -> tuple[float, float]:
    """The present moment on both clocks."""
    # Another thread may run between the readings of the two clocks, so the closest of three pairs is used.
    return min([(pylsl.local_clock(), time.time()) for _ in range(3)], key=lambda pair: pair[1] - pair[0])


def sender_of(info: pylsl.StreamInfo) -> Sender:
    return Sender(info.name(), info.type(), info.hostname(), info.source_id(), info.uid(), info.created_at())


def is_here(sender: Sender) -> bool:
    return sender.host == socket.gethostname()


def brief_header(info: pylsl.StreamInfo) -> Header:
    """What is known of a stream before it is opened: no labels."""
    is_text = info.channel_format() == pylsl.cf_string
    return Header(
        info.name(),
        ("",) * info.channel_count(),
        info.nominal_srate(),
        info.type(),
        source_id=info.source_id(),
        channel_format="string" if is_text else "double64",
    )


def full_header(inlet: pylsl.StreamInlet) -> Header:
    return parse_header(inlet.info(_ANSWER_S).as_xml())


class Inlet:
    """Any call may raise `SourceLostError`, or `InvadersError` if this stream will never do."""

    def __init__(self, info: pylsl.StreamInfo) -> None:
        sender = sender_of(info)
        # Before liblsl makes buffers for what may be a video.
        check_limits(brief_header(info), info.nominal_srate())
        # With recovery on, a dead stream would give empty pulls for ever. The buffer of a stream that has
        # no nominal rate is counted in hundreds of samples.
        length = _BUFFER_S if info.nominal_srate() else 40 * _BUFFER_S
        try:
            self._inlet = pylsl.StreamInlet(info, max_buflen=length, recover=False)
            self.header = full_header(self._inlet)
            self._inlet.open_stream(_ANSWER_S)
        except (LostError, LslTimeoutError) as error:
            raise SourceLostError(
                f'"{sender.name}" does not answer. Restart its LSL app, and let it through the firewall.'
            ) from error
        except (ValueError, RuntimeError) as error:
            raise SourceLostError(f'"{sender.name}" cannot be opened: {error}. Restart its LSL app.') from error
        self._clock = LiveClock(sender.name, same_computer=is_here(sender))
        self._ready: deque[Chunk] = deque()
        self.alive_s = -math.inf  # when it was last surely sending, on the LSL clock of its own computer
        self._arrival_s = -math.inf
        self._correction_s = 0.0
        self._knows_clock = is_here(sender)
        self._silent_s = 0.0
        self._most_samples = max(256, _MOST_VALUES_A_PULL // max(1, len(self.header.labels)))

    def pull(self, timeout_s: float) -> Chunk | None:
        if not self._ready and (delivery := self._delivery(timeout_s)):
            self._ready += self._clock.timed(delivery)
        return self._ready.popleft() if self._ready else None

    def _delivery(self, timeout_s: float) -> Delivery | None:
        began_s, name = pylsl.local_clock(), self.header.name
        try:
            samples, stamps_s = self._inlet.pull_chunk(timeout_s, self._most_samples, min_samples=1, as_numpy=True)
            arrival_s, unix_s = lsl_and_unix_time_s()
            self._correction_s = self._latest_correction_s()
        except LostError as error:
            raise SourceLostError(f'"{name}" has closed. Start its LSL app again.') from error
        except (RuntimeError, TypeError) as error:  # pylsl has no int64 on Windows, and no undefined format anywhere
            raise InvadersError(
                f'"{name}" cannot be opened: pylsl does not read its {self.header.channel_format} samples on this '
                "system. If it is the EEG, have its app send float32."
            ) from error
        if not len(stamps_s):
            # Time for which this process was held up is not the stream's silence.
            self._silent_s += min(arrival_s - began_s, timeout_s + 0.05)
            if self._silent_s > _SILENCE_S:
                raise SourceLostError(f'"{name}" sends nothing. Check that the headset is on, charged and in range.')
            return None
        self._silent_s = 0.0
        if self._knows_clock:
            # These samples may have waited for us, but were sent after the last ones came.
            self.alive_s, self._arrival_s = self._arrival_s - self._correction_s, arrival_s
        stamps_s = in_seconds(stamps_s, unix_s)  # a copy, which does not hold on to the whole buffer of the pull
        return Delivery(samples.astype(np.float64), stamps_s, arrival_s, self._correction_s, unix_s)

    def _latest_correction_s(self) -> float:
        """liblsl measures in the background. Until it has, or if a firewall stops it, arrival times serve."""
        try:
            correction_s: float = self._inlet.time_correction(0.0)
        except LslTimeoutError:
            return self._correction_s
        self._knows_clock = True
        return correction_s

    def close(self) -> None:
        self._inlet.close_stream()

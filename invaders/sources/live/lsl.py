"""EEG from an LSL inlet."""

import socket
import time
from collections.abc import Sequence

import numpy as np

from invaders.eeg.alignment import Alignment, in_seconds
from invaders.eeg.likeness import eeg_likeness
from invaders.eeg.limits import check_limits
from invaders.eeg.stream import Chunk, Header
from invaders.sources.live.liblsl import LostError, LslTimeoutError, pylsl
from invaders.sources.live.lsl_header import parse_header
from invaders.sources.source import SourceLostError

# Less than this does not hear from every outlet.
RESOLVE_S = 1.0
_APPEAR_S = 5.0
_ANSWER_S = 2.0
_SILENCE_S = 2.0
_BUFFER_S = 30
_MOST_VALUES_A_PULL = 2**18


def now_s() -> float:
    """The game's clock."""
    return pylsl.local_clock()


def stream_key(info: pylsl.StreamInfo, among: Sequence[pylsl.StreamInfo]) -> str:
    """The shortest name that `LslSource` takes to mean this stream and no other."""
    taken = {key for other in among if other.uid() != info.uid() for key in _keys(other)}
    return next(key for key in _keys(info) if key not in taken)


def _keys(info: pylsl.StreamInfo) -> list[str]:
    details = (info.type(), info.hostname(), info.source_id(), info.uid())
    return [info.name(), *(f"{info.name()}#{detail}" for detail in details if detail)]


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


class Inlet:
    """One connection to one numeric stream. Any call may raise `SourceLostError`."""

    def __init__(self, info: pylsl.StreamInfo) -> None:
        # Before liblsl makes buffers for what may be a video.
        check_limits(brief_header(info), info.nominal_srate())
        # With recovery on, a dead stream would give empty pulls for ever. The buffer of a stream that has
        # no nominal rate is counted in hundreds of samples.
        length = _BUFFER_S if info.nominal_srate() else 40 * _BUFFER_S
        self._inlet = pylsl.StreamInlet(info, max_buflen=length, recover=False)
        try:
            self.header = parse_header(self._inlet.info(_ANSWER_S).as_xml())
            self._inlet.open_stream(_ANSWER_S)
        except (LostError, LslTimeoutError) as error:
            raise SourceLostError(
                f'"{info.name()}" does not answer. Restart its LSL app, and let it through the firewall.'
            ) from error
        except ValueError as error:
            raise SourceLostError(f'"{info.name()}" cannot be read: {error}. Restart its LSL app.') from error
        self._alignment = Alignment(same_computer=info.hostname() == socket.gethostname())
        self._correction_s = 0.0
        self._silent_s = 0.0
        self._most_samples = max(256, _MOST_VALUES_A_PULL // max(1, len(self.header.labels)))

    def pull(self, timeout_s: float) -> Chunk | None:
        began_s = now_s()
        try:
            samples, stamps_s = self._inlet.pull_chunk(timeout_s, self._most_samples, min_samples=1, as_numpy=True)
            arrival_s, unix_s = now_s(), time.time()
            self._correction_s = self._latest_correction_s()
        except LostError as error:
            raise SourceLostError(f'"{self.header.name}" has closed. Start its LSL app again.') from error
        if not len(stamps_s):
            # Time for which this process was held up is not the stream's silence.
            self._silent_s += min(arrival_s - began_s, timeout_s + 0.05)
            if self._silent_s > _SILENCE_S:
                raise SourceLostError(
                    f'"{self.header.name}" sends nothing. Check that the headset is on, charged and in range.'
                )
            return None
        self._silent_s = 0.0
        stamps_s = in_seconds(stamps_s, unix_s)  # a copy, which does not hold on to the whole buffer of the pull
        last_s = float(stamps_s[-1]) if np.isfinite(stamps_s[-1]) else arrival_s
        offset_s = self._alignment.offset_s(last_s, arrival_s, self._correction_s, unix_s)
        return Chunk(samples.astype(np.float64), stamps_s, offset_s)

    def _latest_correction_s(self) -> float:
        """liblsl measures in the background. Until it has, or if a firewall stops it, arrival times serve."""
        try:
            return self._inlet.time_correction(0.0)
        except LslTimeoutError:
            return self._correction_s

    def close(self) -> None:
        self._inlet.close_stream()


class LslSource:
    def __init__(self, name: str) -> None:
        """`name` is a stream's name, or a key from `survey_streams`."""
        self._name = name
        self._inlet: Inlet | None = None
        self._resolver: pylsl.ContinuousResolver | None = None
        self._chosen: pylsl.StreamInfo | None = None
        self._strangers: set[str] = set()
        self._tried: dict[str, float] = {}

    def connect(self) -> Header:
        """The first call waits for the stream to appear. Later ones fail at once while it is away."""
        self.close()
        info = self._find_again(self._chosen) if self._chosen else self._find()
        self._tried[info.uid()] = now_s()
        self._inlet = Inlet(info)
        self._chosen, self._resolver = info, None
        return self._inlet.header

    def pull(self, timeout_s: float) -> Chunk | None:
        assert self._inlet
        return self._inlet.pull(timeout_s)

    def close(self) -> None:
        if self._inlet:
            self._inlet.close()
        self._inlet = None

    def _find(self) -> pylsl.StreamInfo:
        deadline_s = now_s() + _APPEAR_S
        while True:
            # A query by name would take quotes in it for XPath, and stop at the first of several streams.
            found = pylsl.resolve_streams(RESOLVE_S)
            named = [info for info in found if self._name in _keys(info)] or [
                info for info in found if self._name.strip().casefold() == info.name().strip().casefold()
            ]
            signals = [info for info in named if info.channel_format() != pylsl.cf_string]
            likeness = [eeg_likeness(brief_header(info)) for info in signals]
            # A headset's motion stream may be up a moment before its EEG.
            if any(likeness) or now_s() > deadline_s:
                break
        if not signals:
            raise SourceLostError(_absence(self._name, bool(named), found))
        best = [info for info, like in zip(signals, likeness, strict=True) if like == max(likeness)]
        if len({(info.hostname(), info.source_id()) for info in best}) > 1:
            keys = " or ".join(sorted(f'"{stream_key(info, found)}"' for info in best))
            raise SourceLostError(f'{len(best)} streams are named "{self._name}". Choose one: {keys}.')
        chosen = max(best, key=lambda info: info.created_at())
        others = [info for info in found if info.name() == chosen.name() and info.uid() != chosen.uid()]
        self._strangers = {_identity(info) for info in others} - {_identity(chosen)}
        return chosen

    def _find_again(self, chosen: pylsl.StreamInfo) -> pylsl.StreamInfo:
        """The same headset, even under a new source id, but never a namesake that is on somebody else's head."""
        self._resolver = self._resolver or pylsl.ContinuousResolver(forget_after=2.0)
        candidates = [
            info
            for info in self._resolver.results()
            if (info.name(), info.type()) == (chosen.name(), chosen.type())
            and info.channel_format() != pylsl.cf_string
            and eeg_likeness(brief_header(info)) >= eeg_likeness(brief_header(chosen))
            and (info.hostname() == chosen.hostname() or info.source_id() == chosen.source_id() != "")
            and _identity(info) not in self._strangers
        ]
        if not candidates:
            raise SourceLostError(f'"{chosen.name()}" is gone. Start its LSL app again.')
        # An app that hung may still announce its old outlet beside the new one, so they take turns.
        return min(candidates, key=lambda info: self._tried.get(info.uid(), 0.0))


def _identity(info: pylsl.StreamInfo) -> str:
    return f"{info.hostname()} {info.source_id() or info.uid()}"


def _absence(name: str, is_text: bool, found: Sequence[pylsl.StreamInfo]) -> str:
    cause = f'"{name}" carries markers, not EEG.' if is_text else f'No LSL stream is named "{name}".'
    signals = [info for info in found if info.channel_format() != pylsl.cf_string]
    if not signals:
        return f"{cause} No signal was found at all: start the headset's LSL app, on this computer or this network."
    listed = sorted(
        f'"{stream_key(info, found)}" ({info.type() or "no type"}, {info.channel_count()} ch, '
        f"{info.nominal_srate():g} Hz)"
        for info in signals
    )
    return f"{cause} Found: {', '.join(listed)}. Give one of these, or start the headset's LSL app."

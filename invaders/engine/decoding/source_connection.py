"""Keep a source connected, and work out its cap."""

import time

import numpy as np

from invaders.eeg.cap import PROBE_S
from invaders.eeg.clock import measure_rate
from invaders.eeg.stream import Cap, Chunk, Header, joined
from invaders.errors import InvadersError
from invaders.session.journal import Connected, Lost
from invaders.sources.live.own_headset import NamesakeError
from invaders.sources.live.remembered import identify_as_chosen
from invaders.sources.source import DiagnosedError, Source, SourceLostError

# A probe ends after this long even if the stamps say that no time has passed.
_LONGEST_PROBE_S = 3 * PROBE_S
_SAME_RATE = 0.05


class SourceConnection:
    def __init__(self, source: Source, channels: str | None = None, patience_s: float = 0.0) -> None:
        """`patience_s` is how long to go on trying for a source that has never been there."""
        self.source = source
        self._give_up_s = time.monotonic() + patience_s
        self._channels = channels
        self._header: Header | None = None
        self._probe: list[Chunk] | None = None
        self._probe_until_s = 0.0
        self._last: Connected | None = None
        self._told: Lost | None = None  # why the stream is away

    @property
    def is_open(self) -> bool:
        return self._header is not None

    def poll(self, timeout_s: float) -> list[Connected | Lost | Chunk]:
        """What has happened: `Connected`, chunks, `Lost` with each new cause, and `Connected` again.

        A source that cannot be used in the first place, or does not come in time, is an error.
        """
        try:
            return self._advance(timeout_s)
        except (SourceLostError, InvadersError) as error:
            self.source.close()
            self._header = None
            awaited = isinstance(error, SourceLostError) and time.monotonic() < self._give_up_s
            if self._last is None and not awaited:
                raise InvadersError(str(error)) from error
            # A stream that is back but cannot be used needs another cure than one that is gone.
            lost = Lost(str(error), error.namesakes if isinstance(error, NamesakeError) else ())
            is_new_cause = isinstance(error, InvadersError | DiagnosedError) and lost != self._told
            if self._told and not is_new_cause and lost.namesakes == self._told.namesakes:
                time.sleep(timeout_s)
                return []
            self._told = lost
            return [lost]

    def close(self) -> None:
        self.source.close()

    def _advance(self, timeout_s: float) -> list[Connected | Lost | Chunk]:
        if self._header is None:
            self._header, self._probe = self.source.connect(), []
        if (chunk := self.source.pull(timeout_s)) is None:
            return []
        if self._probe is None:
            return [chunk]
        if not self._probe:
            self._probe_until_s = time.monotonic() + _LONGEST_PROBE_S
        self._probe.append(chunk)
        if not _is_enough(self._probe, self._header.rate_hz) and time.monotonic() < self._probe_until_s:
            return []
        probe = joined(self._probe)
        self._last = Connected(self._header, self._cap(self._header, probe))
        self._probe, self._told = None, None
        return [self._last, probe]

    def _cap(self, header: Header, probe: Chunk) -> Cap:
        # A guess from behaviour could come out otherwise now, and the decoder would lose what it has learnt.
        if self._last and header.rate_hz and _shape(self._last.header) == _shape(header):
            return self._last.cap
        return identify_as_chosen(header, probe, self._channels, remember=True)


def _is_enough(probe: list[Chunk], nominal_hz: float) -> bool:
    """It takes longer to overrule the nominal rate than to confirm it."""
    stamps_s = np.concatenate([one.stamps_s for one in probe])
    if any(one.step_s for one in probe):
        stamps_s = joined(probe).stamps_s
    # Not the range of the stamps, which one wrong stamp would stretch.
    steps_s = np.diff(stamps_s)
    heard_s = steps_s[np.abs(steps_s) < PROBE_S / 2].sum()
    if not PROBE_S <= heard_s < _LONGEST_PROBE_S:
        return bool(heard_s >= PROBE_S)
    return not nominal_hz or abs(measure_rate(stamps_s) / nominal_hz - 1) < _SAME_RATE


def _shape(header: Header) -> tuple[object, ...]:
    return header.name, header.labels, header.rate_hz

"""Find a light sensor and its flashes, in a file or live, and measure how late the signal is."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from invaders.analysis.diagnostics.light_delay import FEWEST_FLASHES, LAGS_S, LightDelay, covered, light_delay
from invaders.arrays import Array
from invaders.eeg.clock import fit_clock, measure_rate
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.game.events import MARKER_STREAM, Event, Flashed, from_marker
from invaders.sources.files.recording import Recording, read_recording
from invaders.sources.files.xdf import XdfStream, as_recording, is_xdf, read_xdf
from invaders.sources.source import Source, SourceLostError

_SLOWEST_HZ = 50.0
_MOST_CODES = 8
_LOOSE_S = 0.015
_KEPT_BEFORE_S = 5.0
_PATIENCE_S = 120.0


class Markers(Protocol):
    def pull(self, timeout_s: float) -> list[tuple[Event, float]] | None: ...


@dataclass(frozen=True)
class Timing:
    header: Header
    index: int  # of the sensor's channel
    markers: str
    light: LightDelay

    @property
    def delay_ms(self) -> float:
        return 1000 * float(np.median(self.light.delays_s))

    @property
    def jitter_ms(self) -> float:
        return 1000 * float(np.std(self.light.delays_s))

    @property
    def warnings(self) -> list[str]:
        light, warnings = self.light, []
        if light.refused:
            warnings.append(f"{light.refused} of {light.flashes} markers have no signal near them, and were left out.")
        if (unseen := light.flashes - light.refused - len(light.delays_s)) > 0.05 * light.flashes:
            warnings.append(f"The sensor saw nothing near {unseen} of {light.flashes} markers.")
        if self.jitter_ms > 1000 * _LOOSE_S:
            warnings.append("This much jitter blurs the response. Play full screen, and close other programs.")
        return warnings


def time_file(path: Path, stream: str | None) -> Timing:
    """From any marker stream of an XDF file, or from the annotations of another kind."""
    if not is_xdf(path):
        recording = read_recording(path)
        onsets_s = np.array([one.onset_s for one in recording.annotations])
        trains = list(_trains("annotations", onsets_s, [one.text for one in recording.annotations]))
        return _best([recording], trains, str(path))
    streams = [one for one in read_xdf(path) if len(one.stamps_s) > 1]
    signals = [one for one in streams if _is_signal(one) and stream in (None, one.header.name)]
    if not signals:
        named = f' named "{stream}"' if stream else ""
        raise InvadersError(f"{path} has no signal{named} of {_SLOWEST_HZ:g} Hz or more. Record the sensor's stream.")
    marker_streams = [one for one in streams if not _is_signal(one)]
    # The shift of a foreign clock is estimated too roughly for this, unless both streams share it.
    shifts_s = {one.foreign_shift_s for one in signals}
    if marker_streams and not (marker_streams := [one for one in marker_streams if one.foreign_shift_s in shifts_s]):
        raise InvadersError(
            f"In {path} the signal and the markers are stamped on different clocks, which the file does not relate. "
            "Run `invaders timing` on the live stream, or on a session that the game recorded."
        )
    trains = [
        train
        for one in marker_streams
        for train in _trains(one.header.name, one.times_s, one.strings or list(map(str, one.samples[:, 0])))
    ]
    return _best([as_recording(one) for one in signals], trains, str(path))


def time_live(source: Source, markers: Markers, flashes: int) -> Timing:
    """Listen until the game has shown this many flashes, ends, or is interrupted with Ctrl-C."""
    chunks: list[Chunk] = []
    flashes_s: list[float] = []
    with contextlib.closing(source):
        try:
            header = source.connect()
        except SourceLostError as error:
            raise InvadersError(str(error)) from error
        with contextlib.suppress(KeyboardInterrupt, SourceLostError):
            until_s = time.monotonic() + _PATIENCE_S
            while time.monotonic() < until_s:
                if chunk := source.pull(0.05):
                    chunks.append(Chunk(chunk.samples, chunk.stamps_s + chunk.offset_s))
                while not flashes_s and chunks and chunks[-1].stamps_s[-1] - chunks[0].stamps_s[-1] > _KEPT_BEFORE_S:
                    del chunks[0]
                if len(flashes_s) < flashes:
                    events = markers.pull(0.0)
                    if new_s := [at_s for event, at_s in events or () if isinstance(event, Flashed)]:
                        flashes_s += new_s
                        until_s = time.monotonic() + (_PATIENCE_S if len(flashes_s) < flashes else 2 * LAGS_S[1])
                    elif events is None and flashes_s:
                        flashes, until_s = 0, time.monotonic() + 2 * LAGS_S[1]
    if not chunks:
        raise InvadersError(f'"{header.name}" sends nothing. Check that the headset is on.')
    if not flashes_s:
        raise InvadersError("No flash was heard. While this command listens, play with `invaders --photodiode`.")
    data = Chunk(np.concatenate([one.samples for one in chunks]), np.concatenate([one.stamps_s for one in chunks]))
    return _best([Recording(header, data)], [(MARKER_STREAM, np.array(flashes_s))], f'"{header.name}"')


def _is_signal(stream: XdfStream) -> bool:
    return bool(stream.samples.size) and measure_rate(stream.stamps_s) >= _SLOWEST_HZ


def _trains(name: str, times_s: Array, codes: Sequence[str]) -> Iterator[tuple[str, Array]]:
    """The sets of markers that may be the flashes: the game's own, or else all of them and each common code."""
    if any(ours := [isinstance(from_marker(code), Flashed) for code in codes]):
        yield name, times_s[ours]
        return
    for code, _ in Counter(codes).most_common(_MOST_CODES):
        yield name, times_s[[one == code for one in codes]]
    yield name, times_s


def _best(recordings: Sequence[Recording], trains: Sequence[tuple[str, Array]], origin: str) -> Timing:
    if not (trains := [train for train in trains if len(train[1]) >= FEWEST_FLASHES]):
        raise InvadersError(f"{origin} comes with fewer than {FEWEST_FLASHES} markers. Record more flashes.")
    found, overlap = [], 0
    for recording in recordings:
        rate_hz = measure_rate(recording.data.stamps_s)
        if rate_hz < _SLOWEST_HZ:
            raise InvadersError(f"{origin} has under {_SLOWEST_HZ:g} samples a second. Use the raw signal.")
        times_s = fit_clock(recording.data.stamps_s, recording.header.rate_hz or rate_hz)
        for name, markers_s in trains:
            overlap = max(overlap, int(covered(markers_s, times_s).sum()))
            for index, values in enumerate(recording.data.samples.T):
                if light := light_delay(values, times_s, rate_hz, markers_s):
                    found.append(Timing(recording.header, index, name, light))
    if overlap < FEWEST_FLASHES:
        most = max(len(markers_s) for _, markers_s in trains)
        raise InvadersError(
            f"Only {overlap} of {most} markers fall within the signal of {origin}. Record both at the same time."
        )
    if not found:
        raise InvadersError(
            f"No channel of {origin} follows the flashes. Tape the light sensor over the patch that --photodiode "
            "shows, and check that its channel is in the stream."
        )
    # The sensor leaks into other channels, more faintly.
    most = max(len(one.light.delays_s) for one in found)
    return max((one for one in found if len(one.light.delays_s) >= 0.9 * most), key=lambda one: one.light.clarity)

"""Find a light sensor and its flashes, in a file or live, and measure how late the signal is."""

import contextlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from invaders.analysis.diagnostics.light_delay import FEWEST_FLASHES, LAGS_S, LightDelay, covered, light_delay
from invaders.analysis.diagnostics.marker_kinds import Fit, Train, contenders, fits_of, other_delay_s, train_of
from invaders.eeg.clock import fit_clock, measure_rate
from invaders.eeg.likeness import PROBABILITIES_TYPE
from invaders.eeg.stream import Chunk, Header, joined
from invaders.errors import InvadersError
from invaders.game.events import MARKER_STREAM, Event, Flashed, from_marker
from invaders.sources.files.recording import Recording, read_recording
from invaders.sources.files.xdf import XdfStream, as_recording, is_xdf, read_xdf
from invaders.sources.files.xdf_choice import XdfStreams
from invaders.sources.live.sender import Sender, printable
from invaders.sources.source import Source, SourceLostError

_SLOWEST_HZ = 50.0
_LOOSE_S = 0.015
_KEPT_BEFORE_S = 5.0
_PATIENCE_S = 120.0


class Markers(Protocol):
    game: Sender | None

    def pull(self, timeout_s: float) -> list[tuple[Event, float]] | None: ...


@dataclass(frozen=True)
class Timing:
    header: Header
    index: int  # of the sensor's channel
    markers: str
    light: LightDelay
    kinds: tuple[str, ...] = ()  # of the markers, unless all were used
    notes: tuple[str, ...] = ()

    @property
    def delay_ms(self) -> float:
        return 1000 * float(np.median(self.light.delays_s))

    @property
    def jitter_ms(self) -> float:
        return 1000 * float(np.std(self.light.delays_s))

    @property
    def warnings(self) -> list[str]:
        light, warnings = self.light, list(self.notes)
        if light.refused:
            warnings.append(f"{light.refused} of {light.flashes} markers have no signal near them, and were left out.")
        if (unseen := light.flashes - light.refused - len(light.delays_s)) > 0.05 * light.flashes:
            warnings.append(f"The sensor saw nothing near {unseen} of {light.flashes} markers.")
        if self.jitter_ms > 1000 * _LOOSE_S:
            warnings.append("This much jitter blurs the response. Play full screen, and close other programs.")
        return warnings


class _Sensor(NamedTuple):
    """A signal that may carry the sensor, and the markers that may go with it."""

    key: str
    recording: Recording
    trains: Sequence[Train]


def time_file(path: Path, stream: str | None, markers: Sequence[str] = ()) -> Timing:
    """From the marker streams of an XDF file, or the annotations of another. `markers` are kinds, or a stream."""
    if not is_xdf(path):
        recording = read_recording(path)
        onsets_s = np.array([annotation.onset_s for annotation in recording.annotations])
        train = train_of("annotations", onsets_s, [annotation.text for annotation in recording.annotations])
        return _best([_Sensor(recording.header.name, recording, _wanted([train], markers, path))], str(path))
    streams = XdfStreams(read_xdf(path), path)
    signals = [source for source in streams.named(stream) if _is_signal(source)]
    if not signals:
        named = f' named "{stream}"' if stream else ""
        raise InvadersError(f"{path} has no signal{named} of {_SLOWEST_HZ:g} Hz or more. Record the sensor's stream.")
    others = [source for source in streams.named(None) if source.header.type != PROBABILITIES_TYPE]
    marker_streams = [source for source in others if len(source.stamps_s) > 1 and not _is_signal(source)]
    # The shift of a foreign clock is estimated too roughly for this, unless both streams share it.
    shifts_s = {signal.foreign_shift_s for signal in signals}
    if marker_streams and not (
        marker_streams := [source for source in marker_streams if source.foreign_shift_s in shifts_s]
    ):
        raise InvadersError(
            f"In {path} the signal and the markers are stamped on different clocks, which the file does not relate. "
            "Run `invaders timing` on the live stream, or on a session that the game recorded."
        )
    trains = _wanted([_train(streams.key(source), source) for source in marker_streams], markers, path)
    sensors = []
    for signal in signals:
        games = {streams.key(game) for game in streams.closest_games(signal)}
        own = [
            train for train in trains if markers or train.stream in games or not train.stream.startswith(MARKER_STREAM)
        ]
        sensors.append(_Sensor(streams.key(signal), as_recording(signal), own))
    return _best(sensors, str(path))


def time_live(source: Source, markers_for: Callable[[Sender], Markers], flashes: int) -> Timing:
    """Listen until the game has shown this many flashes, ends, or is interrupted with Ctrl-C."""
    chunks: list[Chunk] = []
    flashes_s: list[float] = []
    notes: list[str] = []
    with contextlib.closing(source):
        try:
            header = source.connect()
        except SourceLostError as error:
            raise InvadersError(str(error)) from error
        markers, game = markers_for(Sender.of(header)), None
        try:
            until_s = time.monotonic() + _PATIENCE_S
            while time.monotonic() < until_s:
                if chunk := source.pull(0.05):
                    chunks.append(Chunk(chunk.samples, chunk.stamps_s + chunk.offset_s))
                    notes += filter(None, [chunk.warning])
                while not flashes_s and chunks and chunks[-1].stamps_s[-1] - chunks[0].stamps_s[-1] > _KEPT_BEFORE_S:
                    del chunks[0]
                if len(flashes_s) < flashes:
                    events = markers.pull(0.0)
                    if markers.game != game:
                        game, flashes_s = markers.game, []
                    if new_s := [at_s for event, at_s in events or () if isinstance(event, Flashed)]:
                        flashes_s += new_s
                        until_s = time.monotonic() + (_PATIENCE_S if len(flashes_s) < flashes else 2 * LAGS_S[1])
                    elif events is None and flashes_s:
                        flashes, until_s = 0, time.monotonic() + 2 * LAGS_S[1]
        except KeyboardInterrupt:
            pass
        except SourceLostError as error:
            # What has come by then is used. If nothing has, the cause is the answer.
            if not chunks:
                raise InvadersError(str(error)) from error
    if not chunks:
        raise InvadersError(f'"{header.name}" sends nothing. Check that the headset is on.')
    if not flashes_s:
        raise InvadersError("No flash was heard. While this command listens, play with `invaders --photodiode`.")
    data = joined(chunks)
    trains = [Train(MARKER_STREAM, {"flash": np.array(flashes_s)})]
    return _best([_Sensor(header.name, Recording(header, data, warnings=tuple(notes)), trains)], f'"{header.name}"')


def _is_signal(stream: XdfStream) -> bool:
    return bool(stream.samples.size) and measure_rate(stream.stamps_s) >= _SLOWEST_HZ


def _train(key: str, stream: XdfStream) -> Train:
    codes = stream.strings or [f"{code:.10g}" for code in stream.samples[:, :1].ravel()]
    if any(ours := [isinstance(from_marker(code), Flashed) for code in codes]):
        return Train(key, {"flash": stream.times_s[ours]})
    return train_of(key, stream.times_s[: len(codes)], codes)


def _wanted(trains: Sequence[Train], markers: Sequence[str], path: Path) -> Sequence[Train]:
    kinds = {kind for train in trains for kind in train.kinds}
    keys = {train.stream for train in trains}
    if unknown := [name for name in markers if name not in kinds | keys]:
        held = "; ".join(f'"{train.stream}" has {_quoted(list(train.kinds))}' for train in trains)
        raise InvadersError(
            printable(f"{path} has no markers {_quoted(unknown)}. Give --markers one of these: {held}.")
        )
    trains = [train for train in trains if train.stream in markers] or trains
    return [train.only(markers) for train in trains] if kinds.intersection(markers) else trains


def _best(sensors: Sequence[_Sensor], origin: str) -> Timing:
    most = max((len(train.times_s) for sensor in sensors for train in sensor.trains), default=0)
    if most < FEWEST_FLASHES:
        raise InvadersError(f"{origin} comes with fewer than {FEWEST_FLASHES} markers. Record more flashes.")
    found: list[tuple[_Sensor, int, list[Fit]]] = []
    overlap, measures = 0, {}
    for sensor in sensors:
        data = sensor.recording.data
        if (rate_hz := measure_rate(data.stamps_s)) < _SLOWEST_HZ:
            raise InvadersError(f"{origin} has under {_SLOWEST_HZ:g} samples a second. Use the raw signal.")
        times_s = fit_clock(data.stamps_s, sensor.recording.header.rate_hz or rate_hz)
        overlap = max([overlap, *(int(covered(train.times_s, times_s).sum()) for train in sensor.trains)])
        for index, values in enumerate(data.samples.T):
            if index in sensor.recording.marker_channels:
                continue
            measure = measures[sensor.key, index] = partial(light_delay, values, times_s, rate_hz)
            if fits := [fit for train in sensor.trains for fit in fits_of(train, measure)]:
                ours = [fit for fit in fits if fit.train.stream.startswith(MARKER_STREAM)]
                found.append((sensor, index, contenders(ours or fits)))
    if overlap < FEWEST_FLASHES:
        raise InvadersError(
            f"Only {overlap} of {most} markers fall within the signal of {origin}. Record both at the same time."
        )
    if not found:
        raise InvadersError(
            f"No channel of {origin} follows the flashes. Tape the light sensor over the patch that --photodiode "
            "shows, and check that its channel is in the stream."
        )
    # The sensor leaks into other channels, more faintly.
    edges = max(fits[0].light.edges for _, _, fits in found)
    sensor, index, fits = max(
        (candidate for candidate in found if candidate[2][0].light.edges >= 0.9 * edges),
        key=lambda candidate: candidate[2][0].light.clarity,
    )
    others = {other.key: other for other, _, _ in found if other is not sensor}
    timing = _timing(sensor, index, fits, list(others.values()), origin)
    is_ours = timing.markers.startswith(MARKER_STREAM)
    if not is_ours and (other_s := other_delay_s(fits[0], measures[sensor.key, index])) is not None:
        raise InvadersError(
            printable(
                f"The light in {origin} comes {timing.delay_ms:.0f} ms after some of the markers "
                f'{_quoted(list(fits[0].train.kinds))} of "{timing.markers}", and {1000 * other_s:.0f} ms after '
                "others, which their codes do not tell apart. Record again, with a code of its own for the flash."
            )
        )
    return timing


def _timing(sensor: _Sensor, index: int, fits: Sequence[Fit], others: Sequence[_Sensor], origin: str) -> Timing:
    """Refuses where the user knows better than the signal: which of two kinds of marker, and which of two headsets."""
    header, (fit, *rivals) = sensor.recording.header, fits
    if rivals:
        listed = "; ".join(
            f'{1000 * option.delay_s:.0f} ms after {_quoted(list(option.train.kinds))} of "{option.train.stream}"'
            for option in fits
        )
        raise InvadersError(
            printable(
                f"The light in {origin} follows several kinds of marker: it comes {listed}. "
                "Give --markers the kind, or the stream, that is sent as a flash is shown."
            )
        )
    if namesakes := [other.key for other in others if _is_namesake(sensor.recording, other.recording)]:
        raise InvadersError(
            printable(
                f"Namesakes in {origin} each have a sensor. Give --stream one of {_quoted([sensor.key, *namesakes])}."
            )
        )
    notes = list(sensor.recording.warnings)
    if others:
        keys = _quoted([other.key for other in others])
        notes.append(printable(f'This is the delay of "{sensor.key}". There is a sensor in {keys} too: see --stream.'))
    whole = next(train for train in sensor.trains if train.stream == fit.train.stream)
    kinds = tuple(fit.train.kinds) if len(fit.train.kinds) < len(whole.kinds) else ()
    return Timing(header, index, fit.train.stream, fit.light, kinds, tuple(notes))


def _is_namesake(first: Recording, second: Recording) -> bool:
    own, other = first.data.stamps_s, second.data.stamps_s
    at_once = min(own[-1], other[-1]) - max(own[0], other[0]) > 1
    apart = Sender.of(first.header).is_other_device(Sender.of(second.header))
    return first.header.name == second.header.name and bool(at_once or apart)


def _quoted(words: Sequence[str]) -> str:
    return ", ".join(f'"{word}"' for word in words)

"""The cap check of a recording, or of some seconds of a live stream."""

import contextlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from invaders.arrays import Array
from invaders.eeg.cap import MIN_RATE_HZ, identify
from invaders.eeg.clock import measure_rate
from invaders.eeg.conditioning import band_passed, filled, missing
from invaders.eeg.quality import Quality, assess, prevailing
from invaders.eeg.stream import Cap, Chunk, Header, joined
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.session.journal import Connected, Lost
from invaders.sources.files.recording import read_recording
from invaders.sources.files.xdf import as_recording, is_xdf, read_xdf
from invaders.sources.files.xdf_choice import XdfStreams
from invaders.sources.source import Source

_WINDOW_S = 4.0
_MOST_WINDOWS = 90
_LISTEN_S = 6.0
_OFTEN = 0.15
_PAUSE_S = 1.0
# A head gives 3 to 50 in the game's band.
_IMPLAUSIBLE_MICROVOLTS = 300.0


@dataclass(frozen=True)
class CapCheck:
    header: Header
    cap: Cap
    measured_rate_hz: float
    quality: tuple[Quality, ...]  # for each of the cap's channels
    warnings: tuple[str, ...]


def check_file(path: Path, stream: str | None, channels: str | None) -> CapCheck:
    """`stream` names one of an XDF file's streams."""
    choice = XdfStreams(read_xdf(path), path).eeg(stream) if is_xdf(path) else None
    recording = as_recording(choice.longest) if choice else read_recording(path)
    cap = identify(recording.header, recording.data, channels, allow_slow=True)
    notes = (*(choice.warnings if choice else ()), *(f"{path}: {warning}" for warning in recording.warnings))
    return _check(recording.header, cap, recording.data, notes)


def check_live(source: Source, channels: str | None) -> CapCheck:
    chunks: list[Chunk] = []
    notes: tuple[str, ...] = ()
    with contextlib.closing(SourceConnection(source, channels)) as connection:
        connected, received_s = None, 0.0
        while received_s < _LISTEN_S and not notes:
            for message in connection.poll(0.1):
                match message:
                    case Connected():
                        connected = message
                    case Lost():
                        notes = (f"The stream was lost during the check. {message.message}",)
                    case Chunk() if connected:
                        chunks.append(message)
                        received_s += len(message.stamps_s) / connected.cap.rate_hz
    assert connected  # a link that never connects raises
    data = joined(chunks)
    return _check(connected.header, connected.cap, data, (*filter(None, [data.warning]), *notes))


def _check(header: Header, cap: Cap, data: Chunk, notes: tuple[str, ...]) -> CapCheck:
    length = min(len(data.samples), max(1, round(_WINDOW_S * cap.rate_hz)))
    count = min(_MOST_WINDOWS, 2 * len(data.samples) // length - 1)
    starts = np.linspace(0, len(data.samples) - length, count).astype(int)
    history = [assess(data.samples[start : start + length, cap.indices].T, cap.rate_hz) for start in starts]
    quality, names = prevailing(history), _names(header, cap)

    warnings = [*notes, *cap.warnings]
    if cap.rate_hz < 0.9 * MIN_RATE_HZ:
        return CapCheck(header, cap, measure_rate(data.stamps_s), quality, tuple(warnings))
    if pauses := np.count_nonzero(np.diff(data.stamps_s) > max(_PAUSE_S, 3 / cap.rate_hz)):
        warnings.append(f"The stream breaks off for more than {_PAUSE_S:g} s ({pauses} in all).")
    if bad := [name for name, channel in zip(names, quality, strict=True) if channel.grade == "bad"]:
        verdict = "The cap is broken: " if 2 * len(bad) >= len(names) else ""
        cure = "Refit it before playing." if verdict else "The game plays on without a bad electrode."
        warnings.append(f"{verdict}{len(bad)} of {len(names)} electrodes bad ({', '.join(bad)}). {cure}")
    for name, channel, grades in zip(names, quality, zip(*history, strict=True), strict=True):
        share = np.mean([grade.grade == "bad" for grade in grades])
        if channel.grade != "bad" and share > _OFTEN:
            warnings.append(f"{name} is bad {share:.0%} of the time.")
    middle = starts[len(starts) // 2]
    if all(channel.reason == "noise" for channel in quality if channel.grade != "bad") and len(bad) < len(names):
        warnings.append("No electrode shows anything like EEG. Check the reference, and that the app sends raw EEG.")
    elif 2 * sum(channel.reason == "bridged" for channel in quality) > max(len(names), 4):
        warnings.append("Most electrodes give one and the same signal. Check the reference and ground before the gel.")
    elif not bad and _too_large(header, cap, data.samples[middle : middle + length, cap.indices].T):
        warnings.append("The signal is far larger than EEG. Check the reference and ground, or else its unit is wrong.")
    return CapCheck(header, cap, measure_rate(data.stamps_s), quality, tuple(warnings))


def _too_large(header: Header, cap: Cap, raw: Array) -> bool:
    """The grades compare electrodes with each other. Only the unit can tell that all of them are off the head."""
    unit = header.units[cap.indices[0]].lower() if header.units else "microvolts"  # as files are read
    if unit not in ("microvolts", "microvolt", "uv", "µv", "μv"):
        return False
    return bool(np.median(band_passed(filled(raw, missing(raw)), cap.rate_hz).std(axis=1)) > _IMPLAUSIBLE_MICROVOLTS)


def _names(header: Header, cap: Cap) -> list[str]:
    return [
        label or header.labels[index].strip() or f"index {index}"
        for index, label in zip(cap.indices, cap.labels, strict=True)
    ]

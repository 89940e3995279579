"""EEG from files."""

import dataclasses
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from invaders.eeg.limits import MAX_CHANNELS, MAX_RATE_HZ
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.files.bci2000 import Bci2000File, is_bci2000
from invaders.sources.files.mne_formats import open_raw
from invaders.sources.files.text_formats import is_text_recording, read_text_recording, text_advice
from invaders.textfile import printable

FORMATS = {".edf": "EDF", ".bdf": "BDF", ".fif": "FIF", ".fif.gz": "FIF", ".vhdr": "BrainVision", ".set": "EEGLAB"}
FORMATS |= {".gdf": "GDF", ".dat": "BCI2000", ".txt": "text", ".csv": "text", ".tsv": "text"}
# Channels times samples: 8 GB in memory, or over four hours of 64 channels at 1,000 Hz.
MAX_FILE_VALUES = 10**9

_SUFFIX_BY_START = {b"0       ": ".edf", b"\xffBIOSEMI": ".bdf", b"GDF ": ".gdf"}
_BRAINVISION_CURE = "For BrainVision, give the .vhdr file."
_CURES = {
    **dict.fromkeys((".eeg", ".vmrk"), _BRAINVISION_CURE),
    ".dat": f"It does not begin as BCI2000's files do. {_BRAINVISION_CURE}",
    ".fdt": "For EEGLAB, give the .set file.",
    ".ov": "Convert it with OpenViBE's GDF file writer.",
}


@dataclass(frozen=True)
class Annotation:
    onset_s: float
    duration_s: float
    text: str


@dataclass(frozen=True)
class Recording:
    """A whole stream. In a file that has no stamps of its own, time runs from 0 at the first sample."""

    header: Header
    data: Chunk
    annotations: tuple[Annotation, ...] = ()
    warnings: tuple[str, ...] = ()  # to be shown after the file's name
    cropped_s: float = 0.0  # what the file says was cut off before its first sample
    marker_channels: tuple[int, ...] = ()  # trigger channels that carry what the annotations say

    @property
    def duration_s(self) -> float:
        """With any samples that were lost."""
        stamps_s, rate_hz = self.data.stamps_s, self.header.rate_hz
        span_s = float(stamps_s[-1] - stamps_s[0]) if len(stamps_s) else 0.0
        return span_s + 1 / rate_hz if span_s > len(stamps_s) / rate_hz else len(stamps_s) / rate_hz


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def stem_of(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))]


def is_recording(path: Path) -> bool:
    """By its name, and by its first lines where other files are named alike. One that is barred may be a recording."""
    try:
        match FORMATS.get(suffix_of(path)):
            case "BCI2000":
                return is_bci2000(_start(path))
            case "text":
                return bool(_start(path)) and is_text_recording(path)
            case kind:
                return kind is not None
    except InvadersError as error:
        return isinstance(error.__cause__, PermissionError)


def read_recording(path: Path) -> Recording:
    """A file in one of `FORMATS`, with its voltages in microvolts."""
    _check_kind(path)
    try:
        return _read(path, FORMATS[suffix_of(path)])
    except InvadersError:
        raise
    except MemoryError as error:
        raise InvadersError(f"{path} does not fit in this computer's memory. Crop or resample it.") from error
    except PermissionError as error:
        raise InvadersError(
            f"Cannot read {error.filename or path}: {error.strerror}. Check its permissions."
        ) from error
    except Exception as error:  # MNE's readers raise every kind on a damaged file
        if isinstance(error, FileNotFoundError):
            raise InvadersError(f"{path} needs a file that is missing ({error}). Copy that beside it.") from error
        detail = printable(" ".join(str(error).split()))[:150] or type(error).__name__
        raise InvadersError(
            f"{path} is damaged, cut short or not {FORMATS[suffix_of(path)]} at all ({detail}). "
            "Copy or export the recording again."
        ) from error


def _read(path: Path, kind: str) -> Recording:
    if kind == "text":
        header, data, markers, warnings = read_text_recording(path)
        _check_size(len(header.labels), len(data.samples), header.rate_hz, path)
        return Recording(header, data, tuple(Annotation(onset_s, 0.0, text) for onset_s, text in markers), warnings)
    if kind == "BCI2000":
        file = Bci2000File(path)
        _check_size(*file.shape, file.rate_hz, path)
        cut_short = "the file is cut short, in the middle of a sample. Copy it again to get the rest."
        return recording_of(file.raw(), path.name, (cut_short,) * file.is_cut_short)
    raw, warnings = open_raw(path, kind)
    _check_size(len(raw.ch_names), int(raw.n_times), raw.info["sfreq"], path)
    return _with_triggers(recording_of(raw, path.name, warnings))


def _with_triggers(recording: Recording) -> Recording:
    """BioSemi's and many FIF files keep their markers only as pulses on a trigger channel."""
    channels = tuple(at for at, kind in enumerate(recording.header.channel_types) if kind == "stim")
    # Where there are several, one usually sums the others.
    if not (pulses := max((_pulses(recording.data, at) for at in channels), key=len, default=[])):
        return recording
    noted_s = sorted(
        note.onset_s for note in recording.annotations if not note.text.upper().startswith(("BAD", "EDGE"))
    )
    if not noted_s:
        return dataclasses.replace(recording, annotations=(*recording.annotations, *pulses), marker_channels=channels)
    onsets_s, within_s = np.array([pulse.onset_s for pulse in pulses]), 1.5 / recording.header.rate_hz
    is_noted = np.searchsorted(noted_s, onsets_s + within_s) > np.searchsorted(noted_s, onsets_s - within_s)
    return dataclasses.replace(recording, marker_channels=channels if is_noted.mean() > 0.5 else ())


def _pulses(data: Chunk, channel: int) -> list[Annotation]:
    # BioSemi's higher bits tell the amplifier's state, and the lines that are not connected stay high.
    codes = np.nan_to_num(data.samples[:, channel], posinf=0, neginf=0).round().astype(np.int64) & 0xFFFF
    codes &= ~np.bitwise_and.reduce(codes)
    changes = np.flatnonzero(np.diff(codes, prepend=codes[0]))
    if len(changes) > len(codes) / 4:  # an analogue input
        return []
    return [Annotation(float(data.stamps_s[at]), 0.0, str(codes[at])) for at in changes if codes[at]]


def recording_of(raw: Any, name: str, warnings: tuple[str, ...] = ()) -> Recording:
    """The content of an MNE Raw."""
    types = tuple(raw.get_channel_types())
    samples = raw.get_data(verbose="error")
    samples *= np.array([[1.0 if kind == "stim" else 1e6] for kind in types])
    header = Header(name, tuple(raw.ch_names), raw.info["sfreq"], channel_types=types)
    annotations = tuple(
        Annotation(float(note["onset"]) - raw.first_time, float(note["duration"]), str(note["description"]))
        for note in raw.annotations
    )
    data = Chunk(samples.T, np.arange(raw.n_times) / header.rate_hz)
    return Recording(header, data, annotations, warnings, float(raw.first_time))


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise InvadersError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error


def _check_kind(path: Path) -> None:
    if not path.exists():
        raise InvadersError(f"There is no file {path}. Check its name and its folder.")
    suffix = suffix_of(path)
    if suffix in FORMATS and path.is_file():
        if not (start := _start(path)):
            raise InvadersError(f"{path} is empty. Copy or export the recording again.")
        # MNE goes by the name, and would read 24-bit samples as 16-bit noise.
        true_suffix = next((ending for mark, ending in _SUFFIX_BY_START.items() if start.startswith(mark)), suffix)
        if true_suffix != suffix and FORMATS[suffix] != "text":
            raise InvadersError(f"{path} is in {FORMATS[true_suffix]} format. Rename it to end in {true_suffix}.")
    if not (path.is_file() and is_recording(path)):
        raise InvadersError(
            f"{path} is not a recording of a kind that can be read ({', '.join(FORMATS)}). "
            + (text_advice(path) if FORMATS.get(suffix) == "text" else _CURES.get(suffix, "Export it as one of those."))
        )


def _check_size(channels: int, times: int, rate_hz: float, path: Path) -> None:
    if not channels or times < 2:
        raise InvadersError(f"{path} holds no samples: it is cut short, or nothing was recorded. Export it again.")
    if channels > MAX_CHANNELS:
        raise InvadersError(f"{path} has {channels:,} channels, and the limit is {MAX_CHANNELS:,}. Keep the EEG.")
    if not 0 < rate_hz <= MAX_RATE_HZ:
        raise InvadersError(f"{path} has {rate_hz:,g} Hz, and the limit is {MAX_RATE_HZ:,g} Hz. Resample it.")
    if (values := channels * times) > MAX_FILE_VALUES:
        raise InvadersError(
            f"{path} has {values:,} values (channels times samples), and the limit is {MAX_FILE_VALUES:,}. "
            "Crop or resample it."
        )


def file_digest(path: Path) -> str:
    """The SHA-256 of the file that holds a recording's samples."""
    apart = {".vhdr": ".eeg", ".set": ".fdt"}.get(suffix_of(path))
    if apart and path.with_suffix(apart).is_file():
        path = path.with_suffix(apart)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

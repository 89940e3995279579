"""EEG from files."""

import gzip
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from invaders.eeg.limits import MAX_CHANNELS, MAX_RATE_HZ
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.textfile import printable

FORMATS = {".edf": "EDF", ".bdf": "BDF", ".fif": "FIF", ".fif.gz": "FIF", ".vhdr": "BrainVision", ".set": "EEGLAB"}
# Channels times samples: 8 GB in memory, or over four hours of 64 channels at 1,000 Hz.
MAX_FILE_VALUES = 10**9

_SUFFIX_BY_START = {b"0       ": ".edf", b"\xffBIOSEMI": ".bdf"}
# An empty tag that points to no next one.
_FIF_END = b"\0\0\0\0\xff\xff\xff\xff"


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

    @property
    def duration_s(self) -> float:
        return len(self.data.stamps_s) / self.header.rate_hz


def suffix_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def stem_of(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))]


def read_recording(path: Path) -> Recording:
    """A file in one of `FORMATS`, with its voltages in microvolts."""
    _check_kind(path)
    import mne

    try:
        raw = mne.io.read_raw(path, verbose="error")
        _check_size(raw, path)
        return recording_of(raw, path.name, _cut_short(raw, path))
    except InvadersError:
        raise
    except MemoryError as error:
        raise InvadersError(f"{path} does not fit in this computer's memory. Crop or resample it.") from error
    except Exception as error:  # MNE's readers raise every kind on a damaged file
        if isinstance(error, FileNotFoundError):
            raise InvadersError(f"{path} needs a file that is missing ({error}). Copy that beside it.") from error
        detail = printable(" ".join(str(error).split()))[:150] or type(error).__name__
        raise InvadersError(
            f"{path} is damaged, cut short or not {FORMATS[suffix_of(path)]} at all ({detail}). "
            "Copy or export the recording again."
        ) from error


def recording_of(raw: Any, name: str, warnings: tuple[str, ...] = ()) -> Recording:
    """The content of an MNE Raw."""
    types = tuple(raw.get_channel_types())
    samples = raw.get_data(verbose="error")
    samples *= np.array([[1.0 if kind == "stim" else 1e6] for kind in types])
    header = Header(name, tuple(raw.ch_names), raw.info["sfreq"], channel_types=types)
    annotations = tuple(
        Annotation(float(one["onset"]) - raw.first_time, float(one["duration"]), str(one["description"]))
        for one in raw.annotations
    )
    return Recording(header, Chunk(samples.T, np.arange(raw.n_times) / header.rate_hz), annotations, warnings)


def _check_kind(path: Path) -> None:
    if not path.exists():
        raise InvadersError(f"There is no file {path}. Check its name and its folder.")
    if suffix_of(path) not in FORMATS or not path.is_file():
        cures = dict.fromkeys((".tsv", ".csv"), " For an events table, give the recording that lies beside it.")
        cures |= dict.fromkeys((".eeg", ".vmrk"), " For BrainVision, give the .vhdr file.")
        raise InvadersError(
            f"{path} is not a recording of a kind that can be read ({', '.join(FORMATS)})."
            + cures.get(suffix_of(path), " Export it as one of those.")
        )
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise InvadersError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    if not start:
        raise InvadersError(f"{path} is empty. Copy or export the recording again.")
    # MNE goes by the name, and would read 24-bit samples as 16-bit noise.
    if (true_suffix := _SUFFIX_BY_START.get(start, suffix_of(path))) != suffix_of(path):
        raise InvadersError(f"{path} is in {FORMATS[true_suffix]} format. Rename it to end in {true_suffix}.")


def _check_size(raw: Any, path: Path) -> None:
    channels, rate_hz = len(raw.ch_names), raw.info["sfreq"]
    if not channels or raw.n_times < 2:
        raise InvadersError(f"{path} holds no samples: it is cut short, or has only annotations. Export it again.")
    if channels > MAX_CHANNELS:
        raise InvadersError(f"{path} has {channels:,} channels, and the limit is {MAX_CHANNELS:,}. Keep the EEG.")
    if not 0 < rate_hz <= MAX_RATE_HZ:
        raise InvadersError(f"{path} has {rate_hz:,g} Hz, and the limit is {MAX_RATE_HZ:,g} Hz. Resample it.")
    if (values := channels * int(raw.n_times)) > MAX_FILE_VALUES:
        raise InvadersError(
            f"{path} has {values:,} values (channels times samples), and the limit is {MAX_FILE_VALUES:,}. "
            "Crop or resample it."
        )


def _cut_short(raw: Any, path: Path) -> tuple[str, ...]:
    """MNE reads what there is of a damaged file, and tells only its log."""
    kind, duration_s = FORMATS[suffix_of(path)], raw.n_times / raw.info["sfreq"]
    cure = "Copy or export it again to get the rest."
    if kind in ("EDF", "BDF"):
        with path.open("rb") as file:
            start = file.read(256).decode("latin-1").replace("\0", " ")
        promised_s = int(start[236:244]) * float(start[244:252])
        if promised_s > duration_s + 1e-3:
            return (f"the file is cut short: it holds {duration_s:g} s of the {promised_s:g} s in its header. {cure}",)
        if start[195:197] == "+D":
            return ("the file is marked discontinuous. Its pieces are joined, and times count as if it had no break.",)
    if kind == "FIF":
        last = Path(raw.filenames[-1])
        with gzip.open(last) if last.suffix.lower() == ".gz" else last.open("rb") as file:
            file.seek(-len(_FIF_END), 2)
            if file.read() != _FIF_END:
                return (f"the file is cut short after {duration_s:g} s. {cure}",)
    return ()


def file_digest(path: Path) -> str:
    """The SHA-256 of the file that holds a recording's samples."""
    apart = {".vhdr": ".eeg", ".set": ".fdt"}.get(suffix_of(path))
    if apart and path.with_suffix(apart).is_file():
        path = path.with_suffix(apart)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

"""BCI2000's .dat files. MNE's reader drops the channels' names, their gains and the state that marks a target."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from invaders.arrays import Array

_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
# A bare gain is in microvolts, and a bare rate in hertz.
_UNITS = {"": 1.0, "muV": 1.0, "uV": 1.0, "µV": 1.0, "nV": 1e-3, "mV": 1e3, "V": 1e6, "Hz": 1.0, "kHz": 1e3}


def is_bci2000(start: bytes) -> bool:
    return start.startswith((b"BCI2000V", b"HeaderLen"))


class Bci2000File:
    """Formats 1.0 and 1.1. Raises `ValueError` for a header that makes no sense."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            first = dict(re.findall(r"(\w+)=\s*(\S+)", file.readline(1000).decode("latin-1").lower()))
            try:
                header_bytes, self._channels = int(first["headerlen"]), int(first["sourcech"])
                state_bytes = int(first.get("statevectorlen") or first["statevectorlength"])
                sample_type = _SAMPLE_TYPES[first.get("dataformat", "int16")]
            except KeyError as error:
                raise ValueError(f"its first line lacks or misspells {error}") from None
            frame = np.dtype([("signal", sample_type, (self._channels,)), ("states", "u1", (state_bytes,))])
            count, left = divmod(path.stat().st_size - header_bytes, frame.itemsize)
            if count < 1 or header_bytes < file.tell():
                raise ValueError("it has no samples after its header")
            header = file.read(header_bytes - file.tell()).decode("latin-1")
        self._frames = np.memmap(path, frame, "r", header_bytes, count)
        self.is_cut_short = bool(left)
        self._states = {
            name: (8 * int(byte) + int(bit), int(bits))
            for name, bits, byte, bit in re.findall(r"^(\w+) +(\d+) +\d+ +(\d+) +(\d+)\s*$", header, re.M)
        }
        self._parameters = {
            name: _values(kind, text) for kind, name, text in re.findall(r"^\S+ +(\w+) +(\w+)=(.*)", header, re.M)
        }
        self.rate_hz = _quantity("".join(self._parameters.get("SamplingRate", [])), "SamplingRate")

    @property
    def shape(self) -> tuple[int, int]:
        """Channels and samples."""
        return self._channels, len(self._frames)

    @property
    def grids(self) -> set[tuple[str, str]]:
        """The rows and columns of each of the speller's menus. Empty if the file does not say."""
        rows, columns = (self._parameters.get(name, []) for name in ("NumMatrixRows", "NumMatrixColumns"))
        return set(zip(rows, columns, strict=False))

    def raw(self) -> Any:
        """The signal as an MNE Raw, with an annotation at each stimulus."""
        import mne

        names = self._parameters.get("ChannelNames", [])
        labels = [(names[index:] or [""])[0] or f"Channel {index + 1}" for index in range(self._channels)]
        volts = self._frames["signal"].T.astype(np.float64)
        volts -= self._of_each_channel("SourceChOffset", 0.0)
        volts *= self._of_each_channel("SourceChGain", 1.0) * 1e-6
        raw = mne.io.RawArray(volts, mne.create_info(labels, self.rate_hz, "eeg", verbose="error"), verbose="error")
        return raw.set_annotations(mne.Annotations(self.stimuli()[0], 0.0, "stimulus"), verbose="error")

    def stimuli(self) -> tuple[list[float], list[int], list[bool]]:
        """Each stimulus's onset in seconds, its code, and whether it is a target."""
        codes, begun = self._state("StimulusCode"), self._state("StimulusBegin")
        # With no pause between stimuli, only StimulusBegin shows that one code came twice.
        onsets = np.flatnonzero((codes[1:] > 0) & ((np.diff(codes) != 0) | (np.diff(begun) > 0))) + 1
        is_target = self._state("StimulusType")[onsets] > 0
        return (onsets / self.rate_hz).tolist(), codes[onsets].tolist(), is_target.tolist()

    def _state(self, name: str) -> np.ndarray:
        """Zeros if there is no such state."""
        first, bits = self._states.get(name, (0, 0))
        values = np.zeros(len(self._frames), np.int64)
        for place in range(min(bits, 32)):
            byte, bit = divmod(first + place, 8)
            values |= (self._frames["states"][:, byte] >> bit & 1).astype(np.int64) << place
        return values

    def _of_each_channel(self, name: str, default: float) -> Array:
        values = [_quantity(value, name) for value in self._parameters.get(name, []) if value != "auto"][
            : self._channels
        ]
        if 0 < len(values) < self._channels:
            raise ValueError(f"{name} has {len(values)} values for {self._channels} channels")
        return np.array(values or [default])[:, None]


def _values(kind: str, text: str) -> list[str]:
    """A list's values follow its length, or its entries' labels in braces. A default and a range follow the values."""
    words = re.split(r"\s//", text)[0].split()
    if not kind.endswith("list"):
        words = words[:1]
    elif labelled := re.match(r"[{[(<](.*?)[]})>](.*)", " ".join(words)):
        words = labelled[2].split()[: len(labelled[1].split())]
    else:
        words = words[1 : 1 + int(words[0])] if words and words[0].isdigit() else []
    return ["" if word == "%" else unquote(word, "latin-1") for word in words]


def _quantity(text: str, name: str) -> float:
    found = re.fullmatch(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)(\D*)", text)
    if not found or found[2] not in _UNITS:
        raise ValueError(f"{name} is {text or 'missing'}")
    return float(found[1]) * _UNITS[found[2]]

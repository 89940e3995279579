"""GDF files, laid out as BioSig writes them.

MNE's reader fails on a third header, on versions from 2.21, on channels of mixed types and on a file with no events.
It also takes the events' sampling rate for that of the samples.
"""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from invaders.arrays import Array
from invaders.sources.files.header_text import field_text, volts_in

_BLOCK = 256
_SAMPLE_TYPES = {1: "i1", 2: "u1", 3: "<i2", 4: "<u2", 5: "<i4", 6: "<u4", 7: "<i8", 8: "<u8", 16: "<f4", 17: "<f8"}
_VOLTS_BY_CODE = {4256: 1.0, 4274: 1e-3, 4275: 1e-6, 4276: 1e-9}
_EVENT_NAMES_TAG = 1
# No EEG moves by this much from one sample to the next.
_ABSURD_STEP_V = 0.01


class GdfFile:
    """Versions 1 and 2. Raises `ValueError` or `struct.error` for a header that makes no sense."""

    def __init__(self, path: Path) -> None:
        self._bytes = np.memmap(path, "u1", "r").data
        self._version = float(bytes(self._bytes[4:8]))
        self._is_first_version = self._version < 1.9
        self._header_bytes = self._number("q", 184) if self._is_first_version else _BLOCK * self._number("H", 184)
        self._count = self._number("H", 252)
        if not _BLOCK * (1 + self._count) <= self._header_bytes <= len(self._bytes):
            raise ValueError("its header is not whole")
        if self._version < 2.21:
            self._record_s = self._number("I", 244) / (self._number("I", 248) or 1)
        else:
            self._record_s = self._number("d", 244)
        self._lengths = self._column("<u4", 216)
        # A channel with no samples in a record keeps its few values among the events.
        self.channels = np.flatnonzero(self._lengths).tolist()

    def raw(self) -> tuple[Any, float]:
        """The signal and its events as an MNE Raw, and the seconds that the header promises."""
        import mne

        if not 0 < self._record_s < np.inf:
            raise ValueError("its records have no duration")
        types = self._column("<u4", 220)
        if unknown := {int(types[at]) for at in self.channels} - _SAMPLE_TYPES.keys():
            raise ValueError(f"its samples are of GDF type {min(unknown)}, which cannot be read")
        record = np.dtype([(str(at), _SAMPLE_TYPES[types[at]], (self._lengths[at],)) for at in self.channels])
        promised, held = self._number("q", 236), (len(self._bytes) - self._header_bytes) // record.itemsize
        # A recorder that was never stopped leaves the number of records at -1.
        count = promised if 0 <= promised <= held else held
        if not count:
            raise ValueError("it has no samples after its header")
        rate_hz = int(self._lengths.max()) / self._record_s
        names = [field_text(label) for label in self._column("S16", 0)]
        labels = [names[at] or f"Channel {at + 1}" for at in self.channels]
        kinds = ["stim" if label.lower() in ("status", "trigger") else "eeg" for label in labels]
        volts = self._volts(np.frombuffer(self._bytes, record, count, self._header_bytes), kinds)
        raw = mne.io.RawArray(volts, mne.create_info(labels, rate_hz, kinds, verbose="error"), verbose="error")
        if count == promised:
            events = self._events(self._header_bytes + count * record.itemsize, rate_hz)
            raw.set_annotations(mne.Annotations(*events), verbose="error")
        return raw, promised * self._record_s

    def _volts(self, records: np.ndarray, kinds: list[str]) -> Array:
        """(channels, times), at the rate of the fastest channel. A trigger channel keeps its codes."""
        lowest, highest = self._column("<f8", 104), self._column("<f8", 112)
        first, last = (self._column("<i8" if self._is_first_version else "<f8", at).astype(float) for at in (120, 128))
        units = [volts_in(unit) for unit in self._column("S8" if self._is_first_version else "S6", 96)]
        if not self._is_first_version:
            units = [_VOLTS_BY_CODE.get(code, unit) for code, unit in zip(self._column("<u2", 102), units, strict=True)]
        longest = int(self._lengths.max())
        volts, unknown = np.empty((len(self.channels), len(records) * longest)), []
        for row, at in enumerate(self.channels):
            gain = (highest[at] - lowest[at]) / (last[at] - first[at]) if last[at] != first[at] else 1.0
            values = records[str(at)].ravel().astype(float) * gain + (lowest[at] - first[at] * gain)
            if len(values) < volts.shape[1]:
                places = np.arange(volts.shape[1]) * int(self._lengths[at]) / longest
                values = np.interp(places if units[at] else np.floor(places), np.arange(len(values)), values)
            volts[row] = values * (1.0 if kinds[row] == "stim" else units[at] or 1.0)
            unknown += [row] * (kinds[row] != "stim" and not units[at])
        # OpenViBE names no unit, and its drivers send either volts or microvolts.
        if unknown and np.median(np.abs(np.diff(volts[unknown, :10_000]))) > _ABSURD_STEP_V:
            volts[unknown] *= 1e-6
        return volts

    def _events(self, start: int, rate_hz: float) -> tuple[Array, Array, list[str]]:
        """The onset and duration of each event in seconds, and its name or else its code."""
        if len(self._bytes) < start + 8:
            return np.empty(0), np.empty(0), []
        has_durations, packed = self._number("B", start) & 2, self._number("I", start) >> 8
        if self._version < 1.94:
            count, own_hz = self._number("I", start + 4), packed
        else:
            count, own_hz = packed, self._number("f", start + 4)
        # The table holds its rate as a whole number, or in single precision.
        if own_hz > 0 and abs(own_hz - rate_hz) >= 1:
            rate_hz = own_hz
        if len(self._bytes) < start + 8 + count * (12 if has_durations else 6):
            raise ValueError("its table of events is not whole")

        def column(kind: str, before: int) -> np.ndarray:
            return np.frombuffer(self._bytes, kind, count, start + 8 + before * count)

        names = self._event_names()
        texts = [names.get(code, str(code)) for code in column("<u2", 4).tolist()]
        durations = np.maximum(column("<u4", 8), 1) if has_durations else np.ones(count)
        return (column("<u4", 0) - 1.0) / rate_hz, durations / rate_hz, texts

    def _event_names(self) -> dict[int, str]:
        """The third header is a list of tagged values. One of them names the event codes from 1 on."""
        at = _BLOCK * (1 + self._count)
        while self._version >= 2.1 and at + 4 <= self._header_bytes and (tag := self._number("B", at)):
            end = at + 4 + (self._number("I", at) >> 8)
            if tag == _EVENT_NAMES_TAG:
                names = bytes(self._bytes[at + 4 : end]).split(b"\0")
                return {code: field_text(name) for code, name in enumerate(names) if code and name}
            at = end
        return {}

    def _number(self, kind: str, at: int) -> Any:
        return struct.unpack_from(f"<{kind}", self._bytes, at)[0]

    def _column(self, kind: str, before: int) -> np.ndarray:
        """One field of every channel. Each channel has `before` bytes of other fields ahead of it."""
        return np.frombuffer(self._bytes, kind, self._count, _BLOCK + before * self._count)

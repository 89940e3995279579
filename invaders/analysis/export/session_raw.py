"""A session or a recording on one even grid of samples, as MNE and BIDS need it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import mne
import numpy as np
from scipy.signal import welch

from invaders.analysis.export.event_rows import Row, event_rows
from invaders.arrays import Array, Indices, Mask
from invaders.eeg.clock import fit_clock
from invaders.eeg.electrodes import standard_name
from invaders.eeg.quality import assess
from invaders.eeg.segment import BAND_HZ
from invaders.eeg.stream import Cap
from invaders.eeg.units import to_microvolts
from invaders.session.logged import Session
from invaders.sources.files.events_table import FREE_FLASH, IDLE_FLASH
from invaders.sources.files.labelled import LabelledRecording
from invaders.sources.files.recording import Recording

# MNE's name for a stretch with no data: it neither filters across it nor cuts epochs from it.
GAP = "BAD_ACQ_SKIP"
# The game too plays on through a shorter loss.
_SHORTEST_GAP_S = 0.1
# A laptop that slept for a night must not make a night of filler.
_LONGEST_GAP_S = 60.0
# A crystal is never this far out, so a stream that is has another rate than it says.
_DRIFT = 1e-3
_PROBES, _PROBE_S = 24, 4.0


@dataclass(frozen=True)
class EvenSession:
    raw: Any  # an MNE Raw, with `rows` as its annotations
    rows: list[Row]
    to_microvolts: float | None  # from the stream's unit; None if that is unknown, and taken as microvolts


def even_session(session: Session) -> EvenSession:
    """Every sample keeps its value. Lost ones are drawn in as straight lines, and events keep their place."""
    grid = _grid_of(session)
    even = _even(session.recording, session.cap, grid, event_rows(session, grid.onset_of))
    even.raw.info["description"] = "Brain Invaders" + ", simulated EEG" * session.simulated
    return even


def even_recording(labelled: LabelledRecording, rows: Sequence[Row]) -> EvenSession:
    """As `even_session`, for a file whose events are these rows."""
    recording, cap = labelled.recording, labelled.cap
    grid = _Grid(recording.data.stamps_s, recording.header.rate_hz, cap)
    even = _even(recording, cap, grid, (replace(row, onset=grid.onset_of(row.onset)) for row in rows))
    if labelled.origin:
        even.raw.info["description"] = "Brain Invaders" + ", simulated EEG" * labelled.origin.simulated
    return even


def recorded_rows(labelled: LabelledRecording) -> list[Row]:
    """A file's flashes, and those of its own annotations that would not be taken for one."""
    rows = [
        Row(flash.onset_s, 0.0, IDLE_FLASH if flash.idle else "target" if flash.is_target else "nontarget")
        for selection in labelled.selections
        for repetition in selection.repetitions
        for flash in repetition
    ]
    kinds = {row.trial_type for row in rows}
    own = labelled.recording.annotations
    return rows + [Row(one.onset_s, one.duration_s, one.text) for one in own if one.text not in kinds]


def with_positions(instance: Any) -> Any:
    """Gives a Raw or an Epochs the template's positions for the electrodes that have standard names."""
    # MNE 1.13 gave this template a new name.
    name = "colin27_1005" if "colin27_1005" in mne.channels.get_builtin_montages() else "standard_1005"
    return instance.set_montage(mne.channels.make_standard_montage(name), on_missing="ignore", verbose="error")


def recording_time(session: Session) -> Callable[[float], float]:
    """What turns a time on the game's clock into an onset in `even_session`, or into NaN outside its EEG."""
    return _grid_of(session).onset_of


class _Grid:
    """The slot of each sample among evenly spaced ones."""

    def __init__(self, times_s: Array, nominal_hz: float, cap: Cap) -> None:
        self._times_s = times_s = np.maximum.accumulate(times_s)
        period_s = float(np.median(np.diff(times_s))) if len(times_s) > 1 else 1 / cap.rate_hz
        self.rate_hz = nominal_hz if abs(nominal_hz * period_s - 1) < _DRIFT or not period_s else round(1 / period_s, 3)
        steps = np.clip(np.rint(np.diff(times_s) * self.rate_hz), 1, _LONGEST_GAP_S * self.rate_hz).astype(np.intp)
        self.slots = np.append(0, np.cumsum(steps))

    def onset_of(self, time_s: float) -> float:
        after = int(np.searchsorted(self._times_s, time_s))
        near = slice(max(0, after - 1), after + 1)
        return float(np.interp(time_s, self._times_s[near], self.slots[near], np.nan, np.nan)) / self.rate_hz


def _grid_of(session: Session) -> _Grid:
    fitted = [fit_clock(stretch.data.stamps_s, session.cap.rate_hz) for stretch in session.main_stretches]
    return _Grid(np.concatenate(fitted), session.recording.header.rate_hz, session.cap)


def _even(recording: Recording, cap: Cap, grid: _Grid, events: Iterable[Row]) -> EvenSession:
    slots, rate_hz = grid.slots, grid.rate_hz
    samples = np.array([_filled(channel, slots) for channel in recording.data.samples.T])
    rows = [row for row in events if np.isfinite(row.onset)]
    rows += _gaps(slots[np.isfinite(recording.data.samples[:, cap.indices]).any(axis=1)], rate_hz)
    rows.sort(key=lambda row: row.onset)

    eeg = list(cap.indices)
    in_play_s = [row.onset for row in rows if row.trial_type in ("target", FREE_FLASH)]
    spread, bad = _probe(samples, eeg, rate_hz, in_play_s)
    gain = to_microvolts(spread)
    for index in eeg:
        samples[index] *= (gain or 1.0) * 1e-6
    names = channel_names(recording, cap)
    info = mne.create_info(names, rate_hz, ["eeg" if index in eeg else "misc" for index in range(len(names))])
    info["bads"] = [names[index] for index, failed in zip(eeg, bad, strict=True) if failed]
    raw = mne.io.RawArray(samples, info, verbose="error")
    columns = [[getattr(row, name) for row in rows] for name in ("onset", "duration", "trial_type")]
    raw.set_annotations(mne.Annotations(*columns), verbose="error")
    return EvenSession(raw, rows, gain)


def channel_names(recording: Recording, cap: Cap) -> list[str]:
    """A name for each channel of the stream: its electrode, or its own label made safe for any file."""
    placed = dict(zip(cap.indices, cap.labels, strict=True))
    names: list[str] = []
    for index, label in enumerate(recording.header.labels):
        numbered = f"{'eeg' if index in placed else 'misc'}{index + 1}"
        own = "_".join([numbered, *re.sub(r"[^A-Za-z0-9]+", " ", label)[:24].split()])
        name = placed.get(index)
        # A channel that the game did not place must not be read back as an electrode.
        names.append(name if name and name not in names else numbered if standard_name(own) else own)
    return names


def _filled(channel: Array, slots: Indices) -> Array:
    known = np.isfinite(channel)
    return np.interp(np.arange(slots[-1] + 1), slots[known], channel[known]) if known.any() else np.zeros(slots[-1] + 1)


def _gaps(slots: Indices, rate_hz: float) -> list[Row]:
    lost = np.diff(slots) - 1
    long = np.flatnonzero(lost > _SHORTEST_GAP_S * rate_hz)
    return [Row(float(slots[at] + 1) / rate_hz, float(lost[at]) / rate_hz, GAP) for at in long]


def _probe(samples: Array, eeg: list[int], rate_hz: float, onsets_s: list[float]) -> tuple[float, Mask]:
    """The EEG's spread in 1-20 Hz and the electrodes that are mostly bad, from some seconds here and there in play."""
    length = min(round(_PROBE_S * rate_hz), samples.shape[1])
    if length < rate_hz:
        return 0.0, np.zeros(len(eeg), bool)
    ends = np.array(onsets_s) * rate_hz if onsets_s else np.linspace(0, samples.shape[1], _PROBES)
    ends = np.clip(ends[:: max(1, len(ends) // _PROBES)].astype(np.intp), length, None)
    windows = np.array([samples[eeg, end - length : end] for end in ends])
    bad = np.mean([[one.grade == "bad" for one in assess(window, rate_hz)] for window in windows], axis=0) > 0.5
    frequencies_hz, density = welch(windows, rate_hz, nperseg=length, detrend="linear")
    power = (
        density[..., (frequencies_hz >= BAND_HZ[0]) & (frequencies_hz <= BAND_HZ[1])].sum(axis=-1) * rate_hz / length
    )
    return float(np.sqrt(np.median(power if bad.all() else power[:, ~bad]))), bad

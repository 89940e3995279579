"""Turn labelled recordings into the people of a database.

Clean EEG waits in a scratch folder and is read back a repetition at a time, so memory holds one recording at most.
"""

import itertools
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import overload

import numpy as np

from invaders.analysis.database.interpolation import Interpolation
from invaders.analysis.evaluation.playback import AFTER_S, Playback
from invaders.arrays import Array, Mask
from invaders.eeg.montage import match
from invaders.eeg.segment import Segment
from invaders.eeg.signal import GapError, Signal
from invaders.eeg.units import USUAL_UV, to_microvolts
from invaders.p300.build import Subject
from invaders.p300.database import Person
from invaders.p300.decoder import LEAD_S, Flash, Repetition
from invaders.sources.files.labelled import LabelledRecording

# With fewer target flashes than this, a person's mean response is mostly noise.
_FEWEST_TARGETS = 10


class UnfitError(Exception):
    """A recording that would harm a database. The message says why."""


@dataclass(frozen=True)
class _Stored:
    flashes: tuple[Flash, ...]
    is_target: Mask
    usable: Mask
    first: int
    times: int
    position: int  # in bytes


@dataclass(frozen=True)
class Cleaned:
    """A recording after the game's signal chain."""

    name: str
    digest: str
    labels: tuple[str | None, ...]
    bad: Mask  # electrodes that failed in most repetitions
    to_microvolts: float
    file: Path
    repetitions: tuple[_Stored, ...]

    def pairs(self, channels: Sequence[str]) -> dict[int, int]:
        """For each of `channels` that has one, the sound electrode that stands in for it."""
        return match([None if bad else label for label, bad in zip(self.labels, self.bad, strict=True)], channels)

    def lacking(self, channels: Sequence[str]) -> list[str]:
        pairs = self.pairs(channels)
        return [name for row, name in enumerate(channels) if row not in pairs]

    def on(self, channels: Sequence[str], covariance: Array | None = None) -> list["_Mapped"]:
        """The sound repetitions, on `channels`. Given other people's `covariance`, up to half may be filled in."""
        lacking = self.lacking(channels)
        if len(lacking) > (0 if covariance is None else len(channels) // 2):
            cause = f" ({_bad_names(self.labels, self.bad)} bad)" if self.bad.any() else ""
            raise UnfitError(f"it has no sound electrode to stand in for {', '.join(lacking)}{cause}")
        pairs = self.pairs(channels)
        interpolation = Interpolation(covariance, list(pairs)) if covariance is not None and lacking else None
        columns = list(pairs.values())
        sound = [
            _Mapped(self, stored, columns, interpolation) for stored in self.repetitions if stored.usable[columns].all()
        ]
        if 2 * len(sound) < len(self.repetitions):
            raise UnfitError(f"only {len(sound)} of its {len(self.repetitions)} repetitions have no bad electrode")
        return sound


@dataclass(frozen=True)
class _Mapped:
    recording: Cleaned
    stored: _Stored
    columns: list[int]
    interpolation: Interpolation | None

    def load(self) -> tuple[Repetition, Mask]:
        stored, channels = self.stored, len(self.recording.labels)
        samples = np.fromfile(self.recording.file, count=channels * stored.times, offset=stored.position)
        samples = samples.reshape(channels, -1)[self.columns] * self.recording.to_microvolts
        if self.interpolation:
            samples = self.interpolation.completed(samples, seed=abs(stored.first))
        return Repetition(stored.flashes, Segment(samples, stored.first, np.ones(len(samples), bool))), stored.is_target


class _OnDisk(Sequence[tuple[Repetition, Mask]]):
    def __init__(self, repetitions: list[_Mapped]) -> None:
        self._repetitions = repetitions

    def __len__(self) -> int:
        return len(self._repetitions)

    @overload
    def __getitem__(self, index: int) -> tuple[Repetition, Mask]: ...
    @overload
    def __getitem__(self, index: slice) -> "_OnDisk": ...
    def __getitem__(self, index: int | slice) -> "tuple[Repetition, Mask] | _OnDisk":
        return _OnDisk(self._repetitions[index]) if isinstance(index, slice) else self._repetitions[index].load()


def clean_repetitions(labelled: LabelledRecording) -> Iterator[tuple[Repetition, Mask]]:
    """Each repetition that falls on no gap, on all the cap's channels, with the labels of its flashes."""
    signal = Signal(labelled.cap)
    playback = Playback(labelled.recording, signal)
    watched = (selection.repetitions for selection in labelled.selections if not selection.idle)
    for recorded in itertools.chain.from_iterable(watched):
        flashes = playback.play(recorded)
        try:
            eeg = signal.segment(flashes[0].time_s - LEAD_S, flashes[-1].time_s + AFTER_S - 0.05)
        except GapError:
            continue
        if eeg:
            yield Repetition(flashes, eeg), np.array([flash.is_target for flash in recorded])


def clean(labelled: LabelledRecording, scratch: Path) -> Cleaned:
    """Filter a recording into a file in `scratch`. Raises `UnfitError` if it is ruined."""
    stored, spreads = [], []
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as file:
        for repetition, is_target in clean_repetitions(labelled):
            eeg = repetition.eeg
            stored.append(
                _Stored(repetition.flashes, is_target, eeg.usable, eeg.first, len(eeg.samples.T), file.tell())
            )
            spreads.append(eeg.samples.std(axis=1))
            file.write(eeg.samples.tobytes())
    if (targets := sum(int(repetition.is_target.sum()) for repetition in stored)) < _FEWEST_TARGETS:
        raise UnfitError(f"it has EEG for {targets} target flashes, and {_FEWEST_TARGETS} are needed")
    labels, bad = labelled.cap.labels, np.mean([repetition.usable for repetition in stored], axis=0) < 0.5
    if 4 * bad.sum() > len(bad):
        raise UnfitError(f"it is ruined: {_bad_names(labels, bad)} bad in most repetitions (see `invaders check`)")
    spread = float(np.median(np.array(spreads)[:, ~bad]))
    if not spread > 0:
        raise UnfitError("it is ruined: its electrodes are flat")
    # A converter's raw counts have no known size, so they are given the usual one.
    gain = to_microvolts(spread) or USUAL_UV / spread
    return Cleaned(labelled.path.name, labelled.digest, labels, bad, gain, Path(file.name), tuple(stored))


def _bad_names(labels: Sequence[str | None], bad: Mask) -> str:
    names = [labels[index] or f"channel {index + 1}" for index in np.flatnonzero(bad).tolist()]
    return f"{', '.join(names)} {'is' if len(names) == 1 else 'are'}"


def pooled(
    name: str, recordings: Sequence[Cleaned], channels: Sequence[str], covariance: Array | None = None
) -> Subject:
    """One person, from recordings that can each serve `channels`."""
    repetitions = [mapped for recording in recordings for mapped in recording.on(channels, covariance)]
    files = {recording.digest: recording.name for recording in recordings}
    return Subject(Person(name, files, sum(len(mapped.stored.flashes) for mapped in repetitions)), _OnDisk(repetitions))

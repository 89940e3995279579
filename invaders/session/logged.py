"""A session as it was read back: its markers, its EEG, and what the decoder was told."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from invaders.config.settings import Teaming
from invaders.eeg.stream import Cap, Chunk
from invaders.session import layout
from invaders.session.journal import Connected, Entry
from invaders.session.levels import LoggedLevel, LoggedPick, LoggedRepetition, Marker, Played
from invaders.sources.files.events_table import RecordedFlash
from invaders.sources.files.labelled import LabelledRecording, Selection
from invaders.sources.files.recording import Recording, file_digest

_Kind = TypeVar("_Kind")


@dataclass(frozen=True)
class Stretch:
    """The EEG of one connection, with its stamps on the game's clock."""

    connection: Connected
    data: Chunk

    def holds(self, repetition: LoggedRepetition) -> bool:
        return bool(
            self.data.stamps_s[0] <= repetition.onsets_s[0] <= repetition.onsets_s[-1] <= self.data.stamps_s[-1]
        )


@dataclass(frozen=True)
class Session:
    """Every time is on the game's clock. Stamps are as they were sent, not smoothed: see `eeg.clock.fit_clock`."""

    path: Path  # the folder, or the XDF file if there is none
    description: layout.Description | None  # None for a bare XDF file
    events: tuple[Marker, ...]  # pairs of an event and its time
    script: tuple[Entry | Chunk, ...]  # what the decoder was told and what it answered, in order
    warnings: tuple[str, ...] = ()

    @property
    def xdf(self) -> Path:
        return self.path / layout.RECORDING if self.description else self.path

    @property
    def pseudonym(self) -> str | None:
        return self.description.pseudonym if self.description else None

    @property
    def pair(self) -> layout.Pair | None:
        return self.description.pair if self.description else None

    @property
    def player(self) -> int:
        """Of two, the one whose EEG this is."""
        return self.pair.player if self.pair else 1

    @property
    def team(self) -> Teaming | None:
        return next((game.team for game in self.played.games if game.team), None)

    @property
    def block(self) -> layout.StudyBlock | None:
        return self.description.block if self.description else None

    @property
    def simulated(self) -> bool:
        return any(connection.header.simulated for connection in self.entries(Connected))

    @property
    def cap(self) -> Cap:
        return self.main_stretches[0].connection.cap

    @cached_property
    def played(self) -> Played:
        return Played(self.events)

    @property
    def levels(self) -> list[LoggedLevel]:
        """Those of the classic game."""
        return self.played.levels

    @property
    def picks(self) -> list[LoggedPick]:
        """The levels of the games of free aim."""
        return self.played.picks

    def entries(self, kind: type[_Kind]) -> list[_Kind]:
        return [entry for entry in self.script if isinstance(entry, kind)]

    @cached_property
    def stretches(self) -> list[Stretch]:
        heard: list[tuple[Connected, list[Chunk]]] = []
        for entry in self.script:
            if isinstance(entry, Connected):
                heard.append((entry, []))
            elif isinstance(entry, Chunk) and heard:
                heard[-1][1].append(entry)
        return [Stretch(connection, _on_one_clock(chunks)) for connection, chunks in heard if chunks]

    @cached_property
    def main_stretches(self) -> list[Stretch]:
        """If the cap was changed during the session, only those of the cap with which most was played."""
        caps: dict[object, list[Stretch]] = {}
        for stretch in self.stretches:
            header, cap = stretch.connection.header, stretch.connection.cap
            kind = (header.labels, header.units, header.rate_hz, cap.indices, cap.labels)
            caps.setdefault(kind, []).append(stretch)
        counted = [repetition for level in self.levels for repetition in level.counted]
        counted += [repetition for pick in self.picks for repetition in pick.repetitions]
        return max(
            caps.values(),
            key=lambda some: (
                sum(stretch.holds(repetition) for stretch in some for repetition in counted),
                sum(len(stretch.data.stamps_s) for stretch in some),
            ),
        )

    @cached_property
    def recording(self) -> Recording:
        """All channels of the stream, raw. Its stamps step over any outage."""
        header = self.main_stretches[0].connection.header
        data = _on_one_clock([stretch.data for stretch in self.main_stretches])
        return Recording(dataclasses.replace(header, rate_hz=header.rate_hz or self.cap.rate_hz), data)

    def labelled(self) -> LabelledRecording:
        """A selection for each classic level, with the repetitions that led to a shot. Free aim has no labels."""
        selections = []
        for level in self.levels:
            repetitions = tuple(
                tuple(
                    RecordedFlash(onset_s, level.target in flash.aliens, flash.aliens, level.selection)
                    for flash, onset_s in zip(repetition.flashes, repetition.onsets_s, strict=True)
                )
                for repetition in level.counted
                if self.holds(repetition)
            )
            if repetitions:
                selections.append(Selection(level.selection, level.target, repetitions))
        return LabelledRecording(self.path, file_digest(self.xdf), self.recording, self.cap, tuple(selections))

    def holds(self, repetition: LoggedRepetition) -> bool:
        """Whether `recording` has its EEG."""
        return any(stretch.holds(repetition) for stretch in self.main_stretches)


def _on_one_clock(chunks: Sequence[Chunk]) -> Chunk:
    samples = np.concatenate([chunk.samples for chunk in chunks])
    return Chunk(samples, np.concatenate([chunk.stamps_s + chunk.offset_s for chunk in chunks]))

"""Try a new database on its own people, each with a database that holds nothing of them."""

import dataclasses
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from invaders import geometry
from invaders.analysis.evaluation.evaluate import Evaluation, pipelines, score
from invaders.analysis.evaluation.playback import AFTER_S, BEFORE_S
from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.p300.build import Subject, build_database
from invaders.p300.database import About, Database
from invaders.sources.files.labelled import LabelledRecording, Selection

_LEVELS = 9
_REPETITIONS = _LEVELS * SHOTS_PER_LEVEL


@dataclass(frozen=True)
class Opening:
    """The start of a recording, enough for one game. Its EEG waits on disk."""

    labelled: LabelledRecording
    file: Path

    def load(self) -> LabelledRecording:
        with np.load(self.file) as stored:
            return _with_eeg(self.labelled, stored["samples"], stored["stamps_s"])


def opening_of(labelled: LabelledRecording, scratch: Path) -> Opening:
    watched = [selection for selection in labelled.selections if selection.repetitions and not selection.idle]
    kept: list[Selection] = []
    left = _REPETITIONS
    for selection in watched:
        if left > 0 and (selection.target is None or len(kept) < _LEVELS):
            most = left if selection.target is None else SHOTS_PER_LEVEL
            kept.append(dataclasses.replace(selection, repetitions=selection.repetitions[:most]))
            left -= len(kept[-1].repetitions)
    data = labelled.recording.data
    edges_s = kept[0].repetitions[0][0].onset_s - BEFORE_S - 1, kept[-1].repetitions[-1][-1].onset_s + AFTER_S + 1
    span = slice(*np.searchsorted(np.fmax.accumulate(data.stamps_s + data.offset_s), edges_s))
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as file:
        np.savez(file, samples=data.samples[span], stamps_s=data.stamps_s[span])
    bare = _with_eeg(labelled, data.samples[:0].copy(), data.stamps_s[:0].copy())
    return Opening(dataclasses.replace(bare, selections=tuple(kept)), Path(file.name))


def _with_eeg(labelled: LabelledRecording, samples: np.ndarray, stamps_s: np.ndarray) -> LabelledRecording:
    data = dataclasses.replace(labelled.recording.data, samples=samples, stamps_s=stamps_s)
    return dataclasses.replace(labelled, recording=dataclasses.replace(labelled.recording, data=data))


def each_left_out(
    database: Database, subjects: Sequence[Subject], openings: Sequence[Opening], base: Database | None
) -> Iterator[tuple[str, Evaluation | None]]:
    """By each subject's name, their first game. None if there is nobody else, or they could not be played."""
    if base:
        # Its prototype is of its own people alone.
        bases = [database] * len(subjects)
    elif len(subjects) > 1:
        # The prototype is a mean over people, and every person's statistics depend on it. So that it holds nothing
        # of the player, it is taken from the other half of them. That costs two builds, not one for each person.
        halves, channels = (subjects[::2], subjects[1::2]), database.manifest.channels
        both = [
            build_database(players, channels, About(), build_database(others, channels, About()))
            for players, others in (halves, halves[::-1])
        ]
        bases = [both[at % 2] for at in range(len(subjects))]
    else:
        return
    for subject, opening, whole in zip(subjects, openings, bases, strict=True):
        name, held = subject.person.name, base.manifest.people if base else ()
        try:
            # Another session of theirs may be in the prototype.
            if any(person.name == name for person in held):
                yield name, None
            else:
                yield name, score(opening.load(), pipelines(Settings(), _without(whole, name)))
        except InvadersError:
            yield name, None


def _without(database: Database, name: str) -> Database:
    others = np.array([person.name != name for person in database.manifest.people])
    arrays = {key: array[others] if key.startswith("people/") else array for key, array in database.arrays.items()}
    for kind in ("paper", "aligned"):
        arrays[f"{kind}/means"] = np.array([geometry.mean(arrays[f"people/{kind}_means"][:, at]) for at in (0, 1)])
    people = tuple(person for person in database.manifest.people if person.name != name)
    return Database(msgspec.structs.replace(database.manifest, people=people), arrays)

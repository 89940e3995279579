"""Find the selections whose labels the EEG contradicts, by the test that keeps the game from learning them."""

from dataclasses import replace

import numpy as np

from invaders.analysis.evaluation.playback import Playback
from invaders.eeg.montage import match
from invaders.engine.decoding.pipeline import Pipeline
from invaders.game.grid import ALIENS
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.p300.database import Database
from invaders.p300.default import DefaultDecoder
from invaders.session.journal import Decision, RepetitionShown
from invaders.sources.files.labelled import LabelledRecording, Selection

# A selection stays unless the chance that it was watched as labelled is below this.
_LEAST = 0.01


def contradicted(labelled: LabelledRecording, database: Database) -> list[int]:
    """The numbers of those selections. Flashes with no grid are not tested."""
    if not match(labelled.cap.labels, database.manifest.channels):
        return []
    decoder = DefaultDecoder(database, labelled.cap.labels)
    selections = [selection for selection in labelled.selections if selection.target is not None]
    doubted = [selection for selection in selections if _watched(selection, labelled, decoder, learn=True) < 0.5]
    # The first selections were judged on other people's responses alone, so each gets a second hearing.
    return [selection.number for selection in doubted if _watched(selection, labelled, decoder, learn=False) < _LEAST]


def without(labelled: LabelledRecording, numbers: list[int]) -> LabelledRecording:
    kept = tuple(selection for selection in labelled.selections if selection.number not in numbers)
    return replace(labelled, selections=kept)


def _watched(selection: Selection, labelled: LabelledRecording, decoder: DefaultDecoder, *, learn: bool) -> float:
    pipeline = Pipeline(labelled.cap, decoder)
    playback = Playback(labelled.recording, pipeline.signal)
    labels: list[bool] = []
    for repetition in selection.repetitions[: SHOTS_PER_LEVEL if learn else 2 * SHOTS_PER_LEVEL]:
        if isinstance(
            pipeline.answer(RepetitionShown(0, playback.play(repetition), frozenset(range(ALIENS)))), Decision
        ):
            labels += [flash.is_target for flash in repetition]
    chance = decoder.watched(np.array(labels)) if labels else 1.0
    pipeline.end_labelled(np.array(labels) if learn else None)
    return chance

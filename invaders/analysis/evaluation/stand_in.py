"""Scale a recorded brain until the decoder reads it as well as the real person, and no better."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from invaders.analysis.evaluation.replay_game import auc, score_flashes
from invaders.eeg.montage import match
from invaders.engine.decoding.pipeline import Pipeline
from invaders.p300.database import Database
from invaders.p300.default import DefaultDecoder
from invaders.sources.files.labelled import LabelledRecording
from invaders.sources.simulated.recorded_brain import RecordedBrain

# Only the start of a recording is scored. It holds about as many flashes as a game does, and keeps the fit quick.
_FLASHES = 1500
_TRIES = 4
_CLOSE_ENOUGH = 0.007
_FIRST_STRENGTH, _MOST_STRENGTH = 0.85, 1.5
# The response was estimated from the background under the recording's own flashes, so it is tried on another stretch.
_ELSEWHERE = 0.381


@dataclass(frozen=True)
class Fit:
    auc: float  # the real person's
    strength: float  # at which the recorded brain has that AUC on the recording's own flashes


def fit_strength(brain: RecordedBrain, labelled: LabelledRecording, database: Database) -> Fit | None:
    """None if the decoder cannot score the recording."""
    if (real := opening_auc(labelled, database)) is None:
        return None
    # The separation of the scores, d', grows about in proportion to the strength, and is 0 with none.
    wanted, strength = _separation(real), _FIRST_STRENGTH
    below, above = (0.0, 0.0), None
    for _ in range(_TRIES):
        found = opening_auc(acted_out(brain.scaled(strength, _ELSEWHERE), labelled), database)
        if found is None or abs(found - real) <= _CLOSE_ENOUGH:
            break
        tried = (strength, _separation(found))
        below, above = (tried, above) if found < real else (below, tried)
        (low, at_low), (high, at_high) = (below, above) if above else ((0.0, 0.0), below)
        strength = min(_MOST_STRENGTH, low + (high - low) * (wanted - at_low) / max(at_high - at_low, 1e-6))
    return Fit(real, strength)


def opening_auc(labelled: LabelledRecording, database: Database) -> float | None:
    """The default decoder's AUC on the recording's first flashes."""
    if not match(labelled.cap.labels, database.manifest.channels):
        return None
    watched = [one for one in labelled.selections if not one.idle]
    counts = np.cumsum([sum(map(len, one.repetitions)) for one in watched])
    opening = dataclasses.replace(labelled, selections=tuple(watched[: np.searchsorted(counts, _FLASHES) + 1]))
    return auc(*score_flashes(opening, Pipeline(labelled.cap, DefaultDecoder(database, labelled.cap.labels))))


def acted_out(brain: RecordedBrain, labelled: LabelledRecording) -> LabelledRecording:
    """The recording with its EEG replaced by that of a new brain, which watches the same targets."""
    data = labelled.recording.data
    repetitions = (repetition for one in labelled.selections for repetition in one.repetitions)
    onsets_s = sorted(flash.onset_s for repetition in repetitions for flash in repetition if flash.is_target)
    for sample in np.searchsorted(data.stamps_s + data.offset_s, onsets_s):
        brain.see(int(sample))
    samples = data.samples.copy()
    samples[:, labelled.cap.indices] = brain.render(len(samples))
    recording = dataclasses.replace(labelled.recording, data=dataclasses.replace(data, samples=samples))
    return dataclasses.replace(labelled, recording=recording)


def _separation(area: float) -> float:
    return float(np.sqrt(2) * ndtri(np.clip(area, 0.5, 0.9999)))

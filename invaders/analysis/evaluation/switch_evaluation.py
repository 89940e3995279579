"""Score a brain-switch on recordings, by playing them to the live game's own stage."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from invaders.analysis.evaluation.imagery_runs import Run
from invaders.arrays import Array
from invaders.config.settings import DetectorName
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.switch_messages import (
    BeginTraining,
    FinishTraining,
    Listen,
    Rest,
    SwitchReading,
    SwitchStatus,
    Trial,
)
from invaders.engine.decoding.switch_stage import SwitchStage
from invaders.errors import InvadersError
from invaders.imagery.rest import LEAST_CLEAN_S
from invaders.imagery.scoring import Score, score_triggers
from invaders.session.journal import Connected, TrainingResult

# With fewer, the threshold would rest on a handful of triggers, and a score would say little of the detector.
LEAST_TRIALS = 8
LEAST_REST_S = LEAST_CLEAN_S + 5  # the switch takes a few seconds to settle
_CHUNK_S = 0.05


@dataclass(frozen=True)
class Evaluation:
    triggers_s: Array
    score: Score
    blocked: float  # the share of the run in which the guard saw an artefact


def train_switch(
    runs: Sequence[Run], detector: DetectorName, caution: float | None = None, rests: Sequence[Run] = ()
) -> tuple[dict[str, Array], TrainingResult]:
    """What a player would have after these runs of trials and of rest: their memory, and their held-back result."""
    if (trials := sum(len(run.trials_s) for run in runs)) < LEAST_TRIALS:
        found = "; ".join(f"{run.path} has {run.found()}" for run in runs)
        raise InvadersError(
            f"Training needs {LEAST_TRIALS} imagery trials or more, and found {trials}: {found}. "
            "Add --train files, or name the annotations that mark imagery with --imagery."
        )
    memory: dict[str, Array] = {}
    stage = SwitchStage(detector, remember=memory.update, caution=caution)
    stage.handle(BeginTraining())
    for rest in rests:
        _require_rest(rest)
        require_same_electrodes(rest, runs[0])
        _connect(stage, rest)
        stage.handle(Rest(True))
        for _, chunk in _chunks(rest):
            stage.handle(chunk)
        stage.handle(Rest(False))
    for run in runs:
        require_same_electrodes(run, runs[0])
        _connect(stage, run)
        for end_s, chunk in _chunks(run):
            stage.handle(chunk)
            stage.handle(Trial(bool(np.any((run.trials_s[:, 0] <= end_s) & (end_s < run.trials_s[:, 1])))))
        stage.handle(Trial(False))
    result = next(report for report in stage.handle(FinishTraining()) if isinstance(report, TrainingResult))
    if result.outcome == "too_few_trials":
        raise InvadersError(
            f"Only {result.trials} of the {trials} imagery trials last a second or more and have rest between them. "
            "Train on runs with trials and rests of a few seconds each."
        )
    if result.outcome == "poor_signal":
        raise InvadersError(
            f"Too few of the {trials} imagery trials have clean EEG both in them and in a rest before them. "
            "Look at the --train files with `invaders check`."
        )
    return memory, result


def evaluate_switch(
    run: Run, detector: DetectorName, memory: Mapping[str, Array], caution: float | None = None
) -> Evaluation:
    """The switch runs freely. The run's trials are looked at only afterwards."""
    stage = SwitchStage(detector, memory, caution=caution)
    _connect(stage, run)
    stage.handle(Listen(True))
    readings = [
        (end_s, report)
        for end_s, chunk in _chunks(run)
        for report in stage.handle(chunk)
        if isinstance(report, SwitchReading)
    ]
    if not readings:
        raise InvadersError(f"{run.path} is too short to fill one window of the detector. Test on a longer run.")
    triggers_s = np.array([end_s for end_s, reading in readings if reading.fired])
    blocked = float(np.mean([reading.blocked for _, reading in readings]))
    return Evaluation(triggers_s, score_triggers(triggers_s, run.trials_s, run.recording.duration_s), blocked)


def require_same_electrodes(run: Run, first: Run) -> None:
    if differing := sorted(label for label in set(run.cap.labels) ^ set(first.cap.labels) if label):
        raise InvadersError(
            f"Only one of {first.path} and {run.path} has {', '.join(differing)}. "
            "Use runs that were recorded with the same electrodes."
        )


def _require_rest(run: Run) -> None:
    if len(run.trials_s):
        raise InvadersError(
            f"{run.path} is given as rest, but has {len(run.trials_s)} imagery trials. "
            "Give it with --train, and give --rest a recording in which the player does nothing."
        )
    if run.recording.duration_s < LEAST_REST_S:
        raise InvadersError(
            f"{run.path} lasts {run.recording.duration_s:.1f} s, and a rest needs {LEAST_REST_S:g} s or more. "
            "Give --rest about a minute of rest with open eyes."
        )


def _connect(stage: SwitchStage, run: Run) -> None:
    for status in stage.handle(Connected(run.recording.header, run.cap)):
        if isinstance(status, SwitchStatus) and status.state == "unavailable":
            raise InvadersError(f"{run.path}: {status.detail}")


def _chunks(run: Run) -> Iterator[tuple[float, Chunk]]:
    """Each chunk, and the time at which it ends."""
    data = run.recording.data
    size = max(1, round(_CHUNK_S * run.cap.rate_hz))
    for start in range(0, len(data.stamps_s), size):
        stamps_s = data.stamps_s[start : start + size]
        end_s = float(stamps_s[-1] - data.stamps_s[0]) + 1 / run.cap.rate_hz
        yield round(end_s, 4), Chunk(data.samples[start : start + size], stamps_s)

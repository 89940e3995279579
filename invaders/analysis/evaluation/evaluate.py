"""Score recordings with a decoder."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

from joblib import Parallel, cpu_count, delayed
from threadpoolctl import threadpool_limits

from invaders.analysis.evaluation.findings import Findings, findings_of
from invaders.analysis.evaluation.free_aim_game import Pick, play_free_games
from invaders.analysis.evaluation.label_fit import label_warnings
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import (
    NewPipeline,
    PlayedLevel,
    auc,
    mean_repetitions,
    play_games,
    play_level,
    score_flashes,
)
from invaders.analysis.recordings import read_any
from invaders.config.decoders import require_free_aim
from invaders.config.settings import Settings
from invaders.engine.decoding.pipeline import Pipeline
from invaders.errors import InvadersError
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.p300.choice import decoder_for
from invaders.p300.database import Database
from invaders.p300.decoder import Belief
from invaders.session.layout import read_description
from invaders.sources.files.events_table import NoFlashesError
from invaders.sources.files.labelled import LabelledRecording


@dataclass(frozen=True)
class Evaluation:
    path: Path
    auc: float | None
    games: list[list[PlayedLevel]]
    warnings: list[str]
    live: bool = False  # whether each level was recorded only up to its hit
    findings: Findings = field(default_factory=Findings)

    @property
    def unfinished(self) -> int:
        """The live levels whose EEG ran out before a hit or the last shot."""
        return sum(self.live and not played.level.over for game in self.games for played in game)

    @property
    def least_repetitions(self) -> float | None:
        """The mean, if each unfinished level had been won with the very next shot."""
        if not (self.live and self.games):
            return mean_repetitions(self.games)
        return fmean(len(played.level.shots) + (not played.level.won) for game in self.games for played in game)

    @property
    def mean_repetitions(self) -> float | None:
        return None if self.unfinished else self.least_repetitions


@dataclass(frozen=True)
class FreeEvaluation:
    path: Path
    games: list[list[Pick]]
    warnings: list[str]


def evaluate_all(
    paths: Sequence[Path], settings: Settings, database: Database, jobs: int, optional: Collection[Path] = ()
) -> Iterator[Evaluation]:
    """The recordings' results, in the order given. One in `optional` that has no flashes gets only a warning.

    So does a study's block that was cut off, unless it is the only recording.
    """
    one = partial(evaluate, settings=settings, database=database, alone=len(paths) == 1)
    return _run([delayed(one)(path, optional=path in optional) for path in paths], jobs)


def evaluate_all_free(
    paths: Sequence[Path], settings: Settings, database: Database, jobs: int, optional: Collection[Path] = ()
) -> Iterator[FreeEvaluation]:
    """As `evaluate_all`, with free aim."""
    require_free_aim(settings.decoder)
    one = partial(_evaluate_free, settings=settings, database=database, alone=len(paths) == 1)
    return _run([delayed(one)(path, optional=path in optional) for path in paths], jobs)


def _run(tasks: Sequence[object], jobs: int) -> Iterator[Any]:
    jobs = min(len(tasks), jobs if jobs > 0 else max(1, cpu_count() + 1 + jobs))
    return Parallel(jobs or 1, return_as="generator")(tasks)


def pipelines(settings: Settings, database: Database) -> NewPipeline:
    return lambda cap: Pipeline(cap, decoder_for(settings, database, cap), settings.adapt)


def _read_to_score(path: Path, settings: Settings, *, optional: bool, alone: bool) -> LabelledRecording | str:
    """The recording, or a warning that says why it is left out."""
    try:
        labelled = read_any(path, settings.channels)
    except NoFlashesError as error:
        if not optional:
            raise
        return f"not scored. {error}"
    if labelled.cut_off and not alone:
        return "not scored, because this block of a study was cut off. To score it all the same, give it alone."
    return labelled


def _evaluate_free(
    path: Path, settings: Settings, database: Database, *, optional: bool, alone: bool
) -> FreeEvaluation:
    if isinstance(labelled := _read_to_score(path, settings, optional=optional, alone=alone), str):
        return FreeEvaluation(path, [], [labelled])
    with threadpool_limits(1):
        try:
            games = play_free_games(labelled, pipelines(settings, database))
        except InvadersError as error:
            raise InvadersError(f"{path}: {error}") from error
    warnings = warnings_of(labelled, settings, database)
    if not games:
        warnings.append(f"not scored: free aim needs a selection with {SHOTS_PER_LEVEL} repetitions of a grid.")
    elif labelled.origin:
        warnings.append("a live level ends at its hit, so many have too few flashes for free aim to become sure.")
    return FreeEvaluation(labelled.path, games, warnings)


def evaluate(
    path: Path, settings: Settings, database: Database, *, optional: bool = False, alone: bool = True
) -> Evaluation:
    if isinstance(labelled := _read_to_score(path, settings, optional=optional, alone=alone), str):
        return Evaluation(path, None, [], [labelled])
    result = score(labelled, pipelines(settings, database))
    result.warnings[:0] = warnings_of(labelled, settings, database)
    return result


def score(labelled: LabelledRecording, new_pipeline: NewPipeline) -> Evaluation:
    path, beliefs = labelled.path, list[Belief]()
    with threadpool_limits(1):
        try:
            scores, labels = score_flashes(labelled, new_pipeline(labelled.cap), beliefs.append)
        except InvadersError as error:
            raise InvadersError(f"{path}: {error}") from error
        if not len(scores) and any(selection.repetitions for selection in labelled.selections):
            raise InvadersError(
                f"{path}: no flash has usable EEG, for gaps or for bad electrodes. `invaders check` says which."
            )
        games = _play_session(labelled, new_pipeline) if labelled.origin else play_games(labelled, new_pipeline)
    findings = findings_of(beliefs, scores, labels)
    result = Evaluation(path, auc(scores, labels), games, [*findings.warnings], bool(labelled.origin), findings)
    result.warnings.extend(_caveats(result, labelled, len(scores)))
    return result


def _play_session(labelled: LabelledRecording, new_pipeline: NewPipeline) -> list[list[PlayedLevel]]:
    """A live level stops at the hit, so the replay game would see only the levels that went worst."""
    pipeline = new_pipeline(labelled.cap)
    playback = Playback(labelled.recording, pipeline.signal)
    game = [play_level(one, pipeline, playback) for one in labelled.selections if one.target is not None]
    return [game] if game else []


def warnings_of(labelled: LabelledRecording, settings: Settings, database: Database) -> list[str]:
    warnings = [*labelled.warnings, *labelled.cap.warnings, *label_warnings(labelled, (settings.delay_ms or 0) / 1000)]
    cure = "so its score is too good. Build a database without this person and pass it with --db."
    if person := database.person_with(labelled.digest):
        warnings.append(f"this recording is in the database (as {person}), {cure}")
    elif any(one.name == labelled.person_name for one in database.manifest.people):
        warnings.append(f"another recording of {labelled.person_name} is in the database, {cure}")
    if labelled.origin and labelled.origin.simulated:
        warnings.append("its EEG is simulated, so its score says nothing about people.")
    if labelled.cut_off:
        warnings.append("this block of a study was cut off, so the study's report leaves it out.")
    if labelled.path.is_dir():
        warnings += _unlike_live(labelled.path, settings)
    return warnings


def _unlike_live(session: Path, settings: Settings) -> Iterator[str]:
    description, cure = read_description(session), "`invaders replay` starts as the live game did."
    if description.returning:
        yield f"the live decoder began from its memory of this returning player, and this one starts afresh. {cure}"
    live = {name: getattr(description.settings, name) for name in ("decoder", "adapt", "delay_ms")}
    if flags := [
        f"--{name.replace('_', '-')} {value}"
        for name, value in live.items()
        if value not in (None, getattr(settings, name))
    ]:
        yield f"it was played with {' '.join(flags)}, and is not scored so here. {cure}"


def _caveats(result: Evaluation, labelled: LabelledRecording, scored: int) -> Iterator[str]:
    flashes = sum(len(one) for selection in labelled.selections for one in selection.repetitions)
    if scored < flashes:
        yield (
            f"{flashes - scored} of {flashes} flashes fell on a gap or had no usable electrode, and were "
            "not scored. `invaders check` says more."
        )
    if not result.games:
        yield f"no selection has {SHOTS_PER_LEVEL} repetitions of a grid, so only the AUC is given."
    elif result.unfinished:
        yield (
            f"in {result.unfinished} of {sum(map(len, result.games))} levels the recorded EEG ran out before a hit, "
            f"so the mean is not known. It is at least {result.least_repetitions:.2f} repetitions a level."
        )

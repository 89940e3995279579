"""Play the replay game with a researcher's classifier and with the game's decoder, on the same flashes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from invaders.analysis.database.subjects import clean_repetitions
from invaders.analysis.evaluation.evaluate import pipelines, score, warnings_of
from invaders.analysis.recordings import find_recordings, read_any
from invaders.arrays import Array, Mask
from invaders.config.settings import Settings
from invaders.eeg.montage import match
from invaders.eeg.units import USUAL_UV, to_microvolts
from invaders.engine.decoding.pipeline import Pipeline
from invaders.errors import InvadersError
from invaders.p300.database import Database
from invaders.p300.epoch_cutter import EPOCH_S, EpochCutter
from invaders.p300.estimator_decoder import EstimatorDecoder, Scorer
from invaders.sources.files.events_table import NoFlashesError


@dataclass(frozen=True)
class _Epochs:
    path: Path
    person: Path
    digest: str
    labels: tuple[str | None, ...]
    to_microvolts: float
    epochs: Array
    is_target: Mask


def side_by_side(
    classifier: Any,
    recordings: Sequence[Path],
    train: Sequence[Path] | None,
    database: Database,
    warn: Callable[[str], None],
    *,
    refit: bool,
) -> Iterator[dict[str, object]]:
    """One row for each recording and decoder. The classifier is never trained on the person whom it is scored on."""
    tested = list(_read(recordings, warn))
    teachers = tested if train is None else list(_read(train, warn))
    if not tested:
        raise InvadersError("None of these recordings has flashes to score. Give one with its events table.")
    shared = [name for name in tested[0].labels if name and all(name in one.labels for one in (*tested, *teachers))]
    if not (shared := list(dict.fromkeys(shared))):
        raise InvadersError("These recordings have no named electrode in common, so one classifier cannot take them.")
    fitted: tuple[list[str], Scorer] | None = None
    for one in tested:
        others = {
            other.digest: other for other in teachers if other.person != one.person and other.digest != one.digest
        }
        if not fitted or fitted[0] != list(others):
            taught = [(other.epochs[:, _columns(other, shared)], other.is_target) for other in others.values()]
            fitted = list(others), Scorer(classifier, taught)
        if not fitted[1].ready:
            warn(
                f"{one.path}: there is nobody else to train on, so the classifier guesses until a level has taught it."
            )
        yield from _rows(one, fitted[1], _columns(one, shared), database, warn, refit=refit or not fitted[1].ready)


def _rows(
    one: _Epochs, scorer: Scorer, columns: list[int], database: Database, warn: Callable[[str], None], *, refit: bool
) -> Iterator[dict[str, object]]:
    labelled, adapting, fixed = read_any(one.path), Settings(), Settings(adapt="off")
    for warning in warnings_of(labelled, adapting, database):
        warn(f"{one.path}: {warning}")
    whole = labelled.cap
    kept = sorted(columns)
    shared = replace(
        whole, indices=tuple(whole.indices[at] for at in kept), labels=tuple(whole.labels[at] for at in kept)
    )
    if shared != whole:
        warn(
            f"{one.path}: the classifier and the default decoder beside it get only the {len(columns)} of its "
            f"{len(whole.indices)} electrodes that all the recordings have: {', '.join(filter(None, shared.labels))}."
        )
    # Each is a decoder's name, whether it adapts, and how many electrodes it gets.
    players = {
        ("classifier", refit, len(columns)): lambda cap: Pipeline(
            cap, EstimatorDecoder(scorer, EpochCutter(columns, one.to_microvolts)), (adapting if refit else fixed).adapt
        ),
        ("default", refit, len(columns)): pipelines(adapting if refit else fixed, database),
        ("default", True, len(whole.indices)): pipelines(adapting, database),
    }
    for (name, adapts, electrodes), new_pipeline in players.items():
        # The classifier's decoder takes its columns from the whole cap by itself.
        cap = shared if name == "default" and electrodes == len(columns) else whole
        if name == "default" and not match(cap.labels, database.manifest.channels):
            warn(f"{one.path}: the default decoder has no row for electrodes that are all far from the database's.")
            continue
        result = score(replace(labelled, cap=cap), new_pipeline)
        yield {
            "recording": str(one.path),
            "decoder": name,
            "adapts": adapts,
            "auc": result.auc,
            "repetitions": result.least_repetitions,
            "levels": sum(map(len, result.games)),
            "unfinished": result.unfinished,
            "electrodes": electrodes,
        }


def _columns(one: _Epochs, names: Sequence[str]) -> list[int]:
    return [one.labels.index(name) for name in names]


def _read(given: Sequence[Path], warn: Callable[[str], None]) -> Iterator[_Epochs]:
    for path in find_recordings(given, warn):
        try:
            labelled = read_any(path)
        except NoFlashesError as error:
            if path in given:
                raise
            warn(f"Left out: {error}")
            continue
        cut = [(one.eeg.epochs(one.onsets_s, EPOCH_S).astype(np.float32), y) for one, y in clean_repetitions(labelled)]
        if not cut:
            raise InvadersError(f"{path}: no flash has usable EEG. `invaders check` says why.")
        epochs = np.concatenate([one for one, _ in cut])
        spread = float(np.median(epochs.std(axis=-1)))
        gain = to_microvolts(spread) or USUAL_UV / (spread or USUAL_UV)
        is_target = np.concatenate([y for _, y in cut])
        yield _Epochs(
            labelled.path, labelled.person, labelled.digest, labelled.cap.labels, gain, gain * epochs, is_target
        )

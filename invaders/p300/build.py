"""Summarise people's labelled EEG into a generic database."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz

from invaders import geometry
from invaders.arrays import Array, Mask
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.p300.aligned import SAMPLES, aligned_covariances, time_courses
from invaders.p300.background import aligner, artefact_weights, lag_covariances, low_passed, typical
from invaders.p300.database import FORMAT_VERSION, SURROUND, About, Database, Manifest, Person
from invaders.p300.decoder import Repetition
from invaders.p300.expectation import COMPONENTS, surround_sizes
from invaders.p300.prototype import EPOCH_S, augmented_covariances
from invaders.p300.response_prior import KEPT

# More epochs than this no longer move a person's class mean.
_EPOCHS_PER_CLASS = 600
# Evenly spaced flashes say nothing about the part of a response that repeats at their rate.
_RIDGE = 0.05
_ALIENS = 36


@dataclass(frozen=True)
class Subject:
    """One person's repetitions, in microvolts and on the database's channels, with each flash's label."""

    person: Person
    repetitions: Sequence[tuple[Repetition, Mask]]

    def epochs(self, target: bool) -> Array:
        return np.concatenate(
            [one.eeg.epochs(one.onsets_s, EPOCH_S)[labels == target] for one, labels in self.repetitions]
        )


def build_database(
    subjects: Sequence[Subject], channels: Sequence[str], about: About, base: Database | None = None
) -> Database:
    """A database of `subjects`, and of the people in `base`. Every person weighs the same.

    `base` keeps its prototype, since the covariances that it holds were taken with that one.
    """
    if base:
        prototype = base.arrays["paper/prototype"]
    else:
        prototype = np.mean([subject.epochs(True).mean(axis=0) for subject in subjects], axis=0)
    summaries = [_summarise(subject, prototype) for subject in subjects]
    arrays = {name: np.array([summary[name] for summary in summaries]) for name in summaries[0]}
    if base:
        arrays = {name: np.concatenate([base.arrays[name], rows]) for name, rows in arrays.items()}
    arrays["paper/prototype"] = prototype
    for name in ("paper", "aligned"):
        arrays[f"{name}/means"] = np.array([geometry.mean(arrays[f"people/{name}_means"][:, kind]) for kind in (0, 1)])
    manifest = Manifest(
        version=FORMAT_VERSION,
        channels=tuple(channels),
        rate_hz=RATE_HZ,
        band_hz=BAND_HZ,
        people=(*(base.manifest.people if base else ()), *(subject.person for subject in subjects)),
        about=tuple(dict.fromkeys((*(base.manifest.about if base else ()), about))),
        shapes={name: array.shape for name, array in arrays.items()},
    )
    return Database(manifest, arrays)


def _summarise(subject: Subject, prototype: Array) -> dict[str, Array]:
    classes = [_thinned(subject.epochs(target)) for target in (False, True)]
    lags, response = _background_and_response(subject)
    courses, align = time_courses(prototype), aligner(lags[0])
    return {
        "people/amplitude": np.array(np.median(classes[0].std(axis=-1))),
        "people/paper_means": _means([augmented_covariances(prototype, epochs) for epochs in classes]),
        "people/aligned_means": _means([aligned_covariances(courses, align @ one[..., :SAMPLES]) for one in classes]),
        "people/lags": lags,
        "people/response": response,
        SURROUND: surround_waves(subject, align),
    }


def _means(classes: Sequence[Array]) -> Array:
    return np.array([geometry.mean(covariances, tolerance=1e-2) for covariances in classes])


def _background_and_response(subject: Subject) -> tuple[Array, Array]:
    """The lag covariances, and what a target adds to the EEG: by least squares, since the responses overlap."""
    align = aligner(typical(np.array([[geometry.covariances(one.eeg.samples)] for one, _ in subject.repetitions]))[0])
    lags, sums, overlaps = [], np.zeros((len(align), len(KEPT))), np.zeros(len(KEPT))
    before = np.empty((2, 0))
    for repetition, is_target in subject.repetitions:
        samples = low_passed(repetition.eeg.samples)
        weights = artefact_weights(align @ samples)
        lags.append(lag_covariances(samples, weights))
        starts = repetition.eeg.indices(repetition.onsets_s)
        indices = np.clip(starts[:, None] + KEPT, 0, len(weights) - 1)
        sizes, trust = is_target - is_target.mean(), weights[indices].mean(axis=1)
        sums += np.tensordot(samples[:, indices], sizes * trust, (1, 0))
        now = np.array([repetition.eeg.first + starts, sizes * np.sqrt(trust)])
        both = np.hstack([before, now])
        apart = (now[0, :, None] - both[0]).astype(np.intp)
        near = (apart >= 0) & (apart < len(KEPT))
        overlaps += np.bincount(apart[near], np.outer(now[1], both[1])[near], len(KEPT))
        before = now
    gram = (toeplitz(overlaps) + _RIDGE * overlaps[0] * np.eye(len(KEPT))) / (1 + _RIDGE)
    return typical(np.array(lags)), np.linalg.solve(gram, sums.T).T


def surround_waves(subject: Subject, align: Array) -> Array:
    """(components, channels, KEPT), by least squares. Zero if the flashes name no grid."""
    sums, gram = np.zeros((COMPONENTS, len(align), len(KEPT))), np.eye(COMPONENTS)
    for repetition, is_target in subject.repetitions:
        lit = repetition.lit(_ALIENS)
        if len(targets := np.flatnonzero(np.all(lit == is_target[:, None], axis=0))) != 1 or not is_target.any():
            continue
        sizes = surround_sizes(lit, lit - lit.mean(axis=0))[:, targets[0]]
        samples = low_passed(repetition.eeg.samples)
        indices = np.clip(repetition.eeg.indices(repetition.onsets_s)[:, None] + KEPT, 0, samples.shape[1] - 1)
        trusted = sizes.T * artefact_weights(align @ samples)[indices].mean(axis=1)
        sums += np.tensordot(trusted, samples[:, indices], (1, 1))
        gram += trusted @ sizes
    return np.tensordot(np.linalg.inv(gram), sums, 1)


def _thinned(epochs: Array) -> Array:
    return epochs[np.linspace(0, len(epochs) - 1, min(len(epochs), _EPOCHS_PER_CLASS)).astype(int)]

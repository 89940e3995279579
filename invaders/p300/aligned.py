"""The covariance evidence: P1-augmented covariances of aligned EEG, against class means that move to the player's."""

import numpy as np

from invaders import geometry
from invaders.arrays import Array, Indices, Mask
from invaders.p300.database import Database
from invaders.p300.decoder import Memory
from invaders.p300.means import ClassMeans
from invaders.p300.prototype import augmented_covariances

SAMPLES = 102
_COURSES = 6
_RIDGE = 0.02
# After this many target flashes the means are halfway to the player's.
_HALFWAY_TARGETS = 60
# The block between P1 and the EEG repeats much of the waveform evidence; the rest, the power, is new.
_PHASE_WEIGHT, _POWER_WEIGHT = 0.4, 1.3


def time_courses(prototype: Array) -> Array:
    """P1 reduced to its main time courses, of unit variance. They belong to no electrode, and so suit any cap."""
    epoch = prototype[:, :SAMPLES]
    courses = np.linalg.svd(epoch - epoch.mean(axis=1, keepdims=True), full_matrices=False)[2][:_COURSES]
    # The sign of a singular vector depends on the linear algebra library.
    return np.sqrt(SAMPLES) * courses * np.sign(courses[np.arange(len(courses)), np.abs(courses).argmax(axis=1), None])


def aligned_covariances(courses: Array, epochs: Array) -> Array:
    return augmented_covariances(courses, epochs) + _RIDGE * np.eye(len(courses) + epochs.shape[1])


class Aligned:
    def __init__(self, database: Database, memory: Memory | None) -> None:
        self._courses = time_courses(database.arrays["paper/prototype"])
        self._generic = database.arrays["aligned/means"]
        self.start_from(memory)
        self.next_level()

    def start_from(self, memory: Memory | None) -> None:
        """Drop what has been learnt, and keep the present level's flashes."""
        self._classes = ClassMeans(self._generic, memory)
        self._move_means()

    def next_level(self) -> None:
        self._heard: list[tuple[Indices, Array, Indices]] = []

    def add_epochs(self, rows: Indices, samples: Array, starts: Indices, delay: int, sign: float) -> Array:
        """Scores on the scale of log-likelihood ratios. `samples` are aligned, on these `rows` of the database."""
        self._heard.append(
            (np.concatenate([np.arange(len(self._courses)), rows + len(self._courses)]), samples, starts)
        )
        block, covariances = self._covariances(*self._heard[-1], delay, sign)
        if not np.array_equal(block, self._block):
            self._take_discriminant(block)
        return (geometry.tangent_vectors(covariances, self._reference) - self._middle) @ self._discriminant

    def learn(self, is_target: Mask, delay: int, sign: float) -> None:
        self._classes.learn([self._covariances(*heard, delay, sign) for heard in self._heard], is_target)
        self._move_means()

    def memory(self) -> Memory:
        return self._classes.memory()

    def _covariances(
        self, block: Indices, samples: Array, starts: Indices, delay: int, sign: float
    ) -> tuple[Indices, Array]:
        # The game does not wait for all of the last flash's epoch, so the latest one that fits stands in for it.
        starts = np.clip(starts + delay, 0, samples.shape[1] - SAMPLES)
        epochs = sign * samples[:, starts[:, None] + np.arange(SAMPLES)].swapaxes(0, 1)
        return block, aligned_covariances(self._courses, epochs)

    def _move_means(self) -> None:
        targets = float(self._classes.counts[1])
        self.adaptation = targets / (targets + _HALFWAY_TARGETS)
        self._means = self._classes.toward_player(self.adaptation)
        self._block: Indices = np.empty(0, np.intp)

    def _take_discriminant(self, block: Indices) -> None:
        means = self._means[:, block[:, None], block]
        self._block, self._reference = block, means[0]
        target = geometry.tangent_vectors(means[1], self._reference)
        rows, columns = np.triu_indices(len(block))
        in_phase = (rows < len(self._courses)) & (columns >= len(self._courses))
        self._middle, self._discriminant = target / 2, target * np.where(in_phase, _PHASE_WEIGHT, _POWER_WEIGHT)

"""The plug-and-play decoder as published: Barachant and Congedo, arXiv:1409.0107."""

import functools
from collections.abc import Sequence

import numpy as np

from invaders import geometry
from invaders.arrays import Array, Indices, Mask
from invaders.eeg.montage import match
from invaders.p300.database import Database
from invaders.p300.decoder import Belief, Memory, NoSignalError, Repetition
from invaders.p300.means import ClassMeans
from invaders.p300.prototype import EPOCH_S, augmented_covariances, flash_scores
from invaders.p300.unit import Unit

_FULLY_ADAPTED_REPETITIONS = 40
# Turns summed scores into probabilities. It cannot change a shot.
_SHARPNESS = 8.0


class PaperDecoder:
    wait_s = EPOCH_S

    def __init__(
        self,
        database: Database,
        labels: Sequence[str | None],
        memory: Memory | None = None,
        delay_s: float | None = None,
    ) -> None:
        """The published method takes no account of a delay."""
        self._pairs = match(labels, database.manifest.channels)
        self._prototype = database.arrays["paper/prototype"]
        self._start = functools.partial(ClassMeans, database.arrays["paper/means"], memory)
        self._classes = self._start()
        self._unit = Unit(float(np.median(database.arrays["people/amplitude"])))
        self._move_means()
        self.next_level()

    def next_level(self) -> None:
        self._epochs: list[tuple[Indices, Array]] = []
        self._heard: list[tuple[Indices, Array]] = []
        self._lit: list[Mask] = []
        self._evidence = np.zeros(1)

    def add_repetition(self, repetition: Repetition, alive: Mask) -> Belief:
        rows, columns, spreads = self._usable_channels(repetition)
        self._epochs.append((rows, repetition.eeg.epochs(repetition.onsets_s, EPOCH_S)[:, columns]))
        self._lit.append(repetition.lit(len(alive)))
        if self._unit.revise(spreads):
            # What was heard and learnt in the wrong unit is worthless.
            self._classes, self._heard, self._evidence = self._start(), [], np.zeros(1)
            self._move_means()
        for index in range(len(self._heard), len(self._epochs)):
            scores = self._score(*self._epochs[index])
            self._evidence = np.where(alive, self._evidence + scores @ self._lit[index], -np.inf)
        odds = np.exp(_SHARPNESS * (self._evidence - self._evidence.max()))
        return Belief(tuple((odds / odds.sum()).tolist()), tuple(scores.tolist()), self._alpha)

    def _score(self, rows: Indices, epochs: Array) -> Array:
        covariances = augmented_covariances(self._prototype[rows], self._unit.gain * epochs)
        block = np.concatenate([rows, rows + len(self._prototype)])
        self._heard.append((block, covariances))
        return flash_scores(covariances, self._means[:, block[:, None], block])

    def learn(self, is_target: Mask) -> None:
        if self._heard:
            self._classes.learn(self._heard, is_target)
            self._move_means()

    def learn_unaided(self) -> None:
        if self._heard:
            self.learn(np.concatenate(self._lit)[:, self._evidence.argmax()])

    def memory(self) -> Memory:
        return self._classes.memory()

    def _move_means(self) -> None:
        self._alpha = min(1.0, float(self._classes.counts.sum()) / 12 / _FULLY_ADAPTED_REPETITIONS)
        self._means = self._classes.toward_player(self._alpha)

    def _usable_channels(self, repetition: Repetition) -> tuple[Indices, Indices, Array]:
        """The database's channels that this repetition can serve, the cap's that serve them, and their spreads."""
        pairs = [pair for pair in self._pairs.items() if repetition.eeg.usable[pair[1]]]
        while pairs:
            rows, columns = np.array(pairs).T
            covariance = geometry.covariances(repetition.eeg.samples[columns])
            values = np.linalg.eigvalsh(covariance)
            if values[0] > 1e-7 * values[-1]:
                return rows, columns, np.sqrt(np.diag(covariance))
            # An average reference or a bridge makes one channel a sum of the others.
            weights = np.abs(np.linalg.eigh(covariance)[1][:, 0])
            del pairs[np.flatnonzero(weights > weights.max() / 2)[0]]
        raise NoSignalError

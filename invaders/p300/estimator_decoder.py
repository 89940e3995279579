"""Somebody's scikit-learn classifier as a decoder of the game."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import logit, softmax
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from invaders.arrays import Array, Mask
from invaders.p300.decoder import Belief, Memory, Repetition
from invaders.p300.epoch_cutter import WAIT_S, EpochCutter

_LEAST_CHANCE = 1e-12


class Scorer:
    """A copy of the classifier, fitted to these epochs: (flashes, channels, times) in microvolts.

    With None in place of the epochs, the classifier is already fitted. It is used as it is, and never fitted again.
    """

    def __init__(self, classifier: Any, taught: Sequence[tuple[Array, Mask]] | None) -> None:
        self.classifier, self.taught, self.fixed = classifier, taught or (), taught is None
        self._model, self._flat = classifier if self.fixed else clone(classifier), False
        if not taught:
            return
        epochs, is_target = (
            np.concatenate([one for one, _ in taught], dtype=float),
            np.concatenate([y for _, y in taught]),
        )
        try:
            self._model.fit(epochs, is_target.astype(int))
        except ValueError as error:
            # Most of scikit-learn's own take only a table.
            if "dim" not in str(error):
                raise
            self._model, self._flat = (
                clone(classifier).fit(epochs.reshape(len(epochs), -1), is_target.astype(int)),
                True,
            )

    @property
    def ready(self) -> bool:
        """A frozen classifier needs no teaching."""
        try:
            return self.fixed or bool(self.taught) or check_is_fitted(self._model) is None
        except NotFittedError:
            return False

    def scores(self, epochs: Array) -> Array:
        """Higher is more like a target."""
        flat, model = epochs.reshape(len(epochs), -1), self._model
        given = flat if self._flat or getattr(model, "n_features_in_", None) == flat.shape[1] else epochs
        if len(classes := getattr(model, "classes_", (0, 1))) != 2:
            raise ValueError(f"The classifier must have two classes, non-target and target. It has {len(classes)}.")
        if hasattr(model, "decision_function"):
            scores = model.decision_function(given)
        elif hasattr(model, "predict_proba"):
            scores = logit(np.clip(_target_chances(model.predict_proba(given)), _LEAST_CHANCE, 1 - _LEAST_CHANCE))
        else:
            scores = model.predict(given)
        if (scores := np.asarray(scores, float)).size != len(epochs) or not np.isfinite(scores).all():
            raise ValueError("The classifier must give one finite score for each epoch.")
        return scores.ravel()


def _target_chances(answer: Any) -> Array:
    chances = np.asarray(answer, float)
    if chances.ndim != 2 or chances.shape[1] != 2 or not np.all((chances >= 0) & (chances <= 1)):
        raise ValueError("predict_proba must give two probabilities for each epoch, of which the target's is the last.")
    return chances[:, 1]


class EstimatorDecoder:
    """An alien's evidence is the sum of the scores of its flashes. To learn is to fit again, with the level added."""

    wait_s = WAIT_S

    def __init__(self, scorer: Scorer, cutter: EpochCutter) -> None:
        self._scorer = scorer
        self._taught = list(scorer.taught)
        self._cutter = cutter
        self.next_level()

    def next_level(self) -> None:
        self._epochs: list[Array] = []
        self._evidence: Array | float = 0.0

    def add_repetition(self, repetition: Repetition, alive: Mask) -> Belief:
        if len(self._taught) > len(self._scorer.taught):
            self._scorer = Scorer(self._scorer.classifier, tuple(self._taught))
        epochs = self._cutter.cut(repetition.eeg, repetition.onsets_s)
        scores = self._scorer.scores(epochs) if self._scorer.ready else np.zeros(len(epochs))
        self._epochs.append(epochs)
        self._evidence = self._evidence + scores @ repetition.lit(len(alive))
        probabilities = softmax(np.where(alive, self._evidence, -np.inf))
        return Belief(tuple(probabilities.tolist()), tuple(scores.tolist()), 0.0)

    def learn(self, is_target: Mask) -> None:
        if not self._scorer.fixed and (self._taught or 0 < is_target.sum() < len(is_target)):
            self._taught.append((np.concatenate(self._epochs), is_target))

    def learn_unaided(self) -> None:
        """It learns only from labels."""

    def memory(self) -> Memory:
        return {}

"""The paper decoder as a scikit-learn estimator."""

import copy
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_consistent_length, check_is_fitted, column_or_1d

from invaders import geometry
from invaders.arrays import Array
from invaders.eeg.electrodes import standard_names
from invaders.eeg.segment import RATE_HZ, Segment
from invaders.p300.choice import make_decoder
from invaders.p300.database import load_database
from invaders.p300.decoder import Decoder, Flash, NoSignalError, Repetition
from invaders.p300.prototype import EPOCH_S, augmented_covariances, flash_scores

_SAMPLES = round(EPOCH_S * RATE_HZ)


class PaperClassifier(ClassifierMixin, BaseEstimator):
    """The decoder of Barachant and Congedo (arXiv:1409.0107) as a scikit-learn classifier.

    It stacks each epoch with the mean target response, takes the covariance, and finds which class has the nearer
    Riemannian mean.

    `X` is (epochs, channels, times), band-passed and in any one unit. `y` has two classes, of which `pos_label`
    is the target. Without it, the target is the class that sorts last, such as 1, True or "target", unless the other
    has at most half as many epochs, as targets do in an oddball task.

    With no `database`, it learns from the training epochs alone, which may have any length and rate. With one, it
    starts from the database's class means and moves toward those of the training epochs, as in the game. `channels`
    must then name the channels of `X`, and each epoch must hold 1 s from the flash at 128 Hz, filtered causally.
    """

    pos_label: Any = None  # for an estimator that was saved before it had this parameter

    def __init__(
        self, *, database: str | Path | None = None, channels: Sequence[str] | None = None, pos_label: Any = None
    ) -> None:
        self.database = database
        self.channels = channels
        self.pos_label = pos_label

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        epochs, y, classes, counts = training_set(X, y)
        self.classes_, self._shape = classes, epochs.shape[1:]
        self._target = target_class(classes.tolist(), counts.tolist(), self.pos_label)
        is_target = y == classes[self._target]
        if self.database is None:
            self._prototype = epochs[is_target].mean(axis=0)
            covariances = augmented_covariances(self._prototype, epochs)
            self._means = np.array([geometry.mean(covariances[is_target == kind], tolerance=1e-4) for kind in (0, 1)])
            return self
        if self.channels is None or len(self.channels) != epochs.shape[1]:
            raise ValueError(f"With a database, `channels` must name each of the {epochs.shape[1]} channels of X.")
        # MNE and MOABB include the sample at 1 s.
        if epochs.shape[2] not in (_SAMPLES, _SAMPLES + 1):
            raise ValueError(f"With a database, an epoch is 0-1 s at {RATE_HZ} Hz. X has {epochs.shape[2]} samples.")
        labels = standard_names(list(self.channels))
        self._decoder = make_decoder("paper", load_database(Path(self.database)), labels)
        _heard(self._decoder, epochs)
        self._decoder.learn(is_target)
        self._decoder.next_level()
        return self

    def decision_function(self, X: ArrayLike) -> Array:
        """The distance to the mean of `classes_[0]`, minus that to the mean of `classes_[1]`."""
        check_is_fitted(self)
        epochs = as_epochs(X)
        if epochs.shape[1:] != self._shape:
            raise ValueError(f"X has (channels, times) of {epochs.shape[1:]}, and had {self._shape} in fit.")
        if self.database is None:
            scores = flash_scores(augmented_covariances(self._prototype, epochs), self._means)
        else:
            scores = _heard(copy.deepcopy(self._decoder), epochs)
        return scores if self._target else -scores

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        nearer = (self.decision_function(X) > 0).astype(int)
        return self.classes_[nearer]


def training_set(X: ArrayLike, y: ArrayLike) -> tuple[Array, NDArray[Any], NDArray[Any], NDArray[np.intp]]:
    """The checked epochs and labels, the two classes in order, and how many epochs each has."""
    epochs, labels = as_epochs(X), column_or_1d(y)
    check_consistent_length(epochs, labels)
    classes, counts = np.unique(labels, return_counts=True)
    if len(classes) != 2:
        raise ValueError(f"y must have two classes, target and non-target. It has {len(classes)}.")
    return epochs, labels, classes, counts


def target_class(classes: list[Any], counts: list[int], pos_label: Any) -> int:
    """Its index in `classes`. It warns where the labels' order and their counts leave a doubt."""
    if pos_label is not None:
        if pos_label not in classes:
            raise ValueError(f"pos_label is {pos_label!r}, which is not one of the classes of y: {classes}.")
        return classes.index(pos_label)
    target = int(2 * counts[0] > counts[1])
    one_is_positive = classes in ([0, 1], [-1, 1])
    # A rarer first class is the usual sign of a target, except where scikit-learn's convention names the other.
    if counts[0] < counts[1] and bool(target) != one_is_positive:
        warnings.warn(
            f"y has {counts[0]} epochs of {classes[0]!r} and {counts[1]} of {classes[1]!r}, and {classes[target]!r} is "
            "taken as the target. Give pos_label to say which class is the target.",
            stacklevel=3,
        )
    return target


def as_epochs(X: ArrayLike) -> Array:
    epochs = np.asarray(X.get_data() if hasattr(X, "get_data") else X, np.float64)
    if epochs.ndim != 3 or not epochs.size or not np.isfinite(epochs).all():
        raise ValueError(f"X must be (epochs, channels, times) with no NaN. Its shape is {epochs.shape}.")
    return epochs


def _heard(decoder: Decoder, epochs: Array) -> Array:
    """The game's decoder takes continuous EEG, so the epochs are laid end to end as one repetition."""
    eeg = Segment(np.concatenate(epochs[..., :_SAMPLES], axis=1), 0, np.ones(epochs.shape[1], bool))
    flashes = tuple(Flash(count * EPOCH_S, (0,)) for count in range(len(epochs)))
    try:
        return np.array(decoder.add_repetition(Repetition(flashes, eeg), np.ones(1, bool)).flash_scores)
    except NoSignalError:
        raise ValueError("Every channel of X that the database has is flat.") from None

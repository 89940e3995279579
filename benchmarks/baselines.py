"""The decoders that the experiments compare. Each is calibrated on levels, and then scores others without learning.

A level is a list of (repetition, labels).
"""

import copy

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.spatialfilters import Xdawn
from pyriemann.tangentspace import TangentSpace
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from invaders import geometry
from invaders.game.grid import ALIENS
from invaders.p300.choice import make_decoder
from invaders.p300.prototype import EPOCH_S, augmented_covariances, flash_scores


def epochs_of(levels):
    return np.concatenate([one.eeg.epochs(one.onsets_s, EPOCH_S) for level in levels for one, _ in level])


def labels_of(levels):
    return np.concatenate([labels for level in levels for _, labels in level])


class Published(BaseEstimator):
    """The paper's calibrated method, with the training data's P1 unless one is given."""

    def __init__(self, prototype=None):
        self.prototype = prototype

    def fit(self, epochs, labels):
        self.prototype_ = epochs[labels].mean(axis=0) if self.prototype is None else self.prototype
        covariances = augmented_covariances(self.prototype_, epochs)
        self.means_ = np.array([geometry.mean(covariances[labels == kind], tolerance=0.03) for kind in (False, True)])
        return self

    def decision_function(self, epochs):
        return flash_scores(augmented_covariances(self.prototype_, epochs), self.means_)


class Stepwise(BaseEstimator):
    """SWLDA with its customary limits: a feature enters at p < 0.1 and leaves at p > 0.15, up to 60 of them."""

    def fit(self, features, labels):
        swept, chosen = np.cov(np.c_[features, labels].T), np.zeros(features.shape[1], bool)
        for _ in range(200):
            freedom = len(labels) - chosen.sum() - 2
            change = swept[:-1, -1] ** 2 / np.maximum(np.abs(np.diag(swept)[:-1]), 1e-30)
            left = swept[-1, -1] - np.where(chosen, 0, change)
            p_values = stats.f.sf(freedom * change / np.maximum(left, 1e-12), 1, freedom)
            worst, best = np.where(chosen, p_values, 0).argmax(), np.where(chosen, 1, p_values).argmin()
            if chosen[worst] and p_values[worst] > 0.15:
                pivot = worst
            elif p_values[best] < 0.1 and chosen.sum() < min(60, len(labels) // 2):
                pivot = best
            else:
                break
            column = swept[:, pivot].copy()
            swept -= np.outer(column, column) / column[pivot]
            swept[pivot] = swept[:, pivot] = column / abs(column[pivot])
            swept[pivot, pivot] = -1 / column[pivot]
            chosen[pivot] ^= True
        self.chosen_ = chosen
        self.lda_ = LinearDiscriminantAnalysis().fit(features[:, chosen], labels)
        return self

    def decision_function(self, features):
        return self.lda_.decision_function(features[:, self.chosen_])


def _decimated(epochs):
    return epochs.reshape(len(epochs), -1, 4).mean(axis=-1)


PIPELINES = {
    "paper": Published,
    "xDAWN": lambda: make_pipeline(
        Xdawn(2, classes=[True]), FunctionTransformer(_decimated), LinearDiscriminantAnalysis("lsqr", "auto")
    ),
    "SWLDA": lambda: make_pipeline(FunctionTransformer(_decimated), Stepwise()),
    "MOABB": lambda: make_pipeline(
        XdawnCovariances(4, estimator="oas", xdawn_estimator="scm"), TangentSpace(), LogisticRegression(max_iter=500)
    ),
}
METHODS = ("default", *PIPELINES)


def calibrated(method, levels, database):
    """A function from levels to their flashes' scores."""
    if method == "default":
        return from_database(method, database, levels)
    return fitted(PIPELINES[method](), levels)


def fitted(estimator, levels):
    estimator.fit(epochs_of(levels), labels_of(levels))
    return lambda others: estimator.decision_function(epochs_of(others))


def from_database(name, database, levels=()):
    """The game's decoder, after it has played `levels`."""
    decoder = make_decoder(name, database, database.manifest.channels)
    _hear(decoder, levels, learn=True)
    return lambda others: _hear(copy.deepcopy(decoder), others, learn=False)


def _hear(decoder, levels, learn):
    scores = []
    for level in levels:
        for repetition, _ in level:
            scores += decoder.add_repetition(repetition, np.ones(ALIENS, bool)).flash_scores
        if learn:
            decoder.learn(labels_of([level]))
        decoder.next_level()
    return np.array(scores)

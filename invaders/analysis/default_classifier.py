"""The default decoder as a scikit-learn estimator of epochs."""

import copy
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import resample_poly
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from invaders.analysis.classifier import as_epochs, target_class, training_set
from invaders.arrays import Array
from invaders.config.paths import GENERIC_DATABASE, typed_path
from invaders.eeg.conditioning import band_passed
from invaders.eeg.electrodes import standard_names
from invaders.eeg.segment import RATE_HZ, Segment
from invaders.p300.choice import make_decoder
from invaders.p300.database import load_database
from invaders.p300.decoder import Decoder, Flash, NoSignalError, Repetition

_SHORTEST_S, _LONGEST_S = 0.6, 1.0
# The decoder's filters need EEG from before and after an epoch. They get its mirror image, of this many samples.
_PADDING = RATE_HZ // 2
# The decoder is taught as in the game, in levels of eight repetitions of twelve flashes.
_REPETITION, _LEVEL = 12, 96


class DefaultClassifier(ClassifierMixin, BaseEstimator):
    """The game's default decoder as a scikit-learn classifier. It starts from a database, and `fit` adapts it.

    `X` is (epochs, channels, times) in any one unit. Each epoch starts at its flash and holds at least 0.6 s at
    `rate_hz`, and `channels` names its rows. `y` and `pos_label` are as for `PaperClassifier`.

    The database was filtered causally to 1-20 Hz. If your epochs were not, as is usual in MOABB and MNE, pass
    `filtered=False` and that filter is applied to each of them.
    """

    def __init__(
        self,
        *,
        channels: Sequence[str] | None = None,
        rate_hz: float = RATE_HZ,
        filtered: bool = True,
        database: str | Path = GENERIC_DATABASE,
        pos_label: Any = None,
    ) -> None:
        self.pos_label = pos_label
        self.channels = channels
        self.rate_hz = rate_hz
        self.filtered = filtered
        self.database = database

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        epochs, y, classes, counts = training_set(X, y)
        if self.channels is None or len(self.channels) != epochs.shape[1]:
            raise ValueError(f"`channels` must name each of the {epochs.shape[1]} channels of X.")
        if not self.rate_hz > 0 or epochs.shape[2] + 1 < _SHORTEST_S * self.rate_hz:
            raise ValueError(
                f"An epoch must hold {_SHORTEST_S} s or more. X has {epochs.shape[2]} samples at {self.rate_hz} Hz."
            )
        self.classes_, self._shape = classes, epochs.shape[1:]
        self._target = target_class(classes.tolist(), counts.tolist(), self.pos_label)
        labels = standard_names(list(self.channels))
        decoder = make_decoder("default", load_database(typed_path(self.database)), labels)
        padded, is_target = self._padded(epochs), y == classes[self._target]
        # Epochs may come sorted by class, and a level teaches only through the contrast between the two.
        order = np.argsort(is_target, kind="stable")
        levels = max(1, min(len(epochs) // _LEVEL, int(is_target.sum())))
        for level in (np.sort(order[first::levels]) for first in range(levels)):
            for repetition in np.array_split(level, max(1, len(level) // _REPETITION)):
                _scores(decoder, padded[repetition], repetition[0])
            decoder.learn(is_target[level])
            decoder.next_level()
        self._decoder = decoder
        return self

    def decision_function(self, X: ArrayLike) -> Array:
        """Higher is more like `classes_[1]`. A score is near a log-likelihood ratio, from that epoch alone."""
        check_is_fitted(self)
        epochs = as_epochs(X)
        if epochs.shape[1:] != self._shape:
            raise ValueError(f"X has (channels, times) of {epochs.shape[1:]}, and had {self._shape} in fit.")
        scores = np.concatenate([_scores(copy.deepcopy(self._decoder), one[None], 0) for one in self._padded(epochs)])
        return scores if self._target else -scores

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The likelier class, if the two were equally frequent."""
        return self.classes_[(self.decision_function(X) > 0).astype(int)]

    def _padded(self, epochs: Array) -> Array:
        ratio = Fraction(RATE_HZ / self.rate_hz).limit_denominator(1000)
        epochs = resample_poly(epochs, ratio.numerator, ratio.denominator, axis=-1, padtype="line")
        padded = np.pad(epochs[..., : round(_LONGEST_S * RATE_HZ)], ((0, 0), (0, 0), (_PADDING, _PADDING)), "reflect")
        if self.filtered:
            return padded
        return band_passed(padded.reshape(-1, padded.shape[-1]), RATE_HZ).reshape(padded.shape)


def _scores(decoder: Decoder, padded: Array, earlier: int) -> Array:
    """The decoder takes continuous EEG, so the epochs are laid end to end, after the places of `earlier` others."""
    length = padded.shape[-1]
    eeg = Segment(np.concatenate(padded, axis=1), earlier * length, np.ones(padded.shape[1], bool))
    flashes = tuple(Flash((eeg.first + count * length + _PADDING) / RATE_HZ, (0,)) for count in range(len(padded)))
    try:
        return np.array(decoder.add_repetition(Repetition(flashes, eeg), np.ones(1, bool)).flash_scores)
    except NoSignalError:
        raise ValueError("In some epochs of X, every channel that the database has is flat.") from None

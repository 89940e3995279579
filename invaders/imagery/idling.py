"""Tell when the brain idles too deeply to be imagining, as it does with closed eyes.

A linear score means nothing so far from what it was fitted on, and swings widely as the alpha rhythm waxes and wanes.
Imagery weakens that rhythm, so EEG with much more of it than the player's trials had is never imagery.
"""

from collections import deque

import numpy as np

from invaders.arrays import Array, Mask
from invaders.imagery.choice import Method
from invaders.imagery.detector import Model
from invaders.imagery.guard import alpha
from invaders.imagery.spectra import log_power, whitener
from invaders.imagery.trigger import smoothed_windows

# The ceiling, in standard deviations above the median of the trials, as in the paper's region of interest.
_SPREADS = 3.0


class AlphaCeiling:
    """A fitted ceiling at work on one stream. With an empty model there is none."""

    def __init__(self, method: Method, model: Model) -> None:
        self._model = model
        self._recent: deque[float] = deque(maxlen=smoothed_windows(method))

    def level(self, guarded: Array) -> float:
        """Take the guard's features of the next window. The mean log power, over the same span as the evidence."""
        self._recent.append(float(log_power(alpha(guarded), self._model["whitening"]).mean()))
        return sum(self._recent) / len(self._recent)

    def allows(self, guarded: Array) -> bool:
        return not self._model or self.level(guarded) <= float(self._model["level"].item())


def fit_ceiling(method: Method, guarded: Array, imagery: Mask) -> Model:
    """From the guard's features of consecutive windows."""
    model = {"whitening": whitener(alpha(guarded))}
    ceiling = AlphaCeiling(method, model)
    levels = np.array([ceiling.level(window) for window in guarded])[imagery]
    return model | {"level": np.array([np.median(levels) + _SPREADS * levels.std()])}

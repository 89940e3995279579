"""The delays from marker to signal that are searched, and how likely each is before any EEG."""

import numpy as np
from scipy.special import softmax

from invaders.arrays import Array
from invaders.eeg.segment import RATE_HZ
from invaders.p300.background import STEP

# In samples, and relative to the set-up that the database was recorded with: -156 to 500 ms.
DELAYS = np.arange(-20, 65, STEP)
DELAYS_S = DELAYS / RATE_HZ
# Some amplifiers subtract the electrode from the reference.
SIGNS = np.array([1.0, -1.0])

# People on one set-up differ by about this much.
_SPREAD_S = 0.03
# Wireless headsets and slow screens add from tens to hundreds of milliseconds.
_USUAL_S, _WIDTH_S = 0.08, 0.2
_DOUBT, _DOUBT_IF_KNOWN = 0.5, 0.1


def delay_prior(known_s: float | None) -> Array:
    """A peak at the known delay, or at none, on a heavy tail that lets the EEG overrule it."""
    peak = softmax(-0.5 * ((DELAYS_S - (known_s or 0)) / _SPREAD_S) ** 2)
    tail = softmax(-2 * np.log1p(((DELAYS_S - _USUAL_S) / _WIDTH_S) ** 2))
    doubt = _DOUBT if known_s is None else _DOUBT_IF_KNOWN
    return (1 - doubt) * peak + doubt * tail

"""A response to a watched flash is smaller when it comes soon after another."""

import numpy as np
from numpy.typing import ArrayLike

from invaders.arrays import Array

# Measured on 25 people whose flashes came 188 ms apart. The first point continues the curve to shorter gaps.
_GAPS_S = (0.0, 0.19, 0.38, 0.56, 0.75, 0.94, 1.2, 1.7, 2.3)
_SIZES = (0.2, 0.51, 0.81, 0.95, 1.0, 1.06, 1.09, 1.13, 1.15)


def recovered(gaps_s: ArrayLike) -> Array:
    """The response's size this long after the last watched flash, as a share of its size after 0.75 s."""
    return np.asarray(np.interp(np.asarray(gaps_s, float), _GAPS_S, _SIZES))

"""How large a response each flash would evoke, if the player were watching a given alien."""

import math

import numpy as np

from invaders.arrays import Array, Mask

# A flash that comes soon after another of the watched alien evokes less, by up to this share.
_FATIGUE = 0.4
_SOON_S, _RECOVERY_S = 0.18, 0.25
# A flash that lights only a neighbour of the watched alien still evokes this share.
_NEIGHBOUR = 0.15


def spill(lit: Mask) -> Array:
    """(flashes, aliens): the share of a response that a flash evokes by lighting this alien's neighbours."""
    rows, columns = np.divmod(np.arange(lit.shape[1]), math.isqrt(lit.shape[1]))
    return _NEIGHBOUR * (lit @ (np.abs(rows[:, None] - rows) + np.abs(columns[:, None] - columns) == 1))


def expected_sizes(onsets_s: Array, lit: Mask, near: Array) -> Array:
    """(flashes, aliens), less each alien's mean: what every flash evokes alike is no evidence, and so drops out."""
    latest_s = np.maximum.accumulate(np.where(lit, onsets_s[:, None], -np.inf))
    since_s = onsets_s[:, None] - np.vstack([np.full(lit.shape[1], -np.inf), latest_s[:-1]])
    sizes = np.where(lit, 1 - _FATIGUE * np.exp(-np.maximum(since_s - _SOON_S, 0) / _RECOVERY_S), near)
    return sizes - sizes.mean(axis=0)

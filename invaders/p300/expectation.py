"""How large a response each flash would evoke, if the player were watching a given alien."""

import functools
import math

import numpy as np

from invaders.arrays import Array, Mask

# A flash that comes soon after another of the watched alien evokes less, by up to this share.
_FATIGUE = 0.4
_SOON_S, _RECOVERY_S = 0.18, 0.25
# A flash that lights only a neighbour of the watched alien still evokes this share.
_NEIGHBOUR = 0.15
# Of the surround: up less down, left less right, across less along, and all round.
COMPONENTS = 4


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


def surround_sizes(lit: Mask, sizes: Array) -> Array:
    """(flashes, aliens, components), less their means and what the centred `sizes` of the target's response explain."""
    features = (lit @ _field(math.isqrt(lit.shape[1]))).transpose(1, 2, 0)
    features -= features.mean(axis=0)
    shared = np.einsum("fa,fak->ak", sizes, features) / (np.sum(sizes**2, axis=0)[:, None] + 1e-9)
    return features - sizes[..., None] * shared


@functools.cache
def _field(side: int) -> Array:
    """(components, lit alien, watched alien): circular harmonics that fall off as the cortex's magnification does."""
    rows, columns = np.divmod(np.arange(side**2), side)
    down, across = rows[:, None] - rows, columns[:, None] - columns
    distance = np.where((down == 0) & (across == 0), np.inf, np.hypot(down, across))
    sine, cosine = down / distance, across / distance
    field = np.array([sine, cosine, cosine**2 - sine**2, np.ones_like(sine)]) / distance
    lines = np.array([along == line for along in (rows, columns) for line in range(side)])
    # Over the rows and columns, each varies as much as whether the alien itself is lit.
    return field * lines.std() / (lines @ field).std(axis=1).mean(axis=1)[:, None, None]

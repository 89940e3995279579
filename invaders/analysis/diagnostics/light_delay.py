"""The delay from a flash's marker to the edge that the flash makes in a light sensor's channel."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from invaders.arrays import Array, Mask
from invaders.eeg.conditioning import filled, missing

FEWEST_FLASHES = 10
LAGS_S = (-0.15, 0.5)

# One period of the mains, so that hum is not taken for edges.
_STEP_S = 0.02
_AGREE_S = 0.025
_FURTHEST_S = 0.06
_NEAREST_SAMPLE_S = 0.1
_CLEAR = 10.0


@dataclass(frozen=True)
class LightDelay:
    delays_s: Array  # one for each flash that the sensor saw
    edges: int  # how many of those are different rises of the light
    flashes: int
    refused: int  # markers with no sample near them
    clarity: float  # an edge's height over the channel's noise
    unseen_s: Array  # the markers with signal near them, but no edge


def covered(markers_s: Array, times_s: Array) -> Mask:
    """Which markers have a sample near them. The rest must not be pinned on whichever sample is nearest."""
    return np.abs(_to_nearest(times_s, markers_s)) <= _NEAREST_SAMPLE_S


def light_delay(values: Array, times_s: Array, rate_hz: float, markers_s: Array) -> LightDelay | None:
    """None unless this channel follows these markers. The sensor may be wired either way round."""
    inside_s = np.sort(markers_s[covered(markers_s, times_s)])
    if len(inside_s) < FEWEST_FLASHES:
        return None
    values = filled(values[None], missing(values[None]))[0]
    width = max(1, round(_STEP_S * rate_hz))
    means = uniform_filter1d(values - values[0], width, origin=(width - 1) // 2, mode="nearest")  # up to each sample
    rises = means[width:] - means[:-width]  # across the boundary after each sample
    peaks, _ = find_peaks(np.abs(rises), distance=width)
    if len(peaks) < len(inside_s) // 2:
        return None
    height = np.sort(np.abs(rises[peaks]))[-(len(inside_s) // 2)]
    clarity = height / max(np.percentile(np.abs(rises), 25), 1e-9 * height)
    if clarity < _CLEAR:
        return None
    edges = [
        np.array([_halfway_s(values, times_s, at, width) for at in peaks[sign * rises[peaks] > 0.4 * height]])
        for sign in (1, -1)
    ]
    plausible = [edges_s for edges_s in edges if 0 < len(edges_s) < 4 * len(markers_s) + 100]
    if (onsets := _onsets(plausible, inside_s)) is None:
        return None
    edges_s, lag_s = onsets
    errors_s = _to_nearest(edges_s, inside_s + lag_s)
    seen = np.abs(errors_s) <= min(_FURTHEST_S, 0.45 * np.median(np.diff(inside_s)))
    if seen.sum() < FEWEST_FLASHES:
        return None
    delays_s = lag_s + errors_s[seen]
    distinct = 1 + int(np.count_nonzero(np.abs(np.diff(inside_s[seen] + delays_s)) > 1e-4))
    return LightDelay(
        delays_s, distinct, len(markers_s), len(markers_s) - len(inside_s), float(clarity), inside_s[~seen]
    )


def _halfway_s(values: Array, times_s: Array, at: int, width: int) -> float:
    """When the step after sample `at` is half done."""
    start = max(0, at - width + 1)
    before, after = values[start : at + 1].mean(), values[at + 1 : at + 1 + width].mean()
    done = np.maximum.accumulate((values[start : at + 1 + width] - before) / (after - before))
    return float(np.interp(0.5, done, times_s[start : at + 1 + width]))


def _onsets(edges: list[Array], markers_s: Array) -> tuple[Array, float] | None:
    """Of the rising and the falling edges, those that begin the flashes, and roughly how late they are."""
    lags_s = np.arange(LAGS_S[0] - _AGREE_S, LAGS_S[1] + _AGREE_S, 0.002)
    intervals_s = np.diff(markers_s, prepend=-np.inf)
    leading = intervals_s > 1.5 * np.median(intervals_s)
    candidates = []
    for edges_s in edges:
        errors_s = _to_nearest(edges_s, markers_s + lags_s[:, None])
        closeness = np.maximum(0, 1 - np.abs(errors_s) / (2 * _AGREE_S)).mean(axis=1)
        # A channel that is full of edges has one near most markers at any lag.
        chance = np.quantile((np.abs(errors_s) <= _AGREE_S).mean(axis=1), 0.15)
        for row in find_peaks(closeness, distance=20)[0]:
            near = np.abs(errors_s[row]) <= _AGREE_S
            candidates.append((near.mean() - chance, near[leading].mean(), lags_s[row], edges_s))
    best = max((share for share, *_ in candidates), default=0.0)
    if best < 0.45:
        return None
    # A flash's end, and in a regular train its neighbours, follow the markers as well. Its onset is the earliest
    # edge that is also there after a pause, when no flash came before.
    _, _, lag_s, edges_s = min(
        (candidate for candidate in candidates if candidate[0] >= 0.8 * best),
        key=lambda candidate: (candidate[1] < 0.5, candidate[2] < -_AGREE_S and candidate[0] < best, candidate[2]),
    )
    return edges_s, float(lag_s)


def _to_nearest(sorted_s: Array, wanted_s: Array) -> Array:
    """From each wanted time to the nearest of the sorted ones."""
    after = np.minimum(np.searchsorted(sorted_s, wanted_s), len(sorted_s) - 1)
    earlier_s, later_s = sorted_s[np.maximum(after - 1, 0)] - wanted_s, sorted_s[after] - wanted_s
    return np.where(np.abs(earlier_s) < np.abs(later_s), earlier_s, later_s)

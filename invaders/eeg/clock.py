"""When each sample was really taken. Play, replay and training all use this one fit.

An amplifier samples evenly, so stamp minus sample number over rate should be a straight line. Late delivery
adds bumps to that line, which pass; lost samples add steps, which stay. The fit keeps the steps and the slope.
"""

from typing import Literal

import numpy as np
from scipy import ndimage

from invaders.arrays import Array
from invaders.eeg.ranks import median, quantile
from invaders.eeg.steps import LEAST_STEP_S

# A departure from the line that is over within this time is jitter.
_BUMP_S = 2.0
_SMOOTH_S = 4.0
_WILD_S = 0.5
# The fit runs through the middle of the stamps, as pyxdf's does, but no further than this above the promptest.
_MOST_LATENESS_S = 0.05
_PAUSE_S = 1.0


def fit_clock(stamps_s: Array, rate_hz: float) -> Array:
    """A rising time for each sample, smooth within each unbroken run and stepping over lost samples.

    `rate_hz` need only be near the true rate. Stamps may come in bursts, step backwards, or be NaN.
    """
    numbers = np.arange(len(stamps_s))
    known = np.isfinite(stamps_s)
    if not known.any():
        return numbers / rate_hz
    even_s = stamps_s[known.argmax()] + numbers / rate_hz
    lag_s = stamps_s - even_s
    if not known.all():
        lag_s = np.interp(numbers, numbers[known], lag_s[known])
    if (spread_s := np.ptp(lag_s)) < 1e-6:
        return even_s + lag_s
    if spread_s > _WILD_S:
        near_s = ndimage.median_filter(lag_s, 5, mode="mirror")
        lag_s = np.where(np.abs(lag_s - near_s) > _WILD_S, near_s, lag_s)

    width = round(_BUMP_S * rate_hz) | 1
    floor_s = _floor(lag_s, width, "edge")
    steps_s = np.diff(floor_s, prepend=floor_s[0])
    bumps_s = np.abs(lag_s - floor_s)
    least_step_s = np.full(len(lag_s), max(0.6 / rate_hz, float(quantile(bumps_s, 0.9))))
    # A bump that the end cuts off looks like a step. It lasts about as long as it is high.
    usual_s = 1.5 * float(median(np.maximum.reduceat(bumps_s, numbers[::width])))
    least_step_s[-1 - round(usual_s * rate_hz) :] = max(least_step_s[0], usual_s)
    lost_s = np.cumsum(np.where(np.abs(steps_s) > least_step_s, steps_s, 0))

    centred = numbers - numbers.mean()
    line_s = lost_s + centred * (centred @ (floor_s - lost_s)) / (centred @ centred)
    wander_s = _floor(lag_s - line_s, width, "symmetric")
    line_s += ndimage.uniform_filter1d(wander_s, round(_SMOOTH_S * rate_hz) | 1, mode="reflect")
    lateness_s = np.clip(lag_s - line_s, -usual_s, usual_s).mean()  # one stall must not move every sample
    times_s = even_s + line_s + min(lateness_s, _MOST_LATENESS_S)

    # Where a clock was set back, the later samples are right and the earlier ones make room.
    least_s = numbers / (4 * rate_hz)
    return np.minimum.accumulate((times_s - least_s)[::-1])[::-1] + least_s


def _floor(lag_s: Array, width: int, padding: Literal["edge", "symmetric"]) -> Array:
    """An opening, then a closing: bumps and pits narrower than `width` go, and steps stay exactly where they are."""
    padded = np.pad(lag_s, width, mode=padding)
    lowest = ndimage.minimum_filter1d(padded, width)
    return ndimage.minimum_filter1d(ndimage.maximum_filter1d(lowest, 2 * width - 1), width)[width:-width]


def without_steps_back(stamps_s: Array, rate_hz: float) -> tuple[Array, list[float]]:
    """A recording's stamps with the steps back that stay taken out, and their sizes.

    A step forward cannot be told from lost samples without the times of arrival, which only `steps.LiveClock` has.
    """
    intervals_s, width = np.diff(stamps_s), max(2, round(_BUMP_S * rate_hz))
    steps_s: list[float] = []
    if not len(backwards := np.flatnonzero(intervals_s < 1 / rate_hz - max(LEAST_STEP_S, 1 / rate_hz)) + 1):
        return stamps_s, steps_s
    stamps_s = stamps_s.copy()
    inside = backwards[(backwards >= width) & (backwards <= len(stamps_s) - width)]
    # The largest first, or jitter just before a step would be taken for it.
    for at in inside[np.argsort(intervals_s[inside - 1])]:
        lag_s = stamps_s[at - width : at + width] - np.arange(2 * width) / rate_hz
        before_s, after_s, jump_s = lag_s[:width], lag_s[width:], lag_s[width - 1] - lag_s[width]
        if np.quantile(before_s, 0.05) - np.median(after_s[: width // 2]) > max(LEAST_STEP_S, jump_s / 2):
            near = width // 4 + 1
            steps_s.append(float(np.quantile(before_s[-near:], 0.05) - np.quantile(after_s[:near], 0.05)))
            stamps_s[at:] += steps_s[-1]
    return stamps_s, steps_s


def measure_rate(stamps_s: Array) -> float:
    """The samples that came a second, leaving out pauses in the stream; 0 if the stamps do not tell."""
    intervals_s = np.diff(stamps_s[np.isfinite(stamps_s)])
    if not len(intervals_s):
        return 0.0
    usual_s = np.median(intervals_s)
    pauses = np.abs(intervals_s) > max(_PAUSE_S, 3 * usual_s)
    elapsed_s = np.cumsum(np.append(0.0, np.where(pauses, usual_s, intervals_s)))
    # Each end is a mean over up to a second, or a burst there would tilt the result.
    ends = int(np.clip(len(elapsed_s) / max(elapsed_s[-1], 3.0), 1, None))
    span_s = elapsed_s[-ends:].mean() - elapsed_s[:ends].mean()
    return float((len(elapsed_s) - ends) / span_s) if span_s > 0 else 0.0

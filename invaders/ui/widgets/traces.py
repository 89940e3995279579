"""Which of a cap's traces are drawn, and on what scale."""

import math
from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array

_MOST_TRACES = 16


def channels_to_show(grades: Sequence[str]) -> list[int]:
    """Of a large cap, the worst channels and an even choice of the rest."""
    stride = math.ceil(len(grades) / _MOST_TRACES)
    return sorted(sorted(range(len(grades)), key=lambda one: (grades[one] == "good", one % stride))[:_MOST_TRACES])


def scaled_traces(traces: Array) -> Array:
    """From -1 to 1, all on one scale."""
    traces = np.nan_to_num(traces)
    return np.clip(traces / (6 * float(np.median(traces.std(axis=1))) or 1.0), -1, 1)

"""Means over people, and their intervals. Each person counts once, however much they played."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from invaders.analysis.group.people import in_counting_order
from invaders.analysis.group.table import Group, Row
from invaders.arrays import Array

# With more conditions than this, each is compared only with the first.
_ALL_PAIRS = 4


@dataclass(frozen=True)
class Measure:
    column: str
    title: str
    decimals: int
    least: float = 0.0
    most: float = math.inf


OUTCOMES = (
    Measure("repetitions", "Repetitions a level", 2),
    Measure("hit_rate", "Share of targets hit", 2, most=1),
    Measure("auc", "Single-flash AUC", 3, most=1),
    Measure("bits_per_minute", "Bits a minute", 1),
    Measure("p300_amplitude_uv", "P300 amplitude (µV)", 2, least=-math.inf),
    Measure("p300_latency_ms", "P300 latency (ms)", 0),
    Measure("pick_s", "Seconds a pick", 1),
)
CHECKS = (
    Measure("flash_ms", "Flash as shown (ms)", 1),
    Measure("interval_ms", "Interval as shown (ms)", 1),
    Measure("spoiled_repetitions", "Spoiled repetitions", 1),
    Measure("dropped_frames", "Dropped frames", 1),
    Measure("bad_channels", "Bad channels", 1),
)


@dataclass(frozen=True)
class Estimate:
    mean: float
    interval: tuple[float, float] | None  # 95%; None for one person, or if all are alike, which proves no certainty
    people: int


def mean_and_margin(values: ArrayLike) -> tuple[Array, Array]:
    """Along the first axis. The margin is half of Student's 95% interval, and NaN for one value."""
    values = np.asarray(values, float)
    if (count := len(values)) < 2:
        return values[0], np.full_like(values[0], np.nan)
    return values.mean(axis=0), stats.t.ppf(0.975, count - 1) * values.std(axis=0, ddof=1) / math.sqrt(count)


def _estimate(values: list[float], least: float = -math.inf, most: float = math.inf) -> Estimate | None:
    if not values:
        return None
    mean, margin = map(float, mean_and_margin(values))
    interval = max(least, mean - margin), min(most, mean + margin)
    return Estimate(mean, interval if max(values) > min(values) else None, len(values))


class Summary:
    def __init__(self, group: Group) -> None:
        self.simulated = all(row.simulated for row in group.rows)
        self._several = len({row.study for row in group.rows} - {None}) > 1
        self._counted: dict[str, list[tuple[Row, dict[str, Array]]]] = {}
        for row, waves in zip(group.rows, group.waves, strict=True):
            if row.simulated == self.simulated:
                self._counted.setdefault(self.condition_of(row), []).append((row, waves))
        self.conditions = sorted(self._counted, key=in_counting_order)
        self.people = len({(row.study, row.participant) for some in self._counted.values() for row, _ in some})

    def condition_of(self, row: Row) -> str:
        """Two studies may use one word for different things."""
        return f"{row.study}: {row.condition}" if self._several and row.study else row.condition

    def values(self, measure: Measure, condition: str) -> dict[tuple[str | None, str], float]:
        """By person."""
        given = {(row.study, row.participant): getattr(row, measure.column) for row, _ in self._counted[condition]}
        return {person: value for person, value in given.items() if value is not None}

    def known(self, measures: tuple[Measure, ...]) -> list[Measure]:
        return [measure for measure in measures if any(self.values(measure, one) for one in self.conditions)]

    def estimate(self, measure: Measure, condition: str) -> Estimate | None:
        return _estimate(list(self.values(measure, condition).values()), measure.least, measure.most)

    @property
    def pairs(self) -> list[tuple[str, str]]:
        every = list(itertools.combinations(self.conditions, 2))
        wanted = every if len(self.conditions) <= _ALL_PAIRS else every[: len(self.conditions) - 1]
        return [pair for pair in wanted if any(self.difference(measure, *pair) for measure in OUTCOMES)]

    def difference(self, measure: Measure, first: str, second: str) -> Estimate | None:
        """The second less the first, within the people who had both."""
        before, after = self.values(measure, first), self.values(measure, second)
        return _estimate([after[person] - before[person] for person in before if person in after])

    def waves(self, site: str, condition: str) -> Array:
        """(people, non-target and target, times)"""
        return np.array([waves[site] for _, waves in self._counted[condition] if site in waves])

"""Means over people, and their intervals. Each person counts once, however much they played."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from invaders.analysis.group.places import Place
from invaders.analysis.group.table import Group, Row
from invaders.analysis.report.methods import Conduct
from invaders.arrays import Array

# With more conditions or visits than this, each is compared only with the first that has a measure to compare.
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
    Measure("first_shot_accuracy", "Accuracy of the first shot", 2, most=1),
    Measure("first_shot_s", "Seconds a selection", 1),
    Measure("bits_per_minute", "Bits a minute", 1),
    Measure("pick_s", "Median seconds to a pick", 1),
    Measure("false_picks_per_minute", "False picks a minute", 2),
    Measure("p300_amplitude_uv", "P300 amplitude (µV)", 2, least=-math.inf),
    Measure("p300_latency_ms", "P300 latency (ms)", 0),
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
    """Here a condition is the heading of a column of the page, so each visit to a protocol's condition is one."""

    def __init__(self, group: Group) -> None:
        self.simulated = all(row.simulated for row in group.rows)
        self._several = len({row.study for row in group.rows} - {None}) > 1
        self.visits = sorted({row.visit for row in group.rows})
        self._counted: dict[str, list[tuple[Row, dict[str, Array]]]] = {}
        self.conducts: dict[str, list[Conduct]] = {}  # by `name_of`, since a condition is run alike at each visit
        self.places: dict[str, Place] = {}
        every = zip(group.rows, group.waves, group.conducts, strict=True)
        for row, waves, conducts in sorted(every, key=lambda one: group.in_order(one[0].study, one[0].place)):
            if row.simulated == self.simulated:
                self._counted.setdefault(self.condition_of(row), []).append((row, waves))
                self.conducts.setdefault(self.name_of(row), []).extend(conducts)
                self.places[self.condition_of(row)] = row.place
        self.conditions = list(self._counted)
        self.people = len({(row.study, row.participant) for some in self._counted.values() for row, _ in some})

    def name_of(self, row: Row) -> str:
        """Two studies may use one word for different things, and so may a practice block and a condition."""
        name = f"{row.study}: {row.condition}" if self._several and row.study else row.condition
        return f"{name} (practice)" if row.practice and row.condition != "practice" else name

    def condition_of(self, row: Row) -> str:
        return f"{self.name_of(row)}, visit {row.visit}" if len(self.visits) > 1 else self.name_of(row)

    def name(self, condition: str) -> str:
        """Without its visit."""
        return self.name_of(self._counted[condition][0][0])

    def people_at(self, visit: int) -> int:
        rows = (row for some in self._counted.values() for row, _ in some)
        return len({(row.study, row.participant) for row in rows if row.visit == visit})

    def values(self, measure: Measure, condition: str) -> dict[tuple[str | None, str], float]:
        """By person."""
        given = {(row.study, row.participant): getattr(row, measure.column) for row, _ in self._counted[condition]}
        return {person: value for person, value in given.items() if value is not None}

    def known(self, measures: tuple[Measure, ...]) -> list[Measure]:
        return [measure for measure in measures if any(self.values(measure, one) for one in self.conditions)]

    def estimate(self, measure: Measure, condition: str) -> Estimate | None:
        return _estimate(list(self.values(measure, condition).values()), measure.least, measure.most)

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """The conditions of each visit with one another, and then the visits to each condition. Practice is in none."""
        compared = [one for one in self.conditions if not self.places[one].practice]
        families = [[one for one in compared if self.places[one].visit == visit] for visit in self.visits]
        families += [[one for one in compared if self.name(one) == name] for name in self.conducts]
        pairs = []
        for family in families:
            every = itertools.combinations(family, 2)
            shared = [pair for pair in every if any(self.difference(measure, *pair) for measure in OUTCOMES)]
            pairs += [pair for pair in shared if len(family) <= _ALL_PAIRS or pair[0] == shared[0][0]]
        return pairs

    def is_compared(self, measure: Measure) -> bool:
        return any(self.difference(measure, *pair) for pair in self.pairs)

    def difference(self, measure: Measure, first: str, second: str) -> Estimate | None:
        """The second less the first, within the people who had both."""
        before, after = self.values(measure, first), self.values(measure, second)
        return _estimate([after[person] - before[person] for person in before if person in after])

    def waves(self, site: str, condition: str) -> Array:
        """(people, non-target and target, times)"""
        return np.array([waves[site] for _, waves in self._counted[condition] if site in waves])

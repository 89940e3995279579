"""What the sample counter in a text recording says about the rows that are missing or do not belong."""

import itertools
from dataclasses import dataclass

import numpy as np

from invaders.arrays import Array, Indices, Mask

_BYTE = 256
# A Ganglion with firmware 2 sends one sample numbered 0, then 100 pairs numbered from 1 or from 101.
_GANGLION_PAIRS = 100
_MOST_STRAY_ROWS = 32


@dataclass(frozen=True)
class Count:
    """Each row's place in the counter's turn, in samples."""

    places: Array
    turn: float  # the samples after which the counter begins again; 0 if it counts on

    @property
    def steps(self) -> Array:
        """The samples from each row to the next. Whole turns do not show."""
        return self.distance(np.diff(self.places))

    def distance(self, difference: Array) -> Array:
        return difference % self.turn if self.turn else difference


def read_counter(numbers: Array) -> Count | None:
    """The numbering is learnt from the column, since boards differ. None if the column does not count."""
    if len(numbers) < 3 or (known := np.isfinite(numbers)).mean() < 0.9:
        return None
    numbers = np.where(known, numbers, -1)
    starts = np.flatnonzero(np.diff(numbers, prepend=np.nan))
    sizes, changes = np.diff(starts, append=len(numbers)), np.diff(numbers[starts])
    (size, _), (step, usual) = _commonest(sizes), _commonest(changes)
    if step not in (1, 2) or usual < len(changes) / 2:
        return None
    within = (np.arange(len(numbers)) - np.repeat(starts, sizes)) % size
    if size == 2 and _commonest(sizes[numbers[starts] == 0])[0] == 1:
        places = np.where(numbers > 0, 2 * ((numbers - 1) % _GANGLION_PAIRS) + 1 + within, 0)
        return _filled(places, known, 2 * _GANGLION_PAIRS + 1)
    back, turns = _commonest(changes[changes < -step])
    lowest, span = numbers[known].min(), np.ptp(numbers[known]) + step
    modulus = step - back if turns > 1 and step - back > span / 3 else span if span <= _BYTE + 1 else 0
    turn = modulus // step * size
    places = (numbers - lowest) // step * size + within
    return _filled(places, known, float(turn))


def _filled(places: Array, known: Mask, turn: float) -> Count:
    """A row with no number follows the row before it."""
    rows = np.arange(len(places))
    nearest = np.maximum.accumulate(np.where(known, rows, known.argmax()))
    places = places[nearest] + rows - nearest
    return Count(places % turn if turn else places, turn)


def _commonest(values: Array | Indices) -> tuple[float, int]:
    found, counts = np.unique(values, return_counts=True)
    return (float(found[counts.argmax()]), int(counts.max())) if len(found) else (0.0, 0)


def without_strays(count: Count, samples: Array) -> tuple[Count, Indices]:
    """The count of the rows that belong, and for every row the one that stands for it.

    A packet that came twice, or a stale one that the count passes over, took no time. A row whose number alone was
    garbled is given the right number.
    """
    places, rows = count.places.copy(), np.arange(len(count.places))
    jumps = np.flatnonzero(count.steps != 1) + 1
    for at, back in zip(jumps, count.distance(places[jumps - 1] - places[jumps]).astype(int) + 1, strict=True):
        again = samples[at : at + back]
        if (
            0 < back <= at
            and np.array_equal(again, samples[at - back : at])
            and np.ptp(samples[: at + 1][-9:], 0).any()
        ):
            rows[at : at + back] = rows[at - back : at]
    for first, after in itertools.pairwise(jumps):
        if after - first > _MOST_STRAY_ROWS or (rows[first : after + 1] != np.arange(first, after + 1)).any():
            continue
        across = count.distance(places[after] - places[first - 1])
        if across == after - first + 1:
            places[first:after] = places[first - 1] + np.arange(1, after - first + 1)
        elif across == 1:
            rows[first:after] = rows[first - 1]
    return Count(places[np.unique(rows)], count.turn), rows

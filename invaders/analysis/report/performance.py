"""Accuracy, time, false picks and bits a minute, from the rows of any selections. They are defined nowhere else."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from invaders.analysis.export.tidy_rows import LONGEST_BREAK_S, SelectionRow
from invaders.game.frames import CUE_S, STILL_S

# The time that a person is given to find the target. It is not read from the log, as `--autoplay` shortens it.
FINDING_S = CUE_S + STILL_S

BITS_DEFINITION = (
    "Bits a minute are the bits of one selection by Wolpaw's formula, from the number of aliens in play and the "
    "accuracy of the first shot, divided by the mean time of a selection. That time runs from the first flash to the "
    f"first shot, plus the {FINDING_S:g} s in which a person is shown the target. It leaves out the showing of the "
    f"shot, and a pause counts for at most {LONGEST_BREAK_S:g} s. A cued pick that runs out of time is an error. "
    "The figure is 0 at or below chance, and comes out high when selections are few."
)


@dataclass(frozen=True, kw_only=True)
class Performance:
    """A figure is None if no selection bears on it."""

    levels: int  # finished classic levels
    repetitions: float | None
    hit_rate: float | None
    # These three are of all the selections that had a target, whether classic levels or cued picks.
    first_shot_accuracy: float | None
    first_shot_s: float | None  # the mean, with `FINDING_S`
    bits_per_minute: float | None
    cued_picks: int
    timed_out_picks: int  # of the cued ones
    picks: int  # that ended in a shot, other than in rest
    pick_s: float | None  # their median
    false_picks: int
    rest_s: float
    false_picks_per_minute: float | None


def performance_of(rows: Sequence[SelectionRow]) -> Performance:
    levels = [row for row in rows if row.repetitions is not None]
    judged = [row for row in rows if row.correct is not None]
    cued = [row for row in judged if row.task == "cued"]
    picks_s = [row.seconds for row in rows if row.task in ("cued", "free") and row.shots]
    rests = [row for row in rows if row.task == "rest"]
    false_picks, rest_s = sum(row.shots for row in rests), math.fsum(row.seconds for row in rests)
    accuracy = _mean(judged, lambda row: bool(row.correct))
    seconds = _mean(judged, lambda row: FINDING_S + row.seconds)
    # Where some games offered fewer aliens than others, the fewest gives a figure that is not too high.
    choices = min((row.choices for row in judged), default=0)
    return Performance(
        levels=len(levels),
        repetitions=_mean(levels, lambda row: row.repetitions or 0),
        hit_rate=_mean(levels, lambda row: row.outcome == "hit"),
        first_shot_accuracy=accuracy,
        first_shot_s=seconds,
        bits_per_minute=60 * bits(accuracy, choices) / seconds if accuracy is not None and seconds else None,
        cued_picks=len(cued),
        timed_out_picks=sum(row.outcome == "timed_out" for row in cued),
        picks=len(picks_s),
        pick_s=statistics.median(picks_s) if picks_s else None,
        false_picks=false_picks,
        rest_s=rest_s,
        false_picks_per_minute=60 * false_picks / rest_s if rest_s else None,
    )


def bits(accuracy: float, choices: int) -> float:
    """In one selection, by Wolpaw's formula; none at or below chance."""
    if accuracy <= 1 / choices:
        return 0.0
    wrong = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1)) if accuracy < 1 else 0.0
    return math.log2(choices) + accuracy * math.log2(accuracy) + wrong


def _mean(rows: Sequence[SelectionRow], value: Callable[[SelectionRow], float]) -> float | None:
    return statistics.fmean(map(value, rows)) if rows else None

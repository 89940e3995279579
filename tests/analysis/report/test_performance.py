"""Accuracy, time, false picks and bits a minute, from markers whose right answers can be worked out by hand."""

import math

import pytest

from invaders.analysis.export.tidy_rows import flash_rows, selection_rows
from invaders.analysis.report.performance import bits, performance_of
from invaders.game.events import Flashed, GameOver, LevelStarted, Shot, TimeUp
from invaders.session.levels import Marker, Played


def played(*selections, cue_s=3.0):
    """Each selection is its `level` marker, the seconds from each flash to the next marker, and how it ends."""
    markers, now_s = [], 0.0
    for level, gaps_s, end in selections:
        markers.append(Marker(level, now_s))
        now_s += cue_s
        for gap_s in gaps_s:
            markers.append(Marker(Flashed(level.level, 1, 1, (0, 1, 2), None), now_s))
            now_s += gap_s
        markers.append(Marker(end, now_s))
    return Played(markers)


def figures(*selections, **options):
    return performance_of(selection_rows(played(*selections, **options)))


def test_bits_are_wolpaws():
    assert [bits(1, 36), bits(1 / 36, 36), bits(0, 36), bits(0.9, 2)] == pytest.approx([5.170, 0, 0, 0.531], abs=1e-3)


@pytest.mark.parametrize("cue_s", [1.2, 3.0, 60.0])
def test_the_rate_depends_on_neither_the_length_of_the_cue_nor_that_of_a_pause(cue_s):
    level = LevelStarted(1, 7), [0.5, 100 * cue_s, 0.8], Shot(1, 1, 7, True)
    assert figures(level, cue_s=cue_s).bits_per_minute == pytest.approx(60 * math.log2(36) / (3.7 + 0.5 + 3 + 0.8))


def test_a_cued_pick_that_runs_out_of_time_is_an_error_and_one_that_is_stopped_is_nothing():
    picks = [
        (LevelStarted(1, 0, "pick"), [1] * 2, Shot(1, 1, 0, None)),
        (LevelStarted(2, 5, "pick"), [1] * 3, Shot(2, 1, 5, None)),
        (LevelStarted(3, 5, "pick"), [1] * 7, Shot(3, 1, 6, None)),
        (LevelStarted(4, 5, "pick"), [1] * 20, TimeUp(4)),
        (LevelStarted(5, 5, "pick"), [1] * 9, GameOver(0)),
    ]
    cued = figures(*picks)
    assert (cued.cued_picks, cued.timed_out_picks, cued.first_shot_accuracy, cued.pick_s) == (4, 1, 0.5, 3)
    assert cued.bits_per_minute == pytest.approx(60 * (math.log2(36) - 1 - math.log2(35) / 2) / (3.7 + 8))
    assert cued.false_picks_per_minute is None
    assert [row.is_target for row in flash_rows(played(*picks[:2]), {})] == [True] * 2 + [False] * 3


def test_an_assisted_pick_is_worth_only_the_aliens_in_play():
    pick = LevelStarted(1, 2, "pick", aliens=(0, 1, 2, 3)), [1.3], Shot(1, 1, 2, None)
    assert figures(pick).bits_per_minute == pytest.approx(60 * 2 / 5)


def test_false_picks_are_counted_over_all_the_flashing_at_rest():
    rest = figures(
        (LevelStarted(1, None, "pick", rest=True), [1] * 10, Shot(1, 1, 4, None)),
        (LevelStarted(2, None, "pick", rest=True), [1] * 21, TimeUp(2)),
    )
    assert (rest.false_picks_per_minute, rest.picks, rest.bits_per_minute) == (2, 0, None)

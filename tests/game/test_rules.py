import itertools
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.game.events import Flashed, GameOver, LevelStarted, Shot, from_marker, to_marker
from invaders.game.flashes import FlashOrder, FlashTiming
from invaders.game.grid import ROWS_AND_COLUMNS
from invaders.game.rules import Game, Level, seems_unwatched

seeds = st.integers(0, 10**6)


@given(seeds)
def test_each_group_flashes_once_a_repetition_and_never_twice_running(seed):
    order = FlashOrder(random.Random(seed))
    repetitions = [[group.number for group in order.next_repetition()] for _ in range(40)]
    assert all(sorted(numbers) == list(range(1, 13)) for numbers in repetitions)
    assert all(earlier[-1] != later[0] for earlier, later in itertools.pairwise(repetitions))
    assert len(set(map(tuple, repetitions))) == 40


@pytest.mark.parametrize("seed", range(5))
def test_shuffled_groups_single_out_each_alien_and_hold_no_neighbours(seed):
    groups = FlashOrder(random.Random(seed), shuffled=True).next_repetition()
    pairs = {frozenset(group.number for group in groups if alien in group.aliens) for alien in range(36)}
    assert len(pairs) == 36
    assert {len(pair) for pair in pairs} == {2}
    for group in groups:
        cells = [divmod(alien, 6) for alien in group.aliens]
        assert not any(abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1 for a in cells for b in cells)


@given(seeds, st.integers(0, 35))
def test_the_flashes_do_not_depend_on_the_target(seed, target):
    one, other = Game(9, seed), Game(9, seed)
    other.level.target = target
    other.next_level()
    assert [one.order.next_repetition() for _ in range(5)] == [other.order.next_repetition() for _ in range(5)]


@pytest.mark.parametrize(("refresh_hz", "lit", "interval"), [(60, 6, 11), (59.94, 6, 11), (144, 14, 27), (30, 3, 6)])
def test_flashes_are_counted_in_frames(refresh_hz, lit, interval):
    assert FlashTiming.nearest(0.1, 0.188, refresh_hz) == FlashTiming(lit, interval)


def shoot(level, probabilities):
    level.count([shot := level.aim(probabilities)])
    return shot


def test_a_shot_destroys_the_most_probable_living_alien_and_misses_halve_the_points():
    level = Level(1, target=33)
    assert [shoot(level, range(36)).alien for _ in range(3)] == [35, 34, 33]
    assert (level.won, level.over, level.points, level.repetitions_needed) == (True, True, 4000, 3)


def test_a_level_is_lost_after_eight_misses_and_the_game_goes_on():
    game = Game(2, seed=0)
    while not game.level.over:
        shoot(game.level, [alien != game.level.target for alien in range(36)])
    assert (len(game.level.shots), game.level.repetitions_needed, game.score, game.over) == (8, 9, 0, False)
    game.next_level()
    shoot(game.level, [alien == game.level.target for alien in range(36)])
    assert (game.score, game.over) == (16000, True)


def test_markers_are_the_documented_json():
    events = {
        LevelStarted(1, 17): {"event": "level", "level": 1, "target": 17},
        Level(1, 17).flashed(ROWS_AND_COLUMNS[2]): {
            "event": "flash",
            "level": 1,
            "repetition": 1,
            "group": 3,
            "aliens": [12, 13, 14, 15, 16, 17],
            "is_target": True,
        },
        Shot(1, 1, 17, True): {"event": "shot", "level": 1, "repetition": 1, "alien": 17, "hit": True},
        GameOver(16000): {"event": "game_over", "score": 16000},
    }
    for event, document in events.items():
        assert json.loads(to_marker(event)) == document
        assert from_marker(json.dumps({**document, "added_later": 1})) == event


@pytest.mark.long
@given(st.text() | st.sampled_from(['{"event": "flash"}', '{"event": "other"}', "[1]", "7", "[" * 5000]))
def test_a_foreign_marker_is_no_event(marker):
    assert from_marker(marker) is None


def test_an_overlong_marker_is_refused():
    assert from_marker(to_marker(Flashed(1, 1, 1, (1,) * 40_000, False))) is None


@pytest.mark.parametrize(
    ("watching", "vouched", "doubted"),
    [
        ([0.0] * 3, False, False),
        ([0.6, 0.5, 0.4, 0.2], False, True),
        ([0.1, 0.1, 0.1, 0.9], False, False),
        ([0.0] * 6, True, False),
        ([0.0] * 7, True, True),
    ],
)
def test_a_level_seems_unwatched_only_after_enough_repetitions(watching, vouched, doubted):
    assert seems_unwatched(watching, vouched=vouched) == doubted

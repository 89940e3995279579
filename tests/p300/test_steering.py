"""Steered flashes are safe for any belief, and go where they tell most."""

import itertools
import math
import random

import numpy as np
import pytest

from invaders.p300.decoder import Flash
from invaders.p300.steering import Steering

EVERYONE = frozenset(range(36))


def flashes(steering, posteriors, available=EVERYONE, count=80):
    shown = []
    for time_s in 0.125 * np.arange(count):
        shown.append(steering.next_flash(time_s, available, posteriors, time_s - 0.1))
        steering.shown(Flash(time_s, shown[-1]))
    return shown


def counts(shown):
    return np.bincount(list(itertools.chain(*shown)), minlength=36)


def sure_of(alien, chance=0.7):
    return [chance if one == alien else 0.2 / 35 for one in range(36)]


@pytest.mark.parametrize("refresh_hz", [60, 75, 120, 144])
def test_no_belief_and_no_pace_lights_a_place_four_times_in_a_second_or_too_many_at_once(refresh_hz):
    rng, frame_s = np.random.default_rng(refresh_hz), 1 / refresh_hz
    for interval_s in (0.03, 0.05, 0.08, 0.1, 0.11, 0.125, 0.167, 0.188, 0.33):
        items, most_lit = int(rng.choice([2, 3, 7, 36, 72, 100])), int(rng.integers(1, 7))
        steering = Steering(items, random.Random(1), most_lit=most_lit, columns=6)
        onsets_s, time_s = [[] for _ in range(items)], 0.0
        for beat in range(120):
            if beat % 40 == 0:
                available = frozenset(rng.choice(items, rng.integers(1, items + 1), replace=False).tolist())
                beliefs = [rng.dirichlet(np.full(items, 0.02)), np.eye(items)[min(available)], (), [math.nan] * items]
                posteriors = [beliefs[one] for one in rng.integers(4, size=rng.integers(3))]
            time_s += max(2, round(interval_s * refresh_hz)) * frame_s
            lit = steering.next_flash(time_s, available, posteriors, rng.choice([-math.inf, time_s - 1, time_s]))
            time_s += rng.choice([-1, 0, 0, 1]) * frame_s
            steering.shown(Flash(time_s, lit))
            assert len(set(lit)) == len(lit) <= most_lit
            assert available.issuperset(lit)
            assert all(math.dist(divmod(one, 6), divmod(other, 6)) > 1 for one, other in itertools.combinations(lit, 2))
            for item in lit:
                onsets_s[item].append(time_s)
        spans_s = [fourth - first for own in onsets_s for first, fourth in zip(own, own[3:], strict=False)]
        assert min(spans_s) > 1 + frame_s


def test_before_any_answer_every_alien_flashes_about_as_often():
    often = counts(flashes(Steering(36, random.Random(2)), [()], count=240))
    assert often.min() >= 0.7 * often.max()


def test_two_rivals_flash_most_and_mostly_apart_while_nobody_is_forgotten():
    belief = [0.495 if one in (7, 28) else 0.01 / 34 for one in range(36)]
    shown = flashes(Steering(36, random.Random(3)), [belief])
    assert set(np.argsort(counts(shown))[-2:]) == {7, 28}
    assert sum(7 in lit and 28 in lit for lit in shown) < 0.25 * counts(shown)[7]
    assert counts(shown).min() > 0


def test_each_of_two_players_has_their_likeliest_alien_flashed_as_often():
    often = counts(flashes(Steering(36, random.Random(4)), [sure_of(3, 0.8), sure_of(32, 0.4)]))
    assert set(np.argsort(often)[-2:]) == {3, 32}
    assert often[32] == pytest.approx(often[3], rel=0.2)


def test_a_lone_alien_flashes_between_blank_beats_in_no_steady_rhythm():
    shown = flashes(Steering(36, random.Random(5)), [()], frozenset({9}))
    assert set(shown) == {(), (9,)}
    assert set(np.diff(np.flatnonzero([len(lit) for lit in shown]))) == {3, 4, 5}

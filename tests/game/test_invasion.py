import functools
import itertools
import random
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.invasion_strategy import STRATEGIES, play
from invaders.errors import InvadersError
from invaders.game.flashes import SpacedOrder
from invaders.game.invasion import Invasion
from invaders.game.waves import load_waves


@pytest.fixture
def wave(tmp_path):
    def load(picture):
        (tmp_path / "waves.toml").write_text(f'[[wave]]\nname = "Mine"\naliens = """\n{picture}\n"""')
        return load_waves(tmp_path / "waves.toml")[0]

    return load


def test_a_bomb_sets_off_bombs_cracks_armour_and_kills_friends(wave):
    field, points = wave("* o . . . o \n # * . . . . \n . . + . . .").field.shot(0)
    assert {(one.alien, one.role) for one in field.invaders} == {(5, "drone"), (6, "cracked")}
    assert points == 4 * 100 - 500
    assert field.shot(6)[0].alive == {5}


def test_a_diver_lands_first_and_ruins_its_dome_and_a_friend_ruins_none(wave):
    field = wave("......\n......\no.v...\n.....+").field
    assert field.marched().domes == tuple(range(6))
    assert field.marched().marched().domes == (0, 1, 3, 4, 5)
    last = field.marched().marched().marched().marched()
    assert (last.over, last.domes, last.bonus, field.bonus) == (True, (1, 3, 4, 5), 400, 1200)


@pytest.mark.parametrize(
    ("picture", "said"),
    [
        ("o o o", "3 places in row 1"),
        ("oooooo\nooxooo", "'x' in row 2"),
        ("oooooo\n" * 7, "7 rows"),
        ("v.....\no.....", "way of a diver"),
        ("++....", "nothing to shoot"),
        ("", "nothing to shoot"),
    ],
)
def test_a_bad_wave_is_refused_with_its_place(wave, picture, said):
    with pytest.raises(InvadersError, match=f"wave 1: aliens .*{said}"):
        wave(picture)


def test_the_waves_can_be_cleared_without_loss():
    @functools.cache
    def clearable(field):
        harmless = (one for one in field.alive if all(hit.role != "friend" for hit in field.struck(one)))
        return len(field.domes) == 6 and (
            field.over or any(clearable(field.shot(one)[0].marched()) for one in harmless)
        )

    assert [wave.name["en"] for wave in load_waves() if not clearable(wave.field)] == ["The Decoy"]


def test_the_wave_s_patience_follows_the_player():
    quick, slow = (Invasion(load_waves(), 9) for _ in range(2))
    for _ in range(3):
        quick.march(3)
        slow.march(15)
    assert (quick.patience_s, slow.patience_s) == (12, 37.5)


def test_a_good_strategy_beats_random_picks_even_with_a_weaker_signal():
    def scores(name, mean_s, wrong):
        return [play(STRATEGIES[name], mean_s, wrong, random.Random(seed)).score for seed in range(20)]

    at_random = statistics.median(scores("random foe", 7.5, 0.12))
    assert statistics.median(scores("good", 7.5, 0.12)) > 1.5 * at_random
    assert min(scores("good", 16, 0.25)) > 1000


@given(st.sets(st.integers(0, 35), min_size=1), st.booleans())
def test_each_living_alien_flashes_twice_a_repetition_and_no_other_does(alive, shuffled):
    beats = SpacedOrder(random.Random(1), 0.188, shuffled=shuffled).next_repetition(alive)
    assert sorted(alien for group in beats for alien in group.aliens) == sorted([*alive, *alive])
    assert len({group.number for group in beats}) == len(beats) >= 8


@pytest.mark.parametrize("alive", [set(range(36)), {7}, {7, 8, 13}, *(wave.field.alive for wave in load_waves()[:4])])
def test_an_alien_seldom_flashes_twice_within_half_a_second(alive):
    order = SpacedOrder(random.Random(2), 0.188)
    beats = [group for _ in range(30) for group in order.next_repetition(alive)]
    times = [[beat for beat, group in enumerate(beats) if alien in group.aliens] for alien in alive]
    gaps = [later - earlier for some in times for earlier, later in itertools.pairwise(some)]
    assert sum(gap < 3 for gap in gaps) < 0.08 * len(gaps)

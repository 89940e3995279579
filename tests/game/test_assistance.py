import itertools
import random

from invaders.game.assistance import PLACES, thinned_out
from invaders.game.invasion import varied
from invaders.game.waves import load_waves


def test_an_assisted_wave_has_few_foes_that_fall_to_one_shot_and_do_not_overlap():
    for wave in load_waves():
        invaders = thinned_out(wave.field).invaders
        assert 2 <= len(invaders) <= 6
        assert len({invader.alien % 6 for invader in invaders}) == len(invaders)
        assert {invader.role for invader in invaders} <= {"drone", "bomb", "diver"}
        assert all(invader.row == invader.alien // 6 <= 1 for invader in invaders)


def test_the_assisted_places_share_no_line_and_no_corner():
    for first, second in itertools.combinations(PLACES, 2):
        apart = abs(first // 6 - second // 6), abs(first % 6 - second % 6)
        assert min(apart) >= 1
        assert max(apart) >= 2


def test_games_differ_in_their_waves_but_not_in_what_those_hold():
    waves = load_waves()
    games = [varied(waves, random.Random(seed)) for seed in range(10)]
    assert len({tuple(wave.field for wave in game) for game in games}) == 10
    for game in games:
        assert game[0].name == waves[0].name
        usual = {wave.name["en"]: wave.field for wave in waves}
        assert all(usual.pop(wave.name["en"]) in (wave.field, wave.field.mirrored()) for wave in game)
        assert not usual

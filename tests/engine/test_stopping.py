import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.engine.games.stopping import FreeAimRule, RepetitionRule
from invaders.game.events import Invader, Shot
from invaders.game.field import Field
from invaders.game.invasion import Invasion
from invaders.game.rules import Game, Level
from invaders.game.waves import Wave
from invaders.p300.decoder import Belief


def belief(watching, **likely):
    """`a7=0.4` gives alien 7 that probability, and the others share the rest."""
    given = {int(name[1:]): value for name, value in likely.items()}
    rest = (1 - sum(given.values())) / (36 - len(given))
    return Belief(tuple(given.get(alien, rest) for alien in range(36)), (), 0.0, watching=watching)


def volley_of(rule, level, beliefs):
    """Play one repetition, and return its shots."""
    return next(rule.play(level, [beliefs]))


def fired(volley):
    return [(shot.players, shot.alien) for shot in volley.shots(1, 1)]


beliefs = st.builds(
    lambda seed, watching: Belief(
        tuple(np.random.default_rng(seed).dirichlet([0.03] * 36)), (), 0.0, watching=watching
    ),
    st.integers(0, 10_000),
    st.floats(0.01, 1),
)


def test_together_the_alien_that_both_find_likely_beats_each_one_s_favourite():
    (shot,) = volley_of(
        RepetitionRule("together"), Level(1, 7), {1: belief(0.9, a3=0.5, a7=0.4), 2: belief(0.9, a20=0.6, a7=0.2)}
    )
    assert (shot.alien, shot.hit, shot.players) == (7, True, (1, 2))
    assert 0.5 < shot.shares[0] < 0.7
    assert sum(shot.shares) == pytest.approx(1)


def test_a_partner_who_watches_nothing_moves_no_shot_however_sure_their_noise_is():
    (shot,) = volley_of(RepetitionRule("together"), Level(1, 7), {1: belief(0.9, a7=0.3), 2: belief(0.01, a20=0.95)})
    assert (shot.alien, shot.shares) == (7, (1.0, 0.0))


def test_a_partner_who_has_never_been_on_the_target_counts_for_less_until_they_are():
    rule, doubtful = RepetitionRule("together"), {1: belief(0.8, a7=0.2), 2: belief(0.6, a20=0.5)}

    def play(partner):
        level = Level(1, 7)
        list(rule.play(level, [{1: belief(1.0, a7=0.99), 2: partner}]))
        assert level.won

    assert volley_of(RepetitionRule("together"), Level(1, 7), doubtful)[0].alien == 20
    for _ in range(3):
        play(belief(0.2, a20=0.8))
    assert volley_of(rule, Level(1, 7), doubtful)[0].alien == 7
    play(belief(0.99, a7=0.9))
    assert volley_of(rule, Level(1, 7), doubtful)[0].alien == 20


@given(beliefs, beliefs, st.sampled_from(["together", "versus"]))
def test_nothing_depends_on_who_is_player_one(one, other, team):
    def shots(first, second, names):
        volley = FreeAimRule(team)
        volley.judge([{1: first.posterior, 2: second.posterior}], (1, 2))
        classic = volley_of(RepetitionRule(team), Level(1, 7), {1: first, 2: second})
        return [
            {(shot.alien, frozenset(names[who - 1] for who in shot.players)) for shot in some}
            for some in (classic, volley.shots(1, 1))
        ]

    assert shots(one, other, "ab") == shots(other, one, "ba")


@given(beliefs, beliefs)
def test_together_in_free_aim_whoever_would_have_fired_alone_still_fires(one, other):
    alone, together = FreeAimRule(None), FreeAimRule("together")
    alone.judge([{1: one.posterior}], (1, 2))
    together.judge([{1: one.posterior, 2: other.posterior}], (1, 2))
    assert alone.picks.items() <= together.picks.items()


def test_together_in_free_aim_two_who_lean_one_way_fire_and_two_who_differ_wait():
    agreed, differing, both_sure = FreeAimRule("together"), FreeAimRule("together"), FreeAimRule("together")
    agreed.judge([{1: belief(0.8, a7=0.6).posterior, 2: belief(0.8, a7=0.5).posterior}], (1, 2))
    differing.judge([{1: belief(0.8, a7=0.6).posterior, 2: belief(0.8, a20=0.5).posterior}], (1, 2))
    both_sure.judge([{1: belief(1.0, a7=0.9).posterior, 2: belief(1.0, a20=0.9).posterior}], (1, 2))
    assert fired(agreed) == [((1, 2), 7)]
    assert fired(differing) == []
    assert fired(both_sure) == [((1,), 7), ((2,), 20)]


def test_a_rival_who_is_sure_a_few_flashes_later_fires_in_the_same_volley():
    volley, sure, unsure = FreeAimRule("versus"), belief(1.0, a7=0.9).posterior, belief(0.5).posterior
    volley.judge([{1: sure, 2: unsure}], (1, 2))
    assert not volley.closed([1, 2])
    volley.judge([{1: sure, 2: sure}], (1, 2))
    assert volley.closed([1, 2])
    assert fired(volley) == [((1,), 7), ((2,), 7)]


def test_rivals_who_hit_in_one_repetition_both_score_and_their_misses_are_gone():
    game, rule = Game(2, 0, team="versus"), RepetitionRule("versus")

    def fire(*aliens):
        beliefs = {who: belief(1.0, **{f"a{alien}": 0.9}) for who, alien in enumerate(aliens, 1)}
        volley_of(rule, game.level, beliefs)

    target = game.level.target
    fire(wrong := (target + 1) % 36, other := (target + 2) % 36)
    assert game.level.alive == set(range(36)) - {wrong, other}
    fire(target, target)
    game.next_level()
    fire((game.level.target + 1) % 36, game.level.target)
    assert (game.scores, game.score, game.over) == ((8000, 24000), 24000, True)


@pytest.mark.parametrize(
    ("team", "points", "totals"), [("versus", [200, 100], (1400, 1300)), ("together", [200, 0], None)]
)
def test_an_alien_that_two_shots_strike_counts_for_both_rivals_and_once_for_partners(team, points, totals):
    game = Invasion([Wave({"en": ""}, Field((Invader(0, "bomb", 0), Invader(1, "drone", 0))))], 1, team)
    game.next_wave("en")
    shots = game.fire([Shot(1, 1, 0, None, players=(1,)), Shot(1, 1, 1, None, players=(2,))])
    assert [shot.points for shot in shots] == points
    assert (game.end_wave().scores, game.score) == (totals, 1400)

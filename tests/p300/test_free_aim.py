"""The default decoder when nobody tells it a target. A simulated brain shows behaviour, and nothing about accuracy."""

import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.analysis.evaluation.free_aim_game import play_free_games, play_pick, posteriors
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import play_games
from invaders.engine.decoding.pipeline import Pipeline
from invaders.game.free_aim import sure_of
from invaders.p300.choice import make_decoder
from invaders.p300.gaze import KEPT_FLASHES, Gaze
from invaders.sources.files.labelled import read_labelled
from tests.simulation import write_recording

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")


@pytest.fixture
def record(tmp_path_factory):
    def record(**options):
        folder = tmp_path_factory.mktemp("eeg")
        return read_labelled(write_recording(folder, labels=LABELS, rate_hz=128.0, **{"strength": 4.0, **options}))

    return record


@pytest.fixture
def pipeline(database):
    return lambda cap: Pipeline(cap, make_decoder("default", database, cap.labels))


def shots(labelled, pipeline):
    """After each flash of the first selection, the alien of which the decoder is sure."""
    playback = Playback(labelled.recording, pipeline.signal)
    return [sure_of(one.belief.posterior) for one in posteriors(labelled.selections[0].repetitions, pipeline, playback)]


@pytest.mark.long
def test_it_shoots_what_is_watched_and_nothing_when_nothing_is(record, pipeline):
    labelled = record(selections=4, gaze=lambda selection, _, target: target if selection % 2 else None)
    (game,) = play_free_games(labelled, pipeline)
    assert [pick.shot for pick in game] == [game[0].target, None, game[2].target, None]


@pytest.mark.long
@pytest.mark.parametrize("alive", [{14}, {0, 7, 14, 21, 28, 35}, set(range(12, 24))], ids=["one", "menu", "two rows"])
def test_with_few_aliens_it_still_finds_the_watched_one_and_noise_picks_none(record, pipeline, alive):
    def surest(**options):
        labelled = record(selections=1, repetitions=6, **options)
        played = pipeline(labelled.cap)
        playback = Playback(labelled.recording, played.signal)
        heard = posteriors(labelled.selections[0].repetitions, played, playback, frozenset(alive))
        return np.max([one.belief.posterior for one in heard], axis=0)

    assert sure_of(surest(gaze=lambda *_: 14)) == 14
    assert np.mean([surest(seed=seed, gaze=lambda *_: None).max() for seed in range(4)]) < 0.3


def test_the_table_s_targets_never_reach_it(record, pipeline):
    labelled = record(selections=2)
    lied = tuple(
        dataclasses.replace(
            selection,
            target=35 - selection.target,
            repetitions=[
                [dataclasses.replace(x, is_target=not x.is_target) for x in one] for one in selection.repetitions
            ],
        )
        for selection in labelled.selections
    )
    (told,), (misled,) = (
        play_free_games(one, pipeline) for one in (labelled, dataclasses.replace(labelled, selections=lied))
    )
    assert [(one.shot, one.chance) for one in misled] == [(one.shot, one.chance) for one in told]
    assert told[0].chance


@pytest.mark.long
def test_the_player_may_start_late_and_change_their_mind(record, pipeline):
    labelled = record(
        selections=1, repetitions=22, gaze=lambda _, count, __: None if count < 14 else 7 if count < 18 else 28
    )
    sure = shots(labelled, pipeline(labelled.cap))
    assert set(sure[: 12 * 14 - 6]) == {None}
    assert [alien for alien, _ in itertools.groupby(one for one in sure if one is not None)] == [7, 28]


@pytest.mark.long
def test_idle_picks_give_no_response_to_show(record, pipeline):
    idle = record(selections=2, gaze=lambda *_: None)
    played = pipeline(idle.cap)
    playback = Playback(idle.recording, played.signal)
    for selection in idle.selections:
        play_pick(selection, played, playback)
    assert played.decoder.response() is None


def test_an_ignored_classic_level_is_not_learnt_from(record, pipeline):
    def learnt(**gaze):
        labelled = record(seed=3, selections=1, **gaze)  # with this seed, no shot hits by luck
        played = pipeline(labelled.cap)
        ((level,),) = play_games(labelled, lambda _: played)
        return played.decoder.memory()["overlaps"][:, 0].max() / len(level.beliefs)

    watched = learnt()
    assert learnt(gaze=lambda *_: None) < 0.01 * watched
    assert learnt(gaze=lambda _, __, target: (target + 14) % 36) < 0.01 * watched


def test_the_estimate_of_the_response_narrows(record, pipeline):
    def response(selections):
        labelled = record(selections=selections)
        played = pipeline(labelled.cap)
        play_games(labelled, lambda _: played)
        return played.decoder.response()

    first, later = response(1), response(9)
    assert np.mean(later.deviation) < np.mean(first.deviation)
    assert later.flashes > first.flashes


@given(st.integers(0), st.integers(1, 3 * KEPT_FLASHES))
def test_the_gaze_s_chances_sum_to_one_and_give_the_dead_none(seed, flashes):
    rng, gaze = np.random.default_rng(seed), Gaze()
    gaze.advance(flashes)
    alive = np.arange(36) != seed % 36
    watched, nothing = gaze.log_joint(rng.normal(0, 5, (len(gaze.firsts), 36)), alive)
    assert np.exp(watched).sum() + np.exp(nothing) == pytest.approx(1)
    assert not np.exp(watched[:, ~alive]).any()
    assert gaze.firsts == sorted(set(gaze.firsts))
    assert gaze.firsts[-1] < min(flashes, KEPT_FLASHES)


def test_a_longer_wait_makes_the_gaze_no_harder_to_find():
    def chance(flashes):
        gaze = Gaze()
        for _ in range(flashes):
            gaze.advance(1)
            gaze.log_joint(np.full((len(gaze.firsts), 36), -5.0), np.ones(36, bool))
        evidence = np.full((len(gaze.firsts), 36), -5.0)
        evidence[-2, 0] = 10
        return np.exp(gaze.log_joint(evidence, np.ones(36, bool))[0][:, 0]).sum()

    assert chance(1600) == pytest.approx(chance(200), abs=0.01)
    assert chance(1600) > 0.9


def test_a_menu_s_items_share_the_whole_prior_and_the_last_aliens_of_a_wave_do_not():
    def watching(**options):
        gaze = Gaze()
        gaze.advance(1)
        return np.exp(gaze.log_joint(np.zeros((1, 36)), np.arange(36) < 6, **options)[0]).sum()

    assert watching(in_menu=True) == pytest.approx(1 / 2, abs=0.01)
    assert watching() == pytest.approx(1 / 7, abs=0.01)

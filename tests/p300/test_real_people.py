"""Accuracy on people who are not in the shipped database. benchmarks/accuracy.py has the whole table."""

import dataclasses

import numpy as np
import pytest

from invaders.analysis.evaluation.free_aim_game import play_free_games
from invaders.analysis.evaluation.replay_game import mean_repetitions, play_games
from invaders.engine.decoding.pipeline import Pipeline
from invaders.p300.choice import make_decoder
from invaders.sources.files.labelled import read_labelled

pytestmark = pytest.mark.long


def play(labelled, database, name):
    assert not database.person_with(labelled.digest)
    return play_games(labelled, lambda cap: Pipeline(cap, make_decoder(name, database, cap.labels)))


def test_the_default_decoder_beats_the_paper_on_other_labs_caps_and_is_honest(real_eeg, database):
    labs = ("bi2012", "bnci2015", "unicorn", "wadsworth")
    people = [read_labelled(path) for lab in labs for path in sorted((real_eeg / "p300" / lab).glob("*.edf"))]
    default, paper = ([play(one, database, name) for one in people] for name in ("default", "paper"))
    assert np.mean([mean_repetitions(games) for games in default]) <= 2.7
    assert np.mean([mean_repetitions(games) for games in paper]) == pytest.approx(3.8, abs=0.25)
    shots = [
        (belief.probabilities[shot], shot == played.level.target)
        for games in default
        for game in games
        for played in game
        for belief, shot in zip(played.beliefs, played.level.shots, strict=True)
    ]
    stated, hit = np.mean([shot for shot in shots if shot[0] > 0.6], axis=0)
    assert hit == pytest.approx(stated, abs=0.08)


def test_events_moved_onto_other_eeg_are_no_better_than_chance(real_eeg, database):
    games = []
    for labelled in map(read_labelled, sorted((real_eeg / "p300").glob("[uw]*/*.edf"))):
        data = dataclasses.replace(labelled.recording.data, samples=labelled.recording.data.samples[::-1])
        moved = dataclasses.replace(labelled, recording=dataclasses.replace(labelled.recording, data=data))
        games += play(moved, database, "default")
    assert mean_repetitions(games) >= 7.4


def test_the_shipped_database_holds_all_of_its_source_recordings(real_eeg, database):
    from invaders.sources.files.recording import file_digest

    paths = sorted((real_eeg / "p300" / "akimpech").glob("*.edf"))
    assert len({database.person_with(file_digest(path)) for path in paths} - {None}) == len(database.manifest.people)
    assert database.manifest.about[0].caveats


def test_free_aim_holds_fire_while_a_real_person_ignores_the_flashes(real_eeg, database):
    labelled = read_labelled(sorted((real_eeg / "idle").glob("*_eeg.*"))[0])
    (game,) = play_free_games(labelled, lambda cap: Pipeline(cap, make_decoder("default", database, cap.labels)))
    assert {pick.target is None for pick in game} == {True, False}
    assert [pick.shot for pick in game] == [pick.target for pick in game]

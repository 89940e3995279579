"""The warm-up's measure. A simulated brain shows behaviour, and nothing about accuracy."""

import numpy as np
import pytest

from invaders.analysis.evaluation.free_aim_game import posteriors
from invaders.analysis.evaluation.playback import Playback
from invaders.engine.decoding.pipeline import Pipeline
from invaders.p300.choice import make_decoder
from invaders.p300.sensitivity import Sensitivity
from invaders.p300.strength import Strength, grade, is_settled
from invaders.sources.files.labelled import read_labelled
from tests.simulation import write_recording

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")


@pytest.fixture
def warm_up(tmp_path_factory, database):
    def warm_up(labels=LABELS, **options):
        options = {"strength": 4.0, "selections": 2, "repetitions": 4, **options}
        labelled = read_labelled(write_recording(tmp_path_factory.mktemp("eeg"), labels=labels, rate_hz=128, **options))
        pipeline = Pipeline(labelled.cap, make_decoder("default", database, labelled.cap.labels))
        playback = Playback(labelled.recording, pipeline.signal)
        for selection in labelled.selections:
            list(posteriors(selection.repetitions, pipeline, playback))
            pipeline.decoder.learn_target(selection.target)
            pipeline.end_level(None)
        return pipeline.decoder

    return warm_up


@pytest.mark.long
def test_a_strong_response_is_clear_and_is_learnt(warm_up):
    decoder = warm_up()
    assert grade(decoder.strength()) == "clear"
    assert is_settled(decoder.strength())
    assert decoder.strength().missing_electrodes == ()
    assert decoder.response().flashes == pytest.approx(16, abs=2)


@pytest.mark.long
def test_a_player_who_watches_another_alien_has_no_signal_and_teaches_nothing(warm_up):
    decoder = warm_up(gaze=lambda _, __, target: (target + 14) % 36)
    assert grade(decoder.strength()) == "none"
    assert decoder.response() is None


def test_the_operator_can_be_told_which_electrodes_are_missing(warm_up):
    assert warm_up(("Fz", "Cz"), selections=1, repetitions=1).strength().missing_electrodes == ("Pz", "PO7", "PO8")


def test_before_any_eeg_there_is_no_signal_and_no_verdict():
    assert grade(Strength()) == "none"
    assert not is_settled(Strength())


@pytest.mark.parametrize(
    ("strength", "expected", "settled"),
    [
        (Strength(20, 1.8, 0.25), "clear", True),
        (Strength(20, 1.2, 0.25), "clear", False),
        (Strength(20, 0.7, 0.12), "weak", True),
        (Strength(4, 0.7, 0.12), "weak", False),
        (Strength(1, 1.8, 0.5), "none", False),
        (Strength(-8, 0.0, 0.12), "none", True),
    ],
)
def test_the_grade_is_settled_once_it_is_far_from_its_neighbours(strength, expected, settled):
    assert (grade(strength), is_settled(strength)) == (expected, settled)


@pytest.mark.parametrize("d_prime", [0.0, 0.7, 2.0])
def test_the_estimate_of_d_prime_is_unbiased_and_its_error_is_honest(d_prime):
    rng, errors = np.random.default_rng(0), []
    for _ in range(200):
        sensitivity = Sensitivity(np.ones(1))
        for _ in range(3):
            lit = rng.permutation(60) < 10
            scores = 5 + 3 * (d_prime * lit + rng.standard_normal(60))
            sensitivity.add(0.0, lit - lit.mean(), scores[:, None])
        estimate, error = sensitivity.d_prime(np.ones(1))
        errors.append((estimate - d_prime) / error)
    assert np.mean(errors) == pytest.approx(0, abs=0.25)
    assert np.std(errors) == pytest.approx(1, abs=0.15)

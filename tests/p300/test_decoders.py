"""Both decoders through the replay game, on a simulated brain. It shows behaviour, and nothing about accuracy."""

import dataclasses
import pickle

import numpy as np
import pytest

from invaders.analysis.evaluation.replay_game import mean_repetitions, play_games
from invaders.eeg.electrodes import all_names
from invaders.engine.decoding.pipeline import Pipeline
from invaders.errors import InvadersError
from invaders.p300.choice import make_decoder
from invaders.sources.files.labelled import read_labelled
from tests.simulation import write_recording

pytestmark = pytest.mark.long

both = pytest.mark.parametrize("name", ["default", "paper"])


@pytest.fixture(scope="module")
def person(tmp_path_factory):
    return read_labelled(write_recording(tmp_path_factory.mktemp("person"), selections=5))


@pytest.fixture
def play(database):
    def play(labelled, name="default", adapt="supervised", **options):
        play.decoder = make_decoder(name, database, labelled.cap.labels, **options)
        (game,) = play_games(labelled, lambda cap: Pipeline(cap, play.decoder, adapt))
        return game

    return play


def changed(labelled, change):
    data = dataclasses.replace(labelled.recording.data, samples=change(labelled.recording.data.samples.astype(float)))
    return dataclasses.replace(labelled, recording=dataclasses.replace(labelled.recording, data=data))


def with_electrodes(labelled, names):
    indices = tuple(labelled.cap.indices[labelled.cap.labels.index(name)] for name in names)
    return dataclasses.replace(labelled, cap=dataclasses.replace(labelled.cap, indices=indices, labels=tuple(names)))


def probabilities(game):
    return np.array([belief.probabilities for played in game for belief in played.beliefs])


def wins(game):
    return all(played.level.won for played in game) and mean_repetitions([game]) <= 3


@both
def test_a_belief_is_a_distribution_over_the_living(play, person, name):
    for played in play(changed(person, lambda samples: samples[::-1]), name)[:2]:
        for count, belief in enumerate(played.beliefs):
            assert sum(belief.probabilities) == pytest.approx(1)
            assert not any(belief.probabilities[dead] for dead in played.level.shots[:count])


@both
def test_unit_offset_and_order_of_channels_change_nothing(play, person, name):
    other = with_electrodes(changed(person, lambda samples: 1e-6 * samples + 0.3), person.cap.labels[::-1])
    game = play(person, name)
    assert wins(game)
    assert np.allclose(probabilities(play(other, name)), probabilities(game), atol=1e-4)


def test_the_default_decoder_takes_any_gain(play, person):
    assert np.allclose(probabilities(play(changed(person, lambda x: 44.7 * x))), probabilities(play(person)), atol=1e-6)


@both
def test_neither_the_target_nor_later_eeg_reaches_a_shot(play, person, name):
    first = person.selections[0]
    end = round((first.repetitions[0][-1].onset_s + 1.3) * person.cap.rate_hz)
    other = changed(person, lambda samples: np.concatenate([samples[:end], samples[end:][::-1]]))
    lied = [tuple(dataclasses.replace(x, is_target=not x.is_target) for x in one) for one in first.repetitions]
    other = dataclasses.replace(
        other, selections=(dataclasses.replace(first, target=35 - first.target, repetitions=lied),)
    )
    assert play(other, name)[0].beliefs[0] == play(person, name)[0].beliefs[0]


@pytest.mark.parametrize("delay_s", [-0.1, 0.2, 0.42])
def test_it_finds_the_delay_and_waits_for_it(play, person, delay_s):
    prompt_s, prompt_wait_s = play(person)[-1].beliefs[-1].delay_s, play.decoder.wait_s
    game = play(changed(person, lambda samples: np.roll(samples, round(delay_s * person.cap.rate_hz), axis=0)))
    assert wins(game)
    assert game[-1].beliefs[-1].delay_s - prompt_s == pytest.approx(delay_s, abs=0.025)
    assert play.decoder.wait_s == pytest.approx(prompt_wait_s + max(0, delay_s), abs=0.07)


def test_it_follows_a_delay_that_changes_in_mid_game(play, person):
    change = round((person.selections[2].repetitions[0][0].onset_s - 2) * person.cap.rate_hz)
    game = play(changed(person, lambda samples: np.concatenate([samples[:change], samples[change - 33 : -33]])))
    assert wins(game[3:])
    assert game[-1].beliefs[-1].delay_s - game[1].beliefs[-1].delay_s == pytest.approx(33 / 256, abs=0.025)


def test_a_known_delay_is_a_prior_that_the_eeg_can_overrule(play, person):
    late = changed(person, lambda samples: np.roll(samples, round(0.3 * person.cap.rate_hz), axis=0))
    target = person.selections[0].target
    assert probabilities(play(late, delay_s=0.3))[0, target] > probabilities(play(late))[0, target]
    assert abs(play(person, delay_s=0.3)[-1].beliefs[-1].delay_s) < 0.07


def _loose(samples):
    samples[len(samples) // 3 :, 6] = 3000 * np.random.default_rng(0).standard_normal(len(samples) - len(samples) // 3)
    return samples


def _flat(samples):
    samples[:, 3] = 0
    return samples


def _bridged(samples):
    samples[:, 5] = samples[:, 6]
    return samples


def _jolted(samples):
    rng = np.random.default_rng(0)
    for start in range(1200, len(samples) - 64, 700):
        samples[start : start + 64] += 30 * samples[:500].std() * np.outer(np.hanning(64), rng.standard_normal(15))
    return samples


@pytest.mark.parametrize("fault", [_loose, _flat, _bridged, _jolted, np.negative], ids=lambda fault: fault.__name__)
def test_a_fault_does_not_spoil_the_game(play, person, fault):
    assert wins(play(changed(person, fault)))


def _spike_at_first(samples):
    samples[5 * 256] = 1e4 * samples.std()
    return samples


def _zeros_at_first(samples):
    samples[: round(6.4 * 256)] = 0
    return samples


def _frozen_later(samples):
    samples[27 * 256 : 31 * 256] = samples[27 * 256]
    return samples


@both
@pytest.mark.parametrize("fault", [_spike_at_first, _zeros_at_first, _frozen_later], ids=lambda fault: fault.__name__)
def test_one_ruined_repetition_spoils_no_later_level(play, person, name, fault):
    assert wins(play(changed(person, fault), name)[2:])


@both
def test_an_average_reference_is_survived(play, person, database, name):
    cap = with_electrodes(person, database.manifest.channels)
    game = play(changed(cap, lambda x: x - x[:, cap.cap.indices].mean(axis=1, keepdims=True)), name)
    assert np.isfinite(probabilities(game)).all()
    assert name == "paper" or all(played.level.won for played in game)


@pytest.mark.parametrize("names", [("Cz", "Pz", "PO7", "PO8"), ("Cz",)])
def test_a_few_electrodes_are_enough(play, person, names):
    assert sum(played.level.won for played in play(with_electrodes(person, names))) >= 4


def test_64_electrodes_work(play, tmp_path):
    labels = tuple(name for name in all_names() if "h" not in name and len(name) <= 3)[-64:]
    assert wins(play(read_labelled(write_recording(tmp_path, labels=labels, selections=2, strength=3))))


@both
def test_a_cap_far_from_the_database_is_refused(database, name):
    with pytest.raises(InvadersError, match="--channels"):
        make_decoder(name, database, ["F9", None])


@both
def test_adaptation_grows_unless_it_is_off(play, person, name):
    for adapt in ("supervised", "unsupervised"):
        path = [played.beliefs[0].adaptation for played in play(person, name, adapt)]
        assert path[0] == 0
        assert (np.diff(path) > 0).all()
    assert {played.beliefs[0].adaptation for played in play(person, name, "off")} == {0}


def test_the_paper_decoder_is_all_the_players_after_40_repetitions(play, person):
    game = play(person, "paper")
    assert game[-1].beliefs[0].adaptation == pytest.approx(sum(len(one.beliefs) for one in game[:-1]) / 40)


@both
def test_unsupervised_learning_takes_nothing_from_the_target(person, database, name):
    def after(target):
        pipeline = Pipeline(person.cap, make_decoder(name, database, person.cap.labels), "unsupervised")
        end_level = pipeline.end_level
        pipeline.end_level = lambda _: end_level(target)
        return probabilities(play_games(person, lambda _: pipeline)[0])

    assert np.array_equal(after(0), after(17))


def test_memory_carries_an_unusual_response_to_another_cap_and_delay(play, tmp_path):
    def unusual(seed, delay_s):
        labelled = read_labelled(write_recording(tmp_path, f"sub-{seed}", seed=seed, selections=9, delay_s=delay_s))
        return changed(labelled, lambda samples: samples[:, ::-1])

    play(unusual(1, 0))
    memory = play.decoder.memory()
    later = with_electrodes(unusual(2, 0.15), ("Oz", "Pz", "C3", "Cz", "PO7", "P3", "Fz"))

    def surety(game):
        return np.mean([np.log(played.beliefs[0].probabilities[played.level.target]) for played in game])

    assert surety(play(later, memory=memory)) > surety(play(later))
    assert play.decoder.memory().keys() == memory.keys()


@both
def test_a_decoder_stops_growing(person, database, name):
    """Its size is measured by pickling it; nothing is loaded."""
    decoder, sizes = make_decoder(name, database, person.cap.labels), []
    for _ in range(9):
        play_games(person, lambda cap: Pipeline(cap, decoder))
        sizes.append(len(pickle.dumps(decoder)))
    assert sizes[-1] <= 1.01 * sizes[-3]

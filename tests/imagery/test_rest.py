import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from invaders.imagery.choice import choose_method
from invaders.imagery.rest import MOST_PER_MINUTE, expected_rates, least_caution
from invaders.imagery.trigger import CAUTIONS, Trigger
from invaders.sources.simulated.brain import SIMULATED_LABELS
from tests.imagining import Player, triggers


@pytest.mark.parametrize(("mean", "spread", "separation"), [(0.35, 0.45, 1.1), (0.1, 0.8, 2.0), (0.3, 0.3, 0.5)])
def test_the_threshold_gives_gaussian_evidence_about_the_stated_rate(mean, spread, separation):
    noise = gaussian_filter1d(np.random.default_rng(0).standard_normal(60_000), 7)
    evidence = mean + spread * noise / noise.std()
    caution = least_caution(expected_rates(evidence, 0.1, separation))
    fired = Trigger(choose_method("default", ["C3"], 100), separation, caution).run(evidence, evidence < np.inf)
    assert len(fired) / 100 == pytest.approx(MOST_PER_MINUTE, rel=0.3)


def test_the_caution_stays_in_its_range():
    assert [least_caution(np.full(len(CAUTIONS), rate)) for rate in (0.0, 9.0)] == [-0.5, 2]


def deep_alpha(samples):
    """More than the simulated brain has, everywhere, but too little for the guard to call it an artefact."""
    times_s = np.arange(len(samples))[:, None] / 100
    phases = np.random.default_rng(0).uniform(0, 7, (2, samples.shape[1]))
    return samples + 2 * np.sin(2 * np.pi * (9 + phases[0] / 3) * times_s + phases[1])


def fidgeting(samples):
    """Every eighth second or so, the rhythms over the hands are weak."""
    weak = np.arange(len(samples))[:, None] % 800 > 450
    return np.where(weak & np.isin(SIMULATED_LABELS, ("C3", "C4")), 0.5 * samples, samples)


@pytest.fixture(scope="module")
def rested():
    player = Player()
    assert player.train(8, rest_s=40).usable
    return player


def test_a_switch_trained_with_rest_is_remembered_and_fires_on_imagery_alone(rested):
    player = Player(memory=rested.memory, seed=1).listen()
    assert player.status.result == rested.status.result
    assert player.status.result.rest_per_minute < 0.5
    assert not triggers(player.hear(20))
    assert triggers(player.hear(4, imagining=True)) == 1


def test_a_restless_rest_raises_the_threshold_and_less_caution_is_said_to_cost_triggers(rested):
    player = Player()
    result = player.train(8, rest_s=40, spoil_rest=fidgeting)
    assert player.memory["scale"][2] > rested.memory["scale"][2] + 0.25
    eager = Player(memory=player.memory, caution=-0.5).status.result
    assert eager.rest_per_minute > result.rest_per_minute


def test_no_score_fires_it_under_deep_alpha(rested):
    without = {name: array for name, array in rested.memory.items() if not name.startswith("ceiling_")}
    fired = [
        triggers(Player(memory=memory, seed=2, caution=-0.5).listen().hear(6, True, deep_alpha))
        for memory in (rested.memory, without)
    ]
    assert fired[0] == 0 < fired[1]


@pytest.mark.parametrize("detector", ["default", "paper"])
def test_a_switch_whose_rest_had_no_eeg_is_not_said_to_work(detector):
    player = Player(detector)
    result = player.train(8, rest_s=30, spoil_rest=np.zeros_like)
    assert (result.outcome, result.rest_per_minute) == ("weak", None)
    assert player.status.state == "ready"

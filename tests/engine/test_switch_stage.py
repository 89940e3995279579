import numpy as np
import pytest

from invaders.eeg.stream import Chunk
from invaders.engine.decoding.switch_messages import BeginTraining, CancelTraining, Listen
from invaders.sources.simulated.brain import SIMULATED_LABELS
from tests.imagining import Player, triggers

pytestmark = pytest.mark.long

C3 = SIMULATED_LABELS.index("C3")


@pytest.fixture(scope="module")
def memories():
    players = {detector: Player(detector) for detector in ("default", "paper")}
    assert all(player.train(10).usable for player in players.values())
    return {detector: player.memory for detector, player in players.items()}


@pytest.fixture(scope="module")
def memory(memories):
    return memories["default"]


@pytest.mark.parametrize("detector", ["default", "paper"])
def test_a_remembered_switch_fires_once_for_each_imagery_and_knows_when_it_began(memories, detector):
    player = Player(detector, memories[detector], seed=1).listen()
    assert player.status.state == "ready"
    assert player.status.result.trials == 10
    for rest_s in (5, 17, 6):
        readings = player.hear(5, imagining=True)
        ((at_s, reading),) = [(0.1 * (step + 1), one) for step, one in enumerate(readings) if one.fired]
        assert reading.began_ago_s == pytest.approx(at_s, abs=0.8)
        assert readings[-1].needs_rest
        assert not triggers(player.hear(rest_s))


def test_readings_depend_on_neither_chunks_nor_later_samples(memory):
    whole, pieces = (Player(memory=memory, seed=2).listen() for _ in range(2))
    samples = whole.chunk(6, imagining=True).samples
    expected = whole.stage.handle(Chunk(samples, np.zeros(len(samples))))
    cuts = np.sort(np.random.default_rng(0).integers(0, 400, 30))
    heard = [one for part in np.split(samples[:400], cuts) for one in pieces.stage.handle(Chunk(part, part[:, 0]))]
    assert triggers(heard) == 1
    assert heard == expected[:40]


def test_it_is_silent_unless_listened_to_and_imagery_from_before_does_not_fire_it(memory):
    player = Player(memory=memory, seed=3)
    assert not player.hear(4) + player.hear(4, imagining=True)
    player.stage.handle(Listen(True))
    assert not triggers(player.hear(3, imagining=True) + player.hear(8))
    assert triggers(player.hear(4, imagining=True)) == 1


def test_it_can_fire_at_once_when_it_is_turned_on(memory):
    player = Player(memory=memory, seed=3)
    player.hear(10)
    player.stage.handle(Listen(True))
    assert triggers(player.hear(4, imagining=True)) == 1


def noise(samples):
    return np.random.default_rng(0).standard_normal(samples.shape)


def at_c3(change):
    return lambda samples: np.where(np.arange(samples.shape[1]) == C3, change(samples), samples)


def clench(samples):
    return samples + np.diff(noise(samples), axis=0, prepend=0) * [30 if "T" in x else 8 for x in SIMULATED_LABELS]


def blinks(samples):
    reach = [{"Fpz": 1, "Fz": 0.5, "F3": 0.5, "F4": 0.5}.get(label, 0.15) for label in SIMULATED_LABELS]
    return samples + 300 * np.outer(np.resize(np.r_[np.hanning(25), np.zeros(35)], len(samples)), reach)


ARTEFACTS = {
    "clench": clench,
    "loose": at_c3(lambda samples: 150 * noise(samples)),
    "popping": at_c3(lambda samples: samples + 800 * (np.arange(len(samples))[:, None] // 70 % 2)),
    # With no rhythm left over the hand area, these look like the best of imagery.
    "flat": at_c3(np.zeros_like),
    "railed": at_c3(lambda samples: np.full_like(samples, 187_500)),
    "missing": at_c3(lambda samples: samples * np.nan),
    "unplugged": np.zeros_like,
}


@pytest.mark.parametrize("seconds", [2, 30])
@pytest.mark.parametrize("artefact", ARTEFACTS)
def test_an_artefact_blocks_the_switch_never_fires_it_and_leaves_it_working(memory, artefact, seconds):
    player = Player(memory=memory, seed=4).listen()
    during = player.hear(seconds, spoil=ARTEFACTS[artefact])
    assert all(reading.blocked for reading in during[10:])
    assert not triggers(during + player.hear(6))
    assert triggers(player.hear(4, imagining=True)) == 1


@pytest.mark.parametrize("detector", ["default", "paper"])
@pytest.mark.parametrize("artefact", [blinks, clench, ARTEFACTS["loose"]])
def test_blinks_and_the_like_fire_neither_detector(memories, detector, artefact):
    player = Player(detector, memories[detector], seed=5).listen()
    assert not triggers(player.hear(6, spoil=artefact) + player.hear(4))


def test_not_even_real_imagery_fires_through_a_clench(memory):
    assert not triggers(Player(memory=memory, seed=4).listen().hear(5, imagining=True, spoil=clench))


def test_a_somewhat_noisier_contact_than_in_training_does_not_block_it(memory):
    player, noisier = Player(memory=memory, seed=6), lambda samples: samples + 7 * noise(samples) * np.eye(15)[-1]
    player.stage.handle(Listen(True))
    assert not any(reading.blocked for reading in player.hear(15, spoil=noisier)[-20:])
    assert triggers(player.hear(4, imagining=True, spoil=noisier)) == 1


def test_a_signal_unlike_the_training_asks_for_a_new_one_until_it_is_mended(memory):
    player = Player(memory=memory)
    player.hear(7, spoil=lambda samples: samples * 1e-6)
    assert (player.status.state, player.status.reason) == ("untrained", "other_cap")
    player.hear(2)
    assert player.status.state == "ready"


def test_a_memory_serves_any_order_and_rate_but_no_other_cap_or_detector(memory):
    player = Player(memory=memory, labels=SIMULATED_LABELS[::-1], rate_hz=125)
    assert player.status.state == "ready"
    assert Player(memory=memory, labels=SIMULATED_LABELS[:-1]).status.reason == "other_cap"
    assert Player("paper", memory).status.reason == "other_cap"


@pytest.mark.parametrize("rest_s", [0, 25])
def test_a_damaged_memory_is_untrained(rest_s):
    player = Player()
    player.train(4, rest_s=rest_s)
    memory = player.memory
    assert Player(memory=memory).status.state == "ready"
    for name, array in memory.items():
        without = {other: value for other, value in memory.items() if other != name}
        for damaged in (without, without | {name: array * np.nan}, without | {name: np.ones((2, 7))}):
            assert Player(memory=damaged).status.state == "untrained", name


@pytest.mark.parametrize("detector", ["default", "paper"])
def test_more_caution_fires_later(memories, detector):
    players = [Player(detector, memories[detector], seed=1, caution=caution).listen() for caution in (-0.5, None, 1)]
    steps = [[one.fired for one in player.hear(6, imagining=True)].index(True) for player in players]
    assert steps[0] < steps[1] < steps[2]


def test_the_bar_follows_in_a_break_and_in_no_trial_and_the_break_is_not_learnt_from():
    player = Player()
    assert player.train(6, practise_at=4).usable
    assert triggers(player.practised) == 1
    assert not any(reading.level for readings in player.trial_readings for reading in readings)
    assert player.memory["held_back"][3] == pytest.approx(6 * 8 + 4, abs=1.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_brain_with_no_response_is_at_chance_and_its_switch_stays_off(seed):
    player = Player(seed=seed)
    assert player.train(8, imagining=False).outcome == "chance"
    assert player.status.state == "untrained"


def test_a_failed_or_cancelled_training_keeps_the_last_one(memory):
    player = Player(memory=memory)
    assert player.train(2).outcome == "too_few_trials"
    assert player.train(4, spoil=np.zeros_like).outcome == "poor_signal"
    player.stage.handle(BeginTraining())
    assert player.stage.handle(CancelTraining()) == [player.status]
    assert (player.status.state, player.memory) == ("ready", {})


def test_one_motor_electrode_is_enough_and_none_is_refused():
    assert Player(labels=("C3",)).train(8).usable
    status = Player(labels=("TP9", "AF7", "AF8", "TP10")).status
    assert (status.state, status.reason) == ("unavailable", "no_motor_electrodes")


def test_the_network_detector_names_another_when_it_cannot_place_the_electrodes():
    status = Player("network", labels=("TP9", "AF7", "AF8", "TP10")).status
    assert status.reason == "detector_refused"
    assert "--detector default" in status.detail

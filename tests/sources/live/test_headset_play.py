"""Levels through the decoder's stage, on simulated caps with faults. They show plumbing, not accuracy."""

import random
from functools import partial
from unittest import mock

import numpy as np
import pytest

from invaders.config.settings import Settings
from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk, Header
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.errors import InvadersError
from invaders.game.flashes import FlashOrder
from invaders.p300.choice import decoder_for
from invaders.p300.decoder import Flash, Repetition
from invaders.session.journal import Connected, Decision, LevelOver, Lost, RepetitionShown, Unusable
from invaders.sources.simulated.brain import SimulatedBrain

LABELS = ("Fz", "C3", "Cz", "C4", "P3", "Pz", "P4", "PO7", "Oz", "PO8")


class Wearer:
    def __init__(self, database, decoder="default", labels=LABELS, rate_hz=250):
        self.p300_stage = P300Stage(partial(decoder_for, Settings(decoder=decoder), database))
        self.order, self.sent = FlashOrder(random.Random(0)), 0
        self.put_on(labels, rate_hz)

    def put_on(self, labels, rate_hz=250):
        self.brain, self.start_s, self.sent = SimulatedBrain(2, 5.0, labels, rate_hz), 1000 + self.sent, 0
        self.rate_hz, header = rate_hz, Header("Cap", labels, rate_hz)
        self.p300_stage.handle(Connected(header, identify(header, self.chunk(2))))

    def chunk(self, seconds, spoil=np.asarray):
        numbers = self.sent + np.arange(seconds * self.rate_hz)
        self.sent += len(numbers)
        return Chunk(spoil(self.brain.render(len(numbers))), self.start_s + numbers / self.rate_hz)

    def aim(self, target):
        flashes = []
        for place, group in enumerate(self.order.next_repetition()):
            number = self.sent + round((2 + 0.188 * place) * self.rate_hz)
            flashes.append(Flash(self.start_s + number / self.rate_hz, group.aliens))
            if target in group.aliens:
                self.brain.see(number)
        return self.p300_stage.handle(RepetitionShown(1, tuple(flashes), frozenset(range(36))))

    def repetition(self, target, spoil=np.asarray):
        assert self.aim(target) == []
        (answer,) = self.p300_stage.handle(self.chunk(6, spoil))
        return answer

    def level(self, target, spoil=np.asarray):
        """The last verdict of three repetitions, which must name the target."""
        verdict = [self.repetition(target, spoil) for _ in range(3)][-1]
        self.p300_stage.handle(LevelOver(target))
        assert np.argmax(verdict.belief.probabilities) == target
        return verdict


decoders = pytest.mark.parametrize("decoder", ["default", "paper"])


@decoders
def test_volts_on_an_offset_give_the_same_belief_as_microvolts(database, decoder):
    plain, volts = (
        Wearer(database, decoder).level(17, spoil).belief for spoil in (np.asarray, lambda eeg: eeg * 1e-6 + 0.35)
    )
    assert volts.flash_scores == pytest.approx(plain.flash_scores, abs=1e-3)


@decoders
def test_an_average_reference_is_played_on(database, decoder):
    wearer = Wearer(database, decoder)
    for target in (17, 3):
        wearer.level(target, lambda eeg: eeg - eeg.mean(axis=1, keepdims=True))


@pytest.mark.parametrize("rate_hz", [100, 4096])
def test_the_slowest_and_fastest_rates_are_played_on(database, rate_hz):
    Wearer(database, rate_hz=rate_hz).level(8)


@decoders
@pytest.mark.parametrize("gain", [0, 1000, np.nan])
def test_an_electrode_that_fails_in_mid_game_is_dropped_and_taken_back(database, decoder, gain):
    wearer, is_pz = Wearer(database, decoder), np.array(LABELS) == "Pz"
    wearer.level(17)
    assert isinstance(wearer.repetition(30), Decision)
    with mock.patch("invaders.engine.decoding.pipeline.Repetition", wraps=Repetition) as scored:
        wearer.level(30, lambda eeg: eeg * np.where(is_pz, gain, 1))
        assert scored.call_args.args[1].usable.tolist() == (~is_pz).tolist()
        wearer.level(5)
        assert scored.call_args.args[1].usable.all()


def test_a_cap_that_is_all_dead_gets_no_verdict(database):
    assert Wearer(database).repetition(1, np.zeros_like) == Unusable(1, "no_signal")


@pytest.mark.parametrize("labels", [LABELS, LABELS[::-1], ("Cz", "Pz", "O1", "O2", "P3", "P4")])
def test_what_was_learnt_outlives_an_outage_even_if_the_channels_change(database, labels):
    wearer = Wearer(database)
    fresh = wearer.repetition(17).belief.adaptation
    wearer.level(17)
    wearer.aim(4)
    assert wearer.p300_stage.handle(Lost("gone")) == [Unusable(1, "stream_lost")]
    wearer.put_on(labels)
    assert wearer.repetition(4).belief.adaptation > fresh
    wearer.level(4)


def test_a_cap_far_from_the_database_is_explained(database):
    with pytest.raises(InvadersError, match="--channels"):
        Wearer(database, labels=("F9", "F10"))

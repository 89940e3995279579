"""What misleads the default decoder must not last. A simulated brain shows behaviour, and nothing about accuracy."""

import numpy as np
import pytest

from invaders.eeg.conditioning import band_passed
from invaders.eeg.segment import RATE_HZ, Segment
from invaders.p300.background import Background
from invaders.p300.decoder import Flash, Repetition
from invaders.p300.default import DefaultDecoder
from invaders.p300.response_prior import response_prior
from invaders.p300.strength import grade
from invaders.sources.simulated.brain import SimulatedBrain

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")
EVERYONE, ALL_USABLE = np.ones(36, bool), np.ones(len(LABELS), bool)
BLINK = np.outer([80, 35, 15, 5, 5, 5], np.hanning(32))
# No electrode stands out in this one, so nothing can tell it from a response but what comes after.
TWITCH = np.outer([-40, -40, -40, 40, -40, 40], np.hanning(32))
TARGET = 14


def selection(seed, artefact=None):
    """The player watches TARGET, or makes the artefact 0.35 s after each of its flashes instead."""
    rng, brain = np.random.default_rng(seed), SimulatedBrain(0, strength=3.0, labels=LABELS, rate_hz=RATE_HZ)
    brain.render((1 + seed) * 20 * RATE_HZ)
    lines = [*np.arange(36).reshape(6, 6).tolist(), *np.arange(36).reshape(6, 6).T.tolist()]
    order = np.concatenate([rng.permutation(12) for _ in range(6)])
    flashes = tuple(Flash(3 + 0.1875 * index, tuple(lines[line])) for index, line in enumerate(order))
    added = np.zeros((len(LABELS), 18 * RATE_HZ))
    for start in (round(flash.time_s * RATE_HZ) for flash in flashes if TARGET in flash.aliens):
        if artefact is None:
            brain.see((1 + seed) * 20 * RATE_HZ + start)
        else:
            added[:, start + 45 : start + 77] += artefact
    return Repetition(flashes, Segment(band_passed(brain.render(18 * RATE_HZ).T + added, RATE_HZ), 0, ALL_USABLE))


def pick(decoder, seed, artefact=None):
    """The chance that the decoder gave the target."""
    chance = decoder.add_flashes(selection(seed, artefact), EVERYONE).posterior[TARGET]
    decoder.learn_unaided()
    decoder.next_level()
    return chance


def flashes_learnt(decoder):
    return decoder.memory()["overlaps"][:, 0].max()


@pytest.fixture
def decoder(database):
    return DefaultDecoder(database, LABELS)


def test_picks_made_by_blinking_teach_nothing(decoder):
    for seed in range(3):
        pick(decoder, seed, BLINK)
    assert flashes_learnt(decoder) == 0
    assert pick(decoder, 3) > 0.9
    assert flashes_learnt(decoder) > 0


def test_a_warm_up_passed_by_blinking_shows_no_signal_and_says_why(decoder):
    decoder.add_flashes(selection(0, BLINK), EVERYONE)
    decoder.learn_target(TARGET)
    assert (grade(decoder.strength()), decoder.strength().blinking) == ("none", 1)


def test_a_harmful_memory_does_not_deafen_the_decoder_and_is_dropped(database, decoder):
    for seed in range(3):
        decoder.add_repetition(selection(seed, TWITCH), EVERYONE)
        decoder.learn_unaided()
        decoder.next_level()
    assert flashes_learnt(decoder) > 0
    returning, stranger = DefaultDecoder(database, LABELS, decoder.memory()), DefaultDecoder(database, LABELS)
    assert pick(returning, 3) > 0.9
    pick(stranger, 3)
    for name, array in stranger.memory().items():
        assert returning.memory()[name] == pytest.approx(array, rel=0.05, abs=0.1)


def test_harmful_picks_are_undone_and_the_warm_up_is_kept(decoder):
    decoder.add_flashes(selection(0), EVERYONE)
    decoder.learn_target(TARGET)
    decoder.next_level()
    after_warm_up = flashes_learnt(decoder)
    for seed in (1, 2, 3):
        pick(decoder, seed, TWITCH)
    chances = [pick(decoder, seed) for seed in (4, 5)]
    assert chances[-1] > 0.9
    assert 1.7 * after_warm_up < flashes_learnt(decoder) < 3.3 * after_warm_up


@pytest.mark.parametrize("noise_uv", [2, 60])
def test_the_background_forgets_a_cap_on_the_table_within_two_repetitions(database, noise_uv):
    generic = response_prior(database, np.arange(len(LABELS))).background
    fresh, used, rng = Background(generic), Background(generic), np.random.default_rng(0)
    for _ in range(30):
        used.whiten(band_passed(rng.normal(0, noise_uv, (len(LABELS), 450)), RATE_HZ), ALL_USABLE)
    for eeg in np.split(selection(0).eeg.samples[:, :900], 2, axis=1):
        expected, found = (background.whiten(eeg, ALL_USABLE).samples for background in (fresh, used))
    assert np.linalg.norm(found - expected) < 0.2 * np.linalg.norm(expected)

"""The default decoder with other numbers of items than the game's 36."""

import numpy as np
import pytest

from invaders.eeg.conditioning import band_passed
from invaders.eeg.segment import RATE_HZ, Segment
from invaders.p300.decoder import Flash, Repetition
from invaders.p300.default import DefaultDecoder
from invaders.sources.simulated.brain import SimulatedBrain

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")


@pytest.mark.parametrize("items", [2, 7, 49, 72, 100])
@pytest.mark.parametrize("method", ["add_repetition", "add_flashes"])
def test_it_finds_and_learns_the_watched_item(database, items, method):
    rng, brain = np.random.default_rng(0), SimulatedBrain(0, strength=4.0, labels=LABELS, rate_hz=RATE_HZ)
    target, flashes = items - 1, []
    for index in range(72):
        # Some flashes light neither of two items. Otherwise a response to one would be the other's, upside down.
        lit = np.flatnonzero(rng.random(items) < 0.2).tolist()
        flashes.append(Flash(3 + index / 4, tuple(lit)))
        if target in lit:
            brain.see(round(flashes[-1].time_s * RATE_HZ))
    eeg = Segment(band_passed(brain.render(23 * RATE_HZ).T, RATE_HZ), 0, np.ones(len(LABELS), bool))
    decoder = DefaultDecoder(database, LABELS)

    belief = getattr(decoder, method)(Repetition(tuple(flashes), eeg), np.ones(items, bool))
    assert len(belief.posterior) == items
    assert belief.posterior[target] > 0.9
    decoder.learn_target(target)
    assert decoder.strength().log_odds > 3

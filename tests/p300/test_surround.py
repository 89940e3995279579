"""The evidence from flashes that miss the watched alien."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax

from invaders.game.flashes import FlashOrder
from invaders.p300.delay import DELAYS, SIGNS
from invaders.p300.expectation import COMPONENTS, surround_sizes
from invaders.p300.response_prior import TIMES, ResponsePrior
from invaders.p300.surround import Surround

CHANNELS, RANK = 2, 12
SET_UP = np.outer(SIGNS > 0, DELAYS == 0).astype(float)


def flashes(seed, repetitions=2):
    order = FlashOrder(random.Random(seed))
    lit = np.array([np.isin(range(36), one.aliens) for _ in range(repetitions) for one in order.next_repetition()])
    return lit, lit - lit.mean(axis=0)


class Viewer:
    """One whose surround is `sign` times that of the database, in white noise."""

    def __init__(self, sign):
        self._rng = np.random.default_rng(0)
        basis = np.linalg.qr(self._rng.standard_normal((CHANNELS * len(TIMES), RANK)))[0]
        waves = 0.6 * self._rng.standard_normal((COMPONENTS, RANK)) @ basis.T
        shaped = (
            basis.reshape(CHANNELS, -1, RANK),
            np.zeros(RANK),
            np.empty(0),
            waves.reshape(COMPONENTS, CHANNELS, -1),
        )
        self.surround, self._waves = Surround(ResponsePrior(*shaped)), sign * waves

    def odds(self, alien):
        """For each alien, after a level in which this one is looked at. The level is then learnt from."""
        lit, sizes = flashes(alien)
        epochs = self._rng.standard_normal((len(lit), len(DELAYS), self._waves.shape[1]))
        epochs[:, DELAYS == 0] += (surround_sizes(lit, sizes)[:, alien] @ self._waves)[:, None]
        self.surround.add_epochs(epochs)
        joint = np.broadcast_to(np.log(SET_UP + 1e-300), (1, 36, *SET_UP.shape))
        odds = np.exp(self.surround.shared_out(joint, lit, sizes, np.ones(len(lit)), (0,), SET_UP)).sum(axis=(0, 2, 3))
        self.surround.learn(np.eye(36)[[alien]])
        return odds


def test_it_points_at_the_alien_and_says_nothing_of_whether_one_is_watched():
    odds = Viewer(1).odds(14)
    assert odds.argmax() == 14
    assert odds.mean() == pytest.approx(1)


def test_a_player_whose_sides_are_the_other_way_round_is_learnt():
    viewer = Viewer(-1)
    found = [viewer.odds(alien).argmax() == alien for alien in range(0, 36, 3)]
    assert not found[0]
    assert all(found[-4:])


def test_a_player_with_no_surround_is_soon_left_alone():
    viewer = Viewer(0)
    odds = [viewer.odds(alien) for alien in range(0, 36, 3)]
    assert softmax(np.log(odds[-4:]), axis=1).max() < 1.2 / 36


@given(st.integers(0))
def test_its_sizes_hold_nothing_that_the_target_s_response_or_every_flash_explains(seed):
    lit, sizes = flashes(seed)
    around = surround_sizes(lit, sizes)
    assert np.allclose(around.sum(axis=0), 0)
    assert np.allclose(np.einsum("fa,fak->ak", sizes, around), 0, atol=1e-6)

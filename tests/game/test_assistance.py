import math

import pytest

from invaders.game.assistance import aliens_in_play


@pytest.mark.parametrize(("d_prime", "aliens"), [(1.19, 36), (0.74, 12), (0.545, 6), (-0.2, 6), (math.nan, 6)])
def test_a_weaker_signal_gets_fewer_aliens(d_prime, aliens):
    assert aliens_in_play(d_prime) == aliens

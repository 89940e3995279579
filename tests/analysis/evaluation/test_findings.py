import numpy as np
import pytest

from invaders.analysis.evaluation.findings import Findings, findings_of
from invaders.p300.decoder import Belief

IS_TARGET = np.arange(48) % 6 == 0
NOISE = np.random.default_rng(0).normal(size=48)


def beliefs(inverted, watching=0.85):
    """Of levels that ended at an early hit, so that none made the decoder sure that it was watched."""
    return [Belief((), (), 0.1, 0.2, watching, inverted)] * 4


def test_an_inverted_signal_is_said_however_short_the_levels():
    found = findings_of(beliefs(0.99), NOISE, IS_TARGET)
    assert (found.inverted, found.delay_ms) == (True, 200)
    assert "is inverted" in found.warnings[0]


def test_a_sign_in_doubt_is_said_to_be():
    found = findings_of(beliefs(0.87), NOISE + 2 * IS_TARGET, IS_TARGET)
    assert found.inverted is None
    assert "may be inverted: the chance is 87%" in found.warnings[0]


@pytest.mark.parametrize(
    ("size", "watching", "found"),
    [(2, 0.85, Findings(False, 200)), (0, 0.99, Findings(False, 200)), (0, 0.85, Findings())],
)
def test_the_delay_is_given_only_if_there_was_a_response(size, watching, found):
    assert findings_of(beliefs(0.01, watching), NOISE + size * IS_TARGET, IS_TARGET) == found

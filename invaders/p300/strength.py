"""How well the decoder can read this player, and the verdict that the warm-up draws from it."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

Grade: TypeAlias = Literal["clear", "weak", "none"]

# EEG with no response in it reaches odds of 20 to 1 at most once in 20 warm-ups, however long they last.
_RESPONDS = math.log(20)
_SURE = math.log(200)
# A d' of 1.15 is an AUC of 0.79.
_CLEAR = 1.15
# The standard errors of d' after about 25 s and 45 s of flashes.
_ROUGH_ERROR, _FINE_ERROR = 0.22, 0.15


@dataclass(frozen=True)
class Strength:
    """What the selections with a known target have shown so far. The defaults are those before the first."""

    log_odds: float = 0.0  # that the EEG responds to the flashes of the target at all
    d_prime: float = 0.0  # how many standard deviations the score of one target flash lies above that of another flash
    d_prime_error: float = 1.0  # its standard error
    # The rest says what may be wrong.
    blinking: float = 0.0  # the share of the selections in which blinks or movements followed the target's flashes
    delay_at_limit: float = 0.0  # the probability that the delay is the shortest or the longest that is searched
    missing_electrodes: tuple[str, ...] = ()  # of Cz, Pz, PO7 and PO8, those with no working electrode nearby


def grade(strength: Strength) -> Grade:
    """A signal is "none" until a response has been shown, so ask when it is settled or the time is up."""
    if strength.log_odds < _RESPONDS:
        return "none"
    return "clear" if strength.d_prime >= _CLEAR else "weak"


def is_settled(strength: Strength) -> bool:
    """Whether more selections are unlikely to change the grade."""
    if strength.log_odds < _SURE:
        return strength.log_odds < -_RESPONDS and strength.d_prime_error <= _FINE_ERROR
    margin = abs(strength.d_prime - _CLEAR) / strength.d_prime_error
    if grade(strength) == "clear":
        return strength.d_prime_error <= _ROUGH_ERROR or margin >= 1
    # The decoder is still learning a weak response, which may yet turn out clear.
    return strength.d_prime_error <= _FINE_ERROR and margin >= 1

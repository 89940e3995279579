"""What a decoder found out about the set-up as it played: the signal's sign, and its delay."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import mannwhitneyu

from invaders.p300.decoder import Belief

SURELY = 0.95
_BY_CHANCE = 0.01

_WHAT_TO_DO = (
    "The default decoder allows for that, but the paper decoder and averages do not. "
    "Check the amplifier's polarity and its reference."
)


@dataclass(frozen=True)
class Findings:
    """None where the decoder does not look for it, or has not seen enough of a response to tell."""

    inverted: bool | None = None
    delay_ms: int | None = None  # how much later the response comes than in the database
    warnings: tuple[str, ...] = ()


def findings_of(beliefs: Sequence[Belief], scores: ArrayLike = (), is_target: ArrayLike = ()) -> Findings:
    """From one decoder's beliefs, in order, and its scores of those flashes whose labels are known."""
    if not beliefs:
        return Findings()
    chance, delay_s = beliefs[-1].inverted, beliefs[-1].delay_s
    delay_ms = None if delay_s is None else round(1000 * delay_s)
    # The decoder begins all but sure of the usual sign, so only a response can have made it think otherwise.
    if chance is not None and chance > SURELY:
        return Findings(True, delay_ms, (f"The signal is inverted: its responses are upside down. {_WHAT_TO_DO}",))
    doubts = (f"The signal may be inverted: the chance is {chance:.0%}. {_WHAT_TO_DO}",) if (chance or 0) > 0.5 else ()
    if not _has_a_response(beliefs, np.asarray(scores, float), np.asarray(is_target, bool)):
        return Findings(warnings=doubts)
    return Findings(False if chance is not None and chance < 1 - SURELY else None, delay_ms, doubts)


def _has_a_response(beliefs: Sequence[Belief], scores: np.ndarray, is_target: np.ndarray) -> bool:
    """A level that ends at an early hit is too short to make the decoder sure, so all are also taken together."""
    if any(belief.watching is not None and belief.watching > SURELY for belief in beliefs):
        return True
    if not 0 < is_target.sum() < len(is_target):
        return False
    return bool(mannwhitneyu(scores[is_target], scores[~is_target], alternative="greater").pvalue < _BY_CHANCE)

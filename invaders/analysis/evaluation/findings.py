"""What a decoder found out about the set-up as it played: the signal's sign, and its delay."""

from collections.abc import Sequence
from dataclasses import dataclass

from invaders.p300.decoder import Belief

SURELY = 0.95

INVERTED = (
    "The signal is inverted: its responses are upside down. The default decoder allows for that, but the paper "
    "decoder and averages do not. Check the amplifier's polarity and its reference."
)


@dataclass(frozen=True)
class Findings:
    """None where the decoder does not look for it, or has not seen enough of a response to tell."""

    inverted: bool | None = None
    delay_ms: int | None = None  # how much later the response comes than in the database

    @property
    def warnings(self) -> list[str]:
        return [INVERTED] if self.inverted else []


def findings_of(beliefs: Sequence[Belief]) -> Findings:
    """From one decoder's beliefs, in order."""
    if not any(belief.watching is not None and belief.watching > SURELY for belief in beliefs):
        return Findings()
    chance, delay_s = beliefs[-1].inverted, beliefs[-1].delay_s
    inverted = None if chance is None or 1 - SURELY <= chance <= SURELY else chance > SURELY
    return Findings(inverted, None if delay_s is None else round(1000 * delay_s))

"""What the operator is told about a player who gets no shot. Each item is the key of a text in assets/text/."""

from invaders.p300.decoder import Belief
from invaders.p300.strength import Strength


def about_no_signal(strength: Strength) -> tuple[str, ...]:
    """What to try after a warm-up that found no response, the likeliest causes first."""
    return (
        *["advice.blinks"] * (strength.blinking >= 0.5),
        *["advice.delay"] * (strength.delay_at_limit >= 0.3),
        *(f"advice.no_{name}" for name in strength.missing_electrodes),
        "advice.contact",
        "advice.count",
        *["advice.timing"] * (strength.delay_at_limit < 0.3),
    )


def about_no_shot(belief: Belief | None, signal: str | None) -> tuple[str, ...]:
    """Why free aim has not fired. `signal` is the warm-up's verdict, if there was one."""
    if belief and (belief.watching or 0.0) >= 0.5:
        return ("advice.undecided",)
    return (f"advice.silent_{signal or 'unmeasured'}",)

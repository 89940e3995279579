"""The registry of P300 decoders, which says what each can do.

A decoder's class is named and not imported, so that the settings can be checked before scipy loads.
"""

from dataclasses import dataclass

from invaders.errors import InvadersError


@dataclass(frozen=True)
class DecoderKind:
    # "module:name" of what makes the decoder. It is called with the generic database, the cap's electrode names,
    # the player's memory or None, and the known delay from marker to signal in seconds or None.
    factory: str
    # Whether it is a `p300.decoder.FreeAimDecoder`, which can tell whether anybody is watching.
    free_aim: bool


DECODERS = {
    "default": DecoderKind("invaders.p300.default:DefaultDecoder", free_aim=True),
    "paper": DecoderKind("invaders.p300.paper:PaperDecoder", free_aim=False),
}


def has_free_aim(decoder: str) -> bool:
    return DECODERS[decoder].free_aim


def require_free_aim(decoder: str, needed_by: str = "", otherwise: str = "") -> None:
    """Raises InvadersError unless the decoder has free aim. `otherwise` is a second way out, for the message."""
    if not has_free_aim(decoder):
        cause = f"which {needed_by} needs" if needed_by else "so it has no free aim"
        cure = f"Use --decoder default, or {otherwise}." if otherwise else "Use --decoder default."
        raise InvadersError(f"The {decoder} decoder cannot tell whether anybody is watching, {cause}. {cure}")

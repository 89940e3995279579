"""The registry of P300 decoders, which says what each can do.

A decoder's class is named and not imported, so that the settings can be checked before scipy loads.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from invaders.config.own_decoder import FORMS, OwnDecoder, file_in, is_own
from invaders.errors import InvadersError
from invaders.textfile import printable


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


class DecoderNames(Collection[str]):
    """What `--decoder` takes: a name in the registry, or any name that has one of the forms of a user's own."""

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and (name in DECODERS or is_own(name))

    def __iter__(self) -> Iterator[str]:
        return iter((*DECODERS, *FORMS))

    def __len__(self) -> int:
        return len(DECODERS) + len(FORMS)


def kind_of(decoder: str) -> DecoderKind:
    """Only a logged session can name a decoder that is neither in the registry nor an `OwnDecoder`."""
    if decoder in DECODERS:
        return DECODERS[decoder]
    name = printable(decoder[:200])
    if not is_own(decoder):
        raise InvadersError(f"This version has no decoder {name}. Upgrade Brain Invaders, or add --decoder default.")
    raise InvadersError(
        f"This session was played with the decoder {name}, which is somebody's own code, and a session never makes the "
        f"game run code. If you trust it, add --decoder {name} to `invaders replay`"
        + ", with the file's folder before its name" * bool(file_in(decoder))
        + ". Or try the game's own with --decoder default."
    )


def check_loads(decoder: str) -> None:
    """Load a user's own decoder now, so that a fault in it is found before anybody waits under the cap."""
    if isinstance(decoder, OwnDecoder):
        decoder.load()


def has_free_aim(decoder: str) -> bool:
    return decoder.has_free_aim if isinstance(decoder, OwnDecoder) else kind_of(decoder).free_aim


def require_free_aim(decoder: str, needed_by: str = "", otherwise: str = "") -> None:
    """Raises InvadersError unless the decoder has free aim. `otherwise` is a second way out, for the message."""
    if not has_free_aim(decoder):
        cause = f"which {needed_by} needs" if needed_by else "so it has no free aim"
        cure = f"Use --decoder default, or {otherwise}." if otherwise else "Use --decoder default."
        raise InvadersError(f"The {decoder} decoder cannot tell whether anybody is watching, {cause}. {cure}")

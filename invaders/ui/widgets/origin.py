"""Where a stream comes from, in the player's language."""

from collections.abc import Sequence

from invaders.sources.live.inlet import is_here
from invaders.sources.live.sender import Sender, printable
from invaders.ui.words import Words, shortened

_MOST_CHARACTERS = 40


def origin(words: Words, sender: Sender, among: Sequence[Sender]) -> str:
    """Its computer, its id, and its place among the namesakes there, which may have nothing else to differ in."""
    place = sender.place_in_time(among)
    facts = [
        words("origin.here") if is_here(sender) else words("origin.there", host=_short(sender.host)),
        sender.source_id and words("origin.id", id=_short(sender.source_id)),
        words("origin.place", place=place) if place else "",
    ]
    return "  ·  ".join(filter(None, facts))


def _short(text: str) -> str:
    return printable(shortened(text, _MOST_CHARACTERS))

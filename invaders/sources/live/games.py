"""Which of several games a headset belongs with, live or in an XDF file."""

from typing import NamedTuple
from xml.etree import ElementTree

from invaders.eeg.stream import Header
from invaders.sources.live.sender import Sender, meant_by

NAMED_FROM_AFAR = 3


class GameStream(NamedTuple):
    """A stream of a game's markers."""

    sender: Sender
    headsets: tuple[str, ...] | None  # the keys that the game was started with; None if it does not say

    @classmethod
    def of(cls, header: Header, number: int = 0) -> "GameStream":
        listed = ElementTree.fromstring(header.xml or "<info/>").find("desc/headsets")
        headsets = None if listed is None else tuple(stream.text or "" for stream in listed.findall("stream"))
        return cls(Sender.of(header, number), headsets)

    def names(self, headset: Sender) -> bool:
        return any(meant_by(key, [headset]) for key in self.headsets or ())

    def closeness(self, headset: Sender, host: str | None = None) -> int:
        """The higher, the surer that the game is this headset's; 0 if it surely is not.

        The computer counts for more than the name, since every laptop of a fair may play with a stream of one name.
        """
        here = self.sender.host == (headset.host if host is None else host)
        if self.names(headset):
            return 5 if here else NAMED_FROM_AFAR
        if self.headsets is None:
            return 4 if here else 2
        # The game may play with a relay of this stream, or this stream may be only a light sensor.
        return 1 if here else 0

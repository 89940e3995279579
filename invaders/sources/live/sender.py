"""Where a stream comes from, live or in an XDF file, and the keys that tell namesakes apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree import ElementTree

from invaders.eeg.stream import Header

# A Bluetooth address, or a g.tec serial number. Other source ids may change at each launch.
_HARDWARE = re.compile(r"(?:[0-9A-F]{2}:){5}[0-9A-F]{2}|[A-Z]{2}-\d{4}\.\d\d\.\d\d", re.IGNORECASE)


@dataclass(frozen=True)
class Sender:
    name: str
    type: str
    host: str
    source_id: str  # apps may give every headset the same
    uid: str  # of this outlet, and new at each launch
    created_s: float = 0.0  # on the clock of `host`, and of no meaning on another
    number: int = 0  # its place in a file, from 1

    @classmethod
    def of(cls, header: Header, number: int = 0) -> "Sender":
        info = ElementTree.fromstring(header.xml or "<info/>")
        host, uid = ((info.findtext(tag) or "").strip() for tag in ("hostname", "uid"))
        return cls(header.name, header.type, host, header.source_id, uid, number=number)

    @property
    def keys(self) -> list[str]:
        details = (self.type, self.host, self.source_id, str(self.number or ""), self.uid)
        return [self.name, *(f"{self.name}#{detail}" for detail in details if detail)]

    def key(self, among: Sequence["Sender"]) -> str:
        """The plainest key that means this stream and no other."""
        taken = {key for other in among if other != self for key in other.keys}
        return next((key for key in self.keys if key not in taken), self.keys[-1])

    def is_spelt(self, name: str) -> bool:
        return name.strip().casefold() == self.name.strip().casefold()

    def is_other_device(self, other: "Sender") -> bool:
        """Whether the two are surely not one headset whose app was started again."""
        own, others = (_HARDWARE.findall(sender.source_id.upper()) for sender in (self, other))
        return self.host != other.host or bool(own and others and own != others)

    def place_in_time(self, among: Sequence["Sender"]) -> int:
        """1 for the first of its computer's namesakes to start, and so on. 0 if it has none there."""
        twins = [other for other in among if (other.name, other.type, other.host) == (self.name, self.type, self.host)]
        return 1 + sum(twin.created_s < self.created_s for twin in twins) if len(twins) > 1 and self.created_s else 0


def meant_by(key: str, senders: Sequence[Sender]) -> list[Sender]:
    exact = [sender for sender in senders if key in sender.keys]
    return exact or [sender for sender in senders if sender.is_spelt(key)]


def described(sender: Sender, among: Sequence[Sender], *more: str) -> str:
    """Its key, and what may help somebody to know it."""
    place = sender.place_in_time(among)
    facts = [
        *more,
        sender.host and f"on {sender.host}",
        sender.source_id and f"id {sender.source_id}",
        f"number {place} to start there" if place else "",
    ]
    known = ", ".join(filter(None, facts))
    return printable(f'"{sender.key(among)}" ({known})' if known else f'"{sender.key(among)}"')


def printable(text: str) -> str:
    """A stream's name must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text).rstrip()

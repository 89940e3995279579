"""Know the player's headset again when its stream comes back, and never a namesake on somebody else's head."""

import math
from collections.abc import Sequence

from invaders.sources.live.sender import Sender
from invaders.sources.source import SourceLostError


class NamesakeError(SourceLostError):
    """The headset is gone, and the streams that have its name may be on other people's heads."""

    def __init__(self, message: str, namesakes: Sequence[Sender]) -> None:
        super().__init__(message)
        self.namesakes = tuple(sorted(namesakes, key=lambda sender: (sender.host, sender.created_s)))


class OwnHeadset:
    """The senders that it is shown are the live ones that have the headset's name and type."""

    def __init__(self, sender: Sender, live: Sequence[Sender]) -> None:
        self.sender = sender
        self._outlets = {sender.uid}
        self._alive_s = -math.inf
        self._strangers: dict[str, Sender] = {}  # those on its computer
        self._most_strangers = 0
        self.is_sending_beside(live)

    def is_sending_beside(self, live: Sequence[Sender]) -> None:
        """What is live while the player's headset sends is another headset."""
        beside = {
            sender.uid: sender for sender in live if sender.uid not in self._outlets and sender.host == self.sender.host
        }
        self._strangers |= beside
        self._most_strangers = max(self._most_strangers, len(beside))

    def was_sending_at(self, time_s: float) -> None:
        """On the LSL clock of its computer, on which that computer's other streams give the time of their start."""
        self._alive_s = max(self._alive_s, time_s)

    def is_now(self, sender: Sender) -> None:
        if sender.uid != self.sender.uid:
            self._alive_s = -math.inf  # it may be on another clock
        self.sender = sender
        self._outlets.add(sender.uid)
        self._strangers.pop(sender.uid, None)

    def vouch_for(self, sender: Sender) -> None:
        """The user says that this is the player's. Unlike the rest, it may be called from the window's thread."""
        self._outlets.add(sender.uid)

    def among(self, live: Sequence[Sender]) -> list[Sender]:
        """Its outlets. An app that hung may still announce the old one beside the new."""
        if unseen := [
            sender for sender in self.others(live) if sender.uid not in self._strangers and self._began_beside(sender)
        ]:
            self.is_sending_beside([*unseen, *(sender for sender in live if sender.uid in self._strangers)])
        old = [sender for sender in live if sender.uid in self._outlets]
        new = [
            sender for sender in self.others(live) if sender.uid not in self._strangers and self._may_be(sender, live)
        ]
        new = [sender for sender in new if self._has_its_id(sender)] or new
        return old + new if len(new) == 1 else old

    def others(self, live: Sequence[Sender]) -> list[Sender]:
        return [sender for sender in live if sender.uid not in self._outlets]

    def _has_its_id(self, sender: Sender) -> bool:
        return sender.source_id == self.sender.source_id != ""

    def _began_beside(self, sender: Sender) -> bool:
        return sender.host == self.sender.host and self.sender.created_s < sender.created_s < self._alive_s

    def _may_be(self, sender: Sender, live: Sequence[Sender]) -> bool:
        if sender.is_other_device(self.sender):
            return False
        a_stranger_s = sender.source_id in {other.source_id for other in self._strangers.values()} - {""}
        if self._has_its_id(sender) != a_stranger_s:
            return not a_stranger_s
        # Its app still runs, so an outlet with another id is not that app started again.
        if sender.source_id != self.sender.source_id and any(other.uid in self._outlets for other in live):
            return False
        # If a neighbour's is missing too, this may be theirs.
        return sum(other.uid in self._strangers for other in live) >= self._most_strangers

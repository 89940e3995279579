"""EEG from LSL: find the player's stream, and that same headset again after an outage."""

import contextlib
import dataclasses
import time

from invaders.eeg.likeness import SLOWEST_HZ, eeg_likeness, is_signal
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.live.inlet import Inlet, brief_header, is_here, sender_of
from invaders.sources.live.liblsl import pylsl
from invaders.sources.live.own_headset import NamesakeError, OwnHeadset
from invaders.sources.live.sender import Sender, described, meant_by, printable
from invaders.sources.source import SourceLostError

# Less than this does not hear from every outlet.
RESOLVE_S = 1.0
_APPEAR_S = 5.0
_LOOK_AROUND_S = 5.0


def now_s() -> float:
    """The game's clock."""
    return pylsl.local_clock()


class LslSource:
    def __init__(self, name: str, own: OwnHeadset | None = None) -> None:
        """`name` is a stream's name, or a key from `survey_streams`. `own` is an earlier source's, to keep to."""
        self._name = name
        self.own = own
        self._inlet: Inlet | None = None
        self._resolver: pylsl.ContinuousResolver | None = None
        self._searched_s = 0.0  # when the last search began
        self._tried: dict[str, float] = {}
        self._warning = ""

    def connect(self) -> Header:
        """The first call waits for the stream to appear. Later ones fail at once while it is away."""
        self.close()
        if self.own and not self._tried and not self._resolver:
            self._search()
            time.sleep(RESOLVE_S)
        info, live = self._find_again(self.own) if self.own else self._find()
        sender = sender_of(info)
        self._tried[sender.uid] = now_s()
        self._inlet, self._resolver, self._searched_s = Inlet(info), None, now_s()
        if not self.own:
            self.own = OwnHeadset(sender, live)
            if not is_here(sender):
                self._warn(f"comes from another computer, {sender.host}")
        elif sender.source_id != self.own.sender.source_id:
            self._warn("is back under another source id")
        self.own.is_now(sender)
        return self._inlet.header

    def pull(self, timeout_s: float) -> Chunk | None:
        assert self._inlet
        assert self.own
        if chunk := self._inlet.pull(timeout_s):
            self.own.was_sending_at(self._inlet.alive_s)
            self._look_around(self.own)
        if chunk and self._warning and not chunk.warning:
            chunk, self._warning = dataclasses.replace(chunk, warning=self._warning), ""
        return chunk

    def close(self) -> None:
        if self._inlet:
            self._inlet.close()
            self._resolver = None  # it would go on listing the outlet that has closed
        self._inlet = None

    def _look_around(self, own: OwnHeadset) -> None:
        """Only now and then: a search that runs on holds five of the 32 ports that a computer's outlets share."""
        if (self._resolver or now_s() > self._searched_s + _LOOK_AROUND_S) and self._search():
            own.is_sending_beside(list(self._namesakes(own.sender)))
            self._resolver = None

    def _search(self) -> bool:
        """Begin a search unless one is running. True once it has heard from every outlet."""
        if not self._resolver:
            self._resolver, self._searched_s = pylsl.ContinuousResolver(forget_after=2.0), now_s()
        return now_s() >= self._searched_s + RESOLVE_S

    def _warn(self, cause: str) -> None:
        self._warning = printable(f'"{self._name}" {cause}. To be sure of whose it is, watch a blink in the cap check.')

    def _find(self) -> tuple[pylsl.StreamInfo, list[Sender]]:
        """The stream, and its namesakes."""
        deadline_s = now_s() + _APPEAR_S
        while True:
            # A query by name would take quotes in it for XPath, and stop at the first of several streams.
            found = {sender_of(info): info for info in pylsl.resolve_streams(RESOLVE_S)}
            named = meant_by(self._name, list(found))
            likeness = {
                sender: eeg_likeness(brief_header(found[sender])) for sender in named if _is_signal(found[sender])
            }
            # A headset's motion stream may be up a moment before its EEG.
            if any(likeness.values()) or now_s() > deadline_s:
                break
        if not likeness:
            raise SourceLostError(_absence(self._name, bool(named), found))
        best = max(likeness, key=likeness.__getitem__)
        rivals = [
            rival for rival, like in likeness.items() if like == likeness[best] or (like and not _one_app(rival, best))
        ]
        if len(rivals) > 1 and all(_one_app(rival, best) for rival in rivals):
            # An app that hung may still announce its old outlet beside the new one.
            sending = [rival for rival in rivals if _sends(found[rival])]
            if len(sending) == 1:
                rivals = sending
                self._warn("has a silent namesake")
        if len(rivals) > 1:
            listed = " or ".join(sorted(described(rival, list(found), _shape(found[rival])) for rival in rivals))
            raise InvadersError(f'{len(rivals)} streams are named "{self._name}". Choose one: {listed}.')
        return found[rivals[0]], list(_like(rivals[0], found))

    def _find_again(self, own: OwnHeadset) -> tuple[pylsl.StreamInfo, list[Sender]]:
        found = self._namesakes(own.sender) if self._search() else {}
        live = list(found)
        if candidates := own.among(live):
            return found[min(candidates, key=lambda sender: self._tried.get(sender.uid, 0.0))], live
        gone = f'"{own.sender.name}" is gone. Start its LSL app again.'
        if others := own.others(live):
            hosts = printable(", ".join(sorted({other.host for other in others})))
            raise NamesakeError(
                f"{gone} A stream of that name is live on {hosts}, but it may be on somebody else's head. "
                "If it is the player's, open the cap check to say so.",
                others,
            )
        raise SourceLostError(gone)

    def _namesakes(self, sender: Sender) -> dict[Sender, pylsl.StreamInfo]:
        assert self._resolver
        return _like(sender, {sender_of(info): info for info in self._resolver.results()})


def _like(sender: Sender, found: dict[Sender, pylsl.StreamInfo]) -> dict[Sender, pylsl.StreamInfo]:
    """The streams that could pass for this one. An app may send impedances under the same name and type."""
    return {
        other: info
        for other, info in found.items()
        if (other.name, other.type) == (sender.name, sender.type)
        and (other.uid == sender.uid or (_is_signal(info) and _is_fast(info)))
    }


def _is_signal(info: pylsl.StreamInfo) -> bool:
    return is_signal(brief_header(info))


def _is_fast(info: pylsl.StreamInfo) -> bool:
    return not 0 < info.nominal_srate() < SLOWEST_HZ


def _one_app(first: Sender, second: Sender) -> bool:
    return (first.host, first.source_id) == (second.host, second.source_id)


def _sends(info: pylsl.StreamInfo) -> bool:
    with contextlib.suppress(SourceLostError), contextlib.closing(Inlet(info)) as inlet:
        return inlet.pull(RESOLVE_S) is not None
    return False


def _shape(info: pylsl.StreamInfo) -> str:
    return f"{sender_of(info).type or 'no type'}, {info.channel_count()} ch, {info.nominal_srate():g} Hz"


def _absence(name: str, is_text: bool, found: dict[Sender, pylsl.StreamInfo]) -> str:
    cause = f'"{name}" carries markers or probabilities, not EEG.' if is_text else f'No LSL stream is named "{name}".'
    listed = sorted(
        f'"{sender.key(list(found))}" ({_shape(info)})' for sender, info in found.items() if _is_signal(info)
    )
    if not listed:
        return f"{cause} No signal was found at all: start the headset's LSL app, on this computer or this network."
    return printable(f"{cause} Found: {', '.join(listed)}. Give one of these, or start the headset's LSL app.")

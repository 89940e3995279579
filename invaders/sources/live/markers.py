"""The game's marker stream on LSL: sending it, and following it from another process."""

import contextlib
import socket
import uuid
from collections.abc import Callable, Sequence

from invaders.game.events import MARKER_STREAM, Event, from_marker, to_marker
from invaders.sources.live.games import NAMED_FROM_AFAR, GameStream
from invaders.sources.live.inlet import full_header, is_here, sender_of
from invaders.sources.live.liblsl import LostError, LslTimeoutError, pylsl
from invaders.sources.live.lsl import RESOLVE_S, now_s
from invaders.sources.live.sender import Sender, described, meant_by

_LOOK_AROUND_S = 0.2
_ASK_AGAIN_S = 5.0
_NO_HEADSET = Sender("", "", "", "", "")


class MarkerOutlet:
    def __init__(self, headsets: Sequence[str] | None = None) -> None:
        """`headsets` are the streams that the game plays with, if they are known by now."""
        # Rate 0: given a nominal rate, a recorder's dejittering would move the markers.
        info = pylsl.StreamInfo(MARKER_STREAM, "Markers", 1, 0.0, "string", f"brain-invaders-{uuid.uuid4()}")
        if headsets is not None:
            listed = info.desc().append_child("headsets")
            for key in headsets:
                listed.append_child_value("stream", key)
        self._outlet = pylsl.StreamOutlet(info)

    def send(self, event: Event, time_s: float) -> None:
        self._outlet.push_sample([to_marker(event)], time_s)


class MarkerInlet:
    """Follows the game that a headset belongs with, and finds the next one when that ends."""

    def __init__(
        self, headset: Sender = _NO_HEADSET, tell: Callable[[str], None] = lambda _: None, key: str | None = None
    ) -> None:
        """`key` is the user's choice among the games. `tell` is given what the user should know of the choice."""
        self.game: Sender | None = None
        self._headset = headset
        self._tell = tell
        self._key = key
        self._resolver = pylsl.ContinuousResolver("name", MARKER_STREAM, forget_after=2.0)
        self._look_s = now_s() + RESOLVE_S
        self._inlet: pylsl.StreamInlet | None = None
        self._offset_s = 0.0
        self._known: dict[str, GameStream] = {}
        self._unanswered_s: dict[str, float] = {}
        self._told = ""

    def pull(self, timeout_s: float) -> list[tuple[Event, float]] | None:
        """The events that have come, with their times on this computer's clock; None while there is no game."""
        if now_s() > self._look_s:
            self._look_around()
            self._look_s = now_s() + _LOOK_AROUND_S
        if not (self._inlet and self.game):
            return None
        try:
            samples, stamps_s = self._inlet.pull_chunk(timeout_s, min_samples=1)
        except LostError:
            self._unanswered_s[self.game.uid] = now_s()
            self._inlet = None
            return None
        with contextlib.suppress(LostError, LslTimeoutError):  # two computers' clocks drift apart
            self._offset_s = self._inlet.time_correction(0.0)
        events = [from_marker(str(sample[0])) for sample in samples]
        return [(event, at + self._offset_s) for event, at in zip(events, stamps_s, strict=True) if event]

    def _look_around(self) -> None:
        found = {sender_of(info): info for info in self._resolver.results()}
        games: dict[Sender, int] = {}
        for sender in sorted(found, key=is_here, reverse=True):
            # A game behind another computer's firewall takes seconds to ask.
            if not self._key and not is_here(sender) and max(games.values(), default=0) > NAMED_FROM_AFAR:
                break
            if game := self._game(sender, found[sender]):
                games[sender] = game.closeness(self._headset, socket.gethostname())
        if self._key:
            games = dict.fromkeys(meant_by(self._key, list(games)), 1)
        best = [sender for sender, closeness in games.items() if closeness == max(games.values()) > 0]
        if not best or (self._inlet and self.game in best):
            return
        if len(best) > 1:
            self._inlet = None
            listed = " and ".join(sorted(described(game, list(found)) for game in best))
            self._say(
                f'{len(best)} games could be that of "{self._headset.name}", so none is followed: {listed}. '
                "Close one, or start each with its own --stream."
            )
            return
        try:
            inlet = pylsl.StreamInlet(found[best[0]], recover=False)
            inlet.open_stream(2.0)
            self._inlet, self._offset_s, self.game = inlet, inlet.time_correction(2.0), best[0]
        except (LostError, LslTimeoutError):
            self._unanswered_s[best[0].uid] = now_s()
            return
        if len(found) > 1 or not is_here(best[0]):
            self._say(f"Following the game {described(best[0], list(found))}.")

    def _game(self, sender: Sender, info: pylsl.StreamInfo) -> GameStream | None:
        if now_s() < self._unanswered_s.get(sender.uid, -_ASK_AGAIN_S) + _ASK_AGAIN_S:
            return None
        if sender.uid not in self._known:
            try:
                self._known[sender.uid] = GameStream.of(full_header(pylsl.StreamInlet(info, recover=False)))
            except (RuntimeError, ValueError):
                self._unanswered_s[sender.uid] = now_s()
                return None
        return self._known[sender.uid]

    def _say(self, message: str) -> None:
        if message != self._told:
            self._told = message
            self._tell(message)

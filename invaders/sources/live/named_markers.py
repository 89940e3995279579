"""Follow another program's stream of text markers by its name, also when that program is started again."""

import contextlib
from collections.abc import Callable

from invaders.errors import InvadersError
from invaders.sources.live.inlet import is_here, sender_of
from invaders.sources.live.liblsl import LostError, LslTimeoutError, pylsl
from invaders.sources.live.lsl import RESOLVE_S, now_s
from invaders.sources.live.sender import Sender, described, meant_by, printable

_ANSWER_S = 2.0
# A stream that has closed is still listed for this long.
_LISTED_S = 2.0
_MOST_A_PULL = 1000


class NamedMarkers:
    def __init__(self, key: str, tell: Callable[[str], None]) -> None:
        """`key` is the stream's name, or a longer key from a message. `tell` is given what the user should know."""
        self._key = key
        self._tell = tell
        self._inlet: pylsl.StreamInlet | None = None
        self._sender: Sender | None = None
        self._offset_s = 0.0
        self._closed_s: dict[str, float] = {}
        self._told = ""
        self._search()

    @property
    def uid(self) -> str:
        """Of the outlet that is being followed. It is empty while there is none."""
        return self._sender.uid if self._inlet and self._sender else ""

    def pull(self) -> list[tuple[str, float]]:
        """The markers that have come, with their times on this computer's clock. It does not wait for any."""
        if not self._inlet and now_s() > self._searched_s + RESOLVE_S:
            self._connect()
        markers: list[tuple[str, float]] = []
        try:
            while self._inlet and len(markers) < _MOST_A_PULL and (marker := self._next(self._inlet)):
                markers.append(marker)
        except LostError:
            self._closed_s = {self.uid: now_s()}
            self._inlet = None
            self._search()
        return markers

    def _next(self, inlet: pylsl.StreamInlet) -> tuple[str, float] | None:
        """One at a time, since pylsl would lose a whole chunk over one marker that is not UTF-8."""
        with contextlib.suppress(LslTimeoutError):  # two computers' clocks drift apart
            self._offset_s = inlet.time_correction(0.0)
        try:
            sample, stamp_s = inlet.pull_sample(0.0)
        except UnicodeError:
            return "\N{REPLACEMENT CHARACTER}", now_s()
        return None if sample is None else (str(sample[0]), stamp_s + self._offset_s)

    def _search(self) -> None:
        self._resolver: pylsl.ContinuousResolver | None = pylsl.ContinuousResolver(forget_after=_LISTED_S)
        self._searched_s = now_s()

    def _connect(self) -> None:
        assert self._resolver
        found = {sender_of(info): info for info in self._resolver.results()}
        named = [
            sender
            for sender in meant_by(self._key, list(found))
            if now_s() > self._closed_s.get(sender.uid, -float("inf")) + 2 * _LISTED_S
            # Once it has followed one computer, it never takes another's flashes for this person's.
            and (not self._sender or sender.host == self._sender.host)
        ]
        texts = [sender for sender in named if found[sender].channel_format() == pylsl.cf_string]
        if named and not texts:
            raise InvadersError(printable(f'"{self._key}" carries numbers. Give --markers a stream of JSON text.'))
        if len(texts) > 1:
            listed = " and ".join(sorted(described(one, list(found)) for one in texts))
            self._say(f"Several marker streams have that name, so none is followed: {listed}. Close one, or name one.")
        elif not texts:
            self._say(printable(f'Waiting for the marker stream "{self._key}".'))
        else:
            self._open(texts[0], found[texts[0]])

    def _open(self, sender: Sender, info: pylsl.StreamInfo) -> None:
        try:
            inlet = pylsl.StreamInlet(info, recover=False)
            self._offset_s = 0.0 if is_here(sender) else inlet.time_correction(_ANSWER_S)
            inlet.open_stream(_ANSWER_S)
        except (LostError, LslTimeoutError):
            self._closed_s[sender.uid] = now_s()
            return
        self._inlet, self._sender, self._resolver = inlet, sender, None
        self._say(f"Following the markers of {described(sender, [sender])}.")

    def _say(self, message: str) -> None:
        if message != self._told:
            self._told = message
            self._tell(message)

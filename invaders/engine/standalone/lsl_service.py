"""`invaders decode`: EEG and another program's flashes come in on LSL, and probabilities and selections go out."""

import json
import math
from collections import Counter
from collections.abc import Callable

import msgspec

from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.engine.standalone.selector import UNUSABLE, Selector
from invaders.game.events import MAX_MARKER_BYTES
from invaders.p300.decoder import Flash, Memory
from invaders.session.journal import Connected, Lost
from invaders.sources.live.lsl import now_s
from invaders.sources.live.named_markers import NamedMarkers
from invaders.sources.live.results import DecisionOutlet, ProbabilityOutlet
from invaders.textfile import excerpt, printable

_POLL_S = 0.02
# A marker whose stamp is further than this before or after its arrival was stamped by another clock.
_OLDEST_S, _EARLIEST_S = 30.0, 2.0
_BEHIND_S = 2.0


class _Marker(msgspec.Struct):
    event: str


class _Flashed(msgspec.Struct):
    aliens: frozenset[int]


class LslService:
    def __init__(
        self,
        connection: SourceConnection,
        markers: NamedMarkers,
        new_selector: Callable[[Cap], Selector],
        items: int,
        tell: Callable[[str], None],
        *,
        steer: bool = False,
        remember: Callable[[Memory], None] = lambda _: None,
    ) -> None:
        """`tell` is given what the user should know, and `remember` what has been learnt after each selection."""
        self._connection = connection
        self._markers = markers
        self._new_selector = new_selector
        self._tell = tell
        self._steer = steer
        self._remember = remember
        self._probabilities = ProbabilityOutlet("BrainInvadersDecodeProbabilities", items)
        self._decisions = DecisionOutlet()
        self._selector: Selector | None = None
        self._live = False
        self._sender = ""  # the id of the marker outlet whose flashes the selection has
        self._selected_s = -math.inf  # when the last selection was published
        self._busy = False  # whether more flashes may be ready to decode
        self._behind = False
        self._flashes = self._selections = 0
        self._bad = Counter[str]()
        self._left_out = Counter[str]()

    def step(self) -> None:
        """Take in what has come, and decode one flash. So a slow computer still sees a `level` marker at once."""
        for news in self._connection.poll(0.0 if self._busy and self._live else _POLL_S):
            self._take(news)
        arrived = self._markers.pull()
        suggest = bool(arrived)
        if self._selector and self._markers.uid not in ("", self._sender):
            self._sender, suggest = self._markers.uid, True
            self._end_selection(self._selector)
        for text, time_s in arrived:
            try:
                self._read(text, time_s)
            except ValueError as error:
                self._count(self._bad, str(error), f"A marker was skipped, because it {error}: {excerpt(text)}")
        if selector := self._selector:
            self._decode(selector)
            if self._steer and suggest:
                self._decisions.send(json.dumps({"event": "next_flash", "aliens": selector.next_flash()}))

    def summary(self) -> list[str]:
        return [
            f"Flashes: {self._flashes}. Selections: {self._selections}. Bad markers: {self._bad.total()}.",
            *(f"Markers skipped because each {why}: {count}." for why, count in self._bad.items()),
            *(f"Flashes left out because {UNUSABLE[why]}: {count}." for why, count in self._left_out.items()),
        ]

    def _take(self, news: Connected | Lost | Chunk) -> None:
        if isinstance(news, Connected):
            if self._selector:
                self._selector.reconnect(news.cap)
            else:
                self._selector = self._new_selector(news.cap)
            self._live = True
            electrodes = ", ".join(filter(None, news.cap.labels))
            self._tell(printable(f'Decoding "{news.header.name}" at {news.cap.rate_hz:g} Hz: {electrodes}.'))
            for warning in news.cap.warnings:
                self._tell(f"Warning: {printable(warning)}")
        elif isinstance(news, Lost):
            self._live = False
            self._tell(f"Waiting for the EEG. {printable(news.message)}")
        elif self._selector:
            self._selector.add_eeg(news)
            if news.warning:
                self._tell(f"Warning: {printable(news.warning)}")

    def _read(self, text: str, time_s: float) -> None:
        """Raises ValueError with what is wrong with the marker. Events other than these two are not for the decoder."""
        try:
            event = msgspec.json.decode(text, type=_Marker).event if len(text) <= MAX_MARKER_BYTES else None
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            event = None
        if event is None:
            raise ValueError('is not a JSON object with an "event"')
        if event == "level" and self._selector:
            self._end_selection(self._selector)
        elif event == "flash":
            try:
                flash = Flash(time_s, tuple(sorted(msgspec.json.decode(text, type=_Flashed).aliens)))
            except msgspec.DecodeError:
                raise ValueError('has no list of whole numbers as "aliens"') from None
            if not -_EARLIEST_S < now_s() - time_s < _OLDEST_S:
                raise ValueError("has a stamp that is far from the present on the LSL clock")
            if not (self._selector and self._live):
                self._leave_out("stream_lost")
            # Until the person was shown the last selection, they were still watching that item.
            elif time_s > self._selected_s:
                self._selector.add_flash(flash)
            self._flashes += 1

    def _decode(self, selector: Selector) -> None:
        posterior = next(selector.posteriors(), None)
        self._busy = posterior is not None
        if posterior:
            self._probabilities.send(posterior.belief.posterior)
            if not self._behind and now_s() - posterior.until_s > _BEHIND_S:
                self._behind = True
                self._tell(f"Warning: Decoding is over {_BEHIND_S:g} s behind the flashes. Close other programs.")
            if (item := selector.picked) is not None:
                self._decisions.send(json.dumps({"event": "selection", "alien": item}))
                self._selections, self._selected_s = self._selections + 1, now_s()
                self._tell(f"Selection {self._selections}: item {item}.")
                self._end_selection(selector)
        for reason in selector.left_out.elements():
            self._leave_out(reason)
        selector.left_out.clear()

    def _end_selection(self, selector: Selector) -> None:
        had_evidence = bool(selector.posterior)
        selector.end_selection()
        if had_evidence:
            self._remember(selector.memory())

    def _leave_out(self, reason: str) -> None:
        self._count(self._left_out, reason, f"Flashes were left out, because {UNUSABLE[reason]}")

    def _count(self, counts: Counter[str], kind: str, message: str) -> None:
        """The first, tenth, hundredth and so on of each kind are reported."""
        counts[kind] += 1
        if str(counts[kind]).rstrip("0") == "1":
            self._tell(f"Warning: {message} ({counts[kind]} so far).")

"""Whose EEG and whose markers to take from an XDF file, which may hold a whole room's."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from invaders.eeg.likeness import eeg_likeness, is_signal
from invaders.errors import InvadersError
from invaders.game.events import MARKER_STREAM
from invaders.sources.files.xdf import XdfStream
from invaders.sources.live.games import GameStream
from invaders.sources.live.sender import Sender, described, meant_by, printable

# Streams that follow each other may seem to overlap by the error of their clocks.
_OVERLAP_S = 1.0


class Choice(NamedTuple):
    runs: list[XdfStream]  # in order of time: a program that is started again begins another stream
    warnings: tuple[str, ...] = ()

    @property
    def longest(self) -> XdfStream:
        return max(self.runs, key=lambda run: len(run.stamps_s))


class XdfStreams:
    """A `key` is a stream's name, a longer key from a refusal, or a headset's and a game's with a comma between."""

    def __init__(self, streams: Sequence[XdfStream], origin: Path) -> None:
        self._origin = origin
        self._streams = {Sender.of(stream.header, number): stream for number, stream in enumerate(streams, 1)}
        times = {sender: stream.times_s for sender, stream in self._streams.items()}
        self._spans = {
            sender: (float(times_s.min()), float(times_s.max())) for sender, times_s in times.items() if len(times_s)
        }
        self._games = [
            GameStream.of(stream.header, sender.number)
            for sender, stream in self._streams.items()
            if sender.name == MARKER_STREAM and stream.strings
        ]

    def sender(self, stream: XdfStream) -> Sender:
        return next(sender for sender, other in self._streams.items() if other is stream)

    def key(self, stream: XdfStream) -> str:
        return self.sender(stream).key(list(self._streams))

    def named(self, key: str | None) -> list[XdfStream]:
        return [
            self._streams[sender] for sender in self._meant(key, list(self._streams)) or (() if key else self._streams)
        ]

    def eeg(self, key: str | None = None) -> Choice:
        """The headset that is most like EEG. Namesakes are refused, unless a game says which it played with."""
        signals = [
            sender for sender, stream in self._streams.items() if stream.samples.size and is_signal(stream.header)
        ]
        named = self._meant(key, signals)
        if not signals or (key and not named and not self._meant(key, [game.sender for game in self._games])):
            held = ", ".join(
                f'"{stream.header.name}" ({len(stream.stamps_s)} samples)' for stream in self._streams.values()
            )
            wanted = "EEG" if key is None else f'signal named "{key}"'
            raise InvadersError(printable(f"{self._origin} has no {wanted}. It holds {held or 'no stream'}."))
        likeness = {sender: eeg_likeness(self._streams[sender].header) for sender in named or signals}
        ranked = sorted(likeness, key=lambda sender: (-likeness[sender], -self._streams[sender].samples.size))
        best, headsets = ranked[0], list[list[Sender]]()
        for sender in ranked:
            is_rival = likeness[sender] == likeness[best] or (likeness[sender] and sender.is_other_device(best))
            if is_rival and not any(sender in runs for runs in headsets):
                headsets.append(self._runs(sender, signals))
        games = self._meant(key, [game.sender for game in self._games]) or [game.sender for game in self._games]
        played = [runs for runs in headsets if any(game.names(runs[0]) for game in self._games if game.sender in games)]
        chosen, *others = played or headsets
        if namesakes := [runs for runs in others if runs[0].name == chosen[0].name]:
            raise InvadersError(
                f'{self._origin} holds {len(namesakes) + 1} streams named "{printable(chosen[0].name)}", which may be '
                f"on different heads. Choose one with --stream: {self._listed([chosen, *namesakes], ' or ')}."
            )
        warnings = []
        if rest := [runs for runs in headsets if runs is not chosen and likeness[best]]:
            warnings.append(
                f"{self._listed([chosen], '')} is used. The file holds other EEG too, which --stream chooses: "
                f"{self._listed(rest, ' and ')}."
            )
        if len({run.source_id for run in chosen}) > 1 and chosen[0].host:
            warnings.append(
                f'"{printable(chosen[0].name)}" stops, and goes on under another source id. It is taken for one '
                "headset whose app was started again."
            )
        return Choice(self._in_order(chosen), tuple(warnings))

    def closest_games(self, signal: XdfStream) -> list[XdfStream]:
        """The marker streams that have the best claim to go with a signal. They may be of several games."""
        headset = self.sender(signal)
        closeness = {game.sender: game.closeness(headset) for game in self._games}
        best = [sender for sender in closeness if closeness[sender] == max(closeness.values())]
        # A game that is started again may be given its stream in another way.
        best += [
            game.sender
            for game in self._games
            if game.headsets is None
            and game.sender not in best
            and all(game.sender.host == other.host and not self._overlap(game.sender, other) for other in best)
        ]
        return self._in_order(best)

    def game(self, eeg: XdfStream, key: str | None = None) -> Choice:
        """The markers of the one game that was played with this EEG."""
        if not self._games:
            raise InvadersError(
                f'{self._origin} has no markers from the game. Record the "{MARKER_STREAM}" stream together with '
                "the EEG."
            )
        every = [game.sender for game in self._games]
        chosen = (given := self._meant(key, every)) or list(map(self.sender, self.closest_games(eeg)))
        if any(a.host != b.host or self._overlap(a, b) for a, b in itertools.combinations(chosen, 2)):
            both = printable(f"{self.key(eeg)},{chosen[0].key(list(self._streams))}")
            raise InvadersError(
                f"{self._origin} holds the markers of {len(chosen)} games, and does not say which was played with "
                f"this EEG: {self._listed([[game] for game in chosen], ' or ')}. Give the headset and the game, as in "
                f'--stream "{both}".'
            )
        warnings = []
        if not given and (rest := [[game] for game in every if game not in chosen]):
            warnings.append(f"The markers of another game are left out: {self._listed(rest, ' and ')}.")
        headset = self.sender(eeg)
        if any(game.headsets is not None and not game.names(headset) for game in self._games if game.sender in chosen):
            warnings.append(f'The game was not played with "{printable(headset.name)}", whose EEG is used here.')
        return Choice(self._in_order(chosen), tuple(warnings))

    def _meant(self, key: str | None, senders: list[Sender]) -> list[Sender]:
        parts = [] if not key else [key] if meant_by(key, list(self._streams)) else key.rsplit(",", 1)
        return [sender for part in parts for sender in meant_by(part.strip() if len(parts) > 1 else part, senders)]

    def _runs(self, first: Sender, signals: Sequence[Sender]) -> list[Sender]:
        """A stream, and those that took its place before or after an outage."""
        alike = [other for other in signals if (other.name, other.type) == (first.name, first.type) and other != first]
        alike = [other for other in alike if not other.is_other_device(first)]
        runs = [
            first,
            *(other for other in alike if other.uid == first.uid != "" and not self._mostly_overlap(other, first)),
        ]
        rest = [other for other in alike if other not in runs]
        # Where two headsets ran at once, only an id that one of them alone has tells whose a later stream is.
        crowd = [pair for pair in itertools.combinations([first, *rest], 2) if self._overlap(*pair)]
        if any(a.source_id == b.source_id == first.source_id for a, b in crowd):
            return runs
        return runs + [other for other in rest if not crowd or other.source_id == first.source_id]

    def _shared_s(self, first: Sender, second: Sender) -> float:
        (a_start, a_end), (b_start, b_end) = self._spans[first], self._spans[second]
        return min(a_end, b_end) - max(a_start, b_start)

    def _overlap(self, first: Sender, second: Sender) -> bool:
        return self._shared_s(first, second) > _OVERLAP_S

    def _mostly_overlap(self, first: Sender, second: Sender) -> bool:
        """The game's log begins another stream where a clock jumps, and its two parts may then overlap."""
        return self._shared_s(first, second) > max(_OVERLAP_S, *(self._shared_s(x, x) / 2 for x in (first, second)))

    def _in_order(self, senders: Sequence[Sender]) -> list[XdfStream]:
        return [self._streams[sender] for sender in sorted(senders, key=self._spans.__getitem__)]

    def _listed(self, groups: Sequence[Sequence[Sender]], between: str) -> str:
        start_s = min(first_s for first_s, _ in self._spans.values())
        texts = []
        for runs in groups:
            stream, (first_s, last_s) = self._streams[runs[0]], self._spans[runs[0]]
            shape = f"{stream.samples.shape[1]} ch" if stream.samples.size else f"{len(stream.strings)} markers"
            span = f"from {first_s - start_s:.0f} to {last_s - start_s:.0f} s"
            texts.append(described(runs[0], [other for other in self._streams if other not in runs[1:]], shape, span))
        return between.join(texts)

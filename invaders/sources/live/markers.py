"""The game's marker stream on LSL: sending it, and following it from another process."""

import uuid

from invaders.game.events import MARKER_STREAM, Event, from_marker, to_marker
from invaders.sources.live.liblsl import LostError, LslTimeoutError, pylsl


class MarkerOutlet:
    def __init__(self) -> None:
        # Rate 0: given a nominal rate, a recorder's dejittering would move the markers.
        info = pylsl.StreamInfo(MARKER_STREAM, "Markers", 1, 0.0, "string", f"brain-invaders-{uuid.uuid4()}")
        self._outlet = pylsl.StreamOutlet(info)

    def send(self, event: Event, time_s: float) -> None:
        self._outlet.push_sample([to_marker(event)], time_s)


class MarkerInlet:
    """Follows the newest game, and finds the next one when that ends."""

    def __init__(self) -> None:
        self._resolver = pylsl.ContinuousResolver("name", MARKER_STREAM, forget_after=2.0)
        self._inlet: pylsl.StreamInlet | None = None
        self._offset_s = 0.0
        self._gone: set[str] = set()
        self._uid = ""

    def pull(self, timeout_s: float) -> list[tuple[Event, float]] | None:
        """The events that have come, with their times on this computer's clock; None while there is no game."""
        try:
            if not (inlet := self._inlet or self._connect()):
                return None
            samples, stamps_s = inlet.pull_chunk(timeout_s, min_samples=1)
        except LostError:
            self._gone.add(self._uid)
            self._inlet = None
            return None
        except LslTimeoutError:
            return None
        events = [from_marker(str(sample[0])) for sample in samples]
        return [(event, at + self._offset_s) for event, at in zip(events, stamps_s, strict=True) if event]

    def _connect(self) -> pylsl.StreamInlet | None:
        if games := [info for info in self._resolver.results() if info.uid() not in self._gone]:
            newest = max(games, key=lambda info: info.created_at())
            self._uid = newest.uid()
            inlet = pylsl.StreamInlet(newest, recover=False)
            inlet.open_stream(2.0)
            self._offset_s = inlet.time_correction(2.0)
            self._inlet = inlet
        return self._inlet

"""What the decoder thread needs from a live source of EEG."""

from typing import Protocol

from invaders.eeg.stream import Chunk, Header


class SourceLostError(Exception):
    """The source cannot be reached, or has fallen silent. The message says which, and what to do."""


class DiagnosedError(SourceLostError):
    """The source knows why it is away. When that changes in the course of an outage, the player is told again."""


class Source(Protocol):
    """No call waits for more than a few seconds. After `SourceLostError`, `connect` may be called again."""

    def connect(self) -> Header: ...

    def pull(self, timeout_s: float) -> Chunk | None:
        """The samples that have come, as soon as there are any; None if none come in time."""

    def close(self) -> None: ...

"""A thread that stores things, so that neither the window nor the decoder ever waits for a disk."""

import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from invaders.config.error_log import log_internal_error
from invaders.errors import held_file

_Item = TypeVar("_Item")
_Stored = TypeVar("_Stored", contravariant=True)

# A crash loses what has come since the last flush.
_FLUSH_EVERY_S = 0.25
_STALLED_S = 3.0
_CLOSE_S = 10.0
_MOST_WAITING_BYTES = 128 << 20
_ITEM_BYTES = 500


class Store(Protocol[_Stored]):
    def add(self, items: Sequence[_Stored]) -> None: ...

    def flush(self) -> None:
        """May raise OSError, and is then called again."""


class BackgroundWriter(Generic[_Item]):
    """While the disk fails, items wait in memory and are stored if it recovers.

    When too much is waiting, later items are dropped for good: a log that stops can be trusted, one with a hole cannot.
    """

    def __init__(self, store: Store[_Item], subject: str) -> None:
        """`subject` begins a warning, as in "The session in /data"."""
        self._store = store
        self._subject = subject
        self._lock = threading.Lock()
        self._waiting: list[_Item] = []
        self._waiting_bytes = 0
        self._gave_up: str | None = None
        self._error: OSError | None = None
        self._held: Path | None = None
        self._busy_since_s: float | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="writer", daemon=True)
        self._thread.start()

    def put(self, item: _Item, size_bytes: int = 0) -> None:
        with self._lock:
            self._waiting_bytes += size_bytes + _ITEM_BYTES
            if self._waiting_bytes > _MOST_WAITING_BYTES and not self._gave_up:
                self._gave_up = f"{self._cause() or 'the disk is too slow'} for too long. Check the disk"
            if not self._gave_up:
                self._waiting.append(item)

    @property
    def warning(self) -> str | None:
        cause = self._cause()
        if self._gave_up or (cause and self._closing.is_set()):
            return f"{self._subject} was not saved to the end: {self._gave_up or cause}."
        if self._held:
            return f"{self._subject} is not being saved: {cause}. Saving goes on once it is closed there."
        return f"{self._subject} is not being saved: {cause}. Saving goes on if the disk recovers." if cause else None

    def _cause(self) -> str | None:
        since_s, error = self._busy_since_s, self._error
        if since_s is not None and time.monotonic() - since_s > _STALLED_S:
            return "the disk does not answer"
        if held := self._held:
            return f"{held.name} is open in another program"
        if isinstance(error, FileExistsError) and error.filename and Path(error.filename).is_file():
            return f"{Path(error.filename).name} is not a directory"
        return (error.strerror or str(error)).lower() if error else None

    def close(self) -> None:
        """Store what is waiting, but do not hang on a disk that has stalled."""
        self._closing.set()
        self._thread.join(_CLOSE_S)

    def _run(self) -> None:
        try:
            while not self._closing.is_set():
                self._save()
                self._closing.wait(_FLUSH_EVERY_S)
            self._save()
        except Exception as error:
            self._gave_up = f"there was {log_internal_error(error)}"

    def _save(self) -> None:
        self._busy_since_s = time.monotonic()
        try:
            if self._error:
                self._store.flush()
            with self._lock:
                items, self._waiting, self._waiting_bytes = self._waiting, [], 0
            self._store.add(items)
            self._store.flush()
            self._error = self._held = None
        except OSError as error:
            self._error, self._held = error, held_file(error)
        finally:
            self._busy_since_s = None

"""The decoder thread. The window talks to it through two queues and never waits for it."""

import queue
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol

from threadpoolctl import threadpool_limits

from invaders.config.error_log import log_internal_error
from invaders.engine.decoding.messages import Command, Failed, Message, Report
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.errors import InvadersError
from invaders.session.journal import Connected, Lost

_POLL_S = 0.02
_RELEASE_S = 3.0
_FINISH_S = 5.0
# Threads that were stopped in the middle of connecting or of a hung stage, and may still hold their board.
_ending: list[threading.Thread] = []


class Stage(Protocol):
    def handle(self, message: Message) -> Sequence[Report]: ...


class DecoderThread:
    """After `start` it runs by itself. Without it, the caller's own `step`s do the same work with no thread."""

    def __init__(
        self,
        connection: SourceConnection,
        stages: Sequence[Stage],
        note: Callable[[Message | Report], None] | None = None,
    ) -> None:
        """`note` is called with every message and every answer, in the order of handling."""
        self.connection = connection
        self._stages = stages
        self._note = note or (lambda _: None)
        self._commands: queue.SimpleQueue[Command] = queue.SimpleQueue()
        self._reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
        self._handling = threading.Lock()
        self._stopped = False
        self._thread = threading.Thread(target=self._run, name="decoder", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def send(self, command: Command) -> None:
        self._commands.put(command)

    def reports(self) -> list[Report]:
        return [self._reports.get() for _ in range(self._reports.qsize())]

    def step(self, timeout_s: float = 0.0) -> None:
        """Handle the commands that have been sent, and then what the source delivers within `timeout_s`."""
        self._handle(self._waiting_commands)
        if not self._stopped:
            try:
                arrived = self.connection.poll(timeout_s)
            except Exception as error:
                self._fail(error)
            else:
                self._handle(lambda: arrived)

    def stop(self) -> None:
        """Handle what has been sent, so that the last level is learnt.

        Neither a source that is not there nor a stage that hangs is waited for.
        """
        last = partial(self._handle, self._waiting_commands, last=True)
        finishing = threading.Thread(target=last, name="decoder's last", daemon=True)
        finishing.start()
        finishing.join(_FINISH_S)
        self._stopped = True
        if not self._thread.is_alive():
            self.connection.close()
        elif self.connection.is_open and not finishing.is_alive():
            self._thread.join(_RELEASE_S)
        else:
            _ending[:] = [*(thread for thread in _ending if thread.is_alive()), self._thread]

    def _run(self) -> None:
        # More BLAS threads would gain nothing on such small matrices, and would starve the window.
        threadpool_limits(1)
        for earlier in _ending.copy():
            if earlier is not self._thread:
                earlier.join(_RELEASE_S)
        while not self._stopped:
            self.step(_POLL_S)
        self.connection.close()

    def _waiting_commands(self) -> list[Command]:
        return [self._commands.get() for _ in range(self._commands.qsize())]

    def _handle(self, take: Callable[[], Sequence[Message]], *, last: bool = False) -> None:
        """The messages are taken under the lock, so that the window's `stop` cannot overtake any."""
        with self._handling:
            try:
                for message in () if self._stopped else take():
                    if self._stopped:
                        break
                    self._note(message)
                    answers = [answer for stage in self._stages for answer in stage.handle(message)]
                    if isinstance(message, Connected | Lost):
                        self._reports.put(message)
                    for answer in answers:
                        self._note(answer)
                        self._reports.put(answer)
            except Exception as error:
                self._fail(error)
            self._stopped |= last

    def _fail(self, error: Exception) -> None:
        self._stopped = True
        expected = isinstance(error, InvadersError)
        self._reports.put(Failed(str(error) if expected else f"The decoder stopped on {log_internal_error(error)}"))

"""The decoder thread. The window talks to it through two queues and never waits for it."""

import queue
import threading
from collections.abc import Callable, Sequence
from typing import Protocol

from threadpoolctl import threadpool_limits

from invaders.config.error_log import log_internal_error
from invaders.engine.messages import Command, Connected, Failed, Lost, Message, Report
from invaders.engine.source_connection import SourceConnection
from invaders.errors import InvadersError

_POLL_S = 0.02
_STOP_S = 3.0


class Stage(Protocol):
    def handle(self, message: Message) -> Sequence[Report]: ...


class DecoderThread:
    def __init__(
        self,
        connection: SourceConnection,
        stages: Sequence[Stage],
        note: Callable[[Message | Report], None] | None = None,
    ) -> None:
        """`note` is called in the thread with every message and every answer, in the order of handling."""
        self._connection = connection
        self._stages = stages
        self._note = note or (lambda _: None)
        self._commands: queue.SimpleQueue[Command] = queue.SimpleQueue()
        self._reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="decoder", daemon=True)
        self._thread.start()

    def send(self, command: Command) -> None:
        self._commands.put(command)

    def reports(self) -> list[Report]:
        return [self._reports.get() for _ in range(self._reports.qsize())]

    def stop(self) -> None:
        """Let the thread handle what it has been sent, so that the last level is learnt, and end it."""
        self._stopping.set()
        self._thread.join(_STOP_S)

    def _run(self) -> None:
        try:
            # More BLAS threads would gain nothing on such small matrices, and would starve the window.
            threadpool_limits(1)
            while not self._stopping.is_set():
                self._obey()
                for message in self._connection.poll(_POLL_S):
                    self._handle(message)
            self._obey()
        except InvadersError as error:
            self._reports.put(Failed(str(error)))
        except Exception as error:
            self._reports.put(Failed(f"The decoder stopped on {log_internal_error(error)}"))
        finally:
            self._connection.close()

    def _obey(self) -> None:
        for _ in range(self._commands.qsize()):
            self._handle(self._commands.get())

    def _handle(self, message: Message) -> None:
        self._note(message)
        answers = [answer for stage in self._stages for answer in stage.handle(message)]
        if isinstance(message, Connected | Lost):
            self._reports.put(message)
        for answer in answers:
            self._note(answer)
            self._reports.put(answer)

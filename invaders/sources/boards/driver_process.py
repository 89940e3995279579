"""The game's end of the pipes to `driver`."""

import atexit
import contextlib
import json
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from invaders.arrays import Array
from invaders.sources.boards.catalogue import BoardChoice
from invaders.sources.boards.driver import RELEASE_S

# The drivers that are releasing their boards: the board of each, and the time by which it must have ended.
_releasing: dict[subprocess.Popen[bytes], tuple[BoardChoice, float]] = {}


class DriverError(Exception):
    """The driver has ended."""

    def __init__(self, kind: Literal["no_answer", "wrong_board", "died"], detail: str) -> None:
        super().__init__(detail)
        self.kind = kind


def is_releasing(choice: BoardChoice) -> bool:
    """Whether a driver that was closed may still have this board, which could then not be opened again."""
    return any((other.port or other.name) == (choice.port or choice.name) for other in _still_releasing())


def _still_releasing() -> list[BoardChoice]:
    for process, (_, until_s) in _releasing.copy().items():
        if process.poll() is not None:
            _releasing.pop(process, None)
        elif time.monotonic() > until_s:
            process.kill()
    return [choice for choice, _ in _releasing.copy().values()]


@atexit.register
def _await_releases() -> None:
    """The window has closed by now, and the user's next command should find the board free."""
    with contextlib.suppress(KeyboardInterrupt):
        while _still_releasing():
            time.sleep(0.02)


class DriverProcess:
    def __init__(self, choice: BoardChoice, board_id: int, rows: Sequence[int]) -> None:
        """`rows` are those of BrainFlow's data that are wanted, with the packet counter's first."""
        self.is_open = False
        self._choice = choice
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("driver.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Out of reach of the terminal's Ctrl-C and closing, which would end it before it has released the board.
            # Windows ignores the first, and with the second gives it a console of its own.
            process_group=0,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdin
        order = {"board_id": board_id, "parameters": choice.parameters, "rows": rows, "daisy": choice.board.daisy}
        with contextlib.suppress(OSError):  # `read` tells that it has ended
            self._process.stdin.write(json.dumps(order).encode() + b"\n")
            self._process.stdin.flush()
        threading.Thread(target=self._listen, name="board", daemon=True).start()

    def read(self, timeout_s: float) -> Array | None:
        """What has come, (times, rows)."""
        samples = []
        with contextlib.suppress(queue.Empty):
            line = self._lines.get(timeout=timeout_s)
            while isinstance(answer := json.loads(line), list):
                self.is_open = True
                samples += answer
                line = self._lines.get_nowait()
            if not samples:
                raise DriverError(*answer.popitem())
            self._lines.put(line)
        return np.array(samples, float) if samples else None

    def close(self, *, release: bool) -> None:
        """Returns at once. The driver goes on to release the board, or is killed if there is none to release."""
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        if not release:
            self._process.kill()
        _releasing[self._process] = self._choice, time.monotonic() + RELEASE_S

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self._lines.put(line)
        status = self._process.wait()
        cause = f"signal {-status}: {signal.strsignal(-status)}" if status < 0 else f"exit code {status}"
        self._lines.put(json.dumps({"died": cause}).encode())

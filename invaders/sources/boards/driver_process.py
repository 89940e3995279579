"""The game's end of the pipes to `driver`."""

import contextlib
import json
import queue
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from invaders.arrays import Array

# The decoder thread is given 3 s to end.
_RELEASE_S = 2.5


class DriverError(Exception):
    """The driver has ended. The message is BrainFlow's name for the error, if it gave one."""


class DriverProcess:
    def __init__(self, board_id: int, parameters: Mapping[str, str | int], rows: Sequence[int]) -> None:
        self.is_open = False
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
        order = {"board_id": board_id, "parameters": parameters, "rows": rows}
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
                raise DriverError(answer)
            self._lines.put(line)
        return np.array(samples, float) if samples else None

    def close(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        try:
            self._process.wait(_RELEASE_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                if line.endswith(b"\n"):
                    self._lines.put(line)
        self._lines.put(b'""')

"""What the imitated boards share: a dongle on a pseudo-terminal, for BrainFlow's real drivers to talk to."""

import contextlib
import os
import select
import sys
import threading
from pathlib import Path

import pytest

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


class Dongle:
    """`port` is a link to the pseudo-terminal, so that it keeps its name when it is plugged in again.

    A subclass has `_hear`, which takes the bytes that came, and `_send`, which waits a little and writes samples.
    """

    def __init__(self, port):
        self.port, self.is_streaming = str(port), False

    def __enter__(self):
        self.plug_in()
        return self

    def __exit__(self, *_):
        self.unplug()

    def plug_in(self):
        self._appear(self.port)
        self._plugged = True
        self._dongle = threading.Thread(target=self._run)
        self._dongle.start()

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._dongle.join()
            Path(self.port).unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)

    def _appear(self, name):
        import tty

        self._ends, self.is_streaming = os.openpty(), False
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        Path(name).symlink_to(os.ttyname(self._ends[1]))

    def _run(self):
        while self._plugged:
            if select.select([self._ends[0]], [], [], 0)[0]:
                self._hear(os.read(self._ends[0], 65536))
            self._send()

    def _write(self, content):
        with contextlib.suppress(BlockingIOError):
            os.write(self._ends[0], content)

"""An OpenBCI Cyton and its dongle on a pseudo-terminal, for BrainFlow's real driver to talk to."""

import contextlib
import os
import select
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from invaders.game.events import Flashed
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerInlet
from invaders.sources.simulated.headset import SimulatedHeadset

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")

MICROVOLTS = 4.5 / (2**23 - 1) / 24 * 1e6
_OFF = b"Failure: Communications timeout - Device failed to poll Host$$$"


class Cyton:
    """`port` is a link to the pseudo-terminal, so that it keeps its name when it is plugged in again.

    It sends its brain's EEG in bursts, as a dongle does, and leaves out each packet for whose number `loses` is true.
    """

    def __init__(self, port, brain, loses=lambda number: False):
        self.port, self.is_on, self.is_streaming = str(port), True, False
        self.commands = b""
        self.sent = {}  # by number: the time at which it was taken, and the sample
        self._loses = loses
        self._headset = SimulatedHeadset(brain, now_s)
        self._count = 0
        self._closing = threading.Event()
        self._threads = []

    def __enter__(self):
        self.plug_in()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self.unplug()
        for thread in self._threads:
            thread.join()

    def plug_in(self):
        import tty

        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        Path(self.port).symlink_to(os.ttyname(self._ends[1]))
        self._plugged, self.is_streaming = True, False
        self._dongle = threading.Thread(target=self._run)
        self._dongle.start()

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._dongle.join()
            Path(self.port).unlink()
            for end in self._ends:
                os.close(end)

    def see(self, time_s):
        self._headset.see(time_s)

    def watch_targets(self, hear=lambda event: None):
        """Answer each flash of a game's target, as its player would."""

        def follow():
            markers = MarkerInlet()
            while not self._closing.is_set():
                if (events := markers.pull(0.1)) is None:
                    time.sleep(0.05)
                for event, time_s in events or ():
                    if isinstance(event, Flashed) and event.is_target:
                        self.see(time_s)
                    hear(event)

        self._threads.append(threading.Thread(target=follow))
        self._threads[-1].start()

    def _run(self):
        while self._plugged:
            if select.select([self._ends[0]], [], [], 0)[0]:
                for command in os.read(self._ends[0], 64):
                    self._obey(bytes([command]))
            if chunk := self._headset.pull(0.016):
                self._write(b"".join(map(self._packet, chunk.samples, chunk.stamps_s)))

    def _obey(self, command):
        self.commands += command
        if command in b"vd":
            self._write(b"OpenBCI V3 8-16 channel$$$" if self.is_on else _OFF)
        self.is_streaming = command == b"b" and self.is_on

    def _packet(self, sample, time_s):
        self._count += 1
        if not (self.is_streaming and self.is_on) or self._loses(self._count):
            return b""
        steps = np.clip(np.rint(sample / MICROVOLTS), 1 - 2**23, 2**23 - 1).astype(int)
        self.sent[self._count] = time_s, steps * MICROVOLTS
        values = b"".join(int(one).to_bytes(3, "big", signed=True) for one in steps)
        return bytes([0xA0, self._count % 256]) + values + bytes(6) + b"\xc0"

    def _write(self, content):
        with contextlib.suppress(BlockingIOError):
            os.write(self._ends[0], content)

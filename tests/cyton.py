"""An OpenBCI Cyton and its dongle on a pseudo-terminal, for BrainFlow's real driver to talk to."""

import threading
import time

import numpy as np

from invaders.game.events import Flashed
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerInlet
from invaders.sources.simulated.headset import SimulatedHeadset
from tests.dongle import Dongle

MICROVOLTS = 4.5 / (2**23 - 1) / 24 * 1e6
_OFF = b"Failure: Communications timeout - Device failed to poll Host$$$"
_GREETING = (
    b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n%bLIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
)
_DAISY = b"On Daisy ADS1299 Device ID: 0x3E\n"


class Cyton(Dongle):
    """It sends its brain's EEG in bursts, as a dongle does, but no packet for whose number `loses` is true.

    A brain with 16 channels gives it a Daisy, whose channels take the packets with even numbers.
    """

    def __init__(self, port, brain, loses=lambda number: False):
        super().__init__(port)
        self.is_on, self._has_daisy = True, len(brain.header.labels) == 16
        self.greeting = _GREETING % (_DAISY * self._has_daisy)
        self.commands = b""
        self.sent = {}  # by number: the time at which it was taken, and the sample
        self._loses = loses
        self._headset = SimulatedHeadset(brain, now_s)
        self._count = 0
        self._closing = threading.Event()
        self._threads = []

    def __exit__(self, *_):
        self._closing.set()
        self.unplug()
        for thread in self._threads:
            thread.join()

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

    def _hear(self, content):
        for command in content:
            self._obey(bytes([command]))

    def _send(self):
        if chunk := self._headset.pull(0.016):
            self._write(b"".join(map(self._packet, chunk.samples, chunk.stamps_s)))

    def _obey(self, command):
        self.commands += command
        if command in b"vd":
            answer = self.greeting if command == b"v" else b"updating channel settings to default$$$"
            self._write(answer if self.is_on else _OFF)
        self.is_streaming = command == b"b" and self.is_on

    def _packet(self, sample, time_s):
        self._count += 1
        if not (self.is_streaming and self.is_on) or self._loses(self._count):
            return b""
        sample = sample[8:] if self._has_daisy and self._count % 2 == 0 else sample[:8]
        steps = np.clip(np.rint(sample / MICROVOLTS), 1 - 2**23, 2**23 - 1).astype(int)
        self.sent[self._count] = time_s, steps * MICROVOLTS
        values = b"".join(int(one).to_bytes(3, "big", signed=True) for one in steps)
        return bytes([0xA0, self._count % 256]) + values + bytes(6) + b"\xc0"

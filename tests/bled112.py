"""A BLED112 dongle on a pseudo-terminal, with a Ganglion or a Muse in range. It speaks Bluegiga's BGAPI."""

import os
import select
import struct
import time
import uuid
from pathlib import Path

import numpy as np

from invaders.sources.live.lsl import now_s
from tests.dongle import Dongle

# Commands, by class and number.
_RESET, _DISCOVER, _CONNECT = (0, 0), (6, 2), (6, 3)
_FIND_SERVICES, _FIND_ATTRIBUTES, _WRITE, _WRITE_UNCONFIRMED = (4, 1), (4, 3), (4, 5), (4, 6)
_CONTROL = 1
_NOTIFICATIONS = struct.pack("<H", 0x2902)


class Bled112(Dongle):
    """`sent` has the time at which each sample was taken, and its values, which are NaN if its packet was lost."""

    def __init__(self, port, loses=lambda number: False):
        super().__init__(port)
        self.sent = []
        self._loses, self._heard, self._count = loses, b"", 0
        self._random = np.random.default_rng(0)

    def _hear(self, content):
        self._heard += content
        while len(self._heard) >= 4 and len(self._heard) >= (end := 4 + self._heard[1]):
            command, self._heard = self._heard[:end], self._heard[end:]
            self._obey(tuple(command[2:4]), command[4:])

    def _obey(self, command, payload):
        if command == _RESET:
            self._reset()
        elif command == _DISCOVER:
            advertised = bytes([len(self.name) + 1, 9]) + self.name
            self._event(6, 0, struct.pack("<bB6sBBB", -50, 0, b"dongle", 1, 255, len(advertised)) + advertised)
        elif command == _CONNECT:
            self._event(3, 0, bytes([0, 5]) + bytes(14))
        elif command == _FIND_SERVICES:
            self._event(4, 2, struct.pack("<BHHBH", 0, 1, 99, 2, self.service))
            self._event(4, 1, bytes(5))
        elif command == _FIND_ATTRIBUTES:
            for handle, kind in enumerate(self.attributes, _CONTROL):
                self._event(4, 4, struct.pack("<BHB", 0, handle, len(kind)) + kind)
        elif command in (_WRITE, _WRITE_UNCONFIRMED):
            if payload[1] == _CONTROL and payload[4:] in (self.start, self.stop):
                self.is_streaming = payload[4:] == self.start
                if self.is_streaming:
                    self.sent, self._count, self._began_s = [], 0, now_s()
            if command == _WRITE:
                self._event(4, 1, bytes(5))

    def _reset(self):
        """It comes back as a new device. As on Linux, that gets another name if the old one is still open."""
        Path(self.port).unlink()
        os.close(self._ends[1])
        is_free = select.select([self._ends[0]], [], [], 0.3)[0]
        os.close(self._ends[0])
        self._appear(self.port if is_free else f"{self.port}-renamed")

    def _event(self, group, number, payload):
        self._write(bytes([0x80, len(payload), group, number]) + payload)

    def _send(self):
        time.sleep(0.004)
        while self.is_streaming and self._began_s + (len(self.sent) + self._size()) / self.rate_hz < now_s():
            steps = self._random.integers(-50, 50, (self._size(), 4))
            packets, microvolts = self._packets(steps)
            lost = self._loses(self._count)
            for sample in microvolts:
                self.sent.append(
                    (self._began_s + (len(self.sent) + 1) / self.rate_hz, sample + (np.nan if lost else 0))
                )
            for handle, packet in () if lost else enumerate(packets, _CONTROL + 1):
                self._event(4, 5, struct.pack("<BHBB", 0, handle, 1, 20) + packet.ljust(20, b"\0"))
            self._count += 1


def _characteristics(pattern, numbers):
    return [uuid.UUID(pattern.format(number)).bytes[::-1] for number in numbers]


def _packed(values, bits):
    whole = "".join(f"{value % 2**bits:0{bits}b}" for value in np.ravel(values))
    return int(whole, 2).to_bytes(len(whole) // 8, "big")


class Ganglion(Bled112):
    """Firmware 3 sends the top 19 bits of each sample. Firmware 2 sends differences, and a whole sample each second."""

    rate_hz, service, start, stop = 200, 0xFE84, b"b", b"s"
    attributes = (*_characteristics("2d30c08{}-f39f-4ce6-923f-3484ea480596", "32"), _NOTIFICATIONS)

    def __init__(self, port, firmware, named_as=None, **options):
        super().__init__(port, **options)
        self._firmware = firmware
        # BrainFlow takes a name of this length, with a 3 in this place, for firmware 3.
        self.name = b"Ganglion 1.3 (1a2b)" if (named_as or firmware) == 3 else b"Ganglion-1a2b"

    def _size(self):
        return 1 if self._firmware == 2 and self._count % 101 == 0 else 2

    def _packets(self, steps):
        # The lowest of the 19 bits is the sign, so positive numbers must be even and negative ones odd.
        steps = np.abs(steps) * 128
        if self._firmware == 3:
            packet = bytes([100 + self._count % 100]) + _packed(steps // 32, 19)
        elif len(steps) == 1:
            packet = bytes([0]) + _packed(steps, 24)
        else:
            falls = -np.diff(steps, axis=0, prepend=[self._last])
            packet = bytes([100 + self._count % 101]) + _packed(falls + (falls < 0), 19)
        self._last = steps[-1]
        return [packet], steps * 1.2e6 / (2**23 - 1) / 1.5 / 51


class Muse(Bled112):
    """Each electrode sends twelve samples of 12 bits in a packet of its own."""

    name, rate_hz, service, start, stop = b"Muse-1A2B", 256, 0xFE8D, b"\x02d\n", b"\x02h\n"
    attributes = (
        *_characteristics("273e00{:02x}-4c4d-454d-96be-f03bac821358", [1, 3, 4, 5, 6, 7, 9, 10, 15, 16, 17]),
        *[_NOTIFICATIONS] * 14,
    )

    def _size(self):
        return 12

    def _packets(self, steps):
        return [self._count.to_bytes(2, "big") + _packed(one + 2048, 12) for one in steps.T], steps * 125 / 256

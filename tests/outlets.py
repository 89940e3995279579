"""Stand-in headsets on real LSL outlets, with the habits of real ones, and files as a recorder saves them."""

import contextlib
import datetime
import functools
import threading
import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pylsl
from scipy.signal import lfilter

from invaders.eeg.stream import Chunk, Header
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.session import xdf_chunks
from invaders.sources.live.lsl import LslSource

LOOP_S = 30


def background(channels, seconds, rate_hz, seed=0):
    """(times, channels): about 10 microvolts of noise that falls with frequency, partly shared, as EEG's does."""
    white = np.random.default_rng(seed).normal(size=(round(seconds * rate_hz), channels + 1))
    pole = np.exp(-2 * np.pi * 4 / rate_hz)
    coloured = lfilter([10 * np.sqrt(1 - pole**2)], [1, -pole], white, axis=0)
    return coloured[:, 1:] + coloured[:, :1]


@dataclass
class Device:
    """What an LSL app sends. With a number in place of `labels`, it describes no channel."""

    name: str
    labels: int | list[str]
    rate_hz: float = 250.0
    type: str = "EEG"
    nominal_hz: float | None = None
    format: str = "float32"
    kinds: list[str] | None = None
    unit: str = ""
    label_path: str = "channels/channel/label"
    burst: int = 8
    shape: Callable = lambda samples, numbers: samples
    stamp: Callable = lambda times_s: times_s
    sends: Callable = lambda burst_number: True
    source_id: str = ""  # else a new one at each launch

    @property
    def count(self):
        return self.labels if isinstance(self.labels, int) else len(self.labels)

    def info(self):
        nominal_hz = self.rate_hz if self.nominal_hz is None else self.nominal_hz
        info = pylsl.StreamInfo(
            self.name, self.type, self.count, nominal_hz, self.format, self.source_id or uuid.uuid4().hex
        )
        if not isinstance(self.labels, int):
            *above, _, tag = self.label_path.split("/")
            parent = functools.reduce(lambda node, child: node.append_child(child), above, info.desc())
            for label, kind in zip(self.labels, self.kinds or ["EEG"] * self.count, strict=True):
                channel = parent.append_child("channel")
                channel.append_child_value(tag, label).append_child_value("type", kind)
                channel.append_child_value("unit", self.unit)
        return info


@contextlib.contextmanager
def streaming(*devices):
    """Sample n of a device is taken at the yielded time plus n over its rate."""
    ending, outlets = threading.Event(), [pylsl.StreamOutlet(device.info()) for device in devices]
    loops = [background(device.count, LOOP_S, device.rate_hz, seed) for seed, device in enumerate(devices)]
    start_s = pylsl.local_clock()

    def pump():
        bursts = [0] * len(devices)
        while not ending.wait(0.02):
            for index, device in enumerate(devices):
                while (bursts[index] + 1) * device.burst <= (pylsl.local_clock() - start_s) * device.rate_hz:
                    numbers = bursts[index] * device.burst + np.arange(device.burst)
                    if device.sends(bursts[index]):
                        samples = device.shape(loops[index][numbers % len(loops[index])], numbers)
                        stamps_s = device.stamp(start_s + numbers / device.rate_hz)
                        outlets[index].push_chunk(samples.tolist(), stamps_s.tolist())
                    bursts[index] += 1

    thread = threading.Thread(target=pump, daemon=True)
    thread.start()
    try:
        yield start_s
    finally:
        ending.set()
        thread.join()
        outlets.clear()


def on_unix_time(times_s):
    return times_s + (time.time() - pylsl.local_clock())


def until(connection, kind):
    """What a link reports, up to and with the poll that brings a message of this kind."""
    heard, deadline = [], time.monotonic() + 60
    while not any(isinstance(message, kind) for message in heard):
        assert time.monotonic() < deadline, f"no {kind.__name__}"
        heard += connection.poll(0.05)
    return heard


def first_words(name, channels=None):
    """`Connected`, and the first samples."""
    with contextlib.closing(SourceConnection(LslSource(name), channels)) as connection:
        return until(connection, Chunk)


def xdf_bytes(header, samples, times_s, markers_s=(), *, offset_s=0.0, foreign_s=0.0):
    """A recorder's file, a second to a chunk. `foreign_s` is added to the stamps of the signal alone."""
    parts = [
        xdf_chunks.file_header(datetime.datetime(2024, 1, 1)),
        xdf_chunks.stream_header(1, header, "double64"),
        xdf_chunks.stream_header(2, Header("Stimuli", ("",), 0, "Markers"), "string"),
        *(xdf_chunks.marker(2, "flash", time_s) for time_s in markers_s),
    ]
    for numbers in np.array_split(np.arange(len(times_s)), round(len(times_s) / header.rate_hz)):
        parts.append(xdf_chunks.samples(1, samples[numbers], times_s[numbers] + foreign_s, "double64"))
        parts += [xdf_chunks.clock_offset(stream, times_s[numbers[-1]] + 0.01, offset_s) for stream in (1, 2)]
    return b"".join(parts)

"""A simulated brain that answers flashes."""

import threading
from typing import Protocol

import numpy as np
from scipy.signal import butter, lfilter, sosfilt

from invaders.arrays import Array
from invaders.eeg.electrodes import angles_deg
from invaders.eeg.refractory import recovered
from invaders.eeg.stream import Header

SIMULATED_LABELS = (
    "Fpz",
    "Fz",
    "C3",
    "Cz",
    "C4",
    "P3",
    "Pz",
    "P4",
    "PO7",
    "Oz",
    "PO8",
    "F3",
    "F4",
    "T7",
    "T8",
)
SIMULATED_RATE_HZ = 256.0

# The response to a watched flash: where each wave is largest, how far it spreads (degrees), when it peaks
# and how long it lasts (seconds), and its height (microvolts).
_WAVES = (
    ("Oz", 35, 0.140, 0.018, 1.0),
    ("Cz", 48, 0.200, 0.027, 3.2),
    ("FCz", 40, 0.275, 0.040, 1.4),
    ("PO7", 25, 0.235, 0.055, -1.3),
    ("PO8", 25, 0.235, 0.055, -1.5),
    ("CPz", 70, 0.355, 0.028, 2.0),
    ("Pz", 80, 0.425, 0.050, 1.6),
)
# Kellet's filter, which turns white noise into 1/f noise.
_PINK = ([0.049922035, -0.095993537, 0.050612699, -0.004408786], [1, -2.494956002, 2.017265875, -0.522189400])
_BLINKS_HZ = 0.2
_IMAGERY_LEAVES = 0.3  # of the motor rhythms' amplitude


class Brain(Protocol):
    header: Header

    def see(self, sample: int) -> None:
        """The watched alien flashed at this sample number."""

    def imagine(self, imagining: bool) -> None: ...

    def render(self, count: int) -> Array:
        """The next samples, (count, channels), in microvolts."""


class Overlay:
    """Waveforms waiting to be added to a signal. One thread may add while another takes."""

    def __init__(self, channels: int) -> None:
        self.position = 0
        self._channels = channels
        self._waiting: list[tuple[int, Array]] = []
        self._lock = threading.Lock()

    def add(self, sample: int, waveform: Array) -> None:
        with self._lock:
            self._waiting.append((sample, waveform))

    def take(self, count: int) -> Array:
        total = np.zeros((count, self._channels))
        with self._lock:
            for sample, waveform in self._waiting:
                start = sample - self.position
                part = waveform[max(0, -start) : max(0, count - start)]
                total[max(0, start) : max(0, start) + len(part)] += part
            self.position += count
            self._waiting = [(at, wave) for at, wave in self._waiting if at + len(wave) > self.position]
        return total


class Refractoriness:
    """Follows the watched flashes, since a response is smaller when it comes soon after another."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._latest = -np.inf

    def size_at(self, sample: int) -> float:
        """The size of the response to the next watched flash, which comes at this sample number."""
        gap, self._latest = sample - self._latest, sample
        return float(recovered(gap / self._rate_hz))


class SimulatedBrain:
    """1/f background, alpha, motor rhythms, blinks, and a response to the watched alien.

    It is for development and tests. How well it is decoded says nothing about real people.
    """

    def __init__(
        self,
        seed: int,
        strength: float = 1.0,
        labels: tuple[str, ...] = SIMULATED_LABELS,
        rate_hz: float = SIMULATED_RATE_HZ,
    ) -> None:
        self.header = Header(
            "SimulatedBrain",
            labels,
            rate_hz,
            channel_types=("EEG",) * len(labels),
            units=("microvolts",) * len(labels),
            simulated=True,
        )
        self._noise, self._blinks, self._trials = np.random.default_rng(seed).spawn(3)
        self._overlay = Overlay(len(labels))
        self._refractoriness = Refractoriness(rate_hz)
        times_s = np.arange(round(0.8 * rate_hz)) / rate_hz
        self._response = strength * np.sum(
            [
                np.outer(height * np.exp(-0.5 * ((times_s - peak_s) / width_s) ** 2), self._field(site, spread))
                for site, spread, peak_s, width_s, height in _WAVES
            ],
            axis=0,
        )
        self._blink = np.outer(70 * np.hanning(round(0.3 * rate_hz)), self._field("Fpz", 28))
        self._next_blink = 0
        # Background sources: a broad one and a narrow one under each electrode.
        self._background = np.vstack([22 * self._field(label, 45) for label in labels] + [22 * np.eye(len(labels))])
        self._background *= np.sqrt(len(SIMULATED_LABELS) / len(labels))
        self._pink_state = np.zeros((3, len(self._background)))
        self._rhythms = [
            _Rhythm((9, 11), 4 * self._field("POz", 35), rate_hz, motor=False),
            *(
                _Rhythm(band_hz, size * self._field(site, 20), rate_hz, motor=True)
                for site in ("C3", "C4")
                for band_hz, size in (((10, 13), 6), ((17, 25), 4))
            ),
        ]
        self._imagining = False

    def _field(self, site: str, spread_deg: float) -> Array:
        return np.exp(-0.5 * (angles_deg([site], self.header.labels)[0] / spread_deg) ** 2)

    def see(self, sample: int) -> None:
        latency = round(self._trials.normal(0, 0.012) * self.header.rate_hz)
        size = max(0.0, self._trials.normal(1, 0.3)) * self._refractoriness.size_at(sample)
        self._overlay.add(sample + latency, size * self._response)

    def imagine(self, imagining: bool) -> None:
        self._imagining = imagining

    def render(self, count: int) -> Array:
        while self._next_blink < self._overlay.position + count:
            self._next_blink += round((0.5 + self._blinks.exponential(1 / _BLINKS_HZ)) * self.header.rate_hz)
            self._overlay.add(self._next_blink, self._blink)
        white = self._noise.standard_normal((count, len(self._background) + len(self._rhythms)))
        pink, self._pink_state = lfilter(*_PINK, white[:, len(self._rhythms) :], axis=0, zi=self._pink_state)
        eeg = pink @ self._background + self._overlay.take(count)
        for rhythm, drive in zip(self._rhythms, white.T, strict=False):
            eeg += rhythm.render(drive * (_IMAGERY_LEAVES if rhythm.motor and self._imagining else 1))
        return eeg


class _Rhythm:
    def __init__(self, band_hz: tuple[float, float], field: Array, rate_hz: float, *, motor: bool) -> None:
        self.motor = motor
        self._filter = butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")
        self._state = np.zeros((len(self._filter), 2))
        self._field = field * np.sqrt(rate_hz / 2 / (band_hz[1] - band_hz[0]))

    def render(self, white: Array) -> Array:
        wave, self._state = sosfilt(self._filter, white, zi=self._state)
        return np.outer(wave, self._field)

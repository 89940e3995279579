"""How good each electrode's signal is.

Units cannot be trusted, so every test is a ratio: of a channel to itself, or to the cap's ordinary electrodes.
The decoder drops a bad electrode and keeps a noisy one, so "bad" is for what would do more harm than good.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from invaders.arrays import Array, Mask
from invaders.eeg.conditioning import decimated, filled, missing
from invaders.eeg.ranks import median, quantile

Reason: TypeAlias = Literal["", "flat", "railed", "hum", "drifting", "bridged", "noise", "missing"]

SENTENCES: dict[Reason, str] = {
    "": "",
    "flat": "Flat: it picks up almost nothing. Check its lead, and that the channel is switched on.",
    "railed": "Railed: it is at the amplifier's limit. Press it to the scalp, and check the reference and ground.",
    "hum": "Mains hum. Improve its contact, and move away from power cables.",
    "drifting": "Drifting. Let the gel settle, and keep its lead still.",
    "bridged": "Bridged: it gives the same signal as another electrode. Wipe away the gel between them.",
    "noise": "Noise drowns the EEG. Part the hair, reseat it, and relax the jaw.",
    "missing": "Its samples are missing. Check the headset's link.",
}

# Above most of a blink and below the mains.
_EEG_HZ = (3.0, 20.0)
_HISS_HZ = (25.0, 42.0)
_SLOW_HZ = (1.0, 4.0)
_MAINS_HZ = (50.0, 60.0)
_SLOWEST_HZ = 85.0
# Multiples of an ordinary electrode's amplitude.
_HISSING, _NOISY, _LOUD, _POP, _FAINT = 3.0, 5.0, 10.0, 60.0, 0.05
# Multiples of the electrode's own amplitude.
_HUM, _SWAMPING_HUM, _DRIFT = 16.0, 150.0, 75.0
# Less is enough in an electrode that has `_LONE` times as much as the others.
_LONE_HUM, _LONE_DRIFT, _LONE = 10.0, 25.0, 15.0
# The part of two electrodes' power that they do not share. On a dense cap, gel often joins neighbours and costs
# the game nothing, so there only copies are reported.
_BRIDGED, _COPIED, _DENSE = 0.002, 2e-5, 32
# Slow waves against the EEG band: 0.41 in white noise, and 0.55 or more on a quiet forehead, which hisses as much.
_SLOW_WAVES = 0.49
# Above any offset in microvolts of an electrode that touches the skin.
RAIL = 1e5


@dataclass(frozen=True)
class Quality:
    grade: Literal["good", "noisy", "bad"]
    reason: Reason = ""

    @property
    def sentence(self) -> str:
        return SENTENCES[self.reason]


def assess(samples: Array, rate_hz: float) -> tuple[Quality, ...]:
    """Grade some seconds of raw EEG, (channels, times), in any unit."""
    if rate_hz < _SLOWEST_HZ or samples.shape[1] < rate_hz / 4:
        return (Quality("bad", "missing"),) * len(samples)
    absent = missing(samples)
    factor = max(1, int(rate_hz // 200))
    samples, rate_hz = _without_holds(decimated(filled(samples, absent), factor), rate_hz / factor), rate_hz / factor
    seconds = _Seconds(samples, rate_hz)
    by_second = seconds.amplitudes(_EEG_HZ)
    amplitude = median(by_second)

    lacking = absent.mean(axis=1) > 0.3
    highest, lowest = samples.max(axis=1), samples.min(axis=1)
    clipped = ((samples == highest[:, None]) | (samples == lowest[:, None])).mean(axis=1) > 0.15
    stuck = (np.ptp(seconds.samples, axis=2) == 0).any(axis=1)
    live = ~(lacking | clipped | stuck) & (amplitude > 0)
    hiss = seconds.typical(_HISS_HZ) > 0.7 * amplitude  # the two bands are as wide, so white noise gives 1
    ordinary = _ordinary(amplitude, live, hiss)
    middle = median(amplitude[live]) if live.any() else 0.0
    faint = (amplitude <= _FAINT * ordinary) | ((amplitude < 0.3 * ordinary) & (amplitude < 1.5 * _FAINT * middle))
    live &= ~faint

    level = np.maximum(np.abs(highest), np.abs(lowest))
    beyond_others = level > (max(1.03 * level[live].max(), 100 * ordinary) if live.any() else RAIL)
    # What shakes the whole cap at once is not one electrode's fault.
    around = np.maximum(ordinary, quantile(by_second[live].T, 1 / 3)) if live.any() else np.inf
    loud = (amplitude > _LOUD * ordinary) | (by_second > _POP * around).any(axis=1)
    aliases_hz = [abs(mains_hz - rate_hz * round(mains_hz / rate_hz)) for mains_hz in _MAINS_HZ]
    hum = np.max([seconds.typical((alias_hz - 2, alias_hz + 2)) for alias_hz in aliases_hz], axis=0)
    drift = seconds.drift()
    usual_hum, usual_drift = (median(measure[live]) if live.any() else 0.0 for measure in (hum, drift))

    slow_waves = np.mean(seconds.typical(_SLOW_HZ)[live] / amplitude[live]) if live.any() else 0.0
    only_hiss = hiss[live].all() and slow_waves < _SLOW_WAVES

    tests = (
        (lacking, Quality("bad", "missing")),
        ((clipped & ~stuck) | (stuck & beyond_others), Quality("bad", "railed")),
        (~live, Quality("bad", "flat")),
        ((hum > _SWAMPING_HUM * amplitude) & (hum > 5 * usual_hum), Quality("bad", "hum")),
        (loud & (hum > 3 * amplitude), Quality("bad", "hum")),
        (loud, Quality("bad", "noise")),
        (hum > _HUM * amplitude, Quality("noisy", "hum")),
        ((hum > _LONE_HUM * amplitude) & (hum > _LONE * usual_hum), Quality("noisy", "hum")),
        (drift > _DRIFT * amplitude, Quality("noisy", "drifting")),
        ((drift > _LONE_DRIFT * amplitude) & (drift > _LONE * usual_drift), Quality("noisy", "drifting")),
        ((amplitude > np.where(hiss, _HISSING, _NOISY) * ordinary) | only_hiss, Quality("noisy", "noise")),
        (_bridged(seconds.spectra(_EEG_HZ), live & ~loud), Quality("noisy", "bridged")),
        (live, Quality("good")),
    )
    return tuple(tests[first][1] for first in np.argmax([failed for failed, _ in tests], axis=0))


def prevailing(assessments: Sequence[Sequence[Quality]]) -> tuple[Quality, ...]:
    """For each electrode, the worst grade that it has in more than half of the assessments, and the usual reason."""
    order = {"good": 0, "noisy": 1, "bad": 2}
    result = []
    for history in zip(*assessments, strict=True):
        grade = sorted(history, key=lambda quality: order[quality.grade])[(len(history) - 1) // 2].grade
        result.append(Counter(quality for quality in history if quality.grade == grade).most_common(1)[0][0])
    return tuple(result)


class _Seconds:
    """A signal as overlapping pieces of a second. A median over them is not moved by a blink."""

    def __init__(self, samples: Array, rate_hz: float) -> None:
        length = min(round(rate_hz), samples.shape[1])
        self.samples = sliding_window_view(samples, length, axis=1)[:, :: -(length // 2)]
        self._levels = self.samples.mean(axis=2)
        centred = self.samples - self._levels[..., None]
        ramp = np.linspace(-1, 1, length)
        centred -= (centred @ ramp / (ramp @ ramp))[..., None] * ramp
        taper = np.hanning(length)
        self._spectra = np.fft.rfft(centred * (taper * np.sqrt(2 / (length * taper @ taper))))
        self._frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)

    def spectra(self, band_hz: tuple[float, float]) -> Array:
        """(channels, pieces, real and imaginary parts)."""
        first, stop = np.searchsorted(self._frequencies_hz, (band_hz[0] - 0.25, band_hz[1] + 0.25))
        return np.ascontiguousarray(self._spectra[..., first:stop]).view(np.float64)

    def amplitudes(self, band_hz: tuple[float, float]) -> Array:
        spectra = self.spectra(band_hz)
        return np.sqrt(np.einsum("cpf,cpf->cp", spectra, spectra))

    def typical(self, band_hz: tuple[float, float]) -> Array:
        return median(self.amplitudes(band_hz))

    def drift(self) -> Array:
        """How far the level moves in four seconds. A single step does not count."""
        moves = np.abs(np.diff(self._levels, axis=1))
        return 8 * median(moves) if moves.size else np.zeros(len(moves))


def _without_holds(samples: Array, rate_hz: float) -> Array:
    """A sample that repeats the last on every channel is a sender's padding, not a fault of the electrodes."""
    moving = np.append(True, (samples[:, 1:] != samples[:, :-1]).any(axis=0))
    return samples[:, moving] if rate_hz <= moving.sum() < 0.95 * len(moving) else samples


def _ordinary(amplitude: Array, live: Mask, hiss: Mask) -> float:
    """The amplitude of an ordinary electrode. Loose ones are loud and may be the majority; dead ones only hiss."""
    candidates = np.sort(amplitude[live & ~hiss] if (live & ~hiss).sum() >= 2 else amplitude[live])
    return float(candidates[len(candidates) // 3]) if len(candidates) else 0.0


def _bridged(spectra: Array, among: Mask) -> Mask:
    """Pairs that are far more alike than this cap's neighbours usually are."""
    bridged = np.zeros(len(among), bool)
    if among.sum() >= 2:
        flat = spectra[among].reshape(among.sum(), -1)
        products = flat @ flat.T
        power = np.diag(products)
        nearest = (1 - 2 * products / (power[:, None] + power) + 2 * np.eye(len(power))).min(axis=1)
        limit = 0.0 if len(among) > _DENSE else min(_BRIDGED, 0.03 * float(quantile(nearest, 0.75)))
        bridged[among] = nearest < max(limit, _COPIED)
    return bridged

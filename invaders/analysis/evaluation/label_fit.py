"""Whether a recording's EEG answers its target flashes when its labels say so. docs/files.md gives the method.

It uses no decoder and no other person's EEG. The difference between targets and non-targets is measured at every
shift of the labels, and is compared with what shuffled labels give.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, signal, special

from invaders.arrays import Array
from invaders.eeg.conditioning import filled, missing
from invaders.sources.files.labelled import LabelledRecording, RecordedRepetition

# At most this share of recordings whose labels have nothing to do with the EEG are said to fit at a far shift.
FALSE_ALARMS = 0.001

# The delays that a screen and a headset may have.
_NEAR_S = (-0.2, 0.5)
# From a flash to where the response is strongest, give or take a tenth of a second.
_LATENCY_S = 0.26
_SAME_SHIFT_S = 0.3
# With fewer, a weak responder's sound recording often shows nothing.
_FEWEST_TARGETS = 60
_NO_RESPONSE_Z = 3.0
_RATE_HZ = 32
_BAND_HZ = (1.0, 10.0)
_COMPONENTS = 12
_SMOOTHING_S = 0.1
_SHUFFLES = 8


@dataclass(frozen=True)
class Fit:
    """The z of a fit is in standard deviations of those of shuffled labels."""

    near_z: float  # the best at a delay that a set-up may have
    shift_s: float | None  # added to the onsets, gives the best fit of all; None if chance could give that
    is_far: bool


def label_warnings(labelled: LabelledRecording, delay_s: float = 0.0) -> list[str]:
    """What is wrong between the labels and the EEG. `delay_s` is one that the user knows of."""
    runs = [run for selection in labelled.selections for run in selection.repetitions if not selection.idle]
    flashes = [flash for run in runs for flash in run]
    targets = sum(flash.is_target for flash in flashes)
    if len(runs) < 4 or not 0 < targets < len(flashes):
        return []
    start_s, eeg = _whitened(labelled)
    if not eeg.size:
        return []
    halves = runs[: len(runs) // 2], runs[len(runs) // 2 :]
    whole, first, second = (_fit(eeg, start_s - delay_s, part) for part in (runs, *halves))
    warnings = []
    if targets > 0.6 * len(flashes):
        warnings.append(
            f"{targets} of its {len(flashes)} flashes are marked target, but a P300 answers the rare ones. Target and "
            "nontarget seem to be swapped, which turns the result upside down. Exchange them."
        )
    is_apart = first.shift_s is not None and second.shift_s is not None and (first.is_far or second.is_far)
    if is_apart and abs((early_s := first.shift_s or 0.0) - (late_s := second.shift_s or 0.0)) > _SAME_SHIFT_S:
        warnings.append(
            f"its labels shift against its EEG on the way: the first half fits with {early_s + delay_s:+.1f} s added "
            f"to the onsets, and the second with {late_s + delay_s:+.1f} s. Samples may have been cut out or lost, or "
            "the rate may be wrong. The result is too low until the onsets are corrected."
        )
    elif whole.is_far and whole.shift_s is not None:
        warnings.append(_shifted(whole.shift_s + delay_s, labelled.recording.cropped_s))
    elif whole.near_z < _NO_RESPONSE_Z and min(targets, len(flashes) - targets) >= _FEWEST_TARGETS:
        warnings.append(
            "its EEG fits its labels at no delay or shift, so expect chance. Either the labels are another "
            "recording's, or the person did not watch the target, or the response is too weak for this cap."
        )
    return warnings


def _shifted(shift_s: float, cropped_s: float) -> str:
    found = (
        f"its labels are shifted: the EEG fits them best about {abs(shift_s):.1f} s "
        f"{'after' if shift_s > 0 else 'before'} their onsets, so the result means nothing as it is."
    )
    if cropped_s and abs(shift_s + cropped_s) < _SAME_SHIFT_S:
        return f"{found} The file's first {cropped_s:g} s were cropped: subtract that from each onset."
    return f"{found} Count onsets from the first sample, after any crop: that adds about {shift_s:+.1f} s to each."


def _fit(eeg: Array, start_s: float, runs: Sequence[RecordedRepetition]) -> Fit:
    length = eeg.shape[1]
    size = fft.next_fast_len(2 * length, real=True)
    flashes = [flash for run in runs for flash in run]
    at = np.clip(np.round([(flash.onset_s - start_s) * _RATE_HZ for flash in flashes]).astype(int), 0, length - 1)
    run_of = np.repeat(np.arange(len(runs)), [len(run) for run in runs])
    is_target = np.array([flash.is_target for flash in flashes], float)
    # Weights that sum to 0 in each run cancel whatever all flashes evoke.
    weights = is_target - (np.bincount(run_of, is_target) / np.bincount(run_of))[run_of]
    if not weights.any():
        return Fit(0.0, None, False)

    def sums(spectra: Array, weights: Array) -> Array:
        """For each lag from -length on, the weighted sum of a signal at that lag after the flashes."""
        train = fft.rfft(np.bincount(at, weights, size).astype(np.float32))
        return np.roll(fft.irfft(spectra * train.conj(), size), length, axis=-1)[..., : 2 * length]

    def smoothed(values: Array) -> Array:
        return ndimage.gaussian_filter1d(values, _SMOOTHING_S * _RATE_HZ)

    expected = smoothed(sums(fft.rfft((eeg**2).sum(axis=0), size), weights**2))
    covered = expected > 0.3 * expected.max()
    spectra = fft.rfft(eeg.astype(np.float32), size)

    def strength(weights: Array) -> Array:
        """The cube root of a sum of squares is close to normal."""
        return np.cbrt(smoothed((sums(spectra, weights) ** 2).sum(axis=0))[covered] / expected[covered])

    random = np.random.default_rng(0)
    shuffled = np.array([strength(weights[np.lexsort((random.random(len(at)), run_of))]) for _ in range(_SHUFFLES)])
    z = (strength(weights) - shuffled.mean()) / shuffled.std()
    shifts_s = (np.flatnonzero(covered) - length) / _RATE_HZ - _LATENCY_S
    near = (shifts_s >= _NEAR_S[0]) & (shifts_s <= _NEAR_S[1])
    # Bonferroni's bound over the shifts, with a margin for a tail that is a little heavier than normal.
    is_sure = z.max() > -special.ndtri(FALSE_ALARMS / 10 / len(z))
    best = z.argmax()
    return Fit(float(z[near].max(initial=0.0)), float(shifts_s[best]) if is_sure else None, is_sure and not near[best])


def _whitened(labelled: LabelledRecording) -> tuple[float, Array]:
    """The first sample's time, and (components, times): EEG of even size in every direction, band and second."""
    data, cap = labelled.recording.data, labelled.cap
    times_s = np.maximum.accumulate(data.stamps_s + data.offset_s)
    grid_s = np.arange(times_s[0], times_s[-1], 1 / _RATE_HZ)
    band = signal.butter(3, _BAND_HZ, "bandpass", fs=cap.rate_hz, output="sos")
    rows = []
    for index in cap.indices:
        values = data.samples[None, :, index]
        values = filled(values, missing(values))[0]
        row = np.interp(grid_s, times_s, signal.sosfiltfilt(band, values - values[0], padtype=None))
        if (size := np.percentile(np.abs(row), 75)) > 0:
            rows.append(row / size)
    if not rows:
        return 0.0, np.empty((0, 0))
    eeg = _levelled(np.array(rows))
    powers, directions = np.linalg.eigh(eeg @ eeg.T)
    kept = np.flatnonzero(powers > 1e-6 * powers[-1])[-_COMPONENTS:]
    eeg = (directions[:, kept] / np.sqrt(powers[kept])).T @ eeg
    return float(times_s[0]), _levelled(eeg)


def _levelled(eeg: Array) -> Array:
    """With each loud stretch, such as a blink, turned down to the usual size."""
    power = ndimage.uniform_filter1d((eeg**2).mean(axis=0), _RATE_HZ // 2)
    return eeg / np.sqrt(np.maximum(power, np.percentile(power, 50)))

"""Tell counters, clocks, triggers and motion sensors from electrodes by what they do, where no label says."""

from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array, Indices
from invaders.eeg.conditioning import missing
from invaders.eeg.quality import RAIL

_FEWEST_STEPS = 8
_UNIX_S = (1.2e9, 4e9)
_GRAVITY = (1.0, 9.81)
# In thousandths of g, and in the counts of a 16-bit sensor at each of its ranges.
_GRAVITY_IN_COUNTS = (1000, 2048, 4096, 8192, 16384)
_FEWEST_IN_A_BLOCK = 4


def like_electrodes(samples: Array, rows: Sequence[int], rate_hz: float) -> list[int]:
    """Those of `rows` that may be electrodes. `samples` is (times, channels)."""
    counters = {row for row in rows if _counts(samples[~missing(samples[:, row]), row], rate_hz)}
    samples = _without_padding(samples, [row for row in rows if row not in counters])
    values = {row: samples[~missing(samples[:, row]), row] for row in rows}
    changes = {row: np.flatnonzero(np.diff(channel)) for row, channel in values.items()}
    # An electrode at the amplifier's limit stands still as a trigger or a slow sensor does, but it must be graded.
    railed = {row for row in rows if _is_railed(values[row])}
    other = (counters | {row for row in rows if _holds_codes(values[row])}) - railed
    fullest = max(map(len, values.values()), default=0)
    other |= {row for row in rows if 0 < len(values[row]) < fullest / 4}  # NaN but for its readings or markers
    busiest = max((len(changes[row]) for row in rows if row not in other), default=0)
    slow = {row for row in rows if _is_slower(values[row], changes[row], busiest)} - other - railed
    live = [row for row in rows if len(changes[row]) and row not in other | slow | railed]
    gravity = _accelerometer(samples, {row: float(values[row].std()) for row in live})
    blocks: list[list[int]] = [[]]
    for row in rows:
        if row in other or row in slow or row in gravity:
            blocks.append([])
        else:
            blocks[-1].append(row)
    # A row that never moves may be a dead electrode, which must keep its place, but only beside a live one.
    connected = railed.union(live)
    kept = [row for block in blocks if not live or set(block) & connected for row in block]
    # What lies beyond a motion sensor is the rest of the device's sensors and spare inputs.
    motion = gravity or {row for row in slow if {row + 1, row + 2} <= slow}
    if motion:
        sides = [row for row in kept if row < min(motion)], [row for row in kept if row > max(motion)]
        if len(cap := max(sides, key=lambda side: len(set(side) & connected))) >= _FEWEST_IN_A_BLOCK:
            return cap
    return kept


def _without_padding(samples: Array, rows: Sequence[int]) -> Array:
    """Some senders begin with a sample of zeros on every channel, or send one in place of a sample that was lost."""
    sent = np.flatnonzero(samples[:, rows].any(axis=1))
    return samples[sent] if 2 * len(sent) > len(samples) else samples


def _is_railed(values: Array) -> bool:
    """Whether it mostly stays at its furthest from zero, and is either huge there or moves like EEG when it leaves."""
    limit = np.abs(values).max(initial=0.0)
    # A converter's two limits differ by one count.
    away = ~np.isin(values, [end for end in (values.min(initial=0), values.max(initial=0)) if abs(end) > 0.999 * limit])
    if 2 * away.sum() >= len(values):
        return False
    if limit > RAIL and (values.min() <= 0 or np.ptp(values) == 0):
        return bool(limit < _UNIX_S[0] or np.isclose(limit, 2.0**31))
    moves = np.count_nonzero(np.diff(values)[away[1:] & away[:-1]])
    return bool(moves >= max(_FEWEST_STEPS, away.sum() / 2))


def _counts(values: Array, rate_hz: float) -> bool:
    """Samples, packets or time."""
    steps = np.diff(values)
    if len(steps) < _FEWEST_STEPS:
        return False
    # In single precision, Unix time stands still for two minutes.
    if any(_UNIX_S[0] < values[0] / unit < _UNIX_S[1] and np.ptp(values) < 1e3 * unit for unit in (1, 1e3, 1e6, 1e9)):
        return True
    if steps.all() and len(np.unique(steps)) <= 2:
        return True
    usual = np.median(steps)
    if (usual != 0 and np.mean(steps == usual) > 0.8) or ((steps >= 0).all() and np.mean(steps > 0) > 0.01):
        return True
    if not rate_hz:
        return False
    elapsed_s = np.arange(len(values)) / rate_hz
    return any(np.std(values / unit - elapsed_s) < 0.05 * elapsed_s.std() for unit in (1, 1e3, 1e6))


def _holds_codes(values: Array) -> bool:
    steps = np.diff(values)
    if len(steps) < _FEWEST_STEPS or not steps.any():
        return False
    # Quiet EEG from a coarse converter wanders over its levels one at a time.
    if values.min() > 0 and np.ptp(values) > 2 and np.mean(np.abs(steps[steps != 0]) == 1) > 0.9:
        return False
    return bool(np.mean(steps == 0) > 0.8 and values.min() >= 0 and (values == np.round(values)).all())


def _is_slower(values: Array, changes: Indices, busiest: int) -> bool:
    """A slower sensor's readings are repeated, or padded with zeros. Even coarse EEG flickers from sample to sample."""
    if not 3 <= len(changes) < 0.55 * busiest:
        return False
    sent = np.flatnonzero(values)
    return any(len(at) >= 3 and np.mean(np.diff(at) == 1) < 0.05 for at in (changes, sent))


def _accelerometer(samples: Array, spreads: dict[int, float]) -> set[int]:
    """Three rows side by side that add up to gravity, and are plainly not in the unit of the others."""
    usual = np.median(list(spreads.values()) or [0.0])
    reaches = {row: np.nanmedian(np.abs(samples[:, row])) for row in spreads}
    for first in sorted(spreads):
        if not set(axes := [first, first + 1, first + 2]) < spreads.keys():
            continue
        if all(10 * spreads[row] < usual or spreads[row] > 100 * usual for row in axes):
            gravities = [*_GRAVITY, *_GRAVITY_IN_COUNTS]
        else:  # offsets may add up to anything, so this holds only where the others have none
            furthest = max(reach for row, reach in reaches.items() if row not in axes)
            gravities = [gravity for gravity in _GRAVITY_IN_COUNTS if gravity > 10 * furthest]
        size = np.linalg.norm(samples[:, axes], axis=1)
        near = [np.mean(np.abs(size / gravity - 1) < 0.15) > 0.8 for gravity in gravities]
        if any(near):
            return set(axes)
    return set()

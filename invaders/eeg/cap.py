"""Work out which channels of a stream are EEG, where they sit, and how fast they are sampled."""

import numpy as np

from invaders.arrays import Array
from invaders.eeg.clock import measure_rate
from invaders.eeg.electrodes import positions
from invaders.eeg.layout import find_layout
from invaders.eeg.limits import check_limits
from invaders.eeg.stream import Cap, Chunk, Header
from invaders.errors import InvadersError

PROBE_S = 2.0
MIN_RATE_HZ = 100.0

# The P row and all behind it, but not the electrodes behind the ears.
_BACK_OF_HEAD_Y = -0.4
_SPECTRUM_BINS = 125
_LONGEST_BURST_S = 0.6


def identify(header: Header, probe: Chunk, channels: str | None = None, *, allow_slow: bool = False) -> Cap:
    """The cap behind a stream, from its header, its first `PROBE_S` or more, and the user's `--channels`.

    With `allow_slow`, a stream too slow to play on gets a warning and not a refusal.
    """
    check_limits(header, header.rate_hz)
    if len(header.labels) == _SPECTRUM_BINS and not any(header.labels) and not (probe.samples < 0).any():
        raise InvadersError(
            f'"{header.name}" carries a spectrum, not EEG. In the OpenBCI GUI, set its data type to TimeSeriesRaw.'
        )
    electrodes, warnings = find_layout(header, probe.samples, channels)
    if not electrodes:
        raise InvadersError(
            f'No channel of "{header.name}" is taken as EEG. Choose another stream, or name its electrodes '
            "with --channels."
        )
    rate_hz, rate_warnings = _true_rate(header, probe.stamps_s)
    check_limits(header, rate_hz)
    # A device that is nominally at the limit may run a little under it.
    if rate_hz < 0.9 * MIN_RATE_HZ:
        slow = (
            f'"{header.name}" has {rate_hz:.3g} samples a second, and the game needs {MIN_RATE_HZ:g} or more. '
            "Choose the raw EEG stream, or raise its rate."
        )
        if not allow_slow:
            raise InvadersError(slow)
        rate_warnings += (slow,)
    placed = [label for label in electrodes.values() if label]
    if placed and positions(placed)[:, 1].min() > _BACK_OF_HEAD_Y:
        warnings += (
            "No known electrode is over the back of the head, where the response to a flash is clearest. "
            "Expect many more shots a level, and lost levels.",
        )
    return Cap(tuple(electrodes), tuple(electrodes.values()), rate_hz, warnings + rate_warnings)


def _true_rate(header: Header, stamps_s: Array) -> tuple[float, tuple[str, ...]]:
    """The nominal rate, unless the stamps show it to be wrong. Lost samples do not make it wrong."""
    stamps_s = stamps_s[np.isfinite(stamps_s)]
    nominal_hz, measured_hz = header.rate_hz, measure_rate(stamps_s)
    if not measured_hz:
        if nominal_hz and len(stamps_s) < 2:
            return nominal_hz, ()
        raise InvadersError(f'The time stamps of "{header.name}" do not advance. Restart its LSL app.')
    if not nominal_hz:
        return measured_hz, ()
    intervals_s = np.diff(stamps_s)
    burst_s = float(np.percentile(intervals_s, 99))
    # A short probe may begin or end in the middle of a burst or a stall.
    doubt_s = burst_s if len(stamps_s) > 5 * PROBE_S * nominal_hz else min(intervals_s.max(), _LONGEST_BURST_S)
    if abs(measured_hz / nominal_hz - 1) <= 0.02 + doubt_s * measured_hz / len(stamps_s):
        return nominal_hz, ()
    # An app may begin with a backlog, stamped all at once.
    if measured_hz > nominal_hz and measure_rate(stamps_s[len(stamps_s) // 2 :]) < 1.02 * nominal_hz:
        return nominal_hz, ()
    counts = f"{measured_hz:.0f} samples arrive a second, not the {nominal_hz:g} that the stream declares"
    # A wrong rate is wrong evenly, while samples are lost now and then.
    first_s = stamps_s[: round(10 * measured_hz) + 2]
    uneven = np.ptp(first_s - np.arange(len(first_s)) / measured_hz) > 1.5 * burst_s + 2 / measured_hz
    cure = "Bring the receiver closer, away from other radios and USB 3 ports."
    if measured_hz < nominal_hz and uneven and np.mean(np.abs(intervals_s * nominal_hz - 1) < 0.04) > 0.3:
        return nominal_hz, (f"{1 - measured_hz / nominal_hz:.0%} of the samples are lost: {counts}. {cure}",)
    if measured_hz < nominal_hz:
        return measured_hz, (f"{counts}. Either that rate is wrong or samples are lost. The measured rate is used.",)
    return measured_hz, (f"{counts}. The measured rate is used.",)

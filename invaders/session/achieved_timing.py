"""The flash timing that a screen really achieved, which whole frames keep from being quite what was set."""

import statistics
from collections.abc import Sequence

import msgspec

from invaders.game.frames import FrameTiming

FORMAT_VERSION = 1


class AchievedTiming(msgspec.Struct, frozen=True, kw_only=True):
    """Means and standard deviations, by the program's own clock. None where there were no flashes."""

    version: int = FORMAT_VERSION
    refresh_hz: float | None
    flash_ms: float | None
    flash_sd_ms: float | None
    interval_ms: float | None  # from one onset to the next
    interval_sd_ms: float | None
    frames: int  # shown while aliens flashed
    dropped_frames: int


def achieved_timing(timings: Sequence[FrameTiming]) -> AchievedTiming:
    flash_ms, flash_sd_ms = _spread_ms([lit_s for timing in timings for lit_s in timing.lit_s])
    interval_ms, interval_sd_ms = _spread_ms([interval_s for timing in timings for interval_s in timing.intervals_s])
    return AchievedTiming(
        refresh_hz=round(float(statistics.median(timing.refresh_hz for timing in timings)), 2) if timings else None,
        flash_ms=flash_ms,
        flash_sd_ms=flash_sd_ms,
        interval_ms=interval_ms,
        interval_sd_ms=interval_sd_ms,
        frames=int(sum(timing.frames for timing in timings)),
        dropped_frames=int(sum(timing.dropped for timing in timings)),
    )


def _spread_ms(times_s: Sequence[float]) -> tuple[float | None, float | None]:
    times_ms = [1000 * float(time_s) for time_s in times_s]
    return (round(statistics.fmean(times_ms), 1), round(statistics.pstdev(times_ms), 1)) if times_ms else (None, None)

"""What the game needs of a display, and how the frames of a repetition were really shown."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

# How long a shot and its explosion are shown.
SHOT_S = 1.3
# A classic miss is shown briefly, since the player is waiting to go on.
MISS_S = 0.65
# In invasion: a wave's arrival, its march down by one row, and the count of its bonus.
ARRIVAL_S, MARCH_S, BONUS_S = 2.5, 0.6, 1.8
# The brain's answer to an explosion has to die away before the next flashes.
STILL_S = 0.7

# As in PsychoPy, a frame counts as dropped when it lasts this many periods.
_DROPPED_PERIODS = 1.2
_DROPPED_SHARE = 0.15
_STALL_S = 0.1
_LONG_STALL_S = 0.5
_TRIES = 2


class Pacing(Protocol):
    refresh_hz: float
    vsync: bool

    def try_vsync(self) -> None: ...


@dataclass(frozen=True)
class FrameTiming:
    refresh_hz: float
    vsync: bool  # False where frames are paced by the clock
    frames: int
    dropped: int
    longest_s: float

    @classmethod
    def of(cls, flips_s: Sequence[float], refresh_hz: float, *, vsync: bool) -> "FrameTiming":
        intervals_s = [later - earlier for earlier, later in itertools.pairwise(flips_s)]
        dropped = sum(interval_s * refresh_hz > _DROPPED_PERIODS for interval_s in intervals_s)
        return cls(refresh_hz, vsync, len(flips_s), dropped, max(intervals_s, default=0.0))

    def spoils(self, earlier_tries: int) -> bool:
        """Whether the repetition must be played again, after so many that frames have already spoiled.

        Each flash is stamped with its own flip, so a few late frames do no harm, and a computer that is always
        slow must still be able to play. A long stall always spoils.
        """
        if earlier_tries >= _TRIES:
            return self.longest_s > _LONG_STALL_S
        return self.longest_s > _STALL_S or self.dropped > _DROPPED_SHARE * self.frames

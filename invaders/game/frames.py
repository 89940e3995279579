"""What the game needs of a display, and how the frames of a repetition were really shown."""

from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

from invaders.config.settings import Settings

CUE_S, AUTOPLAY_CUE_S, WARM_UP_CUE_S = 3.0, 1.2, 1.0
# How long a shot and its explosion are shown.
SHOT_S = 1.3
# A classic miss is shown briefly, since the player is waiting to go on.
MISS_S = 0.6
# The outcome of a classic level stays for this long after its last shot.
OUTCOME_S = 0.4
# In invasion: a wave's arrival, its march down by one row, and the count of its bonus.
ARRIVAL_S, MARCH_S, BONUS_S = 2.5, 0.6, 1.8
# The brain's answer to an explosion has to die away before the next flashes.
STILL_S = 0.7

# As in PsychoPy, a frame counts as dropped when it lasts this many periods.
DROPPED_PERIODS = 1.2
_LATE_SHARE = 0.3
_STALL_S, LONG_STALL_S = 0.1, 0.5
_TRIES = 2

# What a flash's time is: that of the refresh which showed it; with no vsync, that of its flip; some of each; or,
# in old sessions, that of a flip which may only have queued the frame.
Stamps: TypeAlias = Literal["refresh", "flip", "mixed", "queued"]


def cue_seconds(settings: Settings) -> float:
    """How long a level's target is pointed out."""
    return AUTOPLAY_CUE_S if settings.autoplay else CUE_S


class Pacing(Protocol):
    refresh_hz: float
    moves: int  # how often the window has changed its screen, or how it fills it

    @property
    def queued_frames(self) -> int | None:
        """How many refreshes lie between a flip's return and its light, or None with no vsync."""

    def try_vsync(self) -> None:
        """Look at the display afresh. It holds the next frame for a moment, so not while aliens flash."""

    def aim(self, due_s: float) -> bool:
        """The picture is to change at `due_s`. True if the frame about to be drawn is the one for that time."""


@dataclass(frozen=True)
class FrameTiming:
    refresh_hz: float
    vsync: bool  # False where frames are paced by the clock
    frames: int
    dropped: int
    longest_s: float
    stamps: Stamps = "queued"
    queued_frames: int | None = None
    changes: int = 0  # how often aliens lit up or went out
    late: int = 0  # the changes that missed their refresh
    latest_s: float = 0.0  # by how much at most
    lit_s: tuple[float, ...] = ()  # how long each flash lasted
    intervals_s: tuple[float, ...] = ()  # from each onset to the next

    def spoils(self, earlier_tries: int) -> bool:
        """Whether the repetition must be played again, after so many that frames have already spoiled.

        Each flash is stamped with its own light, so a few late ones do no harm, and a computer that is always
        slow must still be able to play. A long stall always spoils, and so do stamps taken in two ways.
        """
        if self.stamps == "mixed" or self.latest_s > LONG_STALL_S:
            return True
        return earlier_tries < _TRIES and (self.latest_s > _STALL_S or self.late > _LATE_SHARE * self.changes)

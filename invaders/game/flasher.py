"""Flash one group after another, timed by when frames reach the screen and not by how many are drawn."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

from invaders.game.flashes import FlashTiming
from invaders.game.frames import DROPPED_PERIODS, LONG_STALL_S, FrameTiming, Pacing
from invaders.game.grid import Group

_DECIMALS = 4


@dataclass
class _Tally:
    mixed: bool = False
    frames: int = 0
    dropped: int = 0
    longest_s: float = 0.0
    lateness_s: list[float] = field(default_factory=list)
    lit_s: list[float] = field(default_factory=list)
    intervals_s: list[float] = field(default_factory=list)


class Flasher:
    def __init__(self, pacer: Pacing, flash_s: float, interval_s: float, beats: Iterable[Group | None]) -> None:
        """None is a beat in which nothing flashes. `beats` may have no end: each is taken only as it begins."""
        self._pacer = pacer
        self._timing = FlashTiming.nearest(flash_s, interval_s, pacer.refresh_hz)
        self._queued_frames, self._moves = pacer.queued_frames, pacer.moves
        self._beats = iter(beats)
        self.lit: Group | None = None  # in the next frame
        self.done = False
        self._on = False  # the next frame lies in the first part of a beat, which a flash fills
        self._changing = pacer.aim(-math.inf)  # the next frame begins or ends that part
        self._onset_s: float | None = None
        self._due_s: float | None = None  # of the next change
        self._last_s: float | None = None
        self._flashed = False  # the latest beat has a flash
        self._tally = _Tally()
        self._begin_beat()

    @property
    def upset(self) -> bool:
        """The flashes since the last `timing` cannot count, however it goes on."""
        return self._tally.mixed or max(self._tally.lateness_s, default=0.0) > LONG_STALL_S

    def shown(self, light_s: float) -> Group | None:
        """The frame that was drawn with `lit` reaches the screen at this time. Returns a flash that begins in it."""
        began = self.lit if self._changing else None
        self._record(light_s)
        if self._onset_s is None or (self._changing and self._on):
            self._onset_s, self._flashed = light_s, began is not None
        frames = self._timing.lit_frames if self._on else self._timing.interval_frames
        self._due_s = self._onset_s + frames / self._pacer.refresh_hz
        self._changing = self._pacer.aim(self._due_s)
        if self._changing and self._on:
            self.lit, self._on = None, False
        elif self._changing:
            self._begin_beat()
        return began

    def timing(self) -> FrameTiming:
        """Of the frames since it was last asked for."""
        tally, self._tally = self._tally, _Tally()
        vsync = self._queued_frames is not None and not tally.mixed
        return FrameTiming(
            self._pacer.refresh_hz,
            vsync,
            tally.frames,
            tally.dropped,
            tally.longest_s,
            "mixed" if tally.mixed else "refresh" if vsync else "flip",
            self._queued_frames,
            len(tally.lateness_s),
            sum(map(self._is_late, tally.lateness_s)),
            round(max(tally.lateness_s, default=0.0), _DECIMALS),
            tuple(tally.lit_s),
            tuple(tally.intervals_s),
        )

    def _begin_beat(self) -> None:
        try:
            self.lit, self._on = next(self._beats), True
        except StopIteration:
            self.done = True

    def _record(self, light_s: float) -> None:
        tally, pacer = self._tally, self._pacer
        tally.mixed |= (pacer.queued_frames, pacer.moves) != (self._queued_frames, self._moves)
        lasted_s = 0.0 if self._last_s is None else light_s - self._last_s
        self._last_s = light_s
        held = False  # kept back on purpose until its time
        if self._changing:
            tally.lateness_s.append(0.0 if self._due_s is None else max(0.0, light_s - self._due_s))
            held = not self._is_late(tally.lateness_s[-1])
            if self._onset_s is not None and (self._on or self._flashed):
                (tally.intervals_s if self._on else tally.lit_s).append(round(light_s - self._onset_s, _DECIMALS))
        tally.frames += 1
        tally.longest_s = max(tally.longest_s, lasted_s)
        tally.dropped += not held and lasted_s * pacer.refresh_hz > DROPPED_PERIODS

    def _is_late(self, lateness_s: float) -> bool:
        return lateness_s * self._pacer.refresh_hz > 0.5

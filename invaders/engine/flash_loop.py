"""Flashes with no break between repetitions, frame by frame. It knows nothing of players or rules."""

import random
from collections.abc import Callable

from invaders.config.settings import Settings
from invaders.game.flashes import FlashTiming, SpacedOrder
from invaders.game.frames import FrameTiming, Pacing
from invaders.game.grid import Group


class FlashLoop:
    def __init__(self, settings: Settings, pacer: Pacing, seed: int, timed: Callable[[FrameTiming], None]) -> None:
        """`timed` is told how the frames of each repetition were really shown."""
        self._flash_s, self._interval_s = settings.flash_ms / 1000, settings.interval_ms / 1000
        self._pacer = pacer
        self._timed = timed
        rng = random.Random(f"flashes {seed}")
        self._order = SpacedOrder(rng, self._interval_s, shuffled=settings.groups == "shuffled")
        self._alive: frozenset[int] = frozenset()
        self._frames: list[Group | None] = []
        self._flips_s: list[float] = []
        self.repetitions = 0  # begun so far

    @property
    def running(self) -> bool:
        return bool(self._frames)

    @property
    def lit(self) -> Group | None:
        """What the next frame shows lit."""
        return self._frames[len(self._flips_s)] if self._frames else None

    def start(self, alive: frozenset[int]) -> None:
        """Begin a repetition of these aliens. Others follow it until `stop`."""
        self.stop()
        timing = FlashTiming.nearest(self._flash_s, self._interval_s, self._pacer.refresh_hz)
        self._alive, self._frames = alive, timing.frames(self._order.next_repetition(alive))
        self.repetitions += 1

    def stop(self) -> None:
        if self._flips_s:
            self._timed(FrameTiming.of(self._flips_s, self._pacer.refresh_hz, vsync=self._pacer.vsync))
        self._frames, self._flips_s = [], []

    def shown(self, flip_s: float) -> Group | None:
        """A frame has reached the screen. Returns the group whose flash it began, if any."""
        if not self._frames:
            return None
        group, frame = self.lit, len(self._flips_s)
        onset = frame == 0 or self._frames[frame - 1] is None
        self._flips_s.append(flip_s)
        if len(self._flips_s) == len(self._frames):
            self.start(self._alive)
        return group if onset else None

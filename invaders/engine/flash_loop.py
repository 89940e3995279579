"""Flashes with no break between repetitions, frame by frame. It knows nothing of players or rules."""

import random
from collections.abc import Callable, Iterator

from invaders.config.settings import Settings
from invaders.game.flasher import Flasher
from invaders.game.flashes import SpacedOrder
from invaders.game.frames import FrameTiming, Pacing
from invaders.game.grid import Group


class FlashLoop:
    def __init__(self, settings: Settings, pacer: Pacing, seed: int, timed: Callable[[FrameTiming], None]) -> None:
        """`timed` is told how the frames of each repetition were really shown."""
        self._flash_s, self._interval_s = settings.flash_ms / 1000, settings.interval_ms / 1000
        self._pacer = pacer
        self._timed = timed
        pacer.try_vsync()
        rng = random.Random(f"flashes {seed}")
        self._order = SpacedOrder(rng, self._interval_s, shuffled=settings.groups == "shuffled")
        self._flasher: Flasher | None = None
        self.repetitions = 0  # begun so far

    @property
    def running(self) -> bool:
        return self._flasher is not None

    @property
    def lit(self) -> Group | None:
        """What the next frame shows lit."""
        return self._flasher.lit if self._flasher else None

    def start(self, alive: frozenset[int]) -> None:
        """Begin a repetition of these aliens. Others follow it until `stop`, or until the display upsets them."""
        self.stop()
        self._flasher = Flasher(self._pacer, self._flash_s, self._interval_s, self._beats(alive))

    def stop(self) -> None:
        self._report()
        self._flasher = None

    def shown(self, flip_s: float) -> Group | None:
        """A frame reaches the screen at this time. Returns the group whose flash it begins, if any."""
        if not (flasher := self._flasher):
            return None
        began = flasher.shown(flip_s)
        if flasher.upset:
            self.stop()
        return began

    def _beats(self, alive: frozenset[int]) -> Iterator[Group | None]:
        while True:
            self.repetitions += 1
            yield from self._order.next_repetition(alive)
            self._report()

    def _report(self) -> None:
        if self._flasher and (timing := self._flasher.timing()).frames:
            self._timed(timing)

"""Free aim for any screen: flash some places of the grid until the player has picked one.

Call `begin`, then `flash`. When `picked` is set the flashes have stopped: act on it, and call `end`.
"""

from collections.abc import Callable

from invaders.engine.flash_loop import FlashLoop
from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.engine.seeker import Seeker
from invaders.game.frames import STILL_S, Pacing
from invaders.game.grid import Group

# What is shown of the decoder's certainty creeps, since a jump would be a stimulus.
_CHARGE_PER_S = 0.5


class Picker:
    def __init__(
        self,
        player: PlayerConnection,
        pacer: Pacing,
        seed: int,
        announce: Callable[[int, Group, float], None],
        *,
        in_menu: bool = False,
    ) -> None:
        """`announce` is given each flash for its marker: the repetition, the group and the time of the flip."""
        self._player = player
        self._announce = announce
        self._alive: frozenset[int] = frozenset()
        self._still_s = 0.0
        self.loop = FlashLoop(player.settings, pacer, seed, player.log_frames)
        self.seeker = Seeker(player, in_menu=in_menu)
        self.repetition = 0  # of this pick's latest flash
        self.seconds = 0.0  # of flashing in this pick
        self.charge = 0.0  # from 0 to 1, for showing

    @property
    def picked(self) -> int | None:
        return self.seeker.picked

    def begin(self) -> None:
        self.seeker.begin()
        self.loop.repetitions = self.repetition = 0
        self.seconds = self.charge = 0.0

    def flash(self, alive: frozenset[int]) -> None:
        """Flash these places, after a still moment. The evidence of the pick so far is kept."""
        self._alive = alive
        self.interrupt()

    def hold(self) -> None:
        """No flashes until `flash`. Those that were shown may yet settle the pick."""
        self.flash(frozenset())

    def interrupt(self) -> None:
        """The player cannot be watching. The flashes go on after a still moment."""
        self.loop.stop()
        self._still_s = 0.0

    def end(self, alien: int | None) -> None:
        self.hold()
        self.seeker.end(alien)

    def hear(self, report: Report) -> None:
        self.seeker.hear(report)
        if self.picked is not None:
            self.hold()

    def update(self, passed_s: float) -> None:
        step = _CHARGE_PER_S * passed_s
        self.charge += min(max(self.seeker.certainty - self.charge, -step), step)
        if not self._player.live:
            self.interrupt()
        elif self.loop.running:
            self.seconds += passed_s
        elif self._alive and self.picked is None:
            self._still_s += passed_s
            if self._still_s >= STILL_S:
                self._still_s = 0.0  # flashes that the display upsets also go on after a still moment
                self.loop.start(self._alive)

    def shown(self, flip_s: float) -> None:
        repetition = self.loop.repetitions
        if group := self.loop.shown(flip_s):
            self.repetition = repetition
            self._announce(repetition, group, flip_s)
            self.seeker.see(group, flip_s, self._alive)

"""Free aim for any screen: flash some places of the grid until the player has picked one.

Call `begin`, then `flash`. When `picked` is set the flashes have stopped: act on it, and call `end`.
"""

from collections.abc import Callable, Collection

from invaders.engine.flash_loop import FlashLoop
from invaders.engine.gunnery import Volley
from invaders.engine.messages import Report
from invaders.engine.player_connection import PlayerConnection
from invaders.engine.seeker import Seeker
from invaders.engine.team import Team
from invaders.game.frames import STILL_S, Pacing
from invaders.game.free_aim import SURE
from invaders.game.grid import Group
from invaders.game.menu_aim import MENU_SURE

# What is shown of the decoder's certainty creeps, since a jump would be a stimulus.
_CHARGE_PER_S = 0.5
# Evidence for an alien that the other player has destroyed would pass to those that flashed with it.
_WAS_WATCHED = 0.2


class Picker:
    def __init__(
        self,
        player: PlayerConnection,
        pacer: Pacing,
        seed: int,
        announce: Callable[[int, Group, float], None],
        *,
        in_menu: bool = False,
        team: Team | None = None,
    ) -> None:
        """`announce` is given each flash for its marker: the repetition, the group and the time of the flip.

        A pick `in_menu` needs more certainty. With a `team`, all of it picks, and else the player alone.
        """
        self._team = team or Team([player])
        self._sure = MENU_SURE if in_menu else SURE
        self._announce = announce
        self._alive: frozenset[int] = frozenset()
        self._still_s = 0.0
        self.loop = FlashLoop(player.settings, pacer, seed, self._team.log_frames)
        self._seekers = [Seeker(one, in_menu=in_menu) for one in self._team.players]
        self.volley = Volley(self._team.kind, self._sure)
        self.open = False  # from `begin` to `end`
        self.repetition = 0  # of this pick's latest flash
        self.seconds = 0.0  # of flashing in this pick
        self.charge = 0.0  # from 0 to 1, for showing

    @property
    def seekers(self) -> list[Seeker]:
        return [one for one in self._seekers if one.player in self._team.playing]

    @property
    def picked(self) -> int | None:
        """The first alien that a decoder was sure of."""
        return next(iter(self.volley.picks.values()), None)

    @property
    def settled(self) -> bool:
        """Whether the flashes that were shown can bring no other pick."""
        closed = self.volley.closed([one.player.number for one in self.seekers])
        return closed or (self.picked is not None and not any(one.owed for one in self.seekers))

    def begin(self) -> None:
        self.open = True
        for seeker in self.seekers:
            seeker.begin()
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
        for seeker in self._seekers:
            seeker.end(alien)
        self._close()

    def fired(self, destroyed: Collection[int]) -> None:
        """End the picks of the volley. A player who had none keeps their evidence, unless their alien is gone."""
        for seeker in self._seekers:
            alien = self.volley.picks.get(seeker.player.number)
            if alien is not None or (seeker.chances and sum(seeker.chances[one] for one in destroyed) > _WAS_WATCHED):
                seeker.end(alien)
        self._close()

    def hear(self, report: Report) -> None:
        for seeker in self.seekers:
            seeker.hear(report)
        self._judge()

    def update(self, passed_s: float) -> None:
        for seeker in self._seekers:
            if seeker.player not in self._team.playing:
                seeker.end(None)
        self._judge()
        step = _CHARGE_PER_S * passed_s
        self.charge += min(max(min(1.0, self.volley.chance / self._sure) - self.charge, -step), step)
        if not self._team.live:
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
            for seeker in self.seekers:
                seeker.see(group, flip_s, self._alive)

    def _judge(self) -> None:
        """A flash at a time, and only once every decoder has answered for it, so that a quicker link gains nothing."""
        while self.open and all(one.answers for one in self.seekers):
            answers = {one.player.number: one.answers.popleft() for one in self.seekers}
            self.volley.judge({who: chances for who, chances in answers.items() if chances})
        if self.picked is not None:
            self.hold()

    def _close(self) -> None:
        self.hold()
        self.open, self.volley = False, Volley(self._team.kind, self._sure)

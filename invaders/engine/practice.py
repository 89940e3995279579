"""The tutorial's flashes: real repetitions with a marked alien, which the decoder learns from. They are no game."""

from collections.abc import Callable

from invaders.engine.flash_loop import FlashLoop
from invaders.engine.messages import Aim, LevelOver, Report, Unusable, Verdict
from invaders.engine.player_connection import PlayerConnection
from invaders.game.events import Event, PracticeFlashed, PracticeOver
from invaders.game.frames import FrameTiming, Pacing
from invaders.game.grid import ALIENS
from invaders.p300.decoder import Flash

REPETITIONS = 4
TARGET = 15

_EVERYONE = frozenset(range(ALIENS))
_STILL_S = 0.4
# The tutorial goes on without a decoder that is slower than this.
_ANSWER_S = 3.0


class Practice:
    def __init__(self, player: PlayerConnection, pacer: Pacing, emit: Callable[[Event, float | None], None]) -> None:
        self._team = player.team
        self._emit = emit
        self.loop = FlashLoop(player.settings, pacer, -1 - (player.settings.seed or 0), self._timed)
        # The paper decoder learns from levels alone, as published, and cannot tell that nobody watched.
        self._learns = player.settings.decoder != "paper"
        self._flashes: list[Flash] = []
        self._heard: list[int] = []
        self._asked: dict[int, PlayerConnection] = {}  # by ticket, those whose verdict is awaited
        self._beliefs: dict[int, tuple[float, ...]] = {}  # each player's latest
        self._steady = True
        self._waited_s = 0.0
        self._ended = False
        self.done = 0  # repetitions
        self.count = 0  # of the flashes of the target in them
        self.guess = TARGET  # the decoder's, if it has one

    @property
    def over(self) -> bool:
        return self.done >= REPETITIONS

    def hear(self, report: Report) -> None:
        if not isinstance(report, Verdict | Unusable) or not (player := self._asked.pop(report.ticket, None)):
            return
        if isinstance(report, Verdict):
            probabilities = tuple(map(float, report.belief.probabilities))
            player.belief, player.target, player.probabilities = report.belief, TARGET, probabilities
            self._beliefs[player.number] = probabilities
            together = [sum(own) for own in zip(*self._beliefs.values(), strict=True)]
            self.guess = together.index(max(together))
            self._heard.append(self.done + 1)
        if not self._asked:
            self._next()

    def update(self, passed_s: float) -> None:
        if self.loop.running or self._ended:
            return
        self._waited_s += passed_s
        if self._asked and self._waited_s > _ANSWER_S:
            self._learns = False
            self._next()
        elif self.over:
            self.end()
        elif not self._asked and self._waited_s >= _STILL_S:
            self._flashes, self._waited_s = [], 0.0
            self.loop.start(_EVERYONE)

    def shown(self, flip_s: float) -> None:
        if not self.loop.running:
            return
        repetition = self.loop.repetitions
        if group := self.loop.shown(flip_s):
            self._emit(PracticeFlashed(self.done + 1, group.number, group.aliens, TARGET in group.aliens), flip_s)
            self._flashes.append(Flash(flip_s, group.aliens))
            self._team.see(group.aliens, flip_s)
        if self.loop.running and self.loop.repetitions == repetition:
            return
        self.loop.stop()
        if self._learns and self._steady:
            self._asked = {one.new_ticket(): one for one in self._team.players if one.live}
        for ticket, player in self._asked.items():
            player.session.decoder.send(Aim(ticket, tuple(self._flashes), _EVERYONE))
        if not self._asked:
            self._next()

    def interrupt(self) -> None:
        """The player cannot be watching, so the repetition under way is given up."""
        if self.loop.running:
            self.loop.stop()
            self._next()

    def end(self) -> None:
        """Nothing is learnt from a tutorial that was skipped."""
        if self._ended or not self.loop.repetitions:
            return
        self._ended = True
        self.loop.stop()
        heard = tuple(dict.fromkeys(self._heard)) if self.over and self._learns else ()
        for player in self._team.players:
            player.session.decoder.send(LevelOver(TARGET if heard else None))
        self._emit(PracticeOver(TARGET, heard), None)

    def _timed(self, timing: FrameTiming) -> None:
        self._team.log_frames(timing)
        self._steady = not timing.spoils(earlier_tries=0)

    def _next(self) -> None:
        self.count += sum(TARGET in flash.aliens for flash in self._flashes)
        self.done, self._asked, self._waited_s = self.done + 1, {}, 0.0

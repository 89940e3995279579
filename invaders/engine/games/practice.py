"""The tutorial's flashes: real repetitions with a marked alien, which the decoder learns from. They are no game."""

import random

from invaders.config.decoders import has_free_aim
from invaders.engine.games.task import Context, Script, Task
from invaders.engine.players.team import Team
from invaders.game.events import PracticeFlashed, PracticeOver
from invaders.game.flashes import SpacedOrder
from invaders.game.grid import EVERYONE, Group
from invaders.p300.decoder import Flash
from invaders.session.journal import Decision, LevelOver, RepetitionShown

REPETITIONS = 4
TARGET = 15
READ_S = 4.0  # for the words before the flashes, and for those after them

_STILL_S = 0.4
# The tutorial goes on without a decoder that is slower than this.
_ANSWER_S = 3.0


class Practice(Task):
    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context)
        settings = self.settings
        rng = random.Random(f"flashes {-1 - (settings.seed or 0)}")
        self._order = SpacedOrder(rng, settings.interval_ms / 1000, shuffled=settings.groups == "shuffled")
        # A decoder that cannot tell that nobody watched learns from levels alone.
        self._learns = has_free_aim(settings.decoder)
        self._flashes: list[Flash] = []
        self._scored: list[int] = []
        self._closed = False
        self.done = 0  # repetitions
        self.count = 0  # of the flashes of the target in them
        self.guess = TARGET  # the decoder's, if it has one
        self.fired_s = 0.0  # when the flashes ended
        for player in team.players:
            player.gaze = player.target = TARGET

    def script(self) -> Script:
        self.context.pacer.try_vsync()
        yield from self.wait("cue", READ_S)
        while self.done < REPETITIONS:
            yield from self.hold_still(_STILL_S)
            self._flashes = []
            if not (yield from self.flash(self._order.next_repetition(EVERYONE), self._announce)) and self._learns:
                yield from self._score()
            self.count += sum(TARGET in flash.aliens for flash in self._flashes)
            self.done += 1
        self._close(tuple(self._scored) if self._learns else ())
        self.fired_s = self.time_s
        yield from self.wait("shot", READ_S)

    def end(self) -> None:
        """Nothing is learnt from a tutorial that was skipped."""
        super().end()
        if self.done or self._flashes:
            self._close(())

    def _announce(self, group: Group, flip_s: float) -> None:
        self.emit(PracticeFlashed(self.done + 1, group.number, group.aliens, TARGET in group.aliens), flip_s)
        self._flashes.append(Flash(flip_s, group.aliens))

    def _score(self) -> Script:
        tickets = [player.new_ticket() for player in self.team.players]
        for ticket in tickets:
            ticket.ask(RepetitionShown(ticket.number, tuple(self._flashes), EVERYONE))
        yield from self.wait("decoding", _ANSWER_S, lambda: not any(ticket.owed for ticket in tickets))
        self._learns = not any(ticket.owed for ticket in tickets)
        answers = [answer for ticket in tickets for answer in ticket.answers]
        if beliefs := [answer.belief.probabilities for answer in answers if isinstance(answer, Decision)]:
            together = [sum(own) for own in zip(*beliefs, strict=True)]
            self.guess = together.index(max(together))
            self._scored.append(self.done + 1)

    def _close(self, scored: tuple[int, ...]) -> None:
        if not self._closed:
            self._closed = True
            for player in self.team.players:
                player.send(LevelOver(TARGET if scored else None))
            self.emit(PracticeOver(TARGET, scored))

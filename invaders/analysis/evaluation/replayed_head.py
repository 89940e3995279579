"""One player's journal, played through a decoder stage as far as a replay has come."""

from collections import deque
from collections.abc import Set

from invaders.engine.decoding.messages import GameCommand, Message, Posterior
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.p300.decoder import Belief
from invaders.session.journal import (
    Decision,
    LevelOver,
    RepetitionShown,
    RepetitionVoided,
    Unusable,
)
from invaders.session.logged import Session


class ReplayedHead:
    """The journal and the markers share nothing but the time of a flash, so a repetition is known by its first.

    Commands wait for an answer that the live game had, as the window did: this decoder may need more EEG.
    """

    def __init__(self, session: Session, stage: P300Stage, asked_s: Set[float], *, levels_only: bool) -> None:
        """`asked_s` are the repetitions that `answer` will be called for, in the order of play."""
        self._stage = stage
        self._asked_s = asked_s
        self._levels_only = levels_only
        self._practised_s = {each.onsets_s[0] for one in session.played.practices for each in one.counted}
        self._script = (entry for entry in session.script if isinstance(entry, Message))
        self._commands: deque[GameCommand] = deque()
        self._answers: dict[int, Decision | Unusable] = {}
        self.posteriors: dict[float, Posterior] = {}  # by `until_s`

    def answer(self, onset_s: float, alive: frozenset[int] | None, *, awaited: bool) -> Belief | None:
        """Play on to this repetition, and have it heard with these aliens alive. With None it is left out."""
        while command := self._next_command():
            if isinstance(command, RepetitionShown) and (first_s := command.flashes[0].time_s) in self._asked_s:
                if first_s > onset_s:
                    break
                self._commands.popleft()
                if alive is not None and first_s == onset_s:
                    return self._ask(RepetitionShown(command.ticket, command.flashes, alive), awaited=awaited)
            else:
                self._send(self._commands.popleft())
        return None

    def finish(self) -> None:
        self.answer(float("inf"), None, awaited=False)

    def _send(self, command: GameCommand) -> None:
        if isinstance(command, RepetitionShown) and not self._levels_only:
            self._ask(command, awaited=command.flashes[0].time_s in self._practised_s)
        elif isinstance(command, LevelOver | RepetitionVoided) or not self._levels_only:
            self._tell(command)

    def _ask(self, shown: RepetitionShown, *, awaited: bool) -> Belief | None:
        self._answers.clear()
        self._tell(shown)
        while awaited and shown.ticket not in self._answers and self._read():
            pass
        answer = self._answers.get(shown.ticket)
        return answer.belief if awaited and isinstance(answer, Decision) else None

    def _next_command(self) -> GameCommand | None:
        while not self._commands and self._read():
            pass
        return self._commands[0] if self._commands else None

    def _read(self) -> bool:
        """One more message of the journal, if it has any."""
        message = next(self._script, None)
        if isinstance(message, GameCommand):
            self._commands.append(message)
        elif message is not None:
            self._tell(message)
        return message is not None

    def _tell(self, message: Message) -> None:
        for answer in self._stage.handle(message):
            if isinstance(answer, Posterior):
                self.posteriors[answer.until_s] = answer
            elif isinstance(answer, Decision | Unusable):
                self._answers[answer.ticket] = answer

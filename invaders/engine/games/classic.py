"""The classic game: a marked alien, and a shot after each repetition until it is hit."""

from collections.abc import Iterator, Sequence

from invaders.engine.games.match import Match
from invaders.engine.games.stopping import Beliefs, RepetitionRule
from invaders.engine.games.task import Context, Script, Steps
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import Shot, Spoiled
from invaders.game.frames import MISS_S, OUTCOME_S, SHOT_S, STILL_S, cue_seconds
from invaders.game.grid import Group
from invaders.game.rules import Game, Level, seems_unwatched
from invaders.p300.decoder import Flash
from invaders.session.journal import Decision, LevelOver, RepetitionShown, RepetitionVoided, Unusable

# A miss is a small puff among calm aliens, and the brain's answer to it is over by then.
_STILL_AFTER_MISS_S = 0.35


class ClassicMatch(Match):
    mode = "classic"

    def __init__(self, team: Team, context: Context) -> None:
        super().__init__(team, context)
        shuffled = self.pace.groups == "shuffled"
        self.game = Game(
            self.settings.levels, self.seed, shuffled=shuffled, procedure=context.procedure, team=team.kind
        )
        self.adaptations: list[float] = []  # at each level's last shot
        self._rule = RepetitionRule(team.kind)
        self._beliefs: Beliefs = {}  # after the latest repetition
        self._watching: list[float] = []  # the probability that the level is watched, after each of its shots
        self._vouched = False
        for player in team.players:
            player.gaze = 0

    @property
    def score(self) -> int:
        return self.game.score

    @property
    def scores(self) -> tuple[int, ...] | None:
        return self.game.scores

    @property
    def unwatched(self) -> bool:
        return seems_unwatched(self._watching, vouched=self._vouched)

    @property
    def deserted(self) -> bool:
        return self.phase == "still" and self.unwatched

    @property
    def hint(self) -> str | None:
        return "unwatched.line" if self.unwatched and not self.game.level.won else None

    def vouch(self) -> None:
        """Their signal may be weak, so it takes more to doubt them again."""
        self._vouched, self._watching = True, []

    def table(self) -> list[list[str]]:
        rows = [["", "Target", "Shots", "Result", "Points"]]
        for level in (level for level in self.game.levels if level.over):
            shots = " ".join(shot.in_brief for volley in level.volleys for shot in volley)
            rows.append([f"Level {level.number}", str(level.target), shots, "hit" if level.won else "lost"])
            rows[-1].append(str(level.points))
        return rows

    def script(self) -> Script:
        while True:
            yield from self._play(self.game.level)
            if self.game.over:
                return
            self.intermission = self.game.level
            yield
            self.intermission = None
            self.game.next_level()

    def abandon(self, players: Sequence[Player]) -> None:
        for player in () if self.game.level.over else players:
            player.send(LevelOver(None))

    def end(self) -> None:
        if self.phase in ("flashing", "decoding"):
            self._spoil("left")
        super().end()

    def _play(self, level: Level) -> Script:
        for player in self.team.playing:
            player.target, player.probabilities = level.target, ()
            if player.unsteered:
                player.gaze = level.target
        self._watching = []
        self.context.pacer.try_vsync()
        self.emit(level.started())
        yield from self.wait("cue", cue_seconds(self.settings))
        yield from self.hold_still()
        for volley in self._rule.play(level, self._evidence(level)):
            if volley:
                yield from self._show(level, volley)
            else:
                yield

    def _evidence(self, level: Level) -> Iterator[Beliefs | None]:
        """None for each frame, and the players' beliefs after each repetition that counts."""
        while True:
            if trouble := (yield from self._repetition(level)):
                self._spoil(trouble)
                yield from self.hold_still(STILL_S)
            else:
                self.troubles = []
                yield self._beliefs

    def _repetition(self, level: Level) -> Steps[str | None]:
        """Flash every group once and wait for the decoders. Returns why it must be played again, if it must."""
        flashes: list[Flash] = []
        self.alive = level.alive

        def announce(group: Group, flip_s: float) -> None:
            self.emit(level.flashed(group), flip_s)
            flashes.append(Flash(flip_s, group.aliens))

        if trouble := (yield from self.flash(self.game.order.next_repetition(), announce)):
            return trouble
        self.phase, self.tickets = "decoding", {player: player.new_ticket() for player in self.team.playing}
        for ticket in self.tickets.values():
            ticket.ask(RepetitionShown(ticket.number, tuple(flashes), level.alive))
        while any(ticket.owed for ticket in self.tickets.values()):
            yield
        answers = {player: ticket.answers[0] for player, ticket in self.tickets.items()}
        decisions = {player: answer for player, answer in answers.items() if isinstance(answer, Decision)}
        reasons = {answer.reason for answer in answers.values() if isinstance(answer, Unusable)}
        # One player's bad EEG holds nobody up, but a rival whose EEG had a gap is given one more try.
        another_try = self.team.kind == "versus" and "gap" in reasons and "gap" not in self.troubles
        if "stream_lost" in reasons or another_try or not decisions:
            for player, decision in decisions.items():
                player.send(RepetitionVoided(decision.ticket))
            return "stream_lost" if "stream_lost" in reasons else min(reasons)
        self._beliefs = {player.number: decision.belief for player, decision in decisions.items()}
        return None

    def _spoil(self, reason: str) -> None:
        self.emit(Spoiled(self.game.level.number, self.game.level.repetition, reason))
        self.troubles.append(reason)
        for player in self.team.playing:
            player.spoiled += 1

    def _show(self, level: Level, volley: Sequence[Shot]) -> Script:
        self.fire(volley)
        beliefs = self._beliefs.values()
        if watching := [belief.watching for belief in beliefs if belief.watching is not None]:
            self._watching.append(max(watching))
        if level.over:
            for player in self.team.playing:
                player.send(LevelOver(level.target))
            self.adaptations.append(max(belief.adaptation for belief in beliefs))
            yield from self.wait("shot", SHOT_S + OUTCOME_S)
        else:
            yield from self.wait("shot", MISS_S)
            yield from self.hold_still(_STILL_AFTER_MISS_S)

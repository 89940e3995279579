"""One classic game as it unfolds frame by frame: flashes, the wait for the decoder, shots. It draws nothing."""

import enum
from collections.abc import Callable

from invaders.engine.gunnery import Gunner
from invaders.engine.messages import Aim, LevelOver, Report, Unusable, Verdict
from invaders.engine.player_connection import PlayerConnection
from invaders.game.events import Event, GameOver, PlayerLeft, Shot, Spoiled
from invaders.game.flasher import Flasher
from invaders.game.frames import MISS_S, SHOT_S, STILL_S, FrameTiming, Pacing
from invaders.game.grid import Group
from invaders.game.rules import CLASSIC, Game, Procedure, seems_unwatched
from invaders.p300.decoder import Flash

# How long a level's target is pointed out.
INTRO_S, AUTOPLAY_INTRO_S = 3.0, 1.2
# A miss is a small puff among calm aliens, and the brain's answer to it is over by then.
_STILL_AFTER_MISS_S = 0.35
_OUTCOME_S = 0.4
# A decoder that has not answered by now never will.
_ANSWER_S = 20.0


class Phase(enum.Enum):
    INTRO = enum.auto()
    STILL = enum.auto()
    FLASHING = enum.auto()
    WAITING = enum.auto()
    SHOT = enum.auto()
    LEVEL_OVER = enum.auto()


class Match:
    def __init__(
        self,
        player: PlayerConnection,
        pacer: Pacing,
        emit: Callable[[Event, float | None], None],
        procedure: Procedure = CLASSIC,
    ) -> None:
        settings = player.settings
        self._settings = settings
        self.team = player.team
        self._pacer = pacer
        self._emit = emit
        seed, shuffled = self.team.begin_game(), settings.groups == "shuffled"
        self.game = Game(settings.levels, seed, shuffled=shuffled, procedure=procedure, team=self.team.kind)
        self._gunner = Gunner(self.team.kind)
        self.intro_s = AUTOPLAY_INTRO_S if settings.autoplay else INTRO_S
        self.phase, self.phase_s = Phase.INTRO, 0.0
        for one in self.team.players:
            one.gaze = 0
        self.spoiled: list[str] = []  # why, for each repetition since the last that counted
        self.adaptations: list[float] = []  # at each level's last shot
        self._vouched = False
        self._watching: list[float] = []  # after each repetition of the level
        self._still_s = STILL_S
        self._flasher: Flasher | None = None  # while aliens flash
        self._flashes: list[Flash] = []
        self._asked: dict[int, PlayerConnection] = {}  # by ticket, those whose answer is awaited
        self._answers: dict[PlayerConnection, Verdict | Unusable] = {}
        self._ended = False
        self._begin_level()

    @property
    def lit(self) -> Group | None:
        """What the next frame shows lit."""
        return self._flasher.lit if self._flasher else None

    @property
    def unanswered(self) -> bool:
        return self.phase is Phase.WAITING and self.phase_s > _ANSWER_S

    @property
    def score(self) -> int:
        return self.game.score

    @property
    def scores(self) -> tuple[int, ...] | None:
        return self.game.scores

    @property
    def shots(self) -> list[Shot]:
        return [shot for level in self.game.levels for volley in level.volleys for shot in volley]

    @property
    def unwatched(self) -> bool:
        return seems_unwatched(self._watching, vouched=self._vouched)

    @property
    def brief_shot(self) -> bool:
        """Whether the latest shot is a miss after which the level goes on."""
        return not self.game.level.over

    def vouch(self) -> None:
        """The player has shown that they are there, so their signal may be weak. It takes more to doubt them again."""
        self._vouched, self._watching = True, []

    def hear(self, report: Report) -> None:
        if isinstance(report, Verdict | Unusable) and (player := self._asked.pop(report.ticket, None)):
            self._answers[player] = report

    def update(self, passed_s: float) -> None:
        self.phase_s += passed_s
        if not self.team.live:
            self.interrupt("stream_lost")
        match self.phase:
            case Phase.INTRO if self.phase_s >= self.intro_s:
                self._enter(Phase.STILL)
            case Phase.STILL if self.phase_s >= self._still_s:
                self._begin_flashes()
            case Phase.WAITING if not self._asked:
                self._judge()
            case Phase.SHOT if self.brief_shot and self.phase_s >= MISS_S:
                self._enter(Phase.STILL)
                self._still_s = _STILL_AFTER_MISS_S
            case Phase.SHOT if self.phase_s >= SHOT_S + _OUTCOME_S:
                self._enter(Phase.LEVEL_OVER)

    def shown(self, flip_s: float) -> None:
        if not (flasher := self._flasher):
            return
        if group := flasher.shown(flip_s):
            self._emit(self.game.level.flashed(group), flip_s)
            self._flashes.append(Flash(flip_s, group.aliens))
            self.team.see(self.game.level.alive.intersection(group.aliens), flip_s)
        if flasher.done or flasher.upset:
            self._end_flashes(flasher.timing())

    def interrupt(self, reason: str) -> None:
        """The player cannot be watching. Flashes under way do not count, and none begin for a moment."""
        if self.phase is Phase.FLASHING:
            self._spoil(reason)
        elif self.phase is Phase.STILL:
            self._enter(Phase.STILL)

    def next_level(self) -> None:
        self.game.next_level()
        self._begin_level()

    def go_on_without(self, player: PlayerConnection) -> None:
        self._emit(PlayerLeft(player.number), None)
        self.team.go_on_without(player)
        if not self.game.level.over:
            player.session.decoder.send(LevelOver(None))

    def end(self) -> None:
        """Also when the player leaves early."""
        if self._ended:
            return
        self._ended = True
        if self.phase in (Phase.FLASHING, Phase.WAITING):
            self._spoil("left")
        if not self.game.level.over:
            self._end_level(None)
        self._emit(GameOver(self.score, self.scores), None)
        self.team.end_game()

    def _enter(self, phase: Phase) -> None:
        self.phase, self.phase_s, self._still_s = phase, 0.0, STILL_S
        self._flasher = None

    def _begin_level(self) -> None:
        for player in self.team.playing:
            player.target, player.probabilities = self.game.level.target, ()
            if player.unsteered:
                player.gaze = player.target
        self._watching = []
        self._pacer.try_vsync()
        self._emit(self.game.level.started(), None)
        self._enter(Phase.INTRO)

    def _begin_flashes(self) -> None:
        settings = self._settings
        self._flashes, self._asked, self._answers = [], {}, {}
        self._enter(Phase.FLASHING)
        groups = self.game.order.next_repetition()
        self._flasher = Flasher(self._pacer, settings.flash_ms / 1000, settings.interval_ms / 1000, groups)

    def _end_flashes(self, timing: FrameTiming) -> None:
        self.team.log_frames(timing)
        if timing.spoils(earlier_tries=self.spoiled.count("frames")):
            self._spoil("frames")
        else:
            self._asked = {player.new_ticket(): player for player in self.team.playing}
            for ticket, player in self._asked.items():
                player.session.decoder.send(Aim(ticket, tuple(self._flashes), self.game.level.alive))
            self._enter(Phase.WAITING)

    def _spoil(self, reason: str) -> None:
        self._emit(Spoiled(self.game.level.number, self.game.level.repetition, reason), None)
        self.spoiled.append(reason)
        for player in self.team.playing:
            player.spoiled += 1
        self._enter(Phase.STILL)

    def _judge(self) -> None:
        """Every answer is in. One player's bad EEG holds nobody up, but a rival whose EEG was lost has another try."""
        verdicts = {player: one for player, one in self._answers.items() if isinstance(one, Verdict)}
        reasons = [one.reason for one in self._answers.values() if isinstance(one, Unusable)]
        if "stream_lost" in reasons:
            self._spoil("stream_lost")
        elif not verdicts or (self.team.kind == "versus" and "gap" in reasons and "gap" not in self.spoiled):
            self._spoil(min(reasons))
        else:
            self._obey(verdicts)

    def _obey(self, verdicts: dict[PlayerConnection, Verdict]) -> None:
        level, beliefs = self.game.level, {player.number: one.belief for player, one in verdicts.items()}
        for player, verdict in verdicts.items():
            player.belief, player.probabilities = verdict.belief, tuple(map(float, verdict.belief.probabilities))
            player.averages.add(verdict.repetition, level.target, player.labels)
        self.spoiled = []
        if not self._gunner.fire(level, volley := self._gunner.aim(level, beliefs)):
            self._begin_flashes()
            return
        for shot in volley:
            self._emit(shot, None)
        if watching := [belief.watching for belief in beliefs.values() if belief.watching is not None]:
            self._watching.append(max(watching))
        if level.over:
            self._end_level(level.target)
            self.adaptations.append(max(belief.adaptation for belief in beliefs.values()))
        self._enter(Phase.SHOT)

    def _end_level(self, target: int | None) -> None:
        for player in self.team.playing:
            player.session.decoder.send(LevelOver(target))

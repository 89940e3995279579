"""Play a logged session again through the game's own decoder stage."""

import dataclasses
from collections import deque
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import msgspec
from threadpoolctl import threadpool_limits

from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Settings
from invaders.config.settings_file import load_settings
from invaders.engine.journaling import to_free_answer, to_message
from invaders.engine.messages import Aim, Leaning, LevelOver, Message, PickOver, Seek, Verdict
from invaders.engine.p300_stage import P300Stage
from invaders.engine.pipeline import NO_FREE_AIM
from invaders.errors import InvadersError
from invaders.game.events import Event, GameOver
from invaders.game.free_aim import SURE, sure_of
from invaders.game.grid import ALIENS, Group
from invaders.game.rules import Level
from invaders.p300.choice import decoder_for
from invaders.p300.database import Database, load_database
from invaders.p300.decoder import Belief, Memory
from invaders.p300.responses import Response
from invaders.session import layout
from invaders.session.journal import FreeAnswer
from invaders.session.levels import LoggedLevel, LoggedPick, LoggedRepetition
from invaders.session.logged import Session
from invaders.session.versioned import read_memory
from invaders.sources.files.recording import file_digest

_MOST_LISTED = 5


@dataclass
class ReplayedLevel:
    """A decoder that needs more repetitions than the live one did runs out of EEG, and leaves `level` unfinished."""

    live: LoggedLevel
    level: Level
    heard: list[tuple[LoggedRepetition, Belief]] = field(default_factory=list)  # each that counted

    @property
    def shots(self) -> list[int]:
        return self.level.shots

    def described(self) -> dict[str, object]:
        probabilities = [max(belief.probabilities) for repetition, belief in self.heard if repetition.shot]
        return _described(self, self.live.target, probabilities, finished=self.level.over)

    def in_words(self) -> list[str]:
        """The target, the live shots and the replayed ones."""
        target, both = self.live.target, (self.live.shots, self.shots)
        return [str(target), *(" ".join([*map(str, shots), f"({self.live.outcome_of(shots)})"]) for shots in both)]


@dataclass
class ReplayedPick:
    """Its EEG ends at the live shot, so a decoder that is not yet sure by then fires none."""

    live: LoggedPick
    leanings: list[FreeAnswer] = field(default_factory=list)  # up to the shot
    shots: list[int] = field(default_factory=list)  # one or none

    def described(self) -> dict[str, object]:
        return _described(self, None, [self.leanings[-1].chance for _ in self.shots], finished=bool(self.shots))

    def in_words(self) -> list[str]:
        return ["(free aim)", *(str(shots[0]) if shots else "(no shot)" for shots in (self.live.shots, self.shots))]


def _described(
    one: ReplayedLevel | ReplayedPick, target: int | None, probabilities: list[float], *, finished: bool
) -> dict[str, object]:
    return {
        "game": one.live.game,
        "level": one.live.number,
        "target": target,
        "shots": one.shots,
        "live_shots": one.live.shots,
        "finished": finished,
        "probabilities": probabilities,
    }


@dataclass(frozen=True)
class Replay:
    session: Session
    settings: Settings
    database: Database
    levels: list[ReplayedLevel]
    picks: list[ReplayedPick]
    warnings: tuple[str, ...]
    as_played: bool  # whether no other setting was asked for

    @property
    def selections(self) -> list[ReplayedLevel | ReplayedPick]:
        """The levels and the picks, in the order of play."""
        both: list[ReplayedLevel | ReplayedPick] = [*self.levels, *self.picks]
        return sorted(both, key=lambda one: one.live.selection)

    @property
    def different(self) -> list[ReplayedLevel | ReplayedPick]:
        return [one for one in self.selections if one.shots != one.live.shots]

    @property
    def same_as_live(self) -> bool:
        return not self.different

    def events(self) -> list[Event]:
        """The markers to show: the live game's, but with the replayed shots in classic if other settings were tried.

        In free aim another shot would have led to other flashes.
        """
        events: list[Event] = []
        for game in self.session.played.games:
            if game.mode != "classic":
                events += [event for event, _ in game.markers if not isinstance(event, GameOver)]
                events.append(GameOver(game.score or 0))
                continue
            score = 0
            for one in (one for one in self.levels if one.live.game == game.number):
                level = Level(one.live.number, one.live.target, one.live.procedure)
                events.append(level.started())
                counted = one.live.counted if self.as_played else [repetition for repetition, _ in one.heard]
                shots = one.live.shots if self.as_played else one.shots
                for repetition in counted:
                    events += [level.flashed(Group(flash.group, flash.aliens)) for flash in repetition.flashes]
                    if shot := level.hear([alien in shots[len(level.shots) :][:1] for alien in range(ALIENS)]):
                        events.append(shot)
                score += level.points
            events.append(GameOver(score))
        return events


def replay_session(session: Session, **changes: object) -> Replay:
    """`changes` are settings to try in place of the session's own; None leaves one as it was."""
    live = session.description.settings if session.description else Settings()
    given = {name: value for name, value in changes.items() if value is not None}
    asked = load_settings(None, **given)
    settings = msgspec.structs.replace(live, **{name: getattr(asked, name) for name in given})
    database = load_database(Path(asked.db)) if asked.db else _own_database(session)
    warnings = list(session.warnings)
    if "db" in given and database.person_with(file_digest(session.xdf)):
        warnings.append("This database was built from this very session, so the result flatters it.")

    memory: Memory | None = None
    same_database = "db" not in given or (
        session.description and session.description.database_digest == database.digest
    )
    if session.description and session.description.returning:
        if settings.decoder == live.decoder and same_database:
            memory = read_memory(session.path / layout.MEMORY, "Restore it from a backup.")
        else:
            warnings.append("The live decoder knew the player from earlier sessions. This one starts afresh.")

    if settings.decoder == "paper" and session.picks:
        if not session.levels:
            raise InvadersError(NO_FREE_AIM)
        warnings.append("The paper decoder has no free aim, so only the classic levels are replayed.")

    stage = P300Stage(partial(decoder_for, settings, database), settings.adapt, memory=memory)
    with threadpool_limits(1):
        window = _Window(session, stage, levels_only=settings.decoder == "paper")
    replay = Replay(session, settings, database, window.levels, window.picks, tuple(warnings), not given)
    if replay.same_as_live or given:
        return replay
    # A bare file does not name its decoder, and there is only one other.
    if not (session.description or session.picks) and (paper := replay_session(session, decoder="paper")).same_as_live:
        return dataclasses.replace(paper, warnings=(*warnings, "The live shots are those of --decoder paper."))
    return dataclasses.replace(replay, warnings=(*warnings, why_different(replay)))


def why_different(replay: Replay) -> str:
    """Where, and why, a replay with the session's own settings is not the live game."""
    places = [f"game {one.live.game} level {one.live.number}" for one in replay.different]
    listed = ", ".join(places[:_MOST_LISTED]) + ", ..." * (len(places) > _MOST_LISTED)
    where = f"would shoot otherwise in {len(places)} of {len(replay.selections)} levels ({listed})"
    if not (description := replay.session.description):
        return (
            f"The live shots stand as they were fired. This replay {where}. A bare XDF file does not say which "
            "release, settings, database or player's memory the game used, nor exactly when samples arrived. "
            "The game's own session folder does."
        )
    return (
        f"The live shots stand as they were fired. Today's decoder {where}. The decoder changes between versions, "
        f"and this session was played on {description.started:%Y-%m-%d} with "
        f"{description.software.get('brain-invaders', 'an unknown one')}."
    )


def _own_database(session: Session) -> Database:
    copy = session.path / layout.DATABASE
    if session.description and copy.exists():
        return load_database(copy)
    shipped = load_database(GENERIC_DATABASE)
    if session.description and session.description.database_digest != shipped.digest:
        raise InvadersError(f"{copy} is missing, and the session did not use the shipped database. Pass one with --db.")
    return shipped


class _Window:
    """The window's part in a replay: it sends the live game's commands, and fires on the answers."""

    def __init__(self, session: Session, stage: P300Stage, *, levels_only: bool) -> None:
        self.levels = [ReplayedLevel(live, Level(live.number, live.target, live.procedure)) for live in session.levels]
        self.picks = [] if levels_only else [ReplayedPick(live) for live in session.picks]
        self._stage = stage
        self._levels_only = levels_only
        # The journal and the markers share nothing but the time of a flash.
        self._repetitions = {each.onsets_s[0]: (one, each) for one in self.levels for each in one.live.repetitions}
        self._practised = {each.onsets_s[0] for one in session.played.practices for each in one.counted}
        self._pick_at = {each.onsets_s[0]: one for one in self.picks for each in one.live.repetitions}
        self._pick_of: dict[int, ReplayedPick] = {}
        self._were_sure = {one.ticket for one in session.entries(FreeAnswer) if one.chance >= SURE}
        # Commands wait for an answer that the live game had, as the window did: this decoder may need more EEG.
        self._awaited: Aim | None = None
        commands: deque[Aim | LevelOver | Seek | PickOver] = deque()
        for message in filter(None, map(to_message, session.script)):
            if isinstance(message, Aim | LevelOver | Seek | PickOver):
                commands.append(message)
            else:
                self._tell(message)
            while commands and not self._awaited:
                self._send(commands.popleft())

    def _send(self, command: Aim | LevelOver | Seek | PickOver) -> None:
        if isinstance(command, Aim) and (found := self._repetitions.get(command.flashes[0].time_s)):
            if not found[0].level.over:
                self._awaited = command if found[1].heard else None
                self._tell(Aim(command.ticket, command.flashes, found[0].level.alive))
        elif isinstance(command, LevelOver) or not self._levels_only:
            if isinstance(command, Aim) and command.flashes[0].time_s in self._practised:
                self._awaited = command
            if isinstance(command, Seek) and (pick := self._pick_at.get(command.flash.time_s)):
                self._pick_of[command.ticket] = pick
            self._tell(command)

    def _tell(self, message: Message) -> None:
        for answer in self._stage.handle(message):
            if isinstance(answer, Leaning):
                self._lean(answer)
            elif self._awaited and not isinstance(answer, Response) and self._awaited.ticket == answer.ticket:
                if isinstance(answer, Verdict) and (found := self._repetitions.get(self._awaited.flashes[0].time_s)):
                    found[0].level.hear(answer.belief.probabilities)
                    found[0].heard.append((found[1], answer.belief))
                self._awaited = None

    def _lean(self, leaning: Leaning) -> None:
        if not (pick := self._pick_of.get(leaning.ticket)) or pick.shots:
            return
        pick.leanings.append(to_free_answer(leaning))
        # The live decoder too was sure, but only as the game ended or the player left.
        too_late = not pick.live.shot and leaning.ticket in self._were_sure
        if (alien := sure_of(leaning.belief.chances)) is not None and not too_late:
            pick.shots.append(alien)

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
from invaders.engine.journaling import to_message
from invaders.engine.messages import Aim, LevelOver, Message, Verdict
from invaders.engine.p300_stage import P300Stage
from invaders.errors import InvadersError
from invaders.game.events import Event, GameOver
from invaders.game.grid import Group
from invaders.game.rules import Level
from invaders.p300.choice import decoder_for
from invaders.p300.database import Database, load_database
from invaders.p300.decoder import Belief, Memory
from invaders.session import layout
from invaders.session.levels import LoggedLevel, LoggedRepetition
from invaders.session.logged import Session
from invaders.session.versioned import read_memory
from invaders.sources.files.recording import file_digest


@dataclass
class ReplayedLevel:
    """A decoder that needs more repetitions than the live one did runs out of EEG, and leaves `level` unfinished."""

    live: LoggedLevel
    level: Level
    heard: list[tuple[LoggedRepetition, Belief]] = field(default_factory=list)  # one a shot


@dataclass(frozen=True)
class Replay:
    settings: Settings
    database: Database
    levels: list[ReplayedLevel]
    warnings: tuple[str, ...]

    @property
    def same_as_live(self) -> bool:
        return all(one.level.shots == one.live.shots for one in self.levels)

    def events(self) -> list[Event]:
        """The markers of a game in which these shots had been fired."""
        events: list[Event] = []
        score = 0
        for one, following in zip(self.levels, [*self.levels[1:], None], strict=False):
            level = Level(one.level.number, one.level.target)
            events.append(level.started())
            for repetition, belief in one.heard:
                events += [level.flashed(Group(flash.group, flash.aliens)) for flash in repetition.flashes]
                events.append(level.shoot(belief.probabilities))
            score += level.points
            if following is None or following.live.game != one.live.game:
                events.append(GameOver(score))
                score = 0
        return events


def replay_session(session: Session, **changes: object) -> Replay:
    """`changes` are settings to try in place of the session's own; None leaves one as it was."""
    live = session.description.settings if session.description else Settings()
    given = {name: value for name, value in changes.items() if value is not None}
    try:
        settings = msgspec.convert(msgspec.to_builtins(live) | given, Settings)
    except msgspec.ValidationError as error:
        raise InvadersError(f"A setting is out of range: {error}.") from error
    database = load_database(Path(str(given["db"])).expanduser()) if "db" in given else _own_database(session)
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

    with threadpool_limits(1):
        levels = _play(session, P300Stage(partial(decoder_for, settings, database), settings.adapt, memory=memory))
    replay = Replay(settings, database, levels, tuple(warnings))
    if replay.same_as_live or given:
        return replay
    # A bare file does not name its decoder, and there is only one other.
    if not session.description and (paper := replay_session(session, decoder="paper")).same_as_live:
        return dataclasses.replace(paper, warnings=(*warnings, "The live shots are those of --decoder paper."))
    return Replay(settings, database, levels, (*warnings, _why_different(session)))


def _why_different(session: Session) -> str:
    if not session.description:
        return (
            "The shots differ from the live ones. A bare XDF file does not say which settings, database or player's "
            "memory the game used, nor exactly when samples arrived. Replay the game's own session folder."
        )
    version = session.description.software.get("brain-invaders")
    return f"The shots differ from the live ones. The session is damaged, or its release ({version}) decoded otherwise."


def _own_database(session: Session) -> Database:
    copy = session.path / layout.DATABASE
    if session.description and copy.exists():
        return load_database(copy)
    shipped = load_database(GENERIC_DATABASE)
    if session.description and session.description.database_digest != shipped.digest:
        raise InvadersError(f"{copy} is missing, and the session did not use the shipped database. Pass one with --db.")
    return shipped


def _play(session: Session, p300_stage: P300Stage) -> list[ReplayedLevel]:
    levels = [ReplayedLevel(live, Level(live.number, live.target)) for live in session.levels]
    by_onset = {repetition.onsets_s[0]: (one, repetition) for one in levels for repetition in one.live.repetitions}
    # The window's commands wait here for an answer that the live game had, as the window did: this decoder may
    # need more EEG than the live one.
    commands: deque[Aim | LevelOver] = deque()
    awaited: tuple[ReplayedLevel, LoggedRepetition] | None = None

    def tell(message: Message) -> None:
        nonlocal awaited
        for answer in p300_stage.handle(message):
            if awaited and isinstance(answer, Verdict):
                awaited[0].level.shoot(answer.belief.probabilities)
                awaited[0].heard.append((awaited[1], answer.belief))
            awaited = None

    for message in filter(None, map(to_message, session.script)):
        if isinstance(message, Aim | LevelOver):
            commands.append(message)
        else:
            tell(message)
        while commands and not awaited:
            command = commands.popleft()
            if isinstance(command, LevelOver):
                tell(command)
            elif (found := by_onset.get(command.flashes[0].time_s)) and not found[0].level.over:
                awaited = found if found[1].shot else None
                tell(Aim(command.ticket, command.flashes, found[0].level.alive))
    return levels

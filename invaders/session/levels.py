"""A session's markers, sorted into games, their levels or picks, and repetitions."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from invaders.config.settings import Teaming
from invaders.game.events import (
    BlockOver,
    BlockStarted,
    Event,
    FieldChanged,
    Flashed,
    GameOver,
    LevelStarted,
    MenuFlashed,
    MenuPicked,
    PracticeCued,
    PracticeFlashed,
    PracticeOver,
    Shot,
    Signal,
    Spoiled,
    TimeUp,
    WarmUpOver,
    WaveOver,
    WaveStarted,
)
from invaders.game.grid import EVERYONE
from invaders.game.rules import CLASSIC, SHOTS_PER_LEVEL, Procedure, best_of


class Marker(NamedTuple):
    event: Event
    time_s: float  # on the game's clock


@dataclass
class LoggedRepetition:
    """In a level it is heard, or has a reason for being spoiled, or neither if the session stopped first."""

    number: int
    flashes: list[Flashed] = field(default_factory=list)  # outside a game, their level is 0
    onsets_s: list[float] = field(default_factory=list)
    heard: bool = False  # the decoder's answer counted
    volley: list[Shot] = field(default_factory=list)  # two rivals have a shot each
    spoiled: str | None = None
    alive: frozenset[int] = EVERYONE  # in free aim, those that could be picked
    assisted: bool = False

    @property
    def shot(self) -> Shot | None:
        return best_of(self.volley) if self.volley else None


@dataclass
class LoggedLevel:
    """A level of the classic game, whose target is known."""

    game: int  # from 1
    number: int  # within its game
    selection: int  # through the whole session, with the picks
    target: int
    start_s: float
    repetitions: list[LoggedRepetition] = field(default_factory=list)
    procedure: Procedure = CLASSIC

    @property
    def counted(self) -> list[LoggedRepetition]:
        """The repetitions that led to a shot."""
        return [repetition for repetition in self.repetitions if repetition.heard]

    @property
    def shots(self) -> list[int]:
        return [repetition.shot.alien for repetition in self.repetitions if repetition.shot]

    @property
    def fired(self) -> list[Shot]:
        """With those of both rivals, of which `shots` has only the better."""
        return [shot for repetition in self.repetitions for shot in repetition.volley]

    @property
    def finished(self) -> bool:
        return self.outcome != "unfinished"

    @property
    def outcome(self) -> str:
        return self.outcome_of(self.shots)

    @property
    def repetitions_needed(self) -> int:
        """As `Level.repetitions_needed`."""
        return self.procedure.repetitions or (len(self.shots) if self.outcome == "hit" else SHOTS_PER_LEVEL + 1)

    def outcome_of(self, shots: list[int]) -> Literal["hit", "lost", "unfinished"]:
        return "hit" if self.target in shots else "lost" if len(shots) >= self.procedure.shots else "unfinished"


@dataclass
class LoggedPick:
    """A level of free aim. What the player meant is known only if a study cued it, or asked them to rest."""

    game: int  # these three are as in a level, and 0 in a menu
    number: int
    selection: int
    start_s: float
    end_s: float  # of the shot, or of leaving off
    repetitions: list[LoggedRepetition] = field(default_factory=list)
    fired: list[Shot] = field(default_factory=list)  # two players may have a shot each
    target: int | None = None  # the alien that the participant was asked to pick
    rest: bool = False  # they were asked to watch no alien, so a shot is a false pick
    timed_out: bool = False  # its time limit passed with no shot, which in a cued pick is a miss

    @property
    def finished(self) -> bool:
        """False if the game was stopped during this pick, which then counts neither as a hit nor as a miss."""
        return bool(self.fired) or self.timed_out

    @property
    def shot(self) -> Shot | None:
        return next(iter(self.fired), None)

    @property
    def shots(self) -> list[int]:
        return [shot.alien for shot in self.fired]

    @property
    def seconds(self) -> float:
        """From its first flash to its end, by the wall clock."""
        return self.end_s - self.repetitions[0].onsets_s[0] if self.repetitions else 0.0


@dataclass
class LoggedPractice:
    """One marked alien of the warm-up. The decoder learnt from the repetitions whose numbers are in `heard`."""

    repetitions: list[LoggedRepetition] = field(default_factory=list)
    target: int | None = None  # None if the session stopped first
    heard: tuple[int, ...] = ()
    end_s: float = 0.0
    cued: bool = False  # False for the tutorial of sessions of version 2, which was flashed as a classic level is

    @property
    def counted(self) -> list[LoggedRepetition]:
        return [repetition for repetition in self.repetitions if repetition.number in self.heard]


@dataclass
class LoggedGame:
    number: int
    mode: str
    markers: list[Marker] = field(default_factory=list)  # from its first `level` or `wave` to its `game_over`
    levels: list[LoggedLevel] = field(default_factory=list)
    picks: list[LoggedPick] = field(default_factory=list)
    score: int | None = None  # None if the session stopped first
    block: BlockStarted | None = None  # in a study
    team: Teaming | None = None

    @property
    def steered(self) -> bool:
        return any(isinstance(event, LevelStarted) and event.groups == "steered" for event, _ in self.markers)

    @property
    def assisted(self) -> bool:
        return any(_assists(event, before=False) for event, _ in self.markers)


def _assists(event: Event, before: bool) -> bool:
    """Whether the flashes after this event are those of an assisted game."""
    match event:
        case WaveStarted():
            return event.assisted
        case PracticeCued() | LevelStarted(mode="pick" | "classic"):
            return bool(event.aliens)
    return before and not isinstance(event, GameOver | PracticeOver)


def _at_once(before: Event, shot: Shot) -> bool:
    """Whether `shot` is the second of a pair's volley."""
    return (
        isinstance(before, Shot)
        and bool(shot.players)
        and (before.level, before.repetition) == (shot.level, shot.repetition)
    )


class Played:
    """What comes before a game's first `level` or `wave` marker is left out: a recorder may have joined late."""

    def __init__(self, markers: Iterable[Marker]) -> None:
        self.games: list[LoggedGame] = []
        self.levels: list[LoggedLevel] = []
        self.picks: list[LoggedPick] = []
        self.practices: list[LoggedPractice] = []
        self.signal: Signal | None = None  # the latest warm-up's verdict
        self.menus: list[LoggedPick] = []
        self.finished_blocks: list[int] = []
        self._block: BlockStarted | None = None
        self._game: LoggedGame | None = None
        self._open: LoggedLevel | LoggedPick | LoggedPractice | None = None
        self._repetition: LoggedRepetition | None = None
        self._volley: list[Shot] = []  # the latest
        self._alive, self._assisted = EVERYONE, False
        for marker in markers:
            self._add(marker)

    @property
    def repetitions(self) -> list[LoggedRepetition]:
        """Of every kind, and not in order."""
        runs: list[LoggedLevel | LoggedPick | LoggedPractice] = [
            *self.levels,
            *self.picks,
            *self.practices,
            *self.menus,
        ]
        return [repetition for run in runs for repetition in run.repetitions]

    def _add(self, marker: Marker) -> None:
        (event, time_s), game, run = marker, self._game, self._open
        self._assisted = _assists(event, self._assisted)
        in_game = isinstance(run, LoggedLevel | LoggedPick) and run.game > 0
        match event:
            case BlockStarted():
                self._block = event
            case BlockOver():
                self.finished_blocks.append(event.block)
            case WaveStarted():
                self._close(time_s)
                if not game or game.mode != "invasion" or event.wave == 1:
                    self._begin_game("invasion")
            case LevelStarted():
                self._begin_level(event, time_s)
            case FieldChanged():
                self._alive = frozenset(invader.alien for invader in event.invaders)
            case Flashed() if isinstance(run, LoggedLevel | LoggedPick) and in_game and event.level == run.number:
                self._flash(run, event, time_s)
            case Shot() if game and game.markers and _at_once(game.markers[-1].event, event):
                self._volley.append(event)
            case Shot() if isinstance(run, LoggedPick) and in_game:
                self._volley = run.fired = [event]
                self._close(time_s)
            case Shot() if in_game and self._repetition:
                self._volley = self._repetition.volley = [event]
                self._repetition.heard, self._repetition = True, None
            case TimeUp() if isinstance(run, LoggedPick) and in_game:
                run.timed_out = True
                self._close(time_s)
            case Spoiled() if self._repetition:
                self._repetition.spoiled, self._repetition = event.reason, None
            case WarmUpOver():
                self.signal = event.signal
            case PracticeCued():
                self._close(time_s)
                self._open, self._alive = LoggedPractice(cued=True), frozenset(event.aliens or EVERYONE)
                self.practices.append(self._open)
            case PracticeFlashed() | PracticeOver() | MenuFlashed(items=None) | MenuPicked():
                # Not the flashes of a menu, which may pause a level, and which the game's decoder does not hear.
                self._outside_a_game(event, time_s)
            case WaveOver() | GameOver():
                self._close(time_s)
        if self._game:
            self._game.markers.append(marker)
            if isinstance(event, GameOver):
                self._game.score, self._game, self._alive = event.score, None, EVERYONE

    def _begin_game(self, mode: str) -> LoggedGame:
        self._game, self._alive = LoggedGame(len(self.games) + 1, mode, block=self._block), EVERYONE
        self._block = None
        self.games.append(self._game)
        return self._game

    def _begin_level(self, event: LevelStarted, time_s: float) -> None:
        self._close(time_s)
        game = self._game
        # Another program's markers need not name a mode.
        mode = "pick" if event.target is None and event.mode == "classic" else event.mode
        if (
            not game
            or game.mode != mode
            or any(one.number >= event.level for one in game.levels[-1:] or game.picks[-1:])
        ):
            game = self._begin_game(mode)
        game.team = event.team
        self._alive = frozenset(event.aliens or self._alive)
        selection = len(self.levels) + len(self.picks) + 1
        if event.target is None or mode == "pick":
            self._open = LoggedPick(
                game.number, event.level, selection, time_s, time_s, target=event.target, rest=event.rest
            )
            game.picks.append(self._open)
            self.picks.append(self._open)
        else:
            procedure = Procedure(event.repetitions, event.feedback)
            self._open = LoggedLevel(game.number, event.level, selection, event.target, time_s, procedure=procedure)
            game.levels.append(self._open)
            self.levels.append(self._open)

    def _outside_a_game(self, event: PracticeFlashed | PracticeOver | MenuFlashed | MenuPicked, time_s: float) -> None:
        run = self._open
        match event:
            case PracticeFlashed():
                if not isinstance(run, LoggedPractice):
                    self._close(time_s)
                    self.practices.append(run := LoggedPractice())
                self._flash(run, Flashed(0, event.repetition, event.group, event.aliens, event.is_target), time_s)
            case PracticeOver() if isinstance(run, LoggedPractice):
                run.target, run.heard, self._alive = event.target, event.heard, EVERYONE
                self._close(time_s)
            case MenuFlashed():
                if not (isinstance(run, LoggedPick) and run.game == 0):
                    self._close(time_s)
                    self.menus.append(run := LoggedPick(0, 0, 0, time_s, time_s))
                self._flash(run, Flashed(0, event.repetition, event.group, event.aliens, None), time_s)
            case MenuPicked() if isinstance(run, LoggedPick) and run.game == 0:
                run.fired = [] if event.alien is None else [Shot(0, 0, event.alien, None)]
                self._close(time_s)

    def _flash(self, run: LoggedLevel | LoggedPick | LoggedPractice, flash: Flashed, time_s: float) -> None:
        if self._repetition is None or self._repetition.number != flash.repetition:
            if self._repetition and isinstance(run, LoggedLevel) and run.procedure.repetitions:
                # It has no marker of its own, but a spoiled one would be played again under the same number.
                self._repetition.heard = flash.repetition == self._repetition.number + 1
            self._repetition = LoggedRepetition(flash.repetition, alive=self._alive, assisted=self._assisted)
            run.repetitions.append(self._repetition)
        self._repetition.flashes.append(flash)
        self._repetition.onsets_s.append(time_s)
        self._open = run
        if isinstance(run, LoggedPick | LoggedPractice):
            run.end_s = time_s

    def _close(self, time_s: float) -> None:
        if isinstance(self._open, LoggedPick | LoggedPractice):
            # A flash is stamped with the time of its light, which may be a few frames after the next marker.
            self._open.end_s = max(self._open.end_s, time_s)
        self._open = self._repetition = None

"""The games of free aim as they unfold frame by frame. They draw nothing: their events tell all that happens."""

import abc
import random
from collections.abc import Callable, Iterator, Sequence

from invaders.config.settings import Mode
from invaders.engine.picker import Picker
from invaders.engine.player_connection import PlayerConnection
from invaders.game.events import Event, Flashed, GameOver, LevelStarted, PlayerLeft, Shot
from invaders.game.frames import ARRIVAL_S, BONUS_S, MARCH_S, SHOT_S, Pacing
from invaders.game.grid import ALIENS, Group
from invaders.game.invasion import Invasion
from invaders.game.pick import Pick, points_for
from invaders.game.strategy import best_pick
from invaders.game.waves import Wave

# After the last flash, its EEG has this long to settle the pick.
_LATE_S = 1.3
# A rival's EEG is waited for until their decoder gives up on it.
_RIVAL_S = 6.0


class FreeMatch(abc.ABC):
    mode: Mode

    def __init__(self, player: PlayerConnection, pacer: Pacing, emit: Callable[[Event, float | None], None]) -> None:
        self._player = player
        self._pacer = pacer
        self._emit = emit
        self.team = player.team
        self._seed = self.team.begin_game()
        for one in self.team.players:
            one.gaze = None
        self.picker = Picker(player, pacer, self._seed, self._announce, team=self.team)
        self.picks: list[Pick] = []
        self.over = False
        self._level = 0
        self._time_s = 0.0
        self._ended = False
        self._steps = self._play()

    @property
    @abc.abstractmethod
    def score(self) -> int: ...

    @property
    def scores(self) -> tuple[int, ...] | None:
        """Of two who play against each other."""
        return None

    @property
    def shots(self) -> list[Shot]:
        return [pick.shot for pick in self.picks]

    @abc.abstractmethod
    def _play(self) -> Iterator[None]:
        """The whole game. It yields to wait for the next frame."""

    def update(self, passed_s: float) -> None:
        """The game stands still while there is no EEG."""
        self.picker.update(passed_s)
        if self.team.live:
            self._pass(passed_s)
            self.over = next(self._steps, self) is self

    def go_on_without(self, player: PlayerConnection) -> None:
        self._emit(PlayerLeft(player.number), None)
        self.team.go_on_without(player)

    def end(self) -> None:
        """Also when the player leaves early."""
        self._finish()
        self.team.end_game()

    def _finish(self) -> None:
        if not self._ended:
            self._ended = True
            self.picker.end(None)
            self._emit(GameOver(self.score, self.scores), None)

    def _pass(self, passed_s: float) -> None:
        self._time_s += passed_s

    def _wait(self, seconds: float, unless: Callable[[], bool] = lambda: False) -> Iterator[None]:
        until_s = self._time_s + seconds
        while self._time_s < until_s and not unless():
            yield

    def _begin_pick(self) -> None:
        self._level += 1
        self._emit(LevelStarted(self._level, None, self.mode, team=self.team.kind), None)
        self.picker.begin()

    def _announce(self, repetition: int, group: Group, flip_s: float) -> None:
        self._emit(Flashed(self._level, repetition, group.number, group.aliens, None), flip_s)

    def _fire(self, volley: Sequence[Shot]) -> Iterator[None]:
        for shot in volley:
            player = self.team.players[shot.players[0] - 1 if shot.players else 0]
            self.picks.append(Pick(shot, self.picker.seconds, player.gaze if player.keyboard_brain else None))
            self._emit(shot, None)
        self.picker.fired({alien for shot in volley for alien in shot.destroyed or ()})
        yield from self._wait(SHOT_S)


class PickMatch(FreeMatch):
    """Whichever alien is watched is destroyed, and comes back."""

    mode = "pick"

    @property
    def score(self) -> int:
        return sum(pick.shot.points or 0 for pick in self.picks)

    def _play(self) -> Iterator[None]:
        settings, picker, whims = self._player.settings, self.picker, random.Random(f"targets {self._seed}")
        for _ in range(settings.levels):
            if settings.autoplay:
                self._player.gaze = whims.randrange(ALIENS)
            self._pacer.try_vsync()
            self._begin_pick()
            picker.flash(frozenset(range(ALIENS)))
            while picker.picked is None:
                yield
            points = points_for(picker.seconds)
            shot = Shot(self._level, picker.repetition, picker.picked, None, points, self.score + points)
            yield from self._fire([shot])


class InvasionMatch(FreeMatch):
    mode = "invasion"

    def __init__(
        self,
        player: PlayerConnection,
        pacer: Pacing,
        emit: Callable[[Event, float | None], None],
        waves: Sequence[Wave],
        language: str,
    ) -> None:
        super().__init__(player, pacer, emit)
        self.game = Invasion(waves, player.settings.levels, self.team.kind)
        self._language = language

    @property
    def score(self) -> int:
        return self.game.score

    @property
    def scores(self) -> tuple[int, ...] | None:
        return self.game.scores

    def _pass(self, passed_s: float) -> None:
        super()._pass(passed_s)
        self.game.left_s -= passed_s

    def _play(self) -> Iterator[None]:
        game = self.game
        while not game.over:
            self._pacer.try_vsync()
            for event in game.next_wave(self._language):
                self._emit(event, None)
            yield from self._wait(ARRIVAL_S)
            while not (game.field.over or game.over):
                yield from self._turn()
            self.picker.end(None)
            if game.field.over:
                self._emit(game.end_wave(), None)
                yield from self._wait(BONUS_S)
        self._finish()
        yield from self._wait(BONUS_S)

    def _turn(self) -> Iterator[None]:
        """A shot, or a wait that tries the wave's patience; then the march. A pick outlasts a march with no shot."""
        game, picker = self.game, self.picker
        if unsteered := [one for one in self.team.playing if one.unsteered]:
            best = best_pick(game.field)
            for one in unsteered:
                one.gaze = best
        if not game.field.alive.issuperset(picker.volley.picks.values()):
            # The answer came late, and its alien has landed since.
            picker.end(None)
        if not picker.open:
            self._begin_pick()
        picker.flash(game.field.alive)
        began_s, patience_s = picker.seconds, game.patience_s
        while picker.picked is None and (picker.loop.lit or (picker.seconds - began_s < patience_s and not game.over)):
            yield
        picker.hold()
        yield from self._wait(_LATE_S, lambda: picker.settled)
        if picker.picked is not None:
            yield from self._wait(_RIVAL_S, lambda: picker.settled)
            yield from self._fire(game.fire(picker.volley.shots(self._level, picker.repetition)))
        if not (game.field.over or game.over):
            self._emit(game.march(picker.seconds - began_s), None)
            yield from self._wait(MARCH_S)

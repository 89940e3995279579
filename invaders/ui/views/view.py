"""A game on screen. It follows the game's events alone, so a replay looks as the game did."""

import abc
import pkgutil
from collections.abc import Sequence
from typing import TypeAlias

from invaders.config.modes import MODES
from invaders.game.events import Event, Shot
from invaders.game.frames import SHOT_S
from invaders.game.grid import Group
from invaders.ui.app import App
from invaders.ui.art.battlefield import IMPACT
from invaders.ui.display.canvas import Canvas, Point

# How near the decoder is to a pick, from 0 to 1, once for each rival. A replay has none.
Charges: TypeAlias = Sequence[float]


class View(abc.ABC):
    def __init__(self, app: App, length: int) -> None:
        """`length` is the number of levels in the game."""
        self.app = app
        self.length = length
        self.time_s = 0.0
        self.since_s = 0.0  # since the last event that is animated
        self.volley: list[Shot] = []  # the shots that are being shown
        self.score = 0
        self.zoom = 1.0  # of the aliens

    @abc.abstractmethod
    def places(self, canvas: Canvas) -> dict[int, Point]:
        """Of the aliens that can be watched."""

    @abc.abstractmethod
    def draw(self, canvas: Canvas, lit: Group | None, charges: Charges) -> None:
        """While aliens flash there must be nothing to read, and nothing else that changes abruptly."""

    def draw_outcome(self, canvas: Canvas) -> None:  # noqa: B027 (a view need not have one)
        """The line above the field, which says what the last shot did. The screen may have more urgent news."""

    def summary(self) -> str:
        """The game in one line, for the results screen."""
        return ""

    def seconds_for(self, event: Event) -> float:
        """How long a replay stays on the event that has just been applied, unless that is a flash."""
        return SHOT_S if isinstance(event, Shot) else 0.0

    def apply(self, event: Event) -> None:
        if isinstance(event, Shot):
            at_once = [shot for shot in self.volley if (shot.level, shot.repetition) == (event.level, event.repetition)]
            self.volley, self.since_s = [*at_once, event], 0.0
            self.sound("fire")

    def update(self, passed_s: float) -> None:
        self.time_s += passed_s
        before_s, self.since_s = self.since_s, self.since_s + passed_s
        if self.volley and before_s < IMPACT * self.shot_s <= self.since_s:
            self.strike()

    @property
    def shot_s(self) -> float:
        """How long the latest shot is shown."""
        return SHOT_S

    def strike(self) -> None:
        """The shots have reached their aliens."""
        self.score = self.volley[-1].score or 0
        self.sound("hit" if any(shot.scored for shot in self.volley) else "miss")

    def sound(self, effect: str) -> None:
        self.app.sound.play(effect)


def view_of(mode: str, app: App, length: int) -> View:
    return pkgutil.resolve_name(MODES[mode].view)(app, length)

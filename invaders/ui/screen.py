"""What every screen can do. Screens lie on a stack: the top one is drawn, updated and given the input."""

from typing import Protocol

from invaders.engine.decoding.messages import Report
from invaders.engine.games.task import Task
from invaders.ui.display.canvas import Canvas, Point
from invaders.ui.display.inputs import Input


class ShowsAliens(Protocol):
    zoom: float  # how large the aliens are, against their usual size

    def places(self, canvas: Canvas) -> dict[int, Point]:
        """Where on the stage each alien is that can be watched."""


class Screen:
    music = True
    takes_text = False  # letters and digits are not short cuts
    takes_line = False  # any character is typed, and text can be pasted
    watches_signal = False  # it shows live traces
    uses_switch = False  # the brain-switch is on only for such a screen
    waits_for_signal = False  # it is the place to ask whose head a stream with the player's stream's name is on
    task: Task | None = None  # what flashes on it

    @property
    def aliens(self) -> ShowsAliens | None:
        """What draws its aliens, if it has any. The spectators' view follows it."""
        return getattr(self, "view", None)

    def handle(self, given: Input) -> None:
        """A key or the mouse."""

    def receive(self, report: Report) -> None:
        """A message from the decoder thread."""

    def update(self, passed_s: float) -> None:
        """Move on by one frame."""

    def draw(self, canvas: Canvas) -> None:
        """Drawing never changes the game."""

    def shown(self, flip_s: float) -> None:
        """The frame just drawn reaches the screen at this time, which may be a few frames from now."""
        if self.task:
            self.task.shown(flip_s)

    def hidden(self) -> None:
        """The window is hidden or minimised. No screen is updated or drawn until the top one is `uncovered`."""
        self.covered()

    def covered(self) -> None:
        """Another screen has been laid over this one."""
        if self.task:
            self.task.interrupt("pause")

    def uncovered(self) -> None:
        """This screen has come to the top."""

    def closed(self) -> None:
        """This screen has left the stack."""
        if self.task:
            self.task.end()

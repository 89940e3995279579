"""What the game tells the second screen: one line of JSON, a few times a second."""

import msgspec

from invaders.config.settings import Settings
from invaders.game.colours import Colour
from invaders.game.events import Shot
from invaders.game.levels import LevelDesign
from invaders.p300.decoder import Response


class Figure(msgspec.Struct, frozen=True):
    """An alien as it stands on the player's stage."""

    place: tuple[float, float]
    kind: str
    colour: Colour


class Scene(msgspec.Struct, frozen=True):
    """The field in front of the player. It does not say what is lit, so nothing drawn from it can flash."""

    design: LevelDesign
    aliens: dict[int, Figure]  # those that stand, by number
    zoom: float = 1.0  # how large they are, against their usual size
    domes: tuple[int, ...] | None = None  # in an invasion, the columns whose dome stands
    phase: str = "still"  # that of the task, or "paused"
    volley: tuple[Shot, ...] = ()  # the latest shots
    scores: tuple[int, ...] = ()  # one, or one for each rival; none outside a game


class Board(msgspec.Struct, frozen=True):
    """Which leaderboard to show. The second screen reads the file, so the game never waits for the disk."""

    settings: Settings
    mode: str


class OperatorState(msgspec.Struct, frozen=True):
    language: str
    status: str = "empty"  # a key of the text section "status"
    simulated: bool = False
    labels: tuple[str | None, ...] = ()
    grades: tuple[str, ...] = ()
    traces: bytes = b""  # float32, (channels, times)
    probabilities: tuple[float, ...] = ()
    target: int | None = None
    response: Response | None = None
    delay_s: float | None = None
    adaptation: float | None = None
    dropped_frames: int = 0
    spoiled: int = 0
    watching: float | None = None
    name: str = ""  # of one of two players
    advice: tuple[str, ...] = ()  # keys of texts
    partner: "OperatorState | None" = None

    @property
    def players(self) -> "tuple[OperatorState, ...]":
        return (self, self.partner) if self.partner else (self,)


class Update(msgspec.Struct, frozen=True):
    state: OperatorState
    for_spectators: bool = False  # otherwise the engineer's panel is shown
    game_display: int = 0
    scene: Scene | None = None
    final_scores: tuple[int, ...] = ()  # of the game that these players have just finished
    board: Board | None = None

"""What happens in a game. Each event is one JSON marker on the `BrainInvaders` stream."""

from typing import Annotated, Literal, TypeAlias

import msgspec

from invaders.config.settings import Teaming

MARKER_STREAM = "BrainInvaders"
MAX_MARKER_BYTES = 65_536

Signal: TypeAlias = Literal["clear", "weak", "none"]
PlayerNumber: TypeAlias = Annotated[int, msgspec.Meta(ge=1, le=2)]
_ONE_EACH = msgspec.Meta(min_length=2, max_length=2)
_Scores: TypeAlias = Annotated[tuple[int, ...], _ONE_EACH]
_Shares: TypeAlias = Annotated[tuple[float, ...], _ONE_EACH]


class _Event(msgspec.Struct, frozen=True, tag_field="event", omit_defaults=True):
    pass


class LevelStarted(_Event, frozen=True, tag="level"):
    """In free aim a level is one pick. It has one shot, or none if its time, the game or the wave ends first.

    A pick has a target only if a study cues it, and the decoder is never told that target.
    """

    level: int
    target: int | None
    mode: str = "classic"
    repetitions: int | None = None  # if a study fixes their number; the level's only shot follows the last
    feedback: bool = True  # False if the player is not shown the shot
    team: Teaming | None = None
    rest: bool = False  # the participant was asked to watch no alien, so a shot is a false pick
    groups: Literal["steered"] | None = None
    aliens: tuple[int, ...] | None = None  # in `pick`, the few that are in play if the game is assisted


class Flashed(_Event, frozen=True, tag="flash"):
    level: int
    repetition: int
    group: int  # 0 for a steered flash
    aliens: tuple[int, ...]  # in free aim, only those that are there to be lit
    is_target: bool | None


class Shot(_Event, frozen=True, tag="shot"):
    """In free aim `hit` is None, as nobody knows what the player meant, and the shot has `points` and `score`."""

    level: int
    repetition: int
    alien: int
    hit: bool | None
    points: int | None = None  # negative for a friend
    score: int | None = None  # of the game, with these points
    destroyed: tuple[int, ...] | None = None  # in invasion: none if armour held, several for a bomb
    players: tuple[PlayerNumber, ...] | None = None  # of two, who fired. Two shots at once are two events
    shares: _Shares | None = None  # together: each player's part of the evidence for this alien

    @property
    def scored(self) -> bool:
        return bool(self.hit or (self.points or 0) > 0)

    @property
    def in_brief(self) -> str:
        """The alien, after the player if only one of two fired: `17`, or `P2:17`."""
        return f"P{self.players[0]}:{self.alien}" if self.players and len(self.players) == 1 else str(self.alien)


class Spoiled(_Event, frozen=True, tag="spoiled"):
    """The flashes since the last shot do not count. The repetition is played again under the same number."""

    level: int
    repetition: int
    reason: str


class TimeUp(_Event, frozen=True, tag="time_up"):
    """A cued pick, or a level of rest, has reached its time limit with no shot."""

    level: int


class GameOver(_Event, frozen=True, tag="game_over"):
    score: int
    scores: _Scores | None = None  # of two rivals; `score` is the higher
    assisted: bool = False  # the game was made easier for a weak signal


class PlayerLeft(_Event, frozen=True, tag="player_left"):
    """This player's stream was lost, and the other plays the rest of the game alone."""

    player: PlayerNumber


class BlockStarted(_Event, frozen=True, tag="block"):
    """A block of a study. Its game follows."""

    block: int  # its place in this participant's order, from 1
    condition: str


class BlockOver(_Event, frozen=True, tag="block_over"):
    """Only a block that was played to its end has one."""

    block: int


Role: TypeAlias = Literal["drone", "diver", "bomb", "armoured", "cracked", "friend"]


class Invader(msgspec.Struct, frozen=True):
    alien: int  # its place in the wave as that arrived, which it keeps on the way down
    role: Role
    row: int  # where it is now, from 0 at the top; it lands on passing 5


class WaveStarted(_Event, frozen=True, tag="wave"):
    wave: int
    name: str
    team: Teaming | None = None
    assisted: bool = False


class FieldChanged(_Event, frozen=True, tag="field"):
    """The whole field of an invasion: after `wave`, and each time that the wave has marched down."""

    invaders: tuple[Invader, ...]  # all that can be shot until the next such event
    domes: tuple[int, ...]  # the columns whose dome still stands
    landed: tuple[int, ...]  # the aliens, other than friends, that this march brought down
    left_s: float  # on the game's clock
    patience_s: float  # how much flashing the wave waits through before it marches with no shot


class WaveOver(_Event, frozen=True, tag="wave_over"):
    wave: int
    bonus: int
    score: int  # of the game, with this bonus
    scores: _Scores | None = None
    for_speed: int = 0  # the part of the bonus that was earned by clearing the wave quickly


class PracticeCued(_Event, frozen=True, tag="practice_cue"):
    """The warm-up marks an alien. `aliens` are those in play, unless all are."""

    target: int
    aliens: tuple[int, ...] | None = None


class PracticeFlashed(_Event, frozen=True, tag="practice_flash"):
    """A flash of the warm-up, which belongs to no game. Its repetitions are counted through all marked aliens."""

    repetition: int
    group: int
    aliens: tuple[int, ...]
    is_target: bool


class PracticeOver(_Event, frozen=True, tag="practice_over"):
    """The decoder was given the target, to learn from the repetitions that it had `heard`."""

    target: int
    heard: tuple[int, ...]
    shot: int | None = None  # the alien that the decoder became sure of, if any


class WarmUpOver(_Event, frozen=True, tag="warm_up_over"):
    signal: Signal  # of two players, the poorer
    signals: tuple[Signal, ...] | None = None  # of each of two


class MenuFlashed(_Event, frozen=True, tag="menu_flash"):
    """A flash of free aim outside a game, in a menu or as initials are spelt. `aliens` are places on the grid."""

    repetition: int
    group: int
    aliens: tuple[int, ...]
    items: tuple[str, ...] | None = None  # that a menu has at those places; None for initials


class MenuPicked(_Event, frozen=True, tag="menu_pick"):
    """It ends a run of `menu_flash`. `alien` is None if the screen was left, or the menu went to sleep, first."""

    alien: int | None
    item: str | None = None  # None for a blank, and for initials


class TrialStarted(_Event, frozen=True, tag="imagery_start"):
    """The player begins to imagine the movement, while training the brain-switch."""

    trial: int


class TrialEnded(_Event, frozen=True, tag="imagery_end"):
    trial: int


class RestStarted(_Event, frozen=True, tag="rest_start"):
    """The long rest of the brain-switch's training, which sets its threshold."""


class RestEnded(_Event, frozen=True, tag="rest_end"):
    pass


class Triggered(_Event, frozen=True, tag="trigger"):
    """The brain-switch fired. `item` is the menu item that it picked, or None if it picked none."""

    item: str | None


Event: TypeAlias = (
    LevelStarted
    | Flashed
    | Shot
    | Spoiled
    | TimeUp
    | GameOver
    | PlayerLeft
    | BlockStarted
    | BlockOver
    | WaveStarted
    | FieldChanged
    | WaveOver
    | PracticeCued
    | PracticeFlashed
    | PracticeOver
    | WarmUpOver
    | MenuFlashed
    | MenuPicked
    | TrialStarted
    | TrialEnded
    | RestStarted
    | RestEnded
    | Triggered
)

_DECODER = msgspec.json.Decoder(Event)


def to_marker(event: Event) -> str:
    return msgspec.json.format(msgspec.json.encode(event), indent=0).decode()


def from_marker(marker: str) -> Event | None:
    """The event in a marker, or None if the marker is not one of ours."""
    if len(marker) > MAX_MARKER_BYTES:
        return None
    try:
        return _DECODER.decode(marker)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None

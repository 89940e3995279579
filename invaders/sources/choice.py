"""From a user's settings to their headset's source."""

from typing import TYPE_CHECKING

from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.sources.boards.catalogue import BoardChoice, choose_board
from invaders.sources.boards.library import missing_brainflow
from invaders.sources.live.own_headset import OwnHeadset

if TYPE_CHECKING:
    from invaders.sources.source import Source


def board_of(settings: Settings) -> BoardChoice | None:
    """Refuses a board that could not be opened as given. It is quick, and opens nothing."""
    if settings.board is None:
        return None
    choice = choose_board(settings.board, settings.port, settings.address)
    if obstacle := choice.board.unsupported or missing_brainflow():
        raise InvadersError(obstacle)
    return choice


def stream_of(settings: Settings) -> str | None:
    """The key of the LSL stream that carries the player's EEG."""
    return board.stream_key if (board := board_of(settings)) else settings.stream


def source_of(settings: Settings, own: OwnHeadset | None = None) -> "Source":
    """`own` is the LSL headset of an earlier session, to keep to."""
    # These load scipy, which the first screen does not wait for.
    from invaders.sources.boards.board_source import BoardSource
    from invaders.sources.live.lsl import LslSource

    if board := board_of(settings):
        return BoardSource(board, settings.channels)
    assert settings.stream
    return LslSource(settings.stream, own)

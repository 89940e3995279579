"""Today's best scores, for the spectators' view."""

from collections.abc import Sequence

from invaders.engine.games.ranking import leaderboard_for
from invaders.errors import InvadersError
from invaders.session.leaderboard import Entry
from invaders.ui.display.canvas import DIM, GOLD, WHITE, Box, Canvas
from invaders.ui.operator.state import Board
from invaders.ui.words import Words

_ROWS = 3


def best_today(board: Board | None) -> list[Entry] | None:
    """None if the file cannot be read. The game's own screen tells the operator why."""
    if not board:
        return []
    try:
        return leaderboard_for(board.settings, board.mode).today()[:_ROWS]
    except InvadersError:
        return None


def draw_best(canvas: Canvas, box: Box, entries: Sequence[Entry] | None, words: Words) -> None:
    left, top, width, height = box
    if not entries:
        key = "crowd.no_board" if entries is None else "booth.empty"
        canvas.text(words(key), (left + width / 2, top + height / 2), 34, DIM, width=width, height=height, middle=True)
    for index, entry in enumerate(entries or ()):
        rank = 1 + sum(other.score > entry.score for other in entries or ())
        y, colour = top + (index + 0.5) * height / _ROWS, GOLD if rank == 1 else WHITE
        canvas.text(str(rank), (left + 14, y), 36, DIM, middle=True)
        canvas.text(entry.initials, (left + 60, y), 42, colour, align="left", width=260, height=56, middle=True)
        score = words.number(entry.score) + "*" * entry.assisted
        canvas.text(score, (left + width, y), 42, colour, align="right", middle=True)

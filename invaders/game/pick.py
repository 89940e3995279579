"""The rules of `pick`, and what every game of free aim keeps."""

from dataclasses import dataclass

from invaders.game.events import Shot

# A pick scores this much divided by its seconds, and nothing is gained by one quicker than the shortest.
_POINT_SECONDS = 6000
_SHORTEST_S = 3.0


@dataclass(frozen=True)
class Pick:
    shot: Shot
    seconds: float  # from its first flash to its shot, without pauses
    meant: int | None  # what a simulated brain was watching


def points_for(seconds: float) -> int:
    """Nobody knows whether a pick was right, so only its speed can count."""
    return 10 * round(_POINT_SECONDS / max(seconds, _SHORTEST_S) / 10)

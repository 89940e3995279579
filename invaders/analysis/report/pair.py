"""A game for two: who fired and who scored. It comes from the markers alone, which both sessions hold."""

import statistics
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from invaders.analysis.report.style import GREY, OTHER, TARGET, new_figure
from invaders.game.events import GameOver, PlayerLeft, Shot
from invaders.session.levels import LoggedGame
from invaders.session.logged import Session

_COLOURS = {1: OTHER, 2: TARGET}


@dataclass(frozen=True)
class Part:
    """What one player did in one game."""

    game: LoggedGame
    player: int
    shots: int
    scoring: int  # hits, or in invasion shots that earned points
    share: float | None  # together: of the evidence, over the shots that were not misses
    score: int | None  # None if the game was cut short
    left: bool


def parts_of(session: Session) -> list[Part]:
    return [_part(game, player) for game in session.played.games if game.team for player in _COLOURS]


def _part(game: LoggedGame, player: int) -> Part:
    events = [event for event, _ in game.markers]
    shots = [event for event in events if isinstance(event, Shot)]
    own = [shot for shot in shots if player in (shot.players or ())]
    shares = [_share(shot, player) for shot in shots if shot.shares and shot.hit is not False]
    scores = next((event.scores for event in events if isinstance(event, GameOver)), None)
    return Part(
        game,
        player,
        len(own),
        sum(shot.scored for shot in own),
        statistics.fmean(shares) if shares else None,
        scores[player - 1] if scores else game.score,
        PlayerLeft(player) in events,
    )


def _share(shot: Shot, player: int) -> float:
    return shot.shares[player - 1] if shot.shares else 0.0


def shots_figure(session: Session, start_s: float) -> Figure:
    """A lane for each player, on the game's clock."""
    figure = new_figure(2.8)
    shots = [(event, time_s - start_s) for event, time_s in session.events if isinstance(event, Shot)]
    for axes, (player, colour) in zip(figure.subplots(2, sharex=True), _COLOURS.items(), strict=True):
        for shot, at_s in shots:
            if player in (shot.players or ()):
                height = _share(shot, player) if shot.shares else 1.0
                axes.vlines(at_s, 0, height, color=colour if shot.scored else GREY, linewidth=1.2)
                axes.plot(
                    at_s, height, "o" if shot.scored else "x", color=colour if shot.scored else GREY, clip_on=False
                )
        axes.set(ylabel=f"Player {player}", ylim=(0, 1.1), yticks=[0, 0.5, 1] if session.team == "together" else [])
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="Time in the session (s)", xlim=(0, None))
    return figure

"""The results of a game for two: who won or what the pair scored, and each player's own P300."""

from collections.abc import Sequence

from invaders.engine.games.match import Match
from invaders.engine.players.player import Player
from invaders.game.events import Shot
from invaders.ui.display.canvas import DIM, GOLD, MIDDLE, PLAYER_COLOURS, Canvas
from invaders.ui.widgets.players import name_of, shares_of
from invaders.ui.widgets.plots import draw_response
from invaders.ui.words import Words


def draw_pair_results(canvas: Canvas, words: Words, match: Match, summary: str) -> None:
    heading, colour = words("results.score", score=words.number(match.score)), GOLD
    if scores := match.scores:
        winner = match.team.players[scores.index(match.score)]
        heading, colour = words("pair.wins", name=name_of(words, winner)), PLAYER_COLOURS[winner.number]
        if not match.team.whole or min(scores) == match.score:
            heading, colour = words("pair.draw" if match.team.whole else "pair.no_contest"), GOLD
    canvas.text(heading, (MIDDLE, 22), 64, colour, height=84)
    canvas.text(summary, (MIDDLE, 104), 24)
    for player in match.team.players:
        left, colour = 40 + 610 * (player.number - 1), PLAYER_COLOURS[player.number]
        canvas.panel((left, 156, 590, 434), edge=colour)
        what = words("results.p300_simulated" if player.simulated else "results.p300")
        line = words("pair.said", name=name_of(words, player), what=what)
        canvas.text(line, (left + 295, 168), 28, colour, width=550, height=40)
        draw_response(canvas, (left + 30, 218, 530, 280), player.response, words)
        figure, meaning = _part(words, player, match.shots, scores)
        canvas.text(figure, (left + 295, 504), 36, colour)
        canvas.text(meaning, (left + 295, 552), 18, DIM, width=550, height=30)


def _part(words: Words, player: Player, shots: Sequence[Shot], scores: Sequence[int] | None) -> tuple[str, str]:
    if not scores:
        # Evidence for a miss was no help.
        share = shares_of([shot for shot in shots if shot.hit is not False])[player.number - 1]
        return f"{share:.0%}", words("pair.share")
    own = [shot for shot in shots if shot.players == (player.number,)]
    hits = sum(shot.scored for shot in own)
    score = words("results.score", score=words.number(scores[player.number - 1]))
    return score, words("pair.hits", hits=hits, shots=len(own))

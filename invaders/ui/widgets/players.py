"""Two players on screen: their names, and in the margin what each of them brought to the last shot."""

from collections.abc import Sequence

from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import Shot
from invaders.ui.display.canvas import DIM, PLAYER_COLOURS, Canvas
from invaders.ui.words import Words


def name_of(words: Words, player: Player) -> str:
    return player.settings.player or words("pair.player", number=player.number)


def names_of(words: Words, team: Team | None) -> list[str]:
    """Of the two in a team. A replay has no team, and so no names."""
    if team and team.kind:
        return [name_of(words, player) for player in team.players]
    return [words("pair.player", number=number) for number in PLAYER_COLOURS]


def shares_of(shots: Sequence[Shot]) -> list[float]:
    """Each player's mean share of the evidence for these shots."""
    shares = [shot.shares for shot in shots if shot.shares]
    return [sum(own) / len(shares) for own in zip(*shares, strict=True)] or [0.0] * len(PLAYER_COLOURS)


def draw_shares(canvas: Canvas, words: Words, names: Sequence[str], volley: Sequence[Shot]) -> None:
    """It changes only with a shot, never among the flashes. Nobody has found anything by a miss."""
    if not (volley := [shot for shot in volley if shot.scored]):
        return
    canvas.panel((1032, 378, 234, 124))
    canvas.text(words("pair.shares"), (1252, 384), 16, DIM, align="right", width=208, height=24)
    for place, (name, share, colour) in enumerate(zip(names, shares_of(volley), PLAYER_COLOURS.values(), strict=True)):
        top = 410 + 44 * place
        canvas.text(name, (1046, top), 18, colour, align="left", width=156, height=25)
        canvas.text(f"{share:.0%}", (1252, top), 18, colour, align="right")
        canvas.bar((1046, top + 26, 206, 8), share, colour)


def draw_scores(canvas: Canvas, words: Words, names: Sequence[str], scores: Sequence[int]) -> None:
    for place, (name, score, colour) in enumerate(zip(names, scores, PLAYER_COLOURS.values(), strict=False)):
        middle = 102 + 42 * place
        canvas.text(name, (1036, middle), 17, colour, align="left", width=110, height=24, middle=True)
        canvas.text(words.number(score), (1252, middle), 30, colour, align="right", width=104, height=42, middle=True)

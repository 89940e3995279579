"""What must be in view on every screen: that the EEG is simulated, that it is recorded, and faults."""

from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.ui.display.canvas import CORAL, GOLD, MIDDLE, NIGHT, WIDTH, Canvas
from invaders.ui.words import Words


def draw_badges(canvas: Canvas, words: Words, team: Team | None, warning: str) -> None:
    players = team.players if team else ()

    def badge(key: str, some: list[Player]) -> str:
        """It says whose, if it holds for only one of two."""
        return words(f"badge.{key}") if len(some) == len(players) else words(f"badge.{key}_one", number=some[0].number)

    if simulated := [one for one in players if one.simulated]:
        canvas.panel((24, 14, 200, 30), GOLD, None)
        canvas.text(badge("simulated", simulated), (124, 29), 18, NIGHT, width=192, height=26, middle=True)
    if recorded := [one for one in players if one.session.folder]:
        canvas.disc((WIDTH - 32, 29), 7, CORAL)
        canvas.text(badge("recording", recorded), (WIDTH - 48, 17), 18, CORAL, align="right")
    troubles = (one.said(text) for one in players if (text := one.session.notice or one.session.warning))
    if warning := warning or next(troubles, ""):
        canvas.panel((20, 680, WIDTH - 40, 36), NIGHT, CORAL)
        canvas.text(words("badge.not_stored", why=warning), (MIDDLE, 686), 17, CORAL, width=WIDTH - 60, height=28)

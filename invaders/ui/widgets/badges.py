"""What must be in view on every screen: that the EEG is simulated, that it is recorded, and faults."""

from invaders.engine.player_connection import PlayerConnection
from invaders.ui.display.canvas import CORAL, GOLD, MIDDLE, NIGHT, WIDTH, Canvas
from invaders.ui.words import Words


def draw_badges(canvas: Canvas, words: Words, player: PlayerConnection | None, warning: str) -> None:
    if player and player.simulated:
        canvas.panel((24, 14, 200, 30), GOLD, None)
        canvas.text(words("badge.simulated"), (124, 17), 18, NIGHT)
    if player and player.session.folder:
        canvas.disc((WIDTH - 32, 29), 7, CORAL)
        canvas.text(words("badge.recording"), (WIDTH - 48, 17), 18, CORAL, align="right")
    if warning := warning or (player and (player.session.notice or player.session.warning)) or "":
        canvas.panel((20, 680, WIDTH - 40, 36), NIGHT, CORAL)
        canvas.text(words("badge.not_stored", why=warning), (MIDDLE, 686), 17, CORAL, width=WIDTH - 60, height=28)

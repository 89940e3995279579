"""The panel that lies over the aliens while a player has no signal."""

from invaders.engine.players.team import Team
from invaders.ui.display.canvas import DIM, GOLD, MIDDLE, Canvas
from invaders.ui.words import Words


def draw_outage(canvas: Canvas, words: Words, team: Team) -> None:
    canvas.panel((280, 220, 720, 270), edge=GOLD)
    canvas.text(words("play.lost" if team.away.connection else "cap.waiting"), (MIDDLE, 244), 36, GOLD)
    if outage := team.away.outage:
        below = canvas.text(words("play.lost_body"), (MIDDLE, 305), 22, width=660)
        canvas.text(outage.message, (MIDDLE, below + 16), 17, DIM, width=660, height=465 - below)

"""The card that a visitor takes home: their score, their brain's response and the code of their recording."""

import datetime
import io
from dataclasses import dataclass

import pygame

from invaders.p300.decoder import Response
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, HEIGHT, NIGHT, WHITE, WIDTH, Canvas
from invaders.ui.widgets.menu_aliens import draw_menu_aliens
from invaders.ui.widgets.plots import draw_response
from invaders.ui.words import Words

# At twice the stage's size it has 1800 by 1200 pixels, which is a photograph of 15 by 10 cm at 300 dpi.
_BOX = (30, 60, 900, 600)
_PRINT_SCALE = 2


@dataclass(frozen=True)
class Card:
    initials: str
    score: int | None  # None if the visitor left before their first shot
    game: str  # its name, in the visitor's language
    date: datetime.date
    response: Response | None
    code: str | None  # None if no EEG was kept
    faint: bool  # True unless a warm-up found a clear response
    assisted: bool
    simulated: bool
    rehearsal: bool


def draw_card(canvas: Canvas, card: Card, words: Words) -> None:
    canvas.panel(_BOX, NIGHT, GOLD)
    draw_logo(canvas.surface, canvas.pixel((250, 136)), canvas.pixels(380), 0.0)
    score = words("card.no_score") if card.score is None else words("results.score", score=words.number(card.score))
    canvas.text(card.initials, (900, 76), 40, WHITE, align="right", width=420, height=54)
    canvas.text(score + " *" * card.assisted, (900, 122), 58, GOLD, align="right", width=440, height=76)
    facts = [card.game, words("card.date", at=card.date)]
    canvas.text("  ·  ".join(facts), (900, 198), 19, DIM, align="right", width=470, height=26)
    marks = [words("badge.simulated")] * card.simulated + [words("booth.rehearsal")] * card.rehearsal
    canvas.text("  ·  ".join(marks), (60, 198), 19, CORAL, align="left", width=360, height=26)

    canvas.panel((56, 234, 848, 296))
    draw_response(canvas, (84, 246, 792, 222), card.response, words)
    if card.response:
        said = "card.simulated" if card.simulated else "card.faint" if card.faint else "card.response"
        canvas.text(words(said), (480, 498), 22, CYAN, width=810, height=56, middle=True)

    if card.code:
        canvas.text(words("card.kept"), (60, 580), 20, WHITE, align="left", width=450, height=80, middle=True)
        canvas.text(card.code, (900, 580), 58, WHITE, align="right", width=380, height=80, middle=True)
    else:
        canvas.text(words("card.not_kept"), (60, 580), 24, WHITE, align="left", width=540, height=80, middle=True)
        draw_menu_aliens(canvas, [(670, 584), (760, 576), (850, 588)], 0.0)
    if card.assisted:
        canvas.text(words("booth.assisted"), (60, 626), 16, DIM, align="left", width=840, height=24)


def card_png(card: Card, words: Words) -> bytes:
    surface = pygame.Surface((WIDTH * _PRINT_SCALE, HEIGHT * _PRINT_SCALE))
    surface.fill(NIGHT)
    draw_card(canvas := Canvas(surface), card, words)
    pygame.image.save(surface.subsurface(canvas.rect(_BOX)), file := io.BytesIO(), "card.png")
    return file.getvalue()

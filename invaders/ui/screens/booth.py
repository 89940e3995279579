"""The booth's own screens: the one that draws a crowd, and the one with a visitor's card and their place."""

import random
from collections.abc import Callable, Mapping

from invaders.config.settings import Teaming
from invaders.game.grid import ALIENS
from invaders.session.leaderboard import Entry, Leaderboard
from invaders.ui.app import App
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, MIDDLE, NIGHT, WHITE, Box, Canvas
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.card import Card, draw_card
from invaders.ui.widgets.menu import Item, MenuScreen, row
from invaders.ui.widgets.menu_aliens import draw_menu_aliens
from invaders.ui.words import Words

_LOGO_S = 10.0
_SHOT_EVERY_S = 2.0
_SHOTS = 4


class Attract(MenuScreen):
    """The logo and the best scores, in turn with a show of shots. Nothing flashes: passers-by did not ask for it."""

    def __init__(
        self,
        app: App,
        boards: Callable[[], Mapping[str, Leaderboard]],
        start: Callable[[], None],
        back: Callable[[], None],
    ) -> None:
        """`boards` reads the leaderboard of each game on offer. Those that have scores take turns."""
        super().__init__(app, [Item("next_player", start, by_switch=False)], row(1, 590), back)
        self._read_boards = boards
        self._boards: list[tuple[str, Leaderboard]] = []
        self._turn = 0
        self._view = BattleView(app.designs[0])
        self.elapsed_s = 0.0

    def uncovered(self) -> None:
        super().uncovered()
        self._reload()

    def _reload(self) -> None:
        boards = list(self._read_boards().items())
        self._boards = [(mode, board) for mode, board in boards if board.entries] or boards[:1]

    def update(self, passed_s: float) -> None:
        self.elapsed_s += passed_s
        turn = int(self.elapsed_s // (_LOGO_S + _SHOTS * _SHOT_EVERY_S))
        if turn != self._turn:
            self._turn = turn
            self._reload()
        if self._view.design is not (design := self.app.designs[turn % len(self.app.designs)]):
            self._view = BattleView(design)

    def draw(self, canvas: Canvas) -> None:
        app, words = self.app, self.app.words
        turn, within_s = divmod(self.elapsed_s, _LOGO_S + _SHOTS * _SHOT_EVERY_S)
        if within_s >= _LOGO_S:
            shot, since_s = divmod(within_s - _LOGO_S, _SHOT_EVERY_S)
            doomed = random.Random(turn).sample(range(ALIENS), _SHOTS)[: int(shot) + 1]
            self._view.draw_shot(
                canvas, within_s, set(range(ALIENS)) - {*doomed}, doomed[-1], doomed[-1], since_s - 0.6
            )
            canvas.text(words("title.tagline"), (28, 260), 34, GOLD, align="left", width=215)
            canvas.text(words("booth.press"), (1252, 260), 34, CYAN, align="right", width=215)
            draw_rehearsal(canvas, app)
            return
        app.draw_backdrop(canvas)
        draw_logo(canvas.surface, canvas.pixel((MIDDLE, 140)), canvas.pixels(720), app.time_s)
        canvas.text(words("title.tagline"), (MIDDLE, 250), 28, GOLD)
        draw_menu_aliens(
            canvas, [(130, 350), (270, 430), (130, 510), (1150, 350), (1010, 430), (1150, 510)], app.time_s
        )
        mode, board = self._boards[self._turn % len(self._boards)]
        _draw_board(canvas, app, board, mode, (400, 296, 480, 284), 5)
        draw_rehearsal(canvas, app)
        self.draw_menu(canvas)
        canvas.text(words("notice.short"), (MIDDLE, 650), 19, WHITE)


class TakeHome(MenuScreen):
    """A visitor's card, large and still for a phone's camera, beside their place on the leaderboard."""

    def __init__(self, app: App, card: Card, board: Leaderboard, mode: str, own: Entry | str, go_on: Item) -> None:
        """`own` is the visitor's entry, or the key of the text that says why they have none."""
        super().__init__(app, [go_on], [(950, 608, 300, 52)], go_on.act)
        self.card = card
        self._board = board
        self._mode = mode
        self._own = own

    def draw(self, canvas: Canvas) -> None:
        words, board, own = self.app.words, self._board, self._own
        canvas.surface.fill(NIGHT)
        canvas.text(
            words("card.photo" if self.card.code else "card.photo_only"), (480, 14), 26, CYAN, width=900, height=38
        )
        draw_card(canvas, self.card, words)
        entry = own if isinstance(own, Entry) else None
        line = words("booth.rank", rank=board.place_of(entry), players=len(board.entries)) if entry else words(str(own))
        canvas.text(line, (1100, 108), 26 if entry else 22, GOLD, width=300, height=96, middle=True)
        _draw_board(canvas, self.app, board, self._mode, (950, 166, 300, 426), 8, entry)
        self.draw_menu(canvas)


def game_name(words: Words, mode: str, team: Teaming | None) -> str:
    return words(f"menu.{mode}") + (f"  ·  {words(f'pair.{team}')}" if team else "")


def draw_rehearsal(canvas: Canvas, app: App) -> None:
    """So that nobody opens the doors with the rehearsal still on."""
    if app.settings.rehearse:
        canvas.panel((24, 14, 200, 30), CORAL, None)
        canvas.text(app.words("booth.rehearsal"), (124, 29), 18, NIGHT, width=192, height=26, middle=True)


def _draw_board(
    canvas: Canvas, app: App, board: Leaderboard, mode: str, box: Box, rows: int, own: Entry | None = None
) -> None:
    """The visitor's own entry is always in view, in the last row if it is not among the best."""
    (left, top, width, height), words = box, app.words
    canvas.panel(box)
    heading = words("booth.best") + ("  ·  " if width > 400 else "\n") + game_name(words, mode, app.settings.team)
    heading_height = 38 if width > 400 else 60
    canvas.text(heading, (left + width / 2, top + 10), 26, CYAN, width=width - 30, height=heading_height)
    if not board.entries:
        canvas.text(words("booth.empty"), (left + width / 2, top + height / 2 - 10), 24, DIM, width=width - 40)
    shown = board.entries[:rows]
    if own and not any(entry is own for entry in shown):
        shown[-1:] = [own]
    for place, entry in enumerate(shown):
        y, colour = top + 16 + heading_height + place * 40, GOLD if entry is own else WHITE
        canvas.text(str(board.place_of(entry)), (left + 0.17 * width, y), 24, DIM, align="right")
        canvas.text(entry.initials, (left + 0.22 * width, y), 24, colour, align="left", width=0.35 * width, height=34)
        canvas.text(words.number(entry.score), (left + width - 28, y), 24, colour, align="right")
        canvas.text("*" * entry.assisted, (left + width - 25, y), 24, colour, align="left")
    if any(entry.assisted for entry in shown):
        canvas.text(
            words("booth.assisted"), (left + width / 2, top + height - 28), 15, DIM, width=width - 20, height=22
        )

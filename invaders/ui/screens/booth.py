"""The booth's own screens: the one that draws a crowd, and the leaderboard."""

import random
from collections.abc import Callable, Sequence

from invaders.game.grid import ALIENS
from invaders.session.leaderboard import Entry, Leaderboard
from invaders.ui.app import App
from invaders.ui.art.logo import draw_logo
from invaders.ui.display.canvas import CYAN, DIM, GOLD, MIDDLE, WHITE, Box, Canvas
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.widgets.menu import Item, MenuScreen, row
from invaders.ui.widgets.menu_aliens import draw_menu_aliens

_LOGO_S = 10.0
_SHOT_EVERY_S = 2.0
_SHOTS = 4


class Attract(MenuScreen):
    """The logo and the best scores, in turn with a show of shots. Nothing flashes: passers-by did not ask for it."""

    def __init__(
        self, app: App, board: Leaderboard, mode: str, start: Callable[[], None], back: Callable[[], None]
    ) -> None:
        super().__init__(app, [Item("next_player", start, by_switch=False)], row(1, 590), back)
        self._board = board
        self._mode = mode
        self._view = BattleView(app.designs[0])
        self.elapsed_s = 0.0

    def update(self, passed_s: float) -> None:
        self.elapsed_s += passed_s
        turn = int(self.elapsed_s // (_LOGO_S + _SHOTS * _SHOT_EVERY_S))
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
            return
        app.draw_backdrop(canvas)
        draw_logo(canvas.surface, canvas.pixel((MIDDLE, 140)), canvas.pixels(720), app.time_s)
        canvas.text(words("title.tagline"), (MIDDLE, 250), 28, GOLD)
        draw_menu_aliens(
            canvas, [(130, 350), (270, 430), (130, 510), (1150, 350), (1010, 430), (1150, 510)], app.time_s
        )
        _draw_board(canvas, app, self._board, self._mode, (400, 310, 480, 260), 5)
        self.draw_menu(canvas)
        canvas.text(words("notice.short"), (MIDDLE, 650), 19, WHITE)


class Scores(MenuScreen):
    def __init__(
        self, app: App, board: Leaderboard, mode: str, own: Sequence[Entry], go_on: Callable[[], None], *, whole: bool
    ) -> None:
        """`own` are the visitors' entries. A simulated game has none, nor has one that a pair did not play `whole`."""
        super().__init__(app, [Item("next_visitor", go_on, by_switch=False)], row(1, 612), go_on)
        self._board = board
        self._mode = mode
        self._own = own
        self._whole = whole

    def draw(self, canvas: Canvas) -> None:
        words, entries = self.app.words, self._board.entries
        self.app.draw_backdrop(canvas)
        ranks = [_rank(entries, own, self._own) for own in self._own]
        if len(ranks) > 1:
            line = words("pair.ranks", first=ranks[0], second=ranks[1], players=len(entries))
        elif ranks:
            line = words("booth.rank", rank=ranks[0], players=len(entries))
        else:
            line = words("booth.not_ranked" if self._whole else "pair.not_ranked")
        canvas.text(line, (MIDDLE, 56), 34, GOLD)
        draw_menu_aliens(canvas, [(190, 240), (190, 460), (1090, 240), (1090, 460)], self.app.time_s)
        _draw_board(canvas, self.app, self._board, self._mode, (360, 120, 560, 470), 10, self._own)
        self.draw_menu(canvas)


def _rank(entries: Sequence[Entry], entry: Entry, own: Sequence[Entry]) -> int:
    """Two rivals who have just drawn share a place."""
    alike = [one for one in own if one.score == entry.score] if any(one is entry for one in own) else [entry]
    return next(rank for rank, other in enumerate(entries, 1) if any(other is one for one in alike))


def _draw_board(
    canvas: Canvas, app: App, board: Leaderboard, mode: str, box: Box, rows: int, own: Sequence[Entry] = ()
) -> None:
    left, top, width, height = box
    canvas.panel(box)
    heading = app.words("booth.best") + "  ·  " + app.words(f"menu.{mode}")
    if team := app.settings.team:
        heading += "  ·  " + app.words(f"pair.{team}")
    canvas.text(heading, (left + width / 2, top + 10), 26, CYAN, width=width - 30, height=38)
    if not board.entries:
        canvas.text(app.words("booth.empty"), (left + width / 2, top + height / 2 - 10), 24, DIM, width=width - 40)
    for rank, entry in enumerate(board.entries[:rows], 1):
        y, colour = top + 14 + rank * 40, GOLD if any(entry is one for one in own) else WHITE
        canvas.text(str(_rank(board.entries, entry, own)), (left + 70, y), 26, DIM, align="right")
        canvas.text(entry.initials, (left + 110, y), 26, colour, align="left", width=160, height=38)
        canvas.text(app.words.number(entry.score), (left + width - 40, y), 26, colour, align="right")

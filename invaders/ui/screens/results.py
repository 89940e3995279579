"""After a game: the score, the player's own P300, and how the game learnt them."""

from collections.abc import Callable, Sequence

from invaders.engine.match import Match
from invaders.engine.player_connection import PlayerConnection
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, GREEN, MIDDLE, Canvas
from invaders.ui.widgets.menu import Item, MenuScreen, row
from invaders.ui.widgets.plots import draw_responses

_MOST_BARS = 18


class Results(MenuScreen):
    def __init__(
        self, app: App, player: PlayerConnection, match: Match, items: Sequence[Item], back: Callable[[], None]
    ) -> None:
        super().__init__(app, items, row(len(items), 606), back)
        self._player = player
        self._match = match

    def draw(self, canvas: Canvas) -> None:
        words, game, responses = self.app.words, self._match.game, self._player.responses
        self.app.draw_backdrop(canvas)
        canvas.text(words("results.score", score=words.number(game.score)), (MIDDLE, 22), 64, GOLD)
        won = sum(level.won for level in game.levels)
        canvas.text(words("results.destroyed", won=won, levels=len(game.levels)), (MIDDLE, 104), 24)

        canvas.panel((40, 156, 590, 434))
        canvas.text(words("results.p300_simulated" if self._player.simulated else "results.p300"), (335, 168), 28, CYAN)
        draw_responses(canvas, (70, 218, 530, 280), responses.means, responses.counts.tolist(), words)
        canvas.text(words("results.p300_body"), (335, 510), 18, DIM, width=540, height=74)

        canvas.panel((650, 156, 590, 434))
        canvas.text(words("results.learning"), (945, 168), 28, CYAN)
        self._draw_learning(canvas)
        share = round(100 * self._match.adaptations[-1])
        canvas.text(words("results.learning_body", share=share), (945, 510), 18, DIM, width=540, height=74)
        self.draw_menu(canvas)

    def _draw_learning(self, canvas: Canvas) -> None:
        words = self.app.words
        levels, adaptations = self._match.game.levels[-_MOST_BARS:], self._match.adaptations[-_MOST_BARS:]
        step, floor, height = min(100, 530 / len(levels)), 472, 200
        xs = [945 + step * (place - (len(levels) - 1) / 2) for place in range(len(levels))]
        canvas.text(words("results.shots"), (680, 218), 16, GREEN, align="left")
        canvas.text(words("results.adapted"), (1210, 218), 16, CYAN, align="right")
        for x, level in zip(xs, levels, strict=True):
            tall = height * len(level.shots) / SHOTS_PER_LEVEL
            canvas.panel((x - step * 0.3, floor - tall, step * 0.6, tall), GREEN if level.won else CORAL, None)
            canvas.text(str(level.number), (x, floor + 4), 15, DIM)
        points = [(x, floor - height * adaptation) for x, adaptation in zip(xs, adaptations, strict=True)]
        if len(points) > 1:
            canvas.line(points, CYAN, 3)
        for point, level in zip(points, levels, strict=True):
            canvas.disc(point, 5, CYAN)
            top = floor - height * len(level.shots) / SHOTS_PER_LEVEL
            canvas.text(str(len(level.shots)) if level.won else words("results.lost"), (point[0], top - 24), 17)

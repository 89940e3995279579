"""After a game: the score, the player's own P300, and how the game learnt them."""

import statistics
from collections.abc import Callable, Sequence

from invaders.engine.games.classic import ClassicMatch
from invaders.engine.games.free_aim import FreeAimMatch
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, CYAN, DIM, GOLD, GREEN, MIDDLE, Canvas
from invaders.ui.screens.play import Play
from invaders.ui.widgets.menu import Item, MenuScreen, row
from invaders.ui.widgets.pair_results import draw_pair_results
from invaders.ui.widgets.plots import draw_response

_MOST_BARS = 18


class Results(MenuScreen):
    def __init__(self, app: App, played: Play, items: Sequence[Item], back: Callable[[], None]) -> None:
        super().__init__(app, items, row(len(items), 606), back)
        self._match, self._view = played.match, played.view
        self._player = played.match.team.players[0]

    def draw(self, canvas: Canvas) -> None:
        words, match = self.app.words, self._match
        self.app.draw_backdrop(canvas)
        if match.team.kind:
            draw_pair_results(canvas, words, match, self._summary())
            self.draw_menu(canvas)
            return
        canvas.text(words("results.score", score=words.number(match.score)), (MIDDLE, 22), 64, GOLD)
        canvas.text(self._summary(), (MIDDLE, 104), 24)

        canvas.panel((40, 156, 590, 434))
        canvas.text(words("results.p300_simulated" if self._player.simulated else "results.p300"), (335, 168), 28, CYAN)
        draw_response(canvas, (70, 218, 530, 280), self._player.response, words)
        if self._player.response and self._player.signal != "none":
            canvas.text(words("results.p300_body"), (335, 510), 22, width=540, height=74)

        canvas.panel((650, 156, 590, 434))
        if isinstance(match, ClassicMatch):
            self._draw_learning(canvas, match)
        elif isinstance(match, FreeAimMatch):
            self._draw_picks(canvas, match)
        self.draw_menu(canvas)

    def _summary(self) -> str:
        return "  ·  ".join([self._view.summary(), *[self.app.words("results.assisted")] * self._match.assisted])

    def _draw_picks(self, canvas: Canvas, match: FreeAimMatch) -> None:
        words, picks = self.app.words, match.picks[-_MOST_BARS:]
        canvas.text(words("results.speed"), (945, 168), 28, CYAN)
        if not picks:
            canvas.text(words("results.no_picks"), (945, 370), 22, width=500, middle=True)
            return
        step, floor, longest_s = min(100, 530 / len(picks)), 472, max(10.0, *(pick.seconds for pick in picks))
        canvas.text(words("results.seconds"), (680, 218), 16, GREEN, align="left")
        for place, pick in enumerate(picks):
            x, tall = 945 + step * (place - (len(picks) - 1) / 2), 200 * pick.seconds / longest_s
            canvas.panel((x - step * 0.3, floor - tall, step * 0.6, tall), GREEN, None)
            canvas.text(words.number(pick.seconds), (x, floor - tall - 24), 17)
            canvas.text(str(len(match.picks) - len(picks) + place + 1), (x, floor + 4), 15, DIM)
        usual_s = words.number(statistics.median(pick.seconds for pick in match.picks), 1)
        canvas.text(words("results.speed_body", seconds=usual_s), (945, 510), 18, DIM, width=540, height=74)

    def _draw_learning(self, canvas: Canvas, match: ClassicMatch) -> None:
        words = self.app.words
        canvas.text(words("results.learning"), (945, 168), 28, CYAN)
        share = round(100 * match.adaptations[-1])
        canvas.text(words("results.learning_body", share=share), (945, 510), 18, DIM, width=540, height=74)
        levels, adaptations = match.game.levels[-_MOST_BARS:], match.adaptations[-_MOST_BARS:]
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

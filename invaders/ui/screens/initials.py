"""Three letters for the leaderboard, spelt by brain on the 6x6 grid, clicked or typed."""

import string
from collections.abc import Callable
from functools import partial

from invaders.config.decoders import has_free_aim
from invaders.engine.games.choice import Choice
from invaders.engine.games.task import Context
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.grid import ALIENS, SIDE
from invaders.session.leaderboard import NO_INITIALS
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, NIGHT, PLAYER_COLOURS, WHITE, Canvas, Point
from invaders.ui.display.inputs import Action, Input
from invaders.ui.widgets.gaze import Gaze
from invaders.ui.widgets.menu import Item, MenuScreen
from invaders.ui.widgets.players import name_of

_LETTERS = 3
# 0 and 1 would pass for O and I.
SIGNS = string.ascii_uppercase + "23456789"
ERASE, DONE = ALIENS - 2, ALIENS - 1
PLACES: dict[int, Point] = {place: (590 + 116 * (place % SIDE), 110 + 96 * (place // SIDE)) for place in range(ALIENS)}
_RESTING, _CHARGE = (104, 114, 156), (60, 120, 144)
# Time to read the screen, or to see the letter and find the next.
_FIRST_S, _BETWEEN_S = 3.0, 1.5
# The flashes stop if nobody spells.
_DESERTED_S = 60.0


class Initials(MenuScreen):
    takes_text = True
    music = False
    task: Choice | None = None

    def __init__(self, app: App, player: Player, score: int, done: Callable[[str], None]) -> None:
        super().__init__(app, [Item("continue", self._finish, by_switch=False)], [(100, 560, 300, 46)], self._finish)
        self._player = player
        self._score = score
        self._done = done
        self._gaze = Gaze(Team([player]))
        self._by_brain = has_free_aim(player.settings.decoder)
        self._hands_free = player.menu == "hybrid"
        self._rest_s = _FIRST_S
        self._spelt: int | None = None
        self.letters = ""
        player.gaze = None

    def handle(self, given: Input) -> None:
        if given.action is Action.TYPE:
            self._stop_spelling()
            self._add(given.character.upper())
        elif given.action is Action.CLICK and (place := self._place_at(given.pixel)) is not None:
            self._stop_spelling()
            self._spell(place)
        elif given.action is Action.ERASE:
            self.letters = self.letters[:-1]
        else:
            self._gaze.handle(given, Canvas(self.app.window.surface), PLACES)
            super().handle(given)

    def update(self, passed_s: float) -> None:
        self._rest_s -= passed_s
        if not (choice := self.task):
            if self._by_brain and self._rest_s <= 0:
                context = Context(self.app.pacer, partial(self.app.emit, only=self._player))
                # With no letter yet, a stray pick of OK would cost the player their name.
                places = range(ALIENS if self.letters else ERASE)
                self._spelt, self.task = None, Choice(self._player, context, places, _DESERTED_S)
            return
        choice.update(passed_s)
        if choice.over:
            self._end_choice()
            if choice.picked is not None:
                self._spell(choice.picked)
            elif self._hands_free:
                self._finish()
            else:
                self._by_brain = False

    def _place_at(self, pixel: tuple[int, int]) -> int | None:
        canvas = Canvas(self.app.window.surface)
        cells = {place: canvas.rect((x - 58, y - 48, 116, 96)) for place, (x, y) in PLACES.items()}
        return next((place for place, cell in cells.items() if cell.collidepoint(pixel)), None)

    def _stop_spelling(self) -> None:
        self._by_brain = False
        self._end_choice()

    def _finish(self) -> None:
        self._done(self.letters or NO_INITIALS)

    def _end_choice(self) -> None:
        if self.task:
            self.task.end()
        self.task = None

    def _spell(self, place: int) -> None:
        self._spelt, self._rest_s = place, _BETWEEN_S
        if place == DONE:
            self._finish()
        elif place == ERASE:
            self.letters = self.letters[:-1]
            self.app.sound.play("back")
        else:
            self._add(SIGNS[place])

    def _add(self, letter: str) -> None:
        self.letters = (self.letters + letter)[:_LETTERS]
        self.app.sound.play("move")

    def draw(self, canvas: Canvas) -> None:
        words = self.app.words
        canvas.surface.fill(NIGHT)
        canvas.text(words("results.score", score=words.number(self._score)), (250, 90), 48, GOLD, width=440, height=70)
        heading = words("booth.initials")
        if self._player.paired:
            heading = words("pair.said", name=name_of(words, self._player), what=heading)
        canvas.text(heading, (250, 170), 32, PLAYER_COLOURS[self._player.number], width=440, height=46)
        for place in range(_LETTERS):
            left = 75 + 120 * place
            canvas.panel((left, 230, 110, 140), edge=CYAN if place == len(self.letters) else EDGE)
            canvas.text(self.letters[place : place + 1], (left + 55, 242), 90)
        how = "type" if not self._by_brain else "spell" if len(self.letters) < _LETTERS else "spelt"
        canvas.text(words(f"booth.{how}"), (250, 400), 22, width=400, height=140)
        self._draw_grid(canvas)
        self.draw_menu(canvas)
        canvas.text(words("hint.initials"), (640, 682), 17, DIM)

    def _draw_grid(self, canvas: Canvas) -> None:
        lit = self.task.lit.aliens if self.task and self.task.lit else ()
        for place, (x, y) in PLACES.items():
            sign = SIGNS[place] if place < ERASE else self.app.words("booth.erase" if place == ERASE else "booth.done")
            size = (48 if place < ERASE else 26) * (13 if place in lit else 10) // 10
            colour = WHITE if place in lit else GOLD if place == self._spelt else _RESTING if self._by_brain else DIM
            if not self._by_brain:
                canvas.panel((x - 52, y - 42, 104, 84))
            canvas.text(sign, (x, y), size, colour, middle=True)
            if self.task and self.task.charge > 0.02:
                canvas.panel((x - 24, y + 36, 48 * self.task.charge, 3), _CHARGE, None)
        self._gaze.draw(canvas, PLACES)

"""The one screen before a visit to the booth: the language, the game, and whether the visitor's EEG is kept."""

from collections.abc import Callable, Sequence
from functools import partial

from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, MIDDLE, NIGHT, PLAYER_COLOURS, WHITE, Box, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screens.booth import draw_rehearsal
from invaders.ui.widgets.menu import MenuScreen, by_hand, draw_button
from invaders.ui.words import Words

_LANGUAGES = {"in_english": "en", "in_french": "fr"}
# A key that is tapped twice must not say yes for the second player too.
_DOUBLE_TAP_S = 0.5
_DESERTED_S = 120.0
# The button that leads here lies lower down, so that a double click cannot answer for a visitor.
_ANSWERS_TOP = 490


class Welcome(MenuScreen):
    """Answering starts the visit. Only a click on "yes", its own key, or moving onto it with the arrows says yes."""

    takes_text = True

    def __init__(
        self,
        app: App,
        modes: Sequence[str],
        mode: str,
        asked: Sequence[int],
        start: Callable[[str, dict[int, bool]], None],
        back: Callable[[], None],
    ) -> None:
        """`asked` are the numbers of the players who must answer. `start` is given the game and their answers."""
        self.mode = mode
        self._asked = asked
        self._answers: dict[int, bool] = {}
        self._start = start
        self._idle_s = 0.0
        self._since_answer_s = _DOUBLE_TAP_S
        items = [by_hand(key, partial(self._speak, language)) for key, language in _LANGUAGES.items()]
        items += [by_hand(one, partial(setattr, self, "mode", one)) for one in modes]
        boxes = [*_spread(len(_LANGUAGES), MIDDLE, 96, 190, 44), *_spread(len(modes), MIDDLE, 164, 320, 56)]
        self._answers_from = len(items)
        for player in asked:
            whose = "_partner" * (player > 1)
            items += [by_hand(f"keep_no{whose}", partial(self._answer, player, keep=False))]
            items += [by_hand(f"keep_yes{whose}", partial(self._answer, player, keep=True))]
            boxes += _spread(2, self._middle_of(player), _ANSWERS_TOP, 420 if len(asked) == 1 else 270, 72)
        if not asked:
            items.append(by_hand("play_now", lambda: start(self.mode, {})))
            boxes += _spread(1, MIDDLE, _ANSWERS_TOP, 420, 72)
        super().__init__(app, items, boxes, back)
        self._light_next_answer()

    @property
    def _waiting(self) -> list[int]:
        return [player for player in self._asked if player not in self._answers]

    def _middle_of(self, player: int) -> float:
        return MIDDLE + 580 * (self._asked.index(player) - (len(self._asked) - 1) / 2)

    def _light_next_answer(self) -> None:
        self.chosen = self._answers_from + 2 * (self._asked.index(self._waiting[0]) if self._waiting else 0)

    def _speak(self, language: str) -> None:
        self.app.words = Words(language)

    def _answer(self, player: int, *, keep: bool) -> None:
        self._answers[player], self._since_answer_s = keep, 0.0
        if not self._waiting:
            self._start(self.mode, self._answers)

    def _pick(self, index: int, *, by_switch: bool = False) -> None:
        super()._pick(index, by_switch=by_switch)
        self._light_next_answer()

    def handle(self, given: Input) -> None:
        self._idle_s = 0.0
        if given.action is Action.TYPE:
            keys = {self.app.words("welcome.no_key"): False}
            if self._since_answer_s >= _DOUBLE_TAP_S:
                keys[self.app.words("welcome.yes_key")] = True
            if self._waiting and (keep := keys.get(given.character.lower())) is not None:
                self._pick(self._answers_from + 2 * self._asked.index(self._waiting[0]) + keep)
        elif given.action is not Action.POINT:  # or a nudged mouse could turn the next Enter into a yes
            super().handle(given)

    def update(self, passed_s: float) -> None:
        self._idle_s += passed_s
        self._since_answer_s += passed_s
        if self._idle_s > _DESERTED_S and self.back:
            self.back()

    def draw(self, canvas: Canvas) -> None:
        app, words = self.app, self.app.words
        app.draw_backdrop(canvas)
        canvas.text(words("welcome.heading"), (MIDDLE, 18), 46, CYAN, width=760, height=66)
        canvas.text(words(f"title.{self.mode}"), (MIDDLE, 230), 21, DIM, width=1100, height=32)
        canvas.panel((60, 284, 1160, 300))
        topic = "ask" if self._asked else "paper" if app.settings.record else "unrecorded"
        canvas.text(words(f"welcome.{topic}"), (MIDDLE, 298), 34, GOLD, width=1100, height=50)
        canvas.text(words(f"welcome.{topic}_body"), (MIDDLE, 402), 22, width=1080, height=96, middle=True)
        for player in self._asked if app.settings.team else ():
            name = words("welcome.answers", number=player)
            canvas.text(name, (self._middle_of(player), 456), 20, PLAYER_COLOURS[player], width=520, height=30)
        self._draw_buttons(canvas)
        canvas.text(words("notice.short"), (MIDDLE, 622), 21, WHITE, width=1160, height=60, middle=True)
        canvas.text(words("hint.listing"), (MIDDLE, 682), 17, DIM)
        draw_rehearsal(canvas, app)

    def _draw_buttons(self, canvas: Canvas) -> None:
        """What has been chosen is gold, and what Enter would pick has a frame."""
        words = self.app.words
        taken = {self.mode, *(key for key, language in _LANGUAGES.items() if language == words.language)}
        taken |= {f"keep_{'yes' if keep else 'no'}{'_partner' * (one > 1)}" for one, keep in self._answers.items()}
        for index, (item, box) in enumerate(zip(self.items, self.boxes, strict=True)):
            left, top, width, height = box
            if index == self.chosen:
                canvas.panel((left - 4, top - 4, width + 8, height + 8), CYAN, None)
            if item.key in taken:
                canvas.panel(box, GOLD, EDGE)
                at = (left + width / 2, top + height / 2)
                canvas.text(item.text(words), at, 24, NIGHT, width=width - 16, height=height - 8, middle=True)
            else:
                draw_button(canvas, box, item.text(words), lit=False)


def _spread(count: int, middle: float, top: float, width: float, height: float) -> list[Box]:
    return [(middle + (place - count / 2) * width + 10, top, width - 20, height) for place in range(count)]

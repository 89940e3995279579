"""One of two players' streams is lost: wait for it, or go on alone."""

from collections.abc import Callable

from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, MIDDLE, Canvas
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item
from invaders.ui.widgets.players import name_of


class PartnerLost(Message):
    """It closes by itself when the stream is back, or the other is lost too."""

    waits_for_signal = True

    def __init__(
        self,
        app: App,
        team: Team,
        missed: Player,
        go_on: Callable[[], None],
        check_cap: Callable[[], None],
        leave: Callable[[], None],
    ) -> None:
        def alone() -> None:
            app.pop()
            go_on()

        items = [Item("go_on_alone", alone, by_switch=False), Item("cap_check", check_cap), Item("leave", leave)]
        other = next(one for one in team.players if one is not missed)
        heading = app.words("pair.lost", name=name_of(app.words, missed))
        super().__init__(app, heading, app.words("pair.lost_body", name=name_of(app.words, other)), items, leave, GOLD)
        self._team = team
        self._missed = missed

    def update(self, passed_s: float) -> None:
        if self._team.missed is self._missed:
            super().update(passed_s)
        else:
            self.app.pop()

    def draw(self, canvas: Canvas) -> None:
        super().draw(canvas)
        if outage := self._missed.outage:
            canvas.text(outage.message, (MIDDLE, 445), 17, DIM, width=840, height=56)

"""The warm-up's screen, which ends by telling the player the truth about their signal."""

import logging
from collections.abc import Callable

from invaders.engine.games.task import Context
from invaders.engine.games.warm_up import WarmUp
from invaders.engine.players.team import Team
from invaders.game.events import Event, WarmUpOver
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL, DIM, GOLD, GREEN, MIDDLE, Canvas
from invaders.ui.display.inputs import Input
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.message import Message
from invaders.ui.views.warm_up import WarmUpView
from invaders.ui.widgets.gaze import Gaze
from invaders.ui.widgets.menu import Item, MenuScreen
from invaders.ui.widgets.outage import draw_outage
from invaders.ui.widgets.players import name_of

# How long the verdict is shown. One of "none" waits for an answer, unless the game is automatic.
_VERDICT_S = {"clear": 1.5, "weak": 4.0, "none": 4.0}
_COLOURS = {"clear": GREEN, "weak": GOLD, "none": CORAL}
_MOST_ADVICE = 3
_AUTOPLAY_OUTAGE_S = 90.0


class WarmUpScreen(MenuScreen):
    music = False
    waits_for_signal = True
    task: WarmUp

    def __init__(self, app: App, team: Team, done: Callable[[], None], back: Callable[[], None]) -> None:
        super().__init__(app, [Item("skip", done, by_switch=False)], [(1050, 640, 200, 46)], back)
        self._team = team
        self._done = done
        self._gaze = Gaze(team)
        self._begin()

    def _begin(self) -> None:
        self.view = WarmUpView(self.app)
        self.task = WarmUp(self._team, Context(self.app.pacer, self._emit))
        self._verdict_s = self._outage_s = 0.0
        self.update(0.0)

    def _emit(self, event: Event, time_s: float | None) -> None:
        self.app.emit(event, time_s)
        self.view.apply(event)
        for player in self._team.playing if isinstance(event, WarmUpOver) else ():
            for key in player.advice:
                logging.getLogger(__name__).warning(
                    player.said(f"The warm-up found no response. {self.app.words(key)}")
                )

    def handle(self, given: Input) -> None:
        canvas = Canvas(self.app.window.surface)
        self._gaze.handle(given, canvas, self.view.places(canvas))
        super().handle(given)

    def update(self, passed_s: float) -> None:
        if result := self.task.result:
            self._verdict_s += passed_s
            if result.signal == "none" and not self.app.settings.autoplay:
                self._offer_help()
            elif self._verdict_s >= _VERDICT_S[result.signal]:
                self._done()
            return
        self._outage_s = 0.0 if self._team.live else self._outage_s + passed_s
        self.view.update(passed_s * self._team.live)
        self.task.update(passed_s)
        self.view.cueing = self.task.phase == "cue"
        if self.task.unanswered or (self.app.settings.autoplay and self._outage_s > _AUTOPLAY_OUTAGE_S):
            # The game has the means to deal with either, and to say what is wrong.
            self._done()

    def _offer_help(self) -> None:
        app, words = self.app, self.app.words
        player = next(player for player in self._team.playing if player.signal == "none")

        def try_again() -> None:
            app.pop()
            self._begin()

        def play() -> None:
            app.pop()
            self._done()

        items = [
            Item("try_again", try_again),
            Item("cap_check", lambda: app.push(CapCheck(app, self._team, app.pop))),
            Item("play_anyway", play),
        ]
        heading = words("warm_up.none")
        if player.paired:
            heading = words("pair.said", name=name_of(words, player), what=heading)
        body = "\n".join(map(words, player.advice[:_MOST_ADVICE]))
        app.push(Message(app, heading, body, items, self.back or play, CORAL))

    def draw(self, canvas: Canvas) -> None:
        if result := self.task.result:
            words = self.app.words
            self.app.draw_backdrop(canvas)
            canvas.text(words(f"warm_up.{result.signal}"), (MIDDLE, 270), 60, _COLOURS[result.signal], height=84)
            if not self._team.in_study:
                canvas.text(words(f"warm_up.{result.signal}_body"), (MIDDLE, 370), 28, DIM, width=900, height=90)
            return
        self.view.draw(canvas, self.task.lit, self.task.charges)
        self._gaze.draw(canvas, self.view.places(canvas))
        if self.view.cueing:
            self.draw_menu(canvas)
        if not self._team.live:
            draw_outage(canvas, self.app.words, self._team)

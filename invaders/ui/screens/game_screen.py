"""What the screens of all games share: the pause, the simulated gaze, the photodiode's patch, a lost signal."""

import abc
import logging
from collections.abc import Callable, Mapping
from functools import partial

import pygame

from invaders.engine.player_connection import PlayerConnection
from invaders.errors import InvadersError
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, MIDDLE, Canvas, Point
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.message import Message
from invaders.ui.screens.partner_lost import PartnerLost
from invaders.ui.widgets.gaze import Gaze
from invaders.ui.widgets.menu import Item
from invaders.ui.widgets.players import name_of

SPOILED_BEFORE_CAP_CHECK = 3
# Reasons for a spoiled repetition that are the player's own doing.
UNEXPLAINED = ("pause", "hidden")
# With nobody at the keyboard, a game that cannot go on has to end.
_AUTOPLAY_SPOILED = 12
_AUTOPLAY_OUTAGE_S = 90.0
_AUTOPLAY_ALONE_S = 15.0
_PATCH = 48


class GameScreen(Screen, abc.ABC):
    music = False

    def __init__(self, app: App, player: PlayerConnection, leave: Callable[[], None]) -> None:
        self._app = app
        self._player = player
        self._leave = leave
        self._team = player.team
        self._gaze = Gaze(*player.team.players)
        self._outage_s = 0.0

    @abc.abstractmethod
    def _places(self, canvas: Canvas) -> Mapping[int, Point]:
        """Of the aliens that the simulated gaze can rest on."""

    @abc.abstractmethod
    def _go_on_without(self, player: PlayerConnection) -> None: ...

    def handle(self, given: Input) -> None:
        if given.action in (Action.BACK, Action.PAUSE, Action.RIGHT_CLICK):
            self._pause()
        elif given.action is Action.CAP_CHECK:
            self._check_cap()
        else:
            canvas = Canvas(self._app.window.surface)
            self._gaze.handle(given, canvas, self._places(canvas))

    def hidden(self) -> None:
        """A person says when they are ready again. An automatic game goes on as soon as it can be seen."""
        if self._app.settings.autoplay:
            self.covered()
        else:
            self._pause()

    def _pause(self, why: str = "pause") -> None:
        self._app.push(_Pause(self._app, why, self._check_cap, self._ask_to_leave))

    def _check_cap(self) -> None:
        self._app.push(CapCheck(self._app, self._player, self._app.pop))

    def _ask_to_leave(self) -> None:
        self._app.push(Confirm(self._app, "leave", self._leave))

    def _give_up_if_stuck(self, passed_s: float, spoiled: int, why: str | None, *, unanswered: bool) -> None:
        """`spoiled` repetitions in a row could not be used."""
        self._outage_s = 0.0 if self._team.live else self._outage_s + passed_s
        outage = self._away.outage
        if unanswered:
            self._app.on_failure("The decoder has stopped answering. Start the game again.")
        elif missed := self._team.missed:
            self._offer_to_go_on(missed)
        elif not self._app.settings.autoplay:
            return
        elif outage and self._outage_s > _AUTOPLAY_OUTAGE_S:
            raise InvadersError(f"The stream did not come back in {self._outage_s:.0f} s. {outage.message}")
        elif why and why not in UNEXPLAINED and spoiled >= _AUTOPLAY_SPOILED:
            said = self._app.words(f"spoiled.{why}")
            raise InvadersError(f"{_AUTOPLAY_SPOILED} repetitions in a row were spoiled. {said} Run `invaders check`.")

    def _offer_to_go_on(self, missed: PlayerConnection) -> None:
        app, go_on = self._app, partial(self._go_on_without, missed)
        if not app.settings.autoplay and app.screens[-1:] == [self]:
            app.push(PartnerLost(app, missed, go_on, self._check_cap, self._ask_to_leave))
        elif app.settings.autoplay and self._outage_s > _AUTOPLAY_ALONE_S:
            logging.getLogger(__name__).warning("The game goes on without player %d.", missed.number)
            go_on()

    @property
    def _away(self) -> PlayerConnection:
        """A player with no signal, if there is one."""
        return min(self._team.playing, key=lambda one: one.live)

    def _draw_keys(self, canvas: Canvas) -> None:
        words, steered = self._app.words, [one for one in self._team.playing if one.keyboard_brain]
        if self._team.kind:
            keys = [words(f"pair.keys_{one.number}", name=name_of(words, one)) for one in steered]
        else:
            keys = [words("hint.gaze") for _ in steered]
        text = "\n\n".join([*keys, words("hint.play")])
        canvas.text(text, (28, 470), 16, DIM, align="left", width=210, height=230)

    def _draw_over(self, canvas: Canvas, *, lit: bool) -> None:
        """What lies over the game's own picture."""
        if any(one.keyboard_brain for one in self._team.players):
            self._gaze.draw(canvas, self._places(canvas))
        if self._app.settings.photodiode:
            patch = pygame.Rect(0, 0, canvas.pixels(_PATCH), canvas.pixels(_PATCH))
            canvas.surface.fill((255, 255, 255) if lit else (0, 0, 0), patch.move_to(bottomright=canvas.surface.size))
        if not self._team.live:
            self._draw_outage(canvas)

    def _draw_outage(self, canvas: Canvas) -> None:
        words, outage = self._app.words, self._away.outage
        canvas.panel((280, 220, 720, 270), edge=GOLD)
        canvas.text(words("play.lost" if self._away.connection else "cap.waiting"), (MIDDLE, 244), 36, GOLD)
        if outage:
            below = canvas.text(words("play.lost_body"), (MIDDLE, 305), 22, width=660)
            canvas.text(outage.message, (MIDDLE, below + 16), 17, DIM, width=660, height=465 - below)


class _Pause(Message):
    def __init__(self, app: App, why: str, check_cap: Callable[[], None], leave: Callable[[], None]) -> None:
        """`why` is the section of its text."""
        items = [Item("resume", app.pop), Item("cap_check", check_cap), Item("leave", leave)]
        super().__init__(app, app.words(f"{why}.heading"), app.words(f"{why}.body"), items, app.pop)
        self._check_cap = check_cap

    def handle(self, given: Input) -> None:
        if given.action is Action.PAUSE:
            self.app.pop()
        elif given.action is Action.CAP_CHECK:
            self._check_cap()
        else:
            super().handle(given)

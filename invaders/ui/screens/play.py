"""The screen on which every mode is played: a match and its view, the pause, and a lost signal."""

import logging
import pkgutil
from collections.abc import Callable
from functools import partial

import pygame

from invaders.config.modes import MODES
from invaders.engine.games.classic import ClassicMatch
from invaders.engine.games.match import Match
from invaders.engine.games.task import Context
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.errors import InvadersError
from invaders.game.events import Event
from invaders.game.rules import CLASSIC, Level, Procedure
from invaders.game.waves import Wave
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, MIDDLE, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.message import Message
from invaders.ui.screens.partner_lost import PartnerLost
from invaders.ui.views.view import view_of
from invaders.ui.widgets.gaze import Gaze
from invaders.ui.widgets.menu import Item
from invaders.ui.widgets.outage import draw_outage
from invaders.ui.widgets.players import name_of

_SPOILED_BEFORE_CAP_CHECK = 3
# Reasons for a spoiled repetition that are the player's own doing, and need no explanation.
_OWN_DOING = ("pause", "hidden")
# With nobody at the keyboard, a game that cannot go on has to end.
_AUTOPLAY_SPOILED = 12
_AUTOPLAY_OUTAGE_S = 90.0
_AUTOPLAY_ALONE_S = 15.0
_PATCH = 48


class Play(Screen):
    music = False
    waits_for_signal = True

    def __init__(
        self,
        app: App,
        team: Team,
        mode: str,
        finish: Callable[["Play"], None],
        leave: Callable[[], None],
        waves: tuple[Wave, ...] = (),
        procedure: Procedure = CLASSIC,
    ) -> None:
        self._app = app
        self._team = team
        self._finish = finish
        self._leave = leave
        self._gaze = Gaze(team)
        self._outage_s = 0.0
        self.view = view_of(mode, app, team.settings.levels)
        context = Context(app.pacer, self._emit, app.words.language, waves, procedure)
        self.match: Match = pkgutil.resolve_name(MODES[mode].match)(team, context)
        self.task = self.match
        self.match.update(0.0)

    def _emit(self, event: Event, time_s: float | None) -> None:
        self._app.emit(event, time_s)
        self.view.apply(event)

    def handle(self, given: Input) -> None:
        if given.action in (Action.BACK, Action.PAUSE, Action.RIGHT_CLICK):
            self._pause()
        elif given.action is Action.CAP_CHECK:
            self._check_cap()
        else:
            canvas = Canvas(self._app.window.surface)
            self._gaze.handle(given, canvas, self.view.places(canvas))

    def update(self, passed_s: float) -> None:
        app, match = self._app, self.match
        flashing, troubles, hint = match.flashing, len(match.troubles), match.hint
        if self._team.live:
            self.view.update(passed_s)
        match.update(passed_s)
        if match.flashing and not flashing:
            app.sound.hush()
        if match.hint and not hint:
            self._tell_the_operator()
        no_signal = match.troubles.count("no_signal") if len(match.troubles) > troubles else 0
        if match.over:
            app.sound.play("game_over")
            self._finish(self)
        elif match.intermission and self._team.players[0].switch_ready:
            self._offer_next_level(match.intermission)
        elif no_signal >= _SPOILED_BEFORE_CAP_CHECK and not app.settings.autoplay:
            self._check_cap()
        elif match.deserted and app.settings.booth and not app.settings.autoplay:
            match.vouch()
            self._pause("unwatched")
        else:
            self._give_up_if_stuck(passed_s)

    def hidden(self) -> None:
        """A person says when they are ready again. An automatic game goes on as soon as it can be seen."""
        self.match.interrupt("hidden")
        if not self._app.settings.autoplay:
            self._pause()

    def draw(self, canvas: Canvas) -> None:
        match, words = self.match, self._app.words
        self.view.draw(canvas, match.lit, match.charges)
        self._draw_keys(canvas)
        if self._trouble:
            again = f" {words('spoiled.again')}" * isinstance(match, ClassicMatch)
            canvas.text(words(f"spoiled.{self._trouble}") + again, (MIDDLE, 12), 18, DIM)
        elif match.hint:
            canvas.text(words(match.hint), (MIDDLE, 8), 26, GOLD, width=780, height=40)
        else:
            self.view.draw_outcome(canvas)
        if any(player.keyboard_brain for player in self._team.players):
            self._gaze.draw(canvas, self.view.places(canvas))
        if self._app.settings.photodiode:
            patch = pygame.Rect(0, 0, canvas.pixels(_PATCH), canvas.pixels(_PATCH))
            colour = (255, 255, 255) if match.lit else (0, 0, 0)
            canvas.surface.fill(colour, patch.move_to(bottomright=canvas.surface.size))
        if not self._team.live:
            draw_outage(canvas, words, self._team)

    @property
    def _trouble(self) -> str | None:
        """Why the latest flashes could not be used, if the player has to be told."""
        return next((reason for reason in self.match.troubles[-1:] if reason not in _OWN_DOING), None)

    def _tell_the_operator(self) -> None:
        for player in self._team.playing:
            for key in player.advice:
                logging.getLogger(__name__).warning(player.said(self._app.words(key)))

    def _offer_next_level(self, level: Level) -> None:
        app, match = self._app, self.match
        heading = app.words("between.won" if level.won else "between.lost", level=level.number)
        body = app.words("between.score", score=" : ".join(map(app.words.number, match.scores or [match.score])))
        items = [Item("next_level", app.pop), Item("leave", self._ask_to_leave)]
        app.push(Message(app, heading, body, items, self._ask_to_leave))

    def _pause(self, why: str = "pause") -> None:
        self._app.push(_Pause(self._app, why, self._check_cap, self._ask_to_leave))

    def _check_cap(self) -> None:
        self._app.push(CapCheck(self._app, self._team, self._app.pop))

    def _ask_to_leave(self) -> None:
        self._app.push(Confirm(self._app, "leave", self._leave))

    def _give_up_if_stuck(self, passed_s: float) -> None:
        self._outage_s = 0.0 if self._team.live else self._outage_s + passed_s
        outage = self._team.away.outage
        if self.match.unanswered:
            self._app.on_failure(f"The decoder {self._team.settings.decoder} has stopped answering, or is too slow.")
        elif missed := self._team.missed:
            self._offer_to_go_on(missed)
        elif not self._app.settings.autoplay:
            return
        elif outage and self._outage_s > _AUTOPLAY_OUTAGE_S:
            raise InvadersError(f"The stream did not come back in {self._outage_s:.0f} s. {outage.message}")
        elif self._trouble and len(self.match.troubles) >= _AUTOPLAY_SPOILED:
            said = self._app.words(f"spoiled.{self._trouble}")
            raise InvadersError(f"{_AUTOPLAY_SPOILED} repetitions in a row were spoiled. {said} Run `invaders check`.")

    def _offer_to_go_on(self, missed: Player) -> None:
        app, go_on = self._app, partial(self.match.go_on_without, missed)
        if not app.settings.autoplay and app.screens[-1:] == [self]:
            app.push(PartnerLost(app, self._team, missed, go_on, self._check_cap, self._ask_to_leave))
        elif app.settings.autoplay and self._outage_s > _AUTOPLAY_ALONE_S:
            logging.getLogger(__name__).warning("The game goes on without player %d.", missed.number)
            go_on()

    def _draw_keys(self, canvas: Canvas) -> None:
        words, steered = self._app.words, [player for player in self._team.playing if player.keyboard_brain]
        if self._team.kind:
            keys = [words(f"pair.keys_{player.number}", name=name_of(words, player)) for player in steered]
        else:
            keys = [words("hint.gaze") for _ in steered]
        # Somebody under a cap is given nothing to read.
        if keys and not self._team.settings.has_headset:
            text = "\n\n".join([*keys, words("hint.play")])
            canvas.text(text, (28, 490), 16, DIM, align="left", width=210, height=220)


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

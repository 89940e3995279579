"""Which screen follows which."""

import importlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from invaders.config.modes import DEFAULT_MODE
from invaders.config.pace import can_warm_up, warms_up
from invaders.config.settings import Settings
from invaders.engine.games.match import Match
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.errors import InvadersError
from invaders.game.waves import load_waves
from invaders.p300.database import Database
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL
from invaders.ui.lobby.choices import Choices
from invaders.ui.lobby.lobby import Lobby
from invaders.ui.screen import Screen
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.message import Message
from invaders.ui.screens.namesake import ask_about_namesakes
from invaders.ui.screens.notice import Notice
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.screens.title import Title
from invaders.ui.screens.training import Training
from invaders.ui.screens.warm_up import WarmUpScreen
from invaders.ui.widgets.menu import Item

_SURE_PICKS = 5
_FAIR_SHARE = 0.3


class Flow:
    """One player or two: notice, title, cap check, explanation, game, results."""

    def __init__(self, app: App, database: Database, choices: Choices, open_booth: Callable[[str], None]) -> None:
        """`open_booth` is called with a game when the player turns the program into a booth."""
        self.app = app
        self.last_game: Match | None = None
        self.failure: str | None = None  # why the program ends in failure
        self._database = database
        self._choices = choices
        self._lobby = Lobby(self._choices, database, self._arrive, open_booth)
        self._mode = app.settings.mode or DEFAULT_MODE
        self._waves = load_waves(Path(app.settings.wave_file).expanduser() if app.settings.wave_file else None)
        self._results: Results | None = None  # of this session's last game
        self._offered_training: Player | None = None
        ask_about_namesakes(app)
        app.on_failure = self._fail

    def start(self) -> None:
        app = self.app
        app.show(Notice(app, self._explain, automatic=True) if app.settings.autoplay else Notice(app, self._arrive))
        # The first screen is up before the decoder's libraries load, which they do while it is read.
        app.frame()
        importlib.import_module("invaders.engine.players.player_session")
        # With no flag for it, and at a booth, nobody is recorded until they are about to play.
        if self._choices.source_given and app.screens and not (app.player or app.settings.booth):
            self._connect()

    @property
    def _player(self) -> Player:
        return self._team.players[0]

    @property
    def _team(self) -> Team:
        assert self.app.team
        return self.app.team

    def _next_settings(self) -> Settings:
        return self.app.settings

    def _connect(self) -> None:
        self.app.disconnect()
        self._results = None
        self.app.team = self._choices.connect(self._next_settings(), self._database)

    def _connected(self, go_on: Callable[[], None]) -> None:
        try:
            if not self.app.player:
                self._connect()
        except InvadersError as error:
            self._show_failure(str(error))
        else:
            go_on()

    def _arrive(self) -> None:
        """From the notice, or from a change to the set-up."""
        app = self.app

        def train() -> None:
            self._offered_training = self._player
            app.show(Training(app, self._player, self._home, if_needed=True))

        if not self._choices.has_source:
            self._lobby.welcome()
        elif (
            app.settings.menu == "keyboard"
            or app.settings.booth
            or (app.player and app.player is self._offered_training)
        ):
            self._home()
        else:
            self._connected(partial(self._check_cap_then, train))

    def _home(self) -> None:
        app, lobby, modes = self.app, self._lobby, self._lobby.modes
        if app.player and not self._choices.source_given and not self._ever_live and app.settings.menu == "keyboard":
            # Or the headset's absence would interrupt whatever is done next.
            app.disconnect()

        def over(screen: Callable[[], Screen]) -> Callable[[], None]:
            return partial(self._connected, lambda: app.push(screen()))

        check_cap = over(lambda: CapCheck(app, self._team, app.pop, changeable=not self._choices.source_given))
        games = [Item(mode if len(modes) > 1 else "start", partial(self._start, mode)) for mode in modes]
        warm_up = Item("warm_up", over(lambda: WarmUpScreen(app, self._team, app.pop, app.pop)))
        helps = [warm_up] * can_warm_up(app.settings)
        if app.player and app.player.switch_ready and (results := self._results):
            # A false trigger may have closed them.
            helps.append(Item("results", lambda: app.show(results)))
        helps.append(Item("cap_check", check_cap, by_switch=False))
        if app.settings.menu == "keyboard":
            helps.append(lobby.watch())
        else:
            helps.append(Item("train", over(lambda: Training(app, self._player, app.pop)), by_switch=False))
        last = next((mode for mode in modes if mode == self._choices.kept.mode), modes[0])
        if app.settings.menu != "keyboard":
            # Each choice by brain takes many seconds, so everything stays on one page.
            rows = [games, lobby.set_up.items(), helps, lobby.extras() + lobby.last_row()]
            app.show(Title(app, rows, lobby.ask_to_quit, check_cap, last))
            return

        def page(key: str, *rows: list[Item]) -> Item:
            return Item(key, lambda: app.push(Title(app, [*rows[:-1], [*rows[-1], Item("back", app.pop)]], app.pop)))

        pages = [page("games", games, [])] * (len(modes) > 1) + [
            page("set_up", lobby.set_up.items(), helps, lobby.extras())
        ]
        play = Item("start", partial(self._start, last))
        rows = [[play], pages + lobby.last_row()]
        app.show(Title(app, rows, lobby.ask_to_quit, check_cap, plays=last, set_up=lobby.set_up.items()))

    @property
    def _ever_live(self) -> bool:
        return all(one.connection for one in self._team.players)

    def _start(self, mode: str) -> None:
        self._mode = mode
        self._connected(self._start_game)

    def _check_cap_then(self, go_on: Callable[[], None]) -> None:
        if all(one.keyboard_brain for one in self._team.players):
            go_on()
        else:
            self.app.show(CapCheck(self.app, self._team, self._home, go_on, changeable=not self._choices.source_given))

    def _start_game(self) -> None:
        if self._player.games:
            self._get_ready()
        elif self._player is self._offered_training:
            self._explain()
        else:
            self._check_cap_then(self._explain)

    def _explain(self) -> None:
        """The warm-up, unless everybody has had one that found their response."""
        app, go_on = self.app, self._play if self.app.settings.autoplay else self._get_ready
        if warms_up(app.settings) and any(player.signal in (None, "none") for player in self._team.players):
            app.show(WarmUpScreen(app, self._team, go_on, app.quit if app.settings.autoplay else self._home))
        else:
            go_on()

    def _get_ready(self) -> None:
        """A false trigger may have led here, so a player with a switch is offered a way back first."""
        app = self.app
        if self._player.switch_ready:
            items = [Item("first_level", self._play), Item("back", self._home)]
            app.show(Message(app, app.words("between.ready"), app.words("between.ready_body"), items, self._home))
        else:
            self._play()

    def _play(self) -> None:
        self.app.quit()
        self._choices.remember_set_up(mode=self._mode)
        self._choices.stop_warning()
        leave = self.app.quit if self.app.settings.autoplay else self._home
        play = Play(self.app, self._team, self._mode, self._finish, leave, self._waves)
        self.last_game = play.match
        self.app.push(play)

    def _finish(self, played: Play) -> None:
        if self.app.settings.autoplay:
            self.app.quit()
        else:
            self._note_delays(played.match)
            items = [Item("again", self._start_game), Item("title", self._home)]
            self._results = Results(self.app, played, items, self._home)
            self.app.show(self._results)

    def _note_delays(self, match: Match) -> None:
        for one in match.team.players:
            if _went_well(match, one.number):
                self._choices.note_delay(one)

    def _fail(self, message: str) -> None:
        never_ran = not self._ever_live and self.last_game is None
        if self.app.settings.autoplay or (self._choices.source_given and never_ran):
            raise InvadersError(message)
        self._show_failure(message)

    def _show_failure(self, message: str) -> None:
        app = self.app
        app.quit()
        app.disconnect()
        self.failure = message

        def go_on(then: Callable[[], None]) -> None:
            self.failure = None
            then()

        home = partial(go_on, self._home if self._choices.has_source else self._arrive)
        items = [Item("try_again", partial(go_on, self._try_again)), Item("title", home), Item("quit", app.quit)]
        app.show(Message(app, app.words("failure.heading"), message, items, home, CORAL))

    def _try_again(self) -> None:
        if self._choices.has_source and self.app.settings.menu == "keyboard" and not self.app.settings.booth:
            self._connected(partial(self._check_cap_then, self._home))
        else:
            self._arrive()


def _went_well(match: Match, player: int) -> bool:
    """A decoder that missed half of its targets, or was seldom sure, has not found the delay."""
    own = [shot for shot in match.shots if player in (shot.players or [player])]
    own = [shot for shot in own if not shot.shares or shot.shares[player - 1] >= _FAIR_SHARE]
    if levels := {shot.level for shot in match.shots if shot.hit is not None}:
        return 2 * sum(bool(shot.hit) for shot in own) > len(levels)
    return len(own) >= _SURE_PICKS

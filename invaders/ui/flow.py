"""Which screen follows which."""

import importlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from invaders.config.kept import Kept
from invaders.config.settings import Mode, Settings
from invaders.engine.free_match import FreeMatch
from invaders.engine.match import Match
from invaders.engine.player_connection import PlayerConnection
from invaders.errors import InvadersError
from invaders.game.rules import Game
from invaders.game.waves import load_waves
from invaders.p300.database import Database
from invaders.session.leaderboard import Entry, Leaderboard, leaderboard_file
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL
from invaders.ui.lobby.choices import Choices
from invaders.ui.lobby.lobby import Lobby
from invaders.ui.screen import Screen
from invaders.ui.screens.booth import Attract, Scores
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.free_play import FreePlay
from invaders.ui.screens.game_screen import GameScreen
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.message import Message
from invaders.ui.screens.namesake import Namesake
from invaders.ui.screens.notice import Notice
from invaders.ui.screens.partner_lost import PartnerLost
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.screens.title import Title
from invaders.ui.screens.training import Training
from invaders.ui.screens.tutorial import Tutorial
from invaders.ui.widgets.menu import Item

_SURE_PICKS = 5
_FAIR_SHARE = 0.3


class Flow:
    """One player or two: notice, title, cap check, explanation, game, results."""

    def __init__(self, app: App, database: Database, choices: Choices | None = None) -> None:
        """With no `choices`, nothing is kept."""
        self.app = app
        self.last_game: Game | FreeMatch | None = None
        self.failure: str | None = None  # why the program ends in failure
        self._database = database
        self._choices = choices or Choices(app, Kept.ignored(app.settings))
        self._lobby = Lobby(self._choices, database, self._arrive, self._open_booth)
        self._mode: Mode = app.settings.mode or "classic"
        self._waves = load_waves(Path(app.settings.wave_file).expanduser() if app.settings.wave_file else None)
        self._results: Results | None = None  # of this session's last game
        self._offered_training: PlayerConnection | None = None
        self._asked_whose: dict[int, object] = {}  # for each player: over which screen, and about which streams
        app.on_failure = self._fail

    def start(self) -> None:
        app = self.app
        app.show(Notice(app, self._play, automatic=True) if app.settings.autoplay else Notice(app, self._arrive))
        # The first screen is up before the decoder's libraries load, which they do while it is read.
        app.frame()
        importlib.import_module("invaders.engine.player_session")
        # With no flag for it, and at a booth, nobody is recorded until they are about to play.
        if self._choices.source_given and app.screens and not (app.player or app.settings.booth):
            self._connect_player()

    @property
    def _player(self) -> PlayerConnection:
        assert self.app.player
        return self.app.player

    def _next_settings(self) -> Settings:
        return self.app.settings

    def _connect_player(self) -> None:
        self.app.disconnect_player()
        self._results = None
        self.app.player = self._choices.connect(self._next_settings(), self._database)
        for player in self._player.team.players:
            player.on_namesakes = partial(self._ask_whose, player)

    def _connected(self, go_on: Callable[[], None]) -> None:
        try:
            if not self.app.player:
                self._connect_player()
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
            app.disconnect_player()

        def over(screen: Callable[[], Screen]) -> Callable[[], None]:
            return partial(self._connected, lambda: app.push(screen()))

        check_cap = over(lambda: CapCheck(app, self._player, app.pop, changeable=not self._choices.source_given))
        games = [Item(mode if len(modes) > 1 else "start", partial(self._start, mode)) for mode in modes]
        helps = [Item("how", over(lambda: Tutorial(app, self._player, modes[0], app.pop, app.pop)))]
        if app.player and app.player.switch_ready and (results := self._results):
            # A false trigger may have closed them.
            helps.append(Item("results", lambda: app.show(results)))
        helps.append(Item("cap_check", check_cap, by_switch=False))
        if app.settings.menu == "keyboard":
            helps.append(lobby.watch())
        else:
            helps.append(Item("train", over(lambda: Training(app, self._player, app.pop)), by_switch=False))
        rows = [games, lobby.set_up.items(), helps, lobby.last_row()]
        app.show(Title(app, rows, lobby.ask_to_quit, check_cap, self._choices.kept.mode))

    @property
    def _ever_live(self) -> bool:
        return all(one.connection for one in self._player.team.players)

    def _start(self, mode: Mode) -> None:
        self._mode = mode
        self._connected(self._start_game)

    def _open_booth(self, mode: Mode) -> None:
        choices, before = self._choices, self.app.settings.mode

        def close() -> None:
            choices.change(booth=False, mode=before)
            self.app.on_failure = self._fail
            self._arrive()

        choices.change(booth=True, mode=mode, player=None, partner_player=None)
        BoothFlow(self.app, self._database, choices, close)._home()

    def _ask_whose(self, player: PlayerConnection) -> None:
        """Once on each screen that waits for the signal, so opening the cap check asks again."""
        top = next(reversed(self.app.screens), None)
        waits = (
            isinstance(top, GameScreen | CapCheck | Tutorial | Training | PartnerLost) and player in player.team.playing
        )
        if waits and not self.app.settings.autoplay and self._asked_whose.get(player.number) != (top, player.namesakes):
            self._asked_whose[player.number] = top, player.namesakes
            self.app.push(Namesake(self.app, player))

    def _check_cap_then(self, go_on: Callable[[], None]) -> None:
        if all(one.keyboard_brain for one in self._player.team.players):
            go_on()
        else:
            self.app.show(
                CapCheck(self.app, self._player, self._home, go_on, changeable=not self._choices.source_given)
            )

    def _start_game(self) -> None:
        if self._player.games:
            self._get_ready()
        elif self._player is self._offered_training:
            self._explain()
        else:
            self._check_cap_then(self._explain)

    def _explain(self) -> None:
        self.app.show(Tutorial(self.app, self._player, self._mode, self._get_ready, self._home))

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
        if self._mode == "classic":
            play = Play(self.app, self._player, self._finish, leave)
            self.last_game = play.match.game
            self.app.push(play)
        else:
            free = FreePlay(self.app, self._player, self._mode, self._waves, self._finish, leave)
            self.last_game = free.match
            self.app.push(free)

    def _finish(self, match: Match | FreeMatch) -> None:
        if self.app.settings.autoplay:
            self.app.quit()
        else:
            self._note_delays(match)
            items = [Item("again", self._start_game), Item("title", self._home)]
            self._results = Results(self.app, self._player, match, items, self._home)
            self.app.show(self._results)

    def _note_delays(self, match: Match | FreeMatch) -> None:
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
        app.disconnect_player()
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


class BoothFlow(Flow):
    """A queue of visitors: attract screen, cap check, explanation, game, results, initials, leaderboard."""

    def __init__(
        self, app: App, database: Database, choices: Choices | None = None, close: Callable[[], None] | None = None
    ) -> None:
        """`close` returns to the title screen that opened it."""
        super().__init__(app, database, choices)
        self._close = close
        self._boards: dict[Mode, Leaderboard] = {}
        self._visitors = 0

    @property
    def _board(self) -> Leaderboard:
        settings = self.app.settings
        if self._mode not in self._boards:
            self._boards[self._mode] = Leaderboard(leaderboard_file(self._mode, settings.team), settings.levels)
        return self._boards[self._mode]

    def _next_settings(self) -> Settings:
        self._visitors += 1
        return replace(self.app.settings, seed=(self.app.settings.seed or 0) + self._visitors)

    def _home(self) -> None:
        app, close = self.app, self._close
        app.quit()
        app.disconnect_player()
        leave = (lambda: app.push(Confirm(app, "close_booth", close))) if close else self._lobby.ask_to_quit
        app.show(Attract(app, self._board, self._mode, partial(self._connected, self._welcome), leave))

    def _welcome(self) -> None:
        """A fresh decoder. Of earlier visitors it gets only the set-up's delay, unless that was given."""
        app = self.app
        offers_modes = app.settings.menu == "hybrid" and len(self._lobby.modes) > 1

        def train() -> None:
            app.show(Training(app, self._player, self._choose_mode if offers_modes else self._explain))

        app.show(CapCheck(app, self._player, self._home, train if app.settings.menu != "keyboard" else self._explain))

    def _choose_mode(self) -> None:
        def start(mode: Mode) -> None:
            self._mode = mode
            self._explain()

        self.app.show(Title(self.app, [[Item(mode, partial(start, mode)) for mode in self._lobby.modes]], self._home))

    def _finish(self, match: Match | FreeMatch) -> None:
        app, team = self.app, match.team
        self._note_delays(match)

        def rank(initials: list[str]) -> None:
            entries: list[Entry] = []
            if team.whole and not team.simulated:
                names, scores = initials if match.scores else ["+".join(initials)], match.scores or [match.score]
                entries = list(map(self._board.add, names, scores))
            app.warning = self._board.warning
            app.show(Scores(app, self._board, self._mode, entries, self._home, whole=team.whole))
            app.disconnect_player()

        def spell(initials: list[str]) -> None:
            if len(initials) == len(team.players):
                rank(initials)
                return
            score = match.scores[len(initials)] if match.scores else match.score
            app.show(Initials(app, team.players[len(initials)], score, lambda own: spell([*initials, own])))

        go_on = partial(spell, [])
        app.show(Results(app, self._player, match, [Item("continue", go_on, by_switch=False)], go_on))


def _went_well(match: Match | FreeMatch, player: int) -> bool:
    """A decoder that missed half of its targets, or was seldom sure, has not found the delay."""
    own = [shot for shot in match.shots if player in (shot.players or [player])]
    own = [shot for shot in own if not shot.shares or shot.shares[player - 1] >= _FAIR_SHARE]
    if isinstance(match, Match):
        return 2 * sum(bool(shot.hit) for shot in own) > match.game.length
    return len(own) >= _SURE_PICKS

"""Which screen follows which."""

import statistics
from collections import defaultdict, deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

from msgspec.structs import replace

from invaders.config.seats import seats
from invaders.config.settings import Mode
from invaders.engine.free_match import FreeMatch
from invaders.engine.match import Match
from invaders.engine.player_connection import PlayerConnection, connect_players
from invaders.errors import InvadersError
from invaders.game.rules import Game
from invaders.game.waves import load_waves
from invaders.p300.database import Database
from invaders.session.leaderboard import Entry, Leaderboard, leaderboard_file
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL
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
from invaders.ui.screens.title import MODES, Title
from invaders.ui.screens.training import Training
from invaders.ui.screens.tutorial import Tutorial
from invaders.ui.widgets.menu import Item
from invaders.ui.words import Words

_SURE_PICKS = 5
_FAIR_SHARE = 0.3


class Flow:
    """One player or two: notice, title, cap check, explanation, game, results."""

    def __init__(self, app: App, database: Database) -> None:
        self.app = app
        self.last_game: Game | FreeMatch | None = None
        self.failure: str | None = None  # why the program ends in failure
        self._database = database
        self._settings = app.settings  # of the next session
        self._source_given = app.settings.has_headset or app.settings.simulate
        self._offers_modes = app.settings.mode is None and app.settings.decoder != "paper"
        self._mode: Mode = app.settings.mode or "classic"
        self._waves = load_waves(Path(app.settings.wave_file).expanduser() if app.settings.wave_file else None)
        self._results: Results | None = None  # of this session's last game
        self._latest: PlayerConnection | None = None  # the next session keeps to its headset
        self._asked_whose: dict[int, object] = {}  # for each player: over which screen, and about which streams
        app.on_failure = self._fail

    def start(self) -> None:
        app = self.app
        if app.settings.autoplay:
            app.show(Notice(app, self._play, automatic=True))
        else:
            app.show(Notice(app, self._arrive if self._source_given else self._choose_source))
        # The first screen is up before the decoder's libraries load.
        app.frame()
        if self._source_given and app.screens:
            self._connect_player()

    @property
    def _player(self) -> PlayerConnection:
        assert self.app.player
        return self.app.player

    @property
    def _modes(self) -> tuple[Mode, ...]:
        return tuple(mode for mode in MODES if mode != "pick" or not self._settings.team)

    def _connect_player(self) -> None:
        self.app.disconnect_player()
        self._results = None
        earlier = self._latest.team if self._latest else None
        self.app.player = self._latest = connect_players(self._settings, self._database, earlier)
        for player in self._latest.team.players:
            player.on_namesakes = partial(self._ask_whose, player)

    def _choose_source(self) -> None:
        app = self.app
        app.disconnect_player()
        self._latest = None

        def use(stream: str | None) -> None:
            self._settings = replace(self._settings, stream=stream, simulate=stream is None)
            self._connect_player()
            self._arrive()

        def list_streams() -> None:
            from invaders.ui.screens.connect import Connect  # it loads scipy

            app.show(Connect(app, use, self._choose_source))

        items = [
            Item("headset", list_streams),
            Item("keyboard", lambda: use(None)),
            Item("language", self._switch_language),
            Item("quit", app.quit),
        ]
        app.show(Title(app, items, self._ask_to_quit))

    def _arrive(self) -> None:
        """The source is known."""
        if self.app.settings.menu != "keyboard":
            self._check_cap_then(lambda: self.app.show(Training(self.app, self._player, self._home, if_needed=True)))
        elif self._source_given or self._offers_modes:
            self._home()
        else:
            self._start_game()

    def _home(self) -> None:
        app, player = self.app, self._player

        def check_cap() -> None:
            app.push(CapCheck(app, player, app.pop))

        def start(mode: Mode) -> None:
            self._mode = mode
            self._start_game()

        def explain() -> None:
            app.push(Tutorial(app, player, MODES[0] if self._offers_modes else self._mode, app.pop, app.pop))

        modes = [Item(mode, partial(start, mode)) for mode in self._modes]
        items = [*(modes if self._offers_modes else [Item("start", self._start_game)]), Item("how", explain)]
        if player.switch_ready and (results := self._results):
            # A false trigger may have closed them.
            items.append(Item("results", lambda: app.show(results)))
        items.append(Item("cap_check", check_cap, by_switch=False))
        if app.settings.menu != "keyboard":
            items.append(Item("train", lambda: app.push(Training(app, player, app.pop)), by_switch=False))
        if not self._source_given:
            items.append(Item("change_source", self._choose_source, by_switch=False))
        items += [Item("language", self._switch_language, by_switch=False), Item("quit", self._ask_to_quit)]
        app.show(Title(app, items, self._ask_to_quit, check_cap))

    def _switch_language(self) -> None:
        self.app.words = Words("fr" if self.app.words.language == "en" else "en")

    def _ask_to_quit(self) -> None:
        self.app.push(Confirm(self.app, "quit", self.app.quit))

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
            self.app.show(CapCheck(self.app, self._player, self._home, go_on))

    def _start_game(self) -> None:
        if self._player.games:
            self._get_ready()
        elif self.app.settings.menu != "keyboard":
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
            items = [Item("again", self._start_game), Item("title", self._home)]
            self._results = Results(self.app, self._player, match, items, self._home)
            self.app.show(self._results)

    def _fail(self, message: str) -> None:
        app = self.app
        never_ran = not all(one.connection for one in self._player.team.players) and self.last_game is None
        if app.settings.autoplay or (self._source_given and never_ran):
            raise InvadersError(message)
        app.quit()
        app.disconnect_player()
        self.failure = message

        def try_again() -> None:
            self.failure = None
            if self._source_given:
                self._connect_player()
                self._arrive()
            else:
                self._choose_source()

        items = [Item("try_again", try_again), Item("quit", app.quit)]
        app.show(Message(app, app.words("failure.heading"), message, items, try_again, CORAL))


class BoothFlow(Flow):
    """A queue of visitors: attract screen, cap check, explanation, game, results, initials, leaderboard."""

    def __init__(self, app: App, database: Database) -> None:
        super().__init__(app, database)
        self._offers_modes &= app.settings.menu == "hybrid"
        self._boards = {
            mode: Leaderboard(leaderboard_file(mode, app.settings.team), app.settings.levels)
            for mode in (self._modes if self._offers_modes else (self._mode,))
        }
        self._delays_ms: dict[int, deque[float]] = defaultdict(lambda: deque(maxlen=9))  # for each headset

    @property
    def _board(self) -> Leaderboard:
        return self._boards[self._mode]

    def _connect_player(self) -> None:
        """Nobody is recorded until a visitor has come."""

    def _arrive(self) -> None:
        self._home()

    def _home(self) -> None:
        self.app.quit()
        self.app.disconnect_player()
        self.app.show(Attract(self.app, self._board, self._mode, self._welcome, self._ask_to_quit))

    def _welcome(self) -> None:
        """A fresh decoder. Of earlier visitors it gets only the set-up's delay, unless that was given."""
        app = self.app
        self._settings = replace(self._settings, seed=(self._settings.seed or 0) + 1)
        for number, (own, name) in enumerate(
            zip(seats(app.settings), ("delay_ms", "partner_delay_ms"), strict=False), 1
        ):
            if self._delays_ms[number] and own.delay_ms is None:
                self._settings = replace(self._settings, **{name: statistics.median(self._delays_ms[number])})
        super()._connect_player()

        def train() -> None:
            app.show(Training(app, self._player, self._choose_mode if self._offers_modes else self._explain))

        app.show(CapCheck(app, self._player, self._home, train if app.settings.menu != "keyboard" else self._explain))

    def _choose_mode(self) -> None:
        def start(mode: Mode) -> None:
            self._mode = mode
            self._explain()

        self.app.show(Title(self.app, [Item(mode, partial(start, mode)) for mode in self._modes], self._home))

    def _finish(self, match: Match | FreeMatch) -> None:
        app, team = self.app, match.team
        for one in team.players:
            if one.belief and one.belief.delay_s is not None and _went_well(match, one.number):
                self._delays_ms[one.number].append(round(1000 * float(one.belief.delay_s)))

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

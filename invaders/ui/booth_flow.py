"""Which screen follows which at a booth."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from invaders.config.settings import Settings
from invaders.p300.database import Database
from invaders.session.leaderboard import Entry, Leaderboard, leaderboard_file
from invaders.ui.app import App
from invaders.ui.flow import Flow
from invaders.ui.lobby.choices import Choices
from invaders.ui.screens.booth import Attract, Scores
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.screens.title import Title
from invaders.ui.screens.training import Training
from invaders.ui.widgets.menu import Item


class BoothFlow(Flow):
    """A queue of visitors: attract screen, cap check, explanation, game, results, initials, leaderboard."""

    def __init__(self, app: App, database: Database, choices: Choices, close: Callable[[], None] | None = None) -> None:
        """`close` returns to the title screen that opened it."""
        super().__init__(app, database, choices, lambda mode: self._home())
        self._close = close
        self._boards: dict[str, Leaderboard] = {}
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
        app.disconnect()
        leave = (lambda: app.push(Confirm(app, "close_booth", close))) if close else self._lobby.ask_to_quit
        app.show(Attract(app, self._board, self._mode, partial(self._connected, self._welcome), leave))

    def _welcome(self) -> None:
        """A fresh decoder. Of earlier visitors it gets only the set-up's delay, unless that was given."""
        app = self.app
        offers_modes = app.settings.menu == "hybrid" and len(self._lobby.modes) > 1

        def train() -> None:
            app.show(Training(app, self._player, self._choose_mode if offers_modes else self._explain))

        app.show(CapCheck(app, self._team, self._home, train if app.settings.menu != "keyboard" else self._explain))

    def _choose_mode(self) -> None:
        def start(mode: str) -> None:
            self._mode = mode
            self._explain()

        self.app.show(Title(self.app, [[Item(mode, partial(start, mode)) for mode in self._lobby.modes]], self._home))

    def _finish(self, played: Play) -> None:
        app, match, team = self.app, played.match, played.match.team
        self._note_delays(match)

        def rank(initials: list[str]) -> None:
            entries: list[Entry] = []
            if team.whole and not team.simulated:
                names, scores = initials if match.scores else ["+".join(initials)], match.scores or [match.score]
                entries = list(map(self._board.add, names, scores))
            app.warning = self._board.warning
            app.show(Scores(app, self._board, self._mode, entries, self._home, whole=team.whole))
            app.disconnect()

        def spell(initials: list[str]) -> None:
            if len(initials) == len(team.players):
                rank(initials)
                return
            score = match.scores[len(initials)] if match.scores else match.score
            app.show(Initials(app, team.players[len(initials)], score, lambda own: spell([*initials, own])))

        go_on = partial(spell, [])
        app.show(Results(app, played, [Item("continue", go_on, by_switch=False)], go_on))


def first_flow(app: App, database: Database, choices: Choices) -> Flow:
    """The flow that the settings ask for: a booth, or the title screen, from which a booth can be opened."""
    if app.settings.booth:
        return BoothFlow(app, database, choices)

    def open_booth(mode: str) -> None:
        before = app.settings.mode

        def close() -> None:
            choices.change(booth=False, mode=before)
            app.on_failure = flow._fail
            flow._arrive()

        choices.change(booth=True, mode=mode, player=None, partner_player=None)
        BoothFlow(app, database, choices, close)._home()

    flow = Flow(app, database, choices, open_booth)
    return flow

"""Which screen follows which at a booth."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from invaders.config.modes import DEFAULT_MODE
from invaders.config.seats import seats
from invaders.config.settings import Settings
from invaders.engine.games.match import Match
from invaders.engine.games.ranking import leaderboard_for
from invaders.p300.database import Database
from invaders.session.layout import rehearsal_folder
from invaders.session.leaderboard import Leaderboard
from invaders.ui.app import App
from invaders.ui.flow import Flow
from invaders.ui.lobby.choices import Choices
from invaders.ui.lobby.extras import show_desk
from invaders.ui.screens.booth import Attract, TakeHome
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.screens.training import Training
from invaders.ui.screens.welcome import Welcome
from invaders.ui.visit import Visit
from invaders.ui.widgets.menu import Item, by_hand
from invaders.ui.words import Words


class BoothFlow(Flow):
    """A queue of visitors: welcome, cap check, warm-up, game, results, initials and card. Between them, a show."""

    def __init__(self, app: App, database: Database, choices: Choices, close: Callable[[], None] | None = None) -> None:
        """`close` returns to the title screen that opened it."""
        super().__init__(app, database, choices, lambda mode: self._home())
        self._close = close
        self._boards: dict[tuple[str, bool], Leaderboard] = {}
        self._visitors = 0
        self._answers: dict[int, bool] = {}  # whether each player's EEG may be kept, by their number
        self._visit: Visit | None = None

    def _board(self, mode: str) -> Leaderboard:
        key = mode, self.app.settings.rehearse
        if key in self._boards:
            self._boards[key].reload()
        else:
            self._boards[key] = leaderboard_for(self.app.settings, mode)
        return self._boards[key]

    @property
    def _asked(self) -> list[int]:
        """The players who must say yes themselves. A simulated partner of a real player is nobody to ask."""
        settings = self.app.settings
        return [
            number
            for number, own in enumerate(seats(settings), 1)
            if own.record and not settings.paper_consent and (own.has_headset or not settings.has_headset)
        ]

    def _next_settings(self) -> Settings:
        settings, answers = self.app.settings, self._answers
        self._visitors += 1
        keeps = [
            own.record and (settings.paper_consent or answers.get(number if number in self._asked else 1, False))
            for number, own in enumerate(seats(settings), 1)
        ]
        return replace(
            settings,
            seed=(settings.seed or 0) + self._visitors,
            mode=self._mode,
            language=self.app.words.language,
            record=keeps[0],
            partner_record=keeps[1] if settings.team else None,
            out=str(rehearsal_folder() / "sessions") if settings.rehearse else settings.out,
        )

    def _connect(self) -> None:
        board = self._board(self._mode)
        super()._connect()
        self._visit = Visit(self._team, self._mode, board, self.app.words)

    def _home(self) -> None:
        """However a visit ends, the visitor keeps the score that they have made, and is given their card."""
        if self._visit and (played := self._game_left):
            self._visit.finish(played.match)
            self._take_initials()
        elif self._visit:
            self._hand_out_cards(self._attract)
        else:
            self._attract()

    @property
    def _game_left(self) -> Play | None:
        """The game under way, if a shot has been fired in it."""
        return next((one for one in self.app.screens if isinstance(one, Play) and one.match.shots), None)

    def _show_failure(self, message: str) -> None:
        if self._visit and (played := self._game_left):
            self._visit.finish(played.match)
        super()._show_failure(message)

    def _start_afresh(self) -> None:
        app = self.app
        app.quit()
        app.disconnect()
        app.words = Words(app.settings.language)
        self._answers, self._mode = {}, app.settings.mode or DEFAULT_MODE

    def _attract(self) -> None:
        app, close = self.app, self._close
        self._start_afresh()
        leave = (lambda: app.push(Confirm(app, "close_booth", close))) if close else self._lobby.ask_to_quit

        def boards() -> dict[str, Leaderboard]:
            return {mode: self._board(mode) for mode in (self._mode, *self._lobby.modes)}

        app.show(Attract(app, boards, self._welcome, partial(show_desk, self._choices, leave)))

    def _welcome(self) -> None:
        self._start_afresh()
        self.app.show(Welcome(self.app, self._lobby.modes, self._mode, self._asked, self._begin_visit, self._attract))

    def _begin_visit(self, mode: str, answers: dict[int, bool]) -> None:
        """A fresh decoder. Of earlier visitors it gets only the set-up's delay, unless that was given."""
        app, self._mode, self._answers = self.app, mode, answers

        def train() -> None:
            app.show(Training(app, self._player, self._explain))

        def check_cap() -> None:
            app.show(CapCheck(app, self._team, self._home, train if app.settings.menu != "keyboard" else self._explain))

        self._connected(check_cap)

    def _note_delays(self, match: Match) -> None:
        """The delay is worked out from the EEG, so it is not kept if a player said no."""
        if all(self._answers.values()) and not self.app.settings.rehearse:
            super()._note_delays(match)

    def _finish(self, played: Play) -> None:
        assert self._visit
        self._note_delays(played.match)
        self._visit.finish(played.match)
        self.app.warning = self._visit.warning
        go_on = self._take_initials
        self.app.show(Results(self.app, played, [Item("continue", go_on, by_switch=False)], go_on))

    def _take_initials(self) -> None:
        app, visit = self.app, self._visit
        assert visit

        def sign(initials: str) -> None:
            visit.sign(initials)
            self._take_initials()

        if unsigned := visit.team.players[len(visit.initials) :]:
            app.show(Initials(app, unsigned[0], visit.score_of(unsigned[0]) or 0, sign))
        else:
            self._hand_out_cards(self._welcome)

    def _hand_out_cards(self, go_on: Callable[[], None]) -> None:
        """The recording ends first, so that the visitor can take off the cap and the next one put it on."""
        app, visit, self._visit = self.app, self._visit, None
        assert visit
        app.quit()
        app.disconnect()
        cards = visit.hand_out_cards() if visit.has_cards else []
        app.warning = visit.warning
        unranked = "booth.no_game" if not visit.match else "booth.not_ranked" if visit.team.whole else "pair.not_ranked"

        def show(place: int) -> None:
            if place == len(cards):
                go_on()
                return
            own = visit.entries[min(place, len(visit.entries) - 1)] if visit.entries else unranked
            item = by_hand("next_visitor" if place == len(cards) - 1 else "next_card", partial(show, place + 1))
            app.show(TakeHome(app, cards[place], visit.board, visit.mode, own, item))

        show(0)


def first_flow(app: App, database: Database, choices: Choices) -> Flow:
    """The flow that the settings ask for: a booth, or the title screen, from which a booth can be opened."""
    if app.settings.booth:
        return BoothFlow(app, database, choices)

    def open_booth(mode: str) -> None:
        """With an empty `mode`, each visitor chooses their game."""
        before = app.settings.mode

        def close() -> None:
            choices.change(booth=False, rehearse=False, mode=before)
            app.on_failure = flow._fail
            flow._arrive()

        choices.change(booth=True, mode=mode or None, player=None, partner_player=None)
        BoothFlow(app, database, choices, close)._home()

    flow = Flow(app, database, choices, open_booth)
    return flow

"""Which screen follows which in a study: notice, cap check, and each block's instructions, game and rest."""

from collections.abc import Callable
from pathlib import Path

from invaders.config.modes import DEFAULT_MODE
from invaders.config.settings import Settings
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.errors import InvadersError
from invaders.game.events import BlockOver, BlockStarted
from invaders.game.levels import load_levels
from invaders.game.waves import load_waves
from invaders.p300.database import Database
from invaders.study.participant_run import ParticipantRun
from invaders.ui.app import App
from invaders.ui.display.canvas import CORAL
from invaders.ui.screens.briefing import Briefing, Rest
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.message import Message
from invaders.ui.screens.namesake import ask_about_namesakes
from invaders.ui.screens.notice import Notice
from invaders.ui.screens.play import Play
from invaders.ui.screens.warm_up import WarmUpScreen
from invaders.ui.widgets.menu import Item
from invaders.ui.words import Words


class StudyFlow:
    """Each block is a session of its own, with its own settings and decoder. It begins with the rest before it."""

    def __init__(
        self,
        app: App,
        sitting: ParticipantRun,
        database_of: Callable[[Settings], Database],
        tell: Callable[[str], None],
    ) -> None:
        """`tell` is given news for the experimenter."""
        self.app = app
        self.failure: str | None = None  # why the program ends in failure
        self._sitting = sitting
        self._database_of = database_of
        self._tell = tell
        self._latest: Player | None = None  # the next session keeps to its headset
        self._has_had_eeg = False
        app.on_failure = self._fail
        ask_about_namesakes(app)

    def start(self) -> None:
        app = self.app
        self._take_settings()
        app.show(Notice(app, self._check_cap, automatic=app.settings.autoplay))
        app.frame()
        if app.screens:
            self._connect()

    @property
    def _team(self) -> Team:
        assert self.app.team
        return self.app.team

    def _take_settings(self) -> None:
        app, settings = self.app, self._sitting.settings
        if settings.mute != app.settings.mute:
            app.sound.muted = settings.mute
        app.settings, app.words = settings, Words(settings.language)
        app.designs = load_levels(Path(settings.level_file) if settings.level_file else None)

    def _connect(self) -> None:
        settings, headset = self.app.settings, self._latest.headset if self._latest else None
        self._start = self._sitting.start()
        self._latest = Player(settings, self._database_of(settings), headset, self._start)
        self.app.team = Team([self._latest])

    def _check_cap(self) -> None:
        if self.app.settings.autoplay or not self.app.settings.has_headset:
            self._brief()
        else:
            self.app.show(CapCheck(self.app, self._team, self._ask_to_stop, self._brief))

    def _brief(self) -> None:
        if self.app.settings.warm_up:
            self._instruct(self.app.words("study.warm_up"), self._warm_up)
        else:
            self._brief_for_the_game()

    def _warm_up(self) -> None:
        self._has_had_eeg |= self._team.live
        self.app.show(WarmUpScreen(self.app, self._team, self._brief_for_the_game, self._ask_to_stop))

    def _brief_for_the_game(self) -> None:
        block = self._sitting.block
        task = "cued" if block.cued else "at_rest" if block.at_rest else self.app.settings.mode
        self._instruct(block.instructions or self.app.words(f"study.{task}"), self._play)

    def _instruct(self, body: str, go_on: Callable[[], None]) -> None:
        app, sitting = self.app, self._sitting
        heading = app.words("study.block", number=sitting.done + 1, blocks=len(sitting.visit.order))
        items = [Item("continue", go_on), Item("cap_check", self._show_cap)]
        app.show(Briefing(app, heading, body, items, self._ask_to_stop))

    def _play(self) -> None:
        app, settings, described = self.app, self.app.settings, self._start.described
        app.quit()
        self._has_had_eeg |= self._team.live
        self._sitting.begin()
        self._tell(f"Block {described.number} of {len(described.order)}: {described.condition}")
        app.emit(BlockStarted(described.number, described.condition))
        waves = load_waves(Path(settings.wave_file) if settings.wave_file else None)
        mode = settings.mode or DEFAULT_MODE
        app.push(Play(app, self._team, mode, self._finish, app.quit, waves, self._start.procedure))

    def _finish(self, _: object) -> None:
        app, sitting, session, rest_s = (
            self.app,
            self._sitting,
            self._team.players[0].session,
            self._sitting.block.rest_s,
        )
        app.quit()
        app.emit(BlockOver(sitting.done + 1))
        app.disconnect()
        if not session.folder:
            self._fail(f"{session.warning or 'The session was not saved.'} This block has to be played again.")
            return
        sitting.finish(session.folder, session.learnt)
        if not sitting.over:
            self._take_settings()
            self._connect()
            self._rest(rest_s)
        elif not app.settings.autoplay:
            items = [Item("quit", app.quit)]
            app.show(Message(app, app.words("study.over"), app.words("study.over_body"), items, app.quit))

    def _rest(self, seconds: float) -> None:
        if seconds:
            self.app.show(Rest(self.app, seconds, self._brief, [Item("cap_check", self._show_cap)], self._ask_to_stop))
        else:
            self._brief()

    def _show_cap(self) -> None:
        self.app.push(CapCheck(self.app, self._team, self.app.pop))

    def _ask_to_stop(self) -> None:
        self.app.push(Confirm(self.app, "quit", self.app.quit))

    def _fail(self, message: str) -> None:
        app = self.app
        if app.settings.autoplay or not (self._has_had_eeg or (app.player and app.player.connection)):
            raise InvadersError(message)
        app.quit()
        app.disconnect()
        self.failure = message

        def try_again() -> None:
            self.failure = None
            self._sitting.resume()
            self._take_settings()
            self._connect()
            self._check_cap()

        items = [Item("try_again", try_again), Item("quit", app.quit)]
        app.show(Message(app, app.words("failure.heading"), message, items, try_again, CORAL))

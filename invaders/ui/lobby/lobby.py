"""The title screen's buttons that are not a game."""

from collections.abc import Callable, Sequence
from functools import partial

from invaders.config.modes import playable_modes
from invaders.p300.database import Database
from invaders.ui.lobby.choices import Choices
from invaders.ui.lobby.extras import show_extras
from invaders.ui.lobby.preferences import Preferences
from invaders.ui.lobby.set_up import SetUp
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.showcase import Showcase
from invaders.ui.screens.title import Title
from invaders.ui.widgets.menu import Item, by_hand


class Lobby:
    def __init__(
        self, choices: Choices, database: Database, back: Callable[[], None], open_booth: Callable[[str], None]
    ) -> None:
        """`back` returns to the title screen, by way of whatever the settings now call for."""
        self._choices = choices
        self._app = choices.app
        self._database = database
        self._back = back
        self._open_booth = open_booth
        self._preferences = Preferences(choices)
        self.set_up = SetUp(choices, back)

    @property
    def modes(self) -> Sequence[str]:
        """The games that these settings can play."""
        settings = self._app.settings
        return [settings.mode] if settings.mode else playable_modes(settings.decoder, two=bool(settings.team))

    def welcome(self) -> None:
        """The title screen, for as long as there is no source of EEG."""
        sources = [
            by_hand("headset", partial(self.set_up.choose_headsets, self._back)),
            by_hand("keyboard", partial(self.set_up.simulate, self._back)),
            self.watch(),
        ]
        self._app.show(Title(self._app, [sources, self.extras() + self.last_row()], self.ask_to_quit))

    def watch(self) -> Item:
        return by_hand("watch", lambda: self._app.push(Showcase(self._app, self._database, self._back)))

    def extras(self) -> list[Item]:
        return [by_hand("settings", partial(self._preferences.show, self._back)), by_hand("more", self._show_extras)]

    def last_row(self) -> list[Item]:
        return [Item("language", self._preferences.switch_language, by_switch=False), Item("quit", self.ask_to_quit)]

    def ask_to_quit(self) -> None:
        self._app.push(Confirm(self._app, "quit", self._app.quit))

    def _show_extras(self) -> None:
        choices = self._choices

        def with_source(go_on: Callable[[], None]) -> None:
            if choices.has_source:
                go_on()
            else:
                self.set_up.choose_headsets(go_on)

        def use_menu(menu: str) -> None:
            def change() -> None:
                choices.change(menu=menu)
                self._back()

            with_source(change)

        def open_booth(mode: str) -> None:
            with_source(partial(self._open_booth, mode))

        barred = choices.given("player", "partner_player") or self._app.settings.booth
        show_extras(choices, self.modes, open_booth=None if barred else open_booth, use_menu=use_menu, back=self._back)

"""The title screen's row of set-up: one player or two, who they are, and their headsets."""

from collections.abc import Callable
from functools import partial

from msgspec.structs import asdict

from invaders.config.modes import MODES
from invaders.config.seats import PARTNER_SETTINGS, seats
from invaders.config.settings import Settings, Teaming
from invaders.sources.boards.catalogue import choose_board
from invaders.ui.lobby.choices import Choices, headset_name
from invaders.ui.lobby.headsets import HeadsetChoice
from invaders.ui.lobby.players import choose_players
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.widgets.menu import Item, by_hand
from invaders.ui.words import shortened

_TEAMS: dict[str, Teaming | None] = {"alone": None, "together": "together", "versus": "versus"}


class SetUp:
    def __init__(self, choices: Choices, done: Callable[[], None]) -> None:
        """`done` follows a change, and takes away the screens that it was made on."""
        self._choices = choices
        self._app = choices.app
        self._done = done
        self._partner_given = choices.given("partner", "partner_board")

    def items(self) -> list[Item]:
        """What a flag has settled is not offered."""
        choices, settings = self._choices, self._app.settings
        everybody, most = seats(settings), 18 if settings.team else 26

        def names() -> str:
            return " + ".join(shortened(seat.player or self._app.words("players.guest"), most) for seat in everybody)

        def headsets() -> str:
            first, *rest = (shortened(self._headset(seat), most) for seat in everybody)
            return f"2 \N{MULTIPLICATION SIGN} {first}" if rest == [first] else " + ".join((first, *rest))

        items = []
        if not (choices.given("team") or self._partner_given or (settings.mode and not MODES[settings.mode].for_two)):
            items.append(by_hand(settings.team or "alone", self._list_teams))
        if settings.team or not choices.given("player"):
            items.append(by_hand("who", partial(choose_players, choices, self._done), names=names))
        if not choices.source_given:
            items.append(by_hand("change_source", partial(self.choose_headsets, self._done), names=headsets))
        return items

    def choose_headsets(self, go_on: Callable[[], None]) -> None:
        HeadsetChoice(self._choices, partial(self._choose_partner, go_on)).begin(self._done)

    def simulate(self, go_on: Callable[[], None]) -> None:
        self._choices.change(simulate=True)
        self._settled(go_on)

    def _headset(self, own: Settings) -> str:
        if own.board:
            return choose_board(own.board, own.port, own.address).board.title
        return headset_name(own) or self._app.words("menu.simulated")

    def _list_teams(self) -> None:
        app, words = self._app, self._app.words
        rows = [
            Row(name, words(f"menu.{name}"), partial(self._take_team, team), note=words(f"players.{name}"))
            for name, team in _TEAMS.items()
        ]
        app.push(Listing(app, "players.how_many", lambda: rows, app.pop, first=app.settings.team))

    def _take_team(self, team: Teaming | None) -> None:
        def seat() -> None:
            self._choices.change(team=team)
            self._tell_heads_apart(self._done)

        if not team:
            self._choices.change(team=None, **dict.fromkeys(PARTNER_SETTINGS))
            self._settled(self._done)
        elif self._app.settings.team:
            self._choices.change(team=team)
            self._settled(self._done)
        else:
            # Until the partner has a source, going back leaves one player.
            HeadsetChoice(self._choices, seat, partner=True).begin(self._done)

    def _choose_partner(self, go_on: Callable[[], None]) -> None:
        if self._app.settings.team and not self._partner_given:
            HeadsetChoice(self._choices, partial(self._tell_heads_apart, go_on), partner=True).begin(self._app.pop)
        else:
            self._tell_heads_apart(go_on)

    def _tell_heads_apart(self, go_on: Callable[[], None]) -> None:
        from invaders.ui.screens.which_head import WhichHead  # it loads scipy

        app = self._app

        def take(settings: Settings) -> None:
            self._choices.change(**asdict(settings))
            self._settled(go_on)

        if app.settings.team and all(seat.has_headset for seat in seats(app.settings)):
            app.push(WhichHead(app, app.settings, take, partial(self._settled, self._done)))
        else:
            self._settled(go_on)

    def _settled(self, go_on: Callable[[], None]) -> None:
        self._choices.remember_set_up()
        go_on()

"""The player's stream is gone, and another has its name: ask whose head that is on."""

from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.sources.live.sender import Sender
from invaders.ui.app import App
from invaders.ui.display.canvas import GOLD, Canvas
from invaders.ui.screens.message import Message
from invaders.ui.widgets.menu import Item
from invaders.ui.widgets.origin import origin
from invaders.ui.widgets.players import name_of


class Namesake(Message):
    """It closes by itself when the answer no longer matters, or the streams that it asks about change."""

    def __init__(self, app: App, team: Team, player: Player) -> None:
        self._player = player
        self._team = team
        self._namesakes = team.namesakes(player)
        self._shown = 0
        more = [Item("next_namesake", self._show_next, by_switch=False)] * (len(self._namesakes) > 1)
        items = [Item("keep_waiting", app.pop, by_switch=False), *more, Item("take", self._take, by_switch=False)]
        heading = app.words("namesake.heading")
        if player.paired:
            heading = app.words("pair.said", name=name_of(app.words, player), what=heading)
        super().__init__(app, heading, "", items, app.pop, GOLD)

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        if self._team.namesakes(self._player) != self._namesakes:
            self.app.pop()

    def draw(self, canvas: Canvas) -> None:
        words, own = self.app.words, self._player.headset
        assert own
        self.body = words(
            "namesake.body",
            name=own.sender.name,
            own=origin(words, own.sender, ()),
            number=self._shown + 1,
            count=len(self._namesakes),
            other=origin(words, self._namesake, self._namesakes),
        )
        super().draw(canvas)

    @property
    def _namesake(self) -> Sender:
        return self._namesakes[self._shown]

    def _show_next(self) -> None:
        self._shown = (self._shown + 1) % len(self._namesakes)

    def _take(self) -> None:
        assert self._player.headset
        self._player.headset.vouch_for(self._namesake)
        self.app.pop()


def ask_about_namesakes(app: App) -> None:
    """From now on, ask once on each screen that waits for the signal. So opening the cap check asks again."""
    asked: dict[int, object] = {}  # for each player: over which screen, and about which streams

    def ask(team: Team, player: Player) -> None:
        top = next(reversed(app.screens), None)
        waits = top and top.waits_for_signal and player in team.playing and not app.settings.autoplay
        if waits and asked.get(player.number) != (top, team.namesakes(player)):
            asked[player.number] = top, team.namesakes(player)
            app.push(Namesake(app, team, player))

    app.on_namesakes = ask

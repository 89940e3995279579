"""The main loop, the stack of screens, and what all screens share."""

from collections.abc import Callable

from invaders.config.settings import Settings
from invaders.engine.decoding.messages import Watch
from invaders.engine.decoding.switch_messages import Listen
from invaders.engine.players.player import Player
from invaders.engine.players.team import ONE_HEADSET, Team
from invaders.game.events import Event
from invaders.game.levels import LevelDesign
from invaders.session.levels import Marker
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerOutlet
from invaders.sources.live.results import PlayersProbabilities
from invaders.ui.art.backdrop import Backdrop
from invaders.ui.audio.sound import Sound
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.flash_limit import widest_share
from invaders.ui.display.inputs import Action, Input, read_inputs
from invaders.ui.display.pacing import Pacer
from invaders.ui.display.picture import Picture
from invaders.ui.display.window import Window
from invaders.ui.operator.feed import OperatorFeed
from invaders.ui.screen import Screen
from invaders.ui.widgets.badges import draw_badges
from invaders.ui.words import Words

# After a stall, animations and timers go on from where they were.
_LONGEST_STEP_S = 0.1


class App:
    def __init__(
        self,
        settings: Settings,
        designs: tuple[LevelDesign, ...],
        markers: MarkerOutlet | None,
        probabilities: PlayersProbabilities | None = None,
    ) -> None:
        self.settings = settings
        self.designs = designs
        self.window = Window(
            "Brain Invaders", fullscreen=settings.fullscreen, display=settings.display, widest=widest_share(settings)
        )
        self.pacer = Pacer(self.window.flip, now_s, self.window.refresh_hz)
        self.words = Words(settings.language)
        self.sound = Sound(settings.mute)
        self.operator = OperatorFeed()
        self.team: Team | None = None
        self.screens: list[Screen] = []
        self.time_s = 0.0
        self.warning = ""
        self.on_failure: Callable[[str], None] = lambda _: None
        self.on_namesakes: Callable[[Team, Player], None] = lambda *_: None  # at each frame while a player has any
        self._markers = markers
        self._probabilities = probabilities
        self._flip_s = now_s()
        self._passed_s = 0.0
        self._backdrop: tuple[tuple[int, int], Backdrop] | None = None
        self._asked: tuple[Team, Watch, Listen] | None = None
        self._picture, self._renewals = Picture(self.window.surface.size), self.window.renewals
        self._visible, self._place = True, self._window_place
        if settings.operator:
            self.operator.toggle(self.window.display)

    @property
    def player(self) -> Player | None:
        """The first, if there are two. It is they who work the menus."""
        return self.team.players[0] if self.team else None

    def push(self, screen: Screen) -> None:
        if self.screens:
            self.screens[-1].covered()
        self.screens.append(screen)
        screen.uncovered()

    def pop(self) -> None:
        self.screens.pop().closed()
        if self.screens:
            self.screens[-1].uncovered()

    def show(self, screen: Screen) -> None:
        """Make this the only screen."""
        self.quit()
        self.push(screen)

    def quit(self) -> None:
        while self.screens:
            self.screens.pop().closed()

    def emit(self, event: Event, time_s: float | None = None, *, only: Player | None = None) -> None:
        """Send a marker, and log it for all who are playing, or `only` for one."""
        # Frames are queued, so the latest flash may have a time that is still to come. What follows it stays after it.
        time_s = max(now_s(), self._flip_s) if time_s is None else time_s
        self.operator.hear(event)
        if self._markers:
            self._markers.send(event, time_s)
        for player in [only] if only else self.team.playing if self.team else ():
            player.session.log(Marker(event, time_s))

    def disconnect(self) -> None:
        if self.team:
            self.team.close()
        self.team = None

    def draw_backdrop(self, canvas: Canvas) -> None:
        if not self._backdrop or self._backdrop[0] != canvas.surface.size:
            self._backdrop = canvas.surface.size, Backdrop(canvas.surface.size)
        self._backdrop[1].draw(canvas.surface, self.time_s)

    def run(self) -> None:
        while self.screens:
            self.frame()

    def frame(self) -> None:
        for given in read_inputs(self.window, typing=self.screens[-1].takes_text, line=self.screens[-1].takes_line):
            if self.screens:
                self._handle(given)
        self._follow_window()
        self._listen()
        self.time_s += self._passed_s
        if self.screens and self._visible:
            self.screens[-1].update(self._passed_s)
        if not self.screens:
            return
        top = self.screens[-1]
        self.sound.music(top.music)
        self._ask_decoder(top)
        flip_s = self._present(top) if self._visible else self.pacer.rest()
        latest_s = max(flip_s, self._flip_s)  # a queue that ends brings the light nearer
        self._passed_s, self._flip_s = min(latest_s - self._flip_s, _LONGEST_STEP_S), latest_s
        if self._visible:
            top.shown(flip_s)
        self.operator.update(self)

    def close(self) -> None:
        """The window goes first, since a headset may take seconds to let go."""
        self.quit()
        self.operator.close()
        self.sound.hush()
        self.window.close()
        self.disconnect()

    @property
    def _window_place(self) -> tuple[int, float, bool]:
        return self.window.display, self.window.refresh_hz, self.window.fullscreen

    def _follow_window(self) -> None:
        if self._place != (place := self._window_place):
            self._place = place
            self.pacer.move_to(self.window.refresh_hz)
        if self.screens and self._visible != self.window.visible:
            self._visible = self.window.visible
            if self._visible:
                self.screens[-1].uncovered()
            else:
                self.screens[-1].hidden()

    def _present(self, top: Screen) -> float:
        surface = self.window.surface
        if self._picture.size != surface.size or self._renewals != self.window.renewals:
            self._picture, self._renewals = Picture(surface.size), self.window.renewals
        canvas = Canvas(self._picture)
        top.draw(canvas)
        draw_badges(canvas, self.words, self.team, self.warning)
        self._picture.paint(surface)
        return self.pacer.present()

    def _handle(self, given: Input) -> None:
        brain = self.player.keyboard_brain if self.player and self.settings.menu != "keyboard" else None
        match given.action:
            case Action.CLOSE:
                self.quit()
            case Action.MUTE:
                self.sound.toggle_mute()
            case Action.FULLSCREEN:
                self.window.toggle_fullscreen()
            case Action.OPERATOR:
                self.operator.toggle(self.window.display)
            case Action.OTHER_VIEW:
                self.operator.swap(self.window.display)
            case Action.SPACE_DOWN | Action.SPACE_UP if brain:
                brain.brain.imagine(given.action is Action.SPACE_DOWN)
            case Action.SPACE_DOWN:
                self.screens[-1].handle(Input(Action.SELECT))
            case _:
                self.screens[-1].handle(given)

    def _listen(self) -> None:
        if not (team := self.team):
            return
        if team.shares_a_headset:
            self.on_failure(ONE_HEADSET)
        for player in team.players:
            if self.team is not team:
                return
            failed_before, believed = player.failure, player.probabilities
            for report in player.poll():
                for screen in self.screens.copy():
                    screen.receive(report)
            if self._probabilities:
                outlet = self._probabilities.of(player.number)
                if player.probabilities and player.probabilities is not believed:
                    outlet.send(player.probabilities)
            if team.namesakes(player):
                self.on_namesakes(team, player)
            if player.failure and not failed_before:
                self.on_failure(player.said(player.failure.message))

    def _ask_decoder(self, top: Screen) -> None:
        """The decoder thread works out only what is being shown."""
        if self.team:
            listens = top.uses_switch and self._visible
            wanted = self.team, Watch(top.watches_signal or self.operator.open), Listen(listens)
            if wanted != self._asked:
                self._asked = wanted
                for player in self.team.players:
                    player.send(wanted[1])
                self.team.players[0].send(wanted[2])

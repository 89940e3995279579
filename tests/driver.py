"""Play the real screens and decoder stages with real key events, on a clock that runs as fast as they can.

A simulated brain's stages are stepped between frames, with no thread, so a busy computer changes no result.
"""

import contextlib
from unittest import mock

import pygame

from invaders.config.kept import Kept
from invaders.config.modes import MODES
from invaders.config.settings import Settings
from invaders.config.settings_file import given_names
from invaders.engine.decoding.thread import DecoderThread
from invaders.game.events import FieldChanged, LevelStarted
from invaders.game.levels import load_levels
from invaders.sources.simulated.headset import SimulatedHeadset
from invaders.ui.app import App
from invaders.ui.booth_flow import first_flow
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.pacing import Pacer
from invaders.ui.display.window import start_video
from invaders.ui.lobby.choices import Choices, with_kept
from invaders.ui.screens.play import Play
from invaders.ui.screens.title import Title
from invaders.ui.widgets.menu import MenuScreen


class Driver:
    def __init__(self, database, settings, size, refresh_hz, kept=None):
        self.now_s = 1000.0
        self.markers = []
        self._kept = kept or Kept.ignored(settings)
        self._parts = database, settings, size, refresh_hz

    def start(self):
        database, settings, size, refresh_hz = self._parts
        start_video()
        self.app = App(with_kept(settings, self._kept), load_levels(), self)
        self.app.window.resize(size)
        self.app.pacer = Pacer(self.app.window.flip, self.clock, 0, self.sleep)
        self.app.pacer.refresh_hz = refresh_hz
        self.flow = first_flow(self.app, database, Choices(self.app, self._kept))
        self.flow.start()

    def clock(self):
        return self.now_s

    def send(self, event, time_s):
        self.markers.append((event, time_s))

    def events(self, kind):
        return [event for event, _ in self.markers if isinstance(event, kind)]

    def sleep(self, seconds):
        self.now_s += seconds
        for player in self.app.team.players if self.app.team else ():
            if player.keyboard_brain:
                player.session.decoder.step()

    @contextlib.contextmanager
    def in_charge(self):
        """The clock is the driver's, and only a real stream gets a decoder thread."""
        start = DecoderThread.start

        def start_unless_simulated(decoder):
            if not isinstance(decoder.connection.source, SimulatedHeadset):
                start(decoder)

        with (
            mock.patch("pylsl.local_clock", self.clock),
            mock.patch.object(DecoderThread, "start", start_unless_simulated),
        ):
            yield

    @property
    def top(self):
        return self.app.screens[-1] if self.app.screens else None

    @property
    def match(self):
        return next(screen.match for screen in self.app.screens if isinstance(screen, Play))

    def post(self, kind, **attributes):
        pygame.event.post(pygame.Event(kind, **attributes))
        self.app.frame()

    def press(self, *keys):
        for key in keys:
            self.post(pygame.KEYDOWN, key=pygame.key.key_code(key), unicode=key if len(key) == 1 else "")

    def title_keys(self):
        """The items of the title screen, after those of the pages that lie one step from it."""
        front, keys = [item.key for item in self.top.items], []
        for page in (key for key in front if key in ("games", "set_up")):
            self.click(page)
            keys += [item.key for item in self.top.items]
            self.press("escape")
        return keys + front

    def _turn_to(self, item):
        """Open the title screen's page that has this item."""
        front = [one.key for one in self.top.items] if isinstance(self.top, Title) else []
        if "set_up" in front and item not in front:
            self.click("games" if item in MODES else "set_up")

    def pick(self, item):
        self._turn_to(item)
        for _ in self.top.items:
            if self.top.items[self.top.chosen].key == item:
                return self.press("return")
            self.press("right" if isinstance(self.top, MenuScreen) else "down")
        raise AssertionError(f"{self.top} has no item {item}")

    def type(self, text):
        self.post(pygame.TEXTINPUT, text=text)

    def click_at(self, place):
        self.post(pygame.MOUSEBUTTONDOWN, pos=Canvas(self.app.window.surface).pixel(place), button=pygame.BUTTON_LEFT)

    def click(self, item):
        self._turn_to(item)
        index = [one.key for one in self.top.items].index(item)
        left, top, width, height = self.top.boxes[index]
        self.click_at((left + width / 2, top + height / 2))

    def until(self, condition, within_s=120):
        deadline = self.now_s + within_s
        while not condition():
            assert self.now_s < deadline, f"still at {self.top}"
            self.app.frame()

    def wait(self, seconds):
        end_s = self.now_s + seconds
        self.until(lambda: self.now_s >= end_s, seconds + 1)

    def until_screen(self, kind, within_s=120):
        self.until(lambda: isinstance(self.top, kind), within_s)

    def until_phase(self, phase):
        self.until(lambda: self.match.phase == phase)

    def watch(self, alien):
        (row, column), (at_row, at_column) = divmod(alien, 6), divmod(self.app.player.gaze, 6)
        self.press(*["down"] * (row - at_row), *["up"] * (at_row - row))
        self.press(*["right"] * (column - at_column), *["left"] * (at_column - column))

    def point_at(self, place):
        """Put the mouse on this point of the stage."""
        self.post(pygame.MOUSEMOTION, pos=Canvas(self.app.window.surface).pixel(place))

    def look_at(self, alien):
        """Put the mouse on this alien, wherever it is now."""
        self.point_at(self.top.view.places(Canvas(self.app.window.surface))[alien])

    def enter_booth(self):
        """From the notice to a visitor's game, with no warm-up."""
        self.press("return", "return")
        while not self.app.team:
            self.press("y" if self.top.items[-1].key != "play_now" else "return")
        self.until(lambda: self.app.player.preview)
        self.press("return", "return")

    def play_on(self):
        """Watch each target until another screen comes up."""
        while isinstance(self.top, Play):
            self.watch(self.match.game.level.target)
            self.until(lambda: not isinstance(self.top, Play) or self.match.phase != "cue")
            self.until(lambda: not isinstance(self.top, Play) or self.match.phase == "cue")


@contextlib.contextmanager
def playing(database, size=(640, 480), refresh_hz=21.3, *, kept=False, **settings):
    """With `kept`, it reads and writes the kept settings, and `settings` are its flags."""
    flags = {"seed": 1, "mute": True, "mode": "classic", **settings}
    driver = Driver(database, Settings(**flags), size, refresh_hz, Kept(given_names(**flags)) if kept else None)
    with driver.in_charge():
        driver.start()
        with contextlib.closing(driver.app):
            yield driver


@contextlib.contextmanager
def free_game(database, mode, size=(320, 240), **settings):
    """A game of free aim that has just begun, with a strong simulated brain that watches nothing."""
    with playing(database, size, mode=mode, **{"simulate": True, "strength": 4, "record": False, **settings}) as game:
        game.press("return", "return", "return")
        game.until(lambda: game.events(LevelStarted | FieldChanged))
        yield game


def said_by(draw):
    """The texts that a call draws."""
    with mock.patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
        draw()
    return {call.args[1] for call in text.mock_calls}

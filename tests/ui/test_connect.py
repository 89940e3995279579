"""From the list of streams to the cap check, and through an outage, on real LSL streams in real time."""

import contextlib
import socket
import time

import pygame
import pytest

from invaders.config.kept import Kept
from invaders.config.settings import Settings
from invaders.game.levels import load_levels
from invaders.session.layout import read_description
from invaders.ui.app import App
from invaders.ui.booth_flow import first_flow
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.window import start_video
from invaders.ui.lobby.choices import Choices, with_kept
from invaders.ui.screens.cap_check import CapCheck
from tests.outlets import Device, streaming


class Operator:
    def __init__(self, flow, said):
        self.flow, self.app, self._said = flow, flow.app, said

    def press(self, *keys):
        for key in keys:
            pygame.event.post(pygame.Event(pygame.KEYDOWN, key=pygame.key.key_code(key), unicode=key * (len(key) == 1)))
            self.app.frame()

    def screen(self):
        self._said.clear()
        self.app.frame()
        return "\n".join(self._said)

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition(screen := self.screen()):
            assert time.monotonic() < deadline, screen
            time.sleep(0.1)
        return screen

    def reads(self, text):
        return self.until(lambda screen: text in screen)


@pytest.fixture
def launch(database, monkeypatch):
    said, draw_text = [], Canvas.text

    def text(canvas, words, *arguments, **options):
        said.append(words)
        return draw_text(canvas, words, *arguments, **options)

    monkeypatch.setattr(Canvas, "text", text)
    start_video()

    @contextlib.contextmanager
    def launched(**flags):
        kept = Kept(flags)
        with contextlib.closing(App(with_kept(Settings(seed=1, mute=True, **flags), kept), load_levels(), None)) as app:
            app.window.resize((640, 480))
            flow = first_flow(app, database, Choices(app, kept))
            flow.start()
            yield Operator(flow, said)

    return launched


@pytest.fixture
def operator(launch):
    with launch(record=False, mode="classic") as operator:
        yield operator


def test_an_unlabelled_stream_is_named_once_and_is_then_two_presses_away_with_its_delay(launch):
    with streaming(Device("Home-made", 3)):
        with launch() as operator:
            operator.press("return", "return")
            operator.reads(operator.app.words("connect.unnamed"))
            operator.press("return", "return")
            operator.reads(operator.app.words("electrodes.none"))
            operator.press(*"pz", "return", "down", *"oz", "return", "return")
            operator.reads("Headset: Home-made")
        Kept(()).note_delay("Home-made", 180)
        with launch() as operator:
            operator.press("return", "return")
            assert isinstance(operator.app.screens[-1], CapCheck)
            player = operator.app.player
            operator.until(lambda _: player.live and player.session.folder)
            assert (player.labels, player.connection.cap.indices) == (("Pz", "Oz"), (0, 2))
            assert player.settings.stream == f"Home-made#{socket.gethostname()}"
            logged = read_description(player.session.folder).settings
    assert (logged.stream, logged.delay_ms) == ("Home-made", 180)


@pytest.mark.long
def test_the_obvious_stream_is_offered_checked_and_waited_for_when_it_is_lost(operator):
    app, words = operator.app, operator.app.words
    headset = Device("obci_eeg1", 8, shape=lambda samples, _: samples * [1, 0, 1, 1, 1, 1, 1, 1])
    with streaming(Device("Accelerometer", 3, 50, "ACC"), headset):
        operator.press("return", "return")
        listed = operator.reads("Live streams: 2")
        assert "8 channels  ·  250.0 Hz measured" in listed
        assert "Cyton layout is assumed" in listed
        operator.press("down")
        assert "assumed" not in operator.screen()
        operator.press("up", "return")
        operator.reads(words("electrodes.heading"))
        operator.press("return", "return")
        assert "Cyton layout is assumed" in operator.reads(words("fault.flat", names="Fp2"))
        operator.press("return", "return")
        match = app.screens[-1].match
        operator.until(lambda _: match.phase == "flashing")
    assert '"obci_eeg1" has closed' in operator.reads(words("play.lost"))
    with streaming(headset):
        operator.until(lambda screen: match.phase == "flashing" and words("play.lost") not in screen)
    assert (match.game.level.number, match.game.level.repetition, match.troubles) == (1, 1, ["stream_lost"])


@pytest.mark.long
def test_namesakes_are_told_apart_and_only_the_user_gives_one_the_place_of_a_lost_headset(operator):
    app, words = operator.app, operator.app.words
    mine, twin = (Device("Twin", labels, source_id="twin") for labels in (["Fz", "Cz"], ["Pz", "Oz"]))
    with contextlib.ExitStack() as neighbour:
        with streaming(mine):
            neighbour.enter_context(streaming(twin))
            operator.press("return", "return")
            listed = operator.reads("Live streams: 2")
            assert "This computer  ·  id twin  ·  number 1 to start there\n" in listed.partition("Fz  Cz")[0]
            assert words("connect.namesakes") in listed
            operator.press("return", "return")
            operator.until(lambda _: app.player.live)
            assert app.player.labels == ("Fz", "Cz")
            # As a booth does between two visitors.
            app.disconnect()
        operator.flow._home()
        operator.press("return")
        operator.reads(words("namesake.heading"))
        operator.press("return")
        assert words("namesake.heading") not in operator.screen()
        assert not app.player.live
        operator.press("escape", "c")
        operator.reads(words("namesake.heading"))
        operator.press("right", "return")
        operator.until(lambda _: app.player.live)
        assert app.player.labels == ("Pz", "Oz")

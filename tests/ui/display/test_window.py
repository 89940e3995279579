"""The whole game on a model display, and in a window that is hidden, moved or too large."""

import os
import subprocess
import sys
from unittest import mock

import numpy as np
import pygame
import pytest

from invaders.errors import InvadersError
from invaders.game.events import Flashed, MenuFlashed, PracticeFlashed, Shot, Spoiled
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.pacing import Pacer
from invaders.ui.display.window import Window, start_video
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.play import Play
from invaders.ui.screens.warm_up import WarmUpScreen
from tests.driver import playing
from tests.model_display import ModelDisplay

FLASHES = Flashed | PracticeFlashed | MenuFlashed
PLACES = ["classic", "pick", "invasion", "warm-up", "initials"]


def flashing_in(place, database, **settings):
    mode = place if place in ("pick", "invasion") else "classic"
    return playing(
        database,
        **{"simulate": True, "record": False, "strength": 0, "mode": mode, "groups": "rows-columns", **settings},
    )


def go_to(game, place):
    app = game.app
    if place == "warm-up":
        app.show(WarmUpScreen(app, app.team, app.quit, app.quit))
    elif place == "initials":
        app.show(Initials(app, app.player, 0, lambda _: None))
    elif not app.settings.autoplay:
        game.flow._play()


class DrivenDisplay(ModelDisplay):
    """It shares the driver's clock, and notes the true light of each flash that the game announces."""

    def __init__(self, game, hz, queue):
        super().__init__(hz, queue)
        self.game, self.now_s = game, game.now_s
        self.timings = []
        game.app.pacer = Pacer(self.flip, self.clock, int(hz), self.sleep)
        game.app.player.log_frames = self.timings.append

    def flashes(self, count):
        """The stamps and the lights of so many."""
        stamps_s, lights_s, deadline = [], [], self.now_s + 30
        while len(stamps_s) < count:
            assert self.now_s < deadline
            flips, markers = len(self.lights_s), len(self.game.markers)
            self.game.app.frame()
            self.game.sleep(self.now_s - self.game.now_s)
            for event, stamp_s in self.game.markers[markers:]:
                if isinstance(event, FLASHES):
                    stamps_s.append(stamp_s)
                    lights_s.append(self.lights_s[flips])
        return np.array(stamps_s), np.array(lights_s)


@pytest.mark.long
@pytest.mark.parametrize("place", PLACES)
def test_wherever_things_flash_the_stamps_are_true_and_the_timing_is_logged_even_after_a_move(database, place):
    with flashing_in(place, database) as game:
        display = DrivenDisplay(game, 30, 3)
        go_to(game, place)
        stamps_s, lights_s = display.flashes(3)
        assert stamps_s == pytest.approx(lights_s, abs=0.002)
        display.hz, display.queue = 50, 2
        with mock.patch.object(Window, "refresh_hz", 50.0):
            game.post(pygame.WINDOWDISPLAYCHANGED, display_index=1)
            stamps_s, lights_s = display.flashes(13)
    assert stamps_s == pytest.approx(lights_s, abs=0.002)
    assert np.median(np.diff(lights_s)) == pytest.approx(0.18)
    upset, after = display.timings[:2]
    assert (upset.stamps, after.stamps, after.queued_frames, after.dropped) == ("mixed", "refresh", 2, 0)
    assert len(after.lit_s) >= 6
    assert after.lit_s == pytest.approx([0.1] * len(after.lit_s), abs=0.001)
    assert after.intervals_s == pytest.approx([0.18] * len(after.intervals_s), abs=0.001)
    assert game.events(Spoiled)[:1] == [Spoiled(1, 1, "frames")] * (place == "classic")
    times_s = [time_s for _, time_s in game.markers]
    assert times_s == sorted(times_s)


@pytest.mark.long
@pytest.mark.parametrize(
    ("place", "autoplay"), [*((place, True) for place in PLACES[:3]), *zip(PLACES, [False] * 5, strict=True)]
)
def test_nothing_flashes_shoots_or_learns_in_a_hidden_window(database, place, autoplay):
    gone, back = (
        (pygame.WINDOWHIDDEN, pygame.WINDOWSHOWN) if autoplay else (pygame.WINDOWMINIMIZED, pygame.WINDOWRESTORED)
    )
    with flashing_in(place, database, autoplay=autoplay, refresh_hz=11) as game:
        go_to(game, place)
        game.until(lambda: len(game.events(FLASHES)) == 3)
        screen, decoder = game.top, game.app.player.session.decoder
        with mock.patch.object(decoder, "send", wraps=decoder.send) as sent:
            game.post(gone)
            game.wait(4)
        assert (len(game.events(FLASHES)), game.events(Shot), sent.call_count) == (3, [], 0)
        assert game.events(Spoiled) == [Spoiled(1, 1, "hidden")] * (place == "classic")
        game.post(back)
        if isinstance(screen, Play) and not autoplay:
            game.pick("resume")
        assert game.top is screen
        game.until(lambda: len(game.events(FLASHES)) > 3, within_s=2)


def test_ctrl_cmd_f_fills_the_screen_even_while_typing_and_cmd_m_does_not_mute(database):
    with flashing_in("initials", database) as game:
        go_to(game, "initials")
        for full in (True, False):
            game.post(pygame.KEYDOWN, key=pygame.K_f, unicode="f", mod=pygame.KMOD_LCTRL | pygame.KMOD_RGUI)
            assert game.app.window.fullscreen == full
        game.post(pygame.KEYDOWN, key=pygame.K_f, unicode="f", mod=pygame.KMOD_LCTRL)
        game.post(pygame.KEYDOWN, key=pygame.K_m, unicode="m", mod=pygame.KMOD_LGUI)
        assert (game.app.window.fullscreen, game.top.letters) == (False, "F")


@pytest.mark.parametrize(("groups", "widest_cm"), [("rows-columns", 53.4), ("shuffled", 37.2)])
def test_on_a_large_screen_the_picture_shrinks_and_the_mouse_follows(database, groups, widest_cm):
    with playing(database, size=(1024, 768), screen_inches=50, groups=groups, record=False) as game:
        window = game.app.window
        assert pygame.display.get_desktop_sizes() == [(1024, 768)]
        assert window.surface.width / 1280 * 50 * 2.54 == pytest.approx(widest_cm, abs=0.1)
        left, top = window.surface.get_abs_offset()
        x, y = Canvas(window.surface).rect(game.top.boxes[1]).center
        game.post(pygame.MOUSEMOTION, pos=(left + x, top + y))
        assert game.top.chosen == 1
        lit = pygame.mask.from_threshold(window.surface.get_abs_parent(), "black", (1, 1, 1))
        lit.invert()
        assert lit.get_bounding_rects() == [window.surface.get_rect(topleft=(left, top))]


@pytest.mark.parametrize(("given", "said"), [({"display": 1}, r"one of these: 0 \("), ({"widest": 0.1}, "too small")])
def test_a_screen_that_will_not_do_is_refused(given, said):
    start_video()
    with pytest.raises(InvadersError, match=said):
        Window("", **given)


def test_the_operator_s_window_does_not_inherit_vsync():
    script = """
import os
from invaders.ui.display.window import Window, start_video
start_video()
Window("", vsync=False)
print(os.environ["SDL_RENDER_VSYNC"])
"""
    env = {**os.environ, "SDL_RENDER_VSYNC": "1"}
    assert subprocess.check_output([sys.executable, "-c", script], env=env, text=True).split()[-1] == "0"


def test_a_real_window_knows_when_it_is_hidden(display, tool):
    script = f"""
import subprocess, time
from invaders.ui.display.inputs import read_inputs
from invaders.ui.display.window import Window, start_video
start_video()
window = Window("")
xdotool = {tool("xdotool")!r}
number = subprocess.check_output([xdotool, "search", "--sync", "--onlyvisible", "--class", "."], text=True).strip()
for command, visible in (("windowmap", True), ("windowunmap", False), ("windowmap", True)):
    subprocess.run([xdotool, command, "--sync", number], check=True)
    while read_inputs(window) or window.visible != visible:
        time.sleep(0.01)
"""
    subprocess.run([sys.executable, "-c", script], env=display, check=True, timeout=60)

"""The pacer and the flasher, held to the light of a model display."""

import itertools

import numpy as np
import pytest

from invaders.game.flasher import Flasher
from invaders.game.grid import ROWS_AND_COLUMNS
from invaders.ui.display.pacing import Pacer
from tests.model_display import ModelDisplay

RATES = [30, 50, 59.94, 60, 75, 120, 144, 240]
FLASH_S, INTERVAL_S = 0.1, 0.188


class Game:
    """The main loop, with `work` seconds of drawing in each frame."""

    def __init__(self, display, work=lambda: 0.001, claimed_hz=None):
        self.display, self.work = display, work
        claimed_hz = int(display.hz) if claimed_hz is None else claimed_hz
        self.pacer = Pacer(display.flip, display.clock, claimed_hz, display.sleep)
        self.idle(0.7)

    def frame(self):
        """The frame's stamp, and its true light."""
        self.display.now_s += self.work()
        flips = len(self.display.lights_s)
        return self.pacer.present(), self.display.lights_s[flips]

    def idle(self, seconds):
        self.frame()
        end_s = self.display.now_s + seconds
        while self.display.now_s < end_s:
            self.frame()

    def flash(self, count=12, at_flash=None, flash_s=FLASH_S, interval_s=INTERVAL_S):
        flasher = Flasher(self.pacer, flash_s, interval_s, itertools.islice(itertools.cycle(ROWS_AND_COLUMNS), count))
        stamps_s, ons_s, offs_s = [], [], []
        while not flasher.done:
            dark = flasher.lit is None
            stamp_s, light_s = self.frame()
            if dark and len(offs_s) < len(ons_s):
                offs_s.append(light_s)
            if flasher.shown(stamp_s):
                stamps_s.append(stamp_s)
                ons_s.append(light_s)
                (at_flash or {}).get(len(ons_s), lambda: None)()
        assert len(ons_s) == len(offs_s) == count
        self.errors_s = np.subtract(stamps_s, ons_s)
        self.flashes_s, self.intervals_s = np.subtract(offs_s, ons_s), np.diff(ons_s)
        return flasher.timing()

    def assert_true(self, flash_s=FLASH_S, interval_s=INTERVAL_S, spread_s=0.002):
        period_s = 1 / self.display.hz
        assert np.abs(self.errors_s).max() <= period_s
        assert np.ptp(self.errors_s) < spread_s
        assert np.abs(self.flashes_s - flash_s).max() <= period_s
        assert np.abs(self.intervals_s - interval_s).max() <= period_s


@pytest.mark.parametrize("queue", [0, 1, 2, 3])
@pytest.mark.parametrize("hz", RATES)
def test_flashes_are_true_and_stamped_with_their_light(hz, queue):
    game = Game(ModelDisplay(hz, queue, seed=queue))
    timing = game.flash(24)
    game.assert_true()
    assert abs(game.errors_s.mean()) < 0.001
    assert (timing.stamps, timing.queued_frames, timing.dropped, timing.late) == ("refresh", queue, 0, 0)
    assert timing.refresh_hz == pytest.approx(hz, abs=0.03)


@pytest.mark.parametrize("queue", [0, 1, 2, 3])
@pytest.mark.parametrize(("hz", "work_s"), [(60, 0.015), (59.94, 0.022), (120, 0.011), (144, 0.011), (240, 0.011)])
def test_drawing_slower_than_the_screen_changes_neither_the_rate_nor_the_flashes(hz, work_s, queue):
    display = ModelDisplay(hz, queue, seed=queue)
    game = Game(display, lambda: work_s * display.rng.uniform(0.9, 1.1))
    timing = game.flash(60)
    game.assert_true()
    assert timing.refresh_hz == pytest.approx(hz, rel=0.002)
    assert not timing.spoils(earlier_tries=0)


@pytest.mark.parametrize("queue", [0, 1, 2, 3])
@pytest.mark.parametrize("hz", [60, 144])
def test_stamps_stay_true_through_slow_frames(hz, queue):
    display = ModelDisplay(hz, queue, seed=queue)
    game = Game(display, lambda: display.rng.uniform(0.01, 0.07) if display.rng.random() < 0.03 else 0.002)
    timing = game.flash(120)
    # A frame that is queued at the very moment of a refresh may or may not have made it.
    assert np.abs(game.errors_s).max() < 1 / hz + 0.001
    assert game.errors_s.std() < 0.002
    assert timing.stamps == "refresh"
    assert timing.dropped > 0


@pytest.mark.parametrize("work_s", [0.001, 0.011])
@pytest.mark.parametrize("hz", RATES)
def test_with_no_vsync_the_clock_keeps_to_the_screen_s_rate(hz, work_s):
    game = Game(ModelDisplay(hz, vsync=False), lambda: work_s)
    timing = game.flash()
    game.assert_true()
    assert (timing.stamps, timing.vsync, timing.refresh_hz) == ("flip", False, int(hz))
    assert not timing.spoils(earlier_tries=0)


def test_behind_a_compositor_with_no_vsync_a_stamp_is_early_by_up_to_a_frame():
    game = Game(ModelDisplay(59.94, vsync=False, compositor=True))
    assert game.flash(60).stamps == "flip"
    assert ((game.errors_s >= -1 / 59.94) & (game.errors_s <= 0)).all()


@pytest.mark.parametrize("flip_s", [0.011, 0.016, 1 / 120])
def test_slow_flips_are_not_taken_for_vsync(flip_s):
    game = Game(ModelDisplay(120, vsync=False, flip_s=flip_s))
    timing = game.flash()
    assert (timing.stamps, timing.refresh_hz) == ("flip", 120)
    game.assert_true()


def test_sdl_s_imitation_of_vsync_is_not_taken_for_the_screen():
    game = Game(ModelDisplay(1000 / 16, 0), claimed_hz=60)
    assert (game.pacer.queued_frames, game.pacer.refresh_hz) == (None, 60)


@pytest.mark.parametrize("queue", [0, 1, 2, 3])
def test_when_vsync_stops_that_repetition_is_spoiled_and_the_stamps_do_not_jump(queue):
    display = ModelDisplay(60, queue)
    game = Game(display)
    timing = game.flash(at_flash={5: lambda: setattr(display, "vsync", False)})
    assert timing.stamps == "mixed"
    assert timing.spoils(earlier_tries=9)
    assert np.abs(game.errors_s).max() < 0.002
    for vsync, stamps in ((False, "flip"), (True, "refresh")):
        display.vsync = vsync
        game.idle(0.7)
        assert game.flash().stamps == stamps
        game.assert_true()
        assert abs(game.errors_s.mean()) < 0.001


@pytest.mark.parametrize("told", [True, False])
@pytest.mark.parametrize(("hz", "other_hz"), [(60, 144), (144, 60), (60, 50), (59.94, 60), (240, 30)])
def test_a_move_to_another_screen(hz, other_hz, told):
    display = ModelDisplay(hz, 2)
    game = Game(display)
    display.hz, display.phase_s, display.queue = other_hz, 0.3, 3
    if told:
        game.pacer.move_to(other_hz)
    game.idle(2)
    game.pacer.try_vsync()
    game.idle(0.7)
    game.flash()
    if told or other_hz < hz:
        game.assert_true()
    else:
        assert np.abs(game.errors_s).max() < 1 / other_hz


@pytest.mark.parametrize(("flash_s", "interval_s"), [(0.015, 0.06), (0.055, 0.06), (0.5, 1.0)])
@pytest.mark.parametrize("hz", [30, 60, 144])
def test_the_shortest_and_the_longest_flashes(hz, flash_s, interval_s):
    game = Game(ModelDisplay(hz, 3))
    game.flash(flash_s=flash_s, interval_s=interval_s)
    game.assert_true(flash_s, interval_s)


def test_a_queue_that_changes_unannounced_is_found_at_the_next_level():
    display = ModelDisplay(60, 3)
    game = Game(display)
    display.queue = 1
    game.pacer.try_vsync()
    game.idle(0.7)
    assert game.flash().queued_frames == 1
    assert abs(game.errors_s.mean()) < 0.001


def test_a_window_that_is_throttled_is_not_probed_for_long():
    display = ModelDisplay(1, 0)
    Pacer(display.flip, display.clock, 60, display.sleep).present()
    assert len(display.lights_s) - 1 == 2


@pytest.mark.parametrize(("stall_s", "spoils"), [(0.06, [False, False]), (0.3, [True, False]), (0.8, [True, True])])
def test_a_stall_spoils_by_its_length_and_nothing_hurries_after_it(stall_s, spoils):
    for display in (ModelDisplay(60), ModelDisplay(60, vsync=False)):
        game = Game(display)
        timing = game.flash(at_flash={3: lambda display=display: display.sleep(stall_s)})
        assert [timing.spoils(earlier_tries) for earlier_tries in (0, 2)] == spoils
        assert game.intervals_s.min() > 0.18
        assert game.flashes_s.min() > 0.095
        assert np.abs(game.errors_s).max() < 0.002

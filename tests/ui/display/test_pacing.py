import math
import random

import numpy as np
import pytest

from invaders.ui.display.pacing import Pacer
from invaders.ui.widgets.scanning import DWELL_S, Scanner


class Monitor:
    def __init__(self, hz, desktop_hz):
        self.hz, self.now_s, self.covered = hz, 0.0, False
        self.pacer = Pacer(self.flip, lambda: self.now_s, desktop_hz, self.sleep)

    def sleep(self, seconds):
        self.now_s += seconds

    def flip(self):
        self.now_s = self.now_s + 1e-4 if self.covered else math.floor(self.now_s * self.hz + 1 + 1e-6) / self.hz

    def rate_hz(self, work_s=lambda: 0.001):
        flips_s = []
        for _ in range(120):
            self.now_s += work_s()
            flips_s.append(self.pacer.present())
        return 1 / np.diff(flips_s[60:]).mean()


@pytest.mark.parametrize(("true_hz", "claimed_hz"), [(59.94, 60), (144, 144), (60, 144)])
def test_the_refresh_rate_is_measured_not_believed(true_hz, claimed_hz):
    monitor = Monitor(true_hz, claimed_hz)
    assert monitor.rate_hz() == pytest.approx(true_hz)
    assert monitor.pacer.vsync
    assert monitor.pacer.refresh_hz == pytest.approx(true_hz)


def test_when_vsync_stops_the_clock_takes_over_and_vsync_can_come_back():
    monitor = Monitor(75, 75)
    monitor.rate_hz()
    monitor.covered = True
    assert monitor.rate_hz() == pytest.approx(75, rel=0.01)
    assert not monitor.pacer.vsync
    monitor.covered = False
    monitor.pacer.try_vsync()
    monitor.rate_hz()
    assert monitor.pacer.vsync


def test_slow_uneven_flips_are_not_taken_for_vsync():
    monitor, rng = Monitor(60, 60), random.Random(0)
    monitor.covered = True
    monitor.rate_hz(lambda: rng.uniform(0.010, 0.024))
    assert not monitor.pacer.vsync


def test_by_the_clock_frames_come_at_60_hz_and_do_not_hurry_after_a_stall():
    monitor = Monitor(60, 0)
    monitor.covered = True
    assert monitor.rate_hz() == pytest.approx(60, rel=1e-3)
    monitor.now_s += 1
    assert np.diff([monitor.pacer.present() for _ in range(5)]).min() > 0.85 / 60


def test_the_highlight_remembers_what_was_lit_and_waits_for_a_rising_bar():
    scanner = Scanner(3)
    scanner.advance(DWELL_S, rising=False)
    scanner.advance(0.5, rising=False)
    assert (scanner.lit, scanner.lit_before(1.0), scanner.lit_before(10.0)) == (1, 0, None)
    scanner.advance(DWELL_S, rising=True)
    assert scanner.lit == 1
    scanner.advance(10, rising=True)
    assert scanner.lit == 2

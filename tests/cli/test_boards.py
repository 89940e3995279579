"""The commands with a Cyton on a pseudo-terminal, in real time."""

import os
import signal
import subprocess
import threading
import time

import numpy as np
import pytest

from invaders.game.events import Flashed, GameOver, Shot
from invaders.sources.files.labelled import read_labelled
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerOutlet
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.sources.simulated.recorded_brain import RecordedBrain
from tests.commands import INVADERS, run
from tests.cyton import Cyton
from tests.dongle import needs_pty
from tests.in_process import invoke, invoke_json

pytestmark = needs_pty

LABELS = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


@pytest.mark.long
def test_a_real_persons_eeg_wins_levels_though_packets_are_lost_and_the_dongle_is_pulled(real_eeg, tmp_path):
    """The shipped database holds nobody of this lab."""
    brain = RecordedBrain(read_labelled(real_eeg / "p300/unicorn/sub-01_ses-1_task-p300_eeg.edf"))
    events, pulled = [], []

    def hear(event):
        events.append(event)
        if isinstance(event, Flashed) and event.level == 2 and not pulled:
            pulled.append(True)
            cyton.unplug()
            time.sleep(1.5)
            cyton.plug_in()

    with Cyton(tmp_path / "dongle", brain, loses=lambda number: number % 100 < 2) as cyton:
        cyton.watch_targets(hear)
        board = "--board", "cyton", "--port", cyton.port, "--channels", ",".join(brain.header.labels)
        done = run("play", *board, "--autoplay", "--levels", 2, "--seed", 1, "--out", tmp_path / "out")
        assert not cyton.is_streaming
    assert done.returncode == 0, done.stderr
    assert "was unplugged" in done.stderr
    assert cyton.commands.count(b"b") == 2
    shots = [event for event in events if isinstance(event, Shot)]
    assert [shot.level for shot in shots if shot.hit] == [1, 2]
    assert isinstance(events[-1], GameOver)

    [session] = (tmp_path / "out").iterdir()
    assert cyton.port not in (session / "session.json").read_text()
    assert invoke_json("replay", session)["same_as_live"]
    invoke("export", session, "--out", tmp_path / "bids")


class Sensor(SimulatedBrain):
    """Its last channel is a light sensor."""

    def __init__(self):
        super().__init__(1, 1.0, LABELS, 250)
        self.lit, self.made = set(), 0

    def see(self, sample):
        self.lit.update(range(sample, sample + 25))

    def render(self, count):
        samples = super().render(count)
        samples[:, -1] += [5000 * (self.made + step in self.lit) for step in range(count)]
        self.made += count
        return samples


@pytest.mark.long
def test_timing_measures_a_boards_delay(tmp_path):
    markers, over = MarkerOutlet(), threading.Event()

    def flash():
        for pause_s in np.random.default_rng(0).uniform(0.2, 0.3, 400):
            cyton.see((flip_s := now_s()) + 0.1)
            markers.send(Flashed(level=1, repetition=1, group=1, aliens=(0,), is_target=False), flip_s)
            if over.wait(pause_s):
                return

    with Cyton(tmp_path / "dongle", Sensor(), loses=lambda number: number % 50 == 0) as cyton:
        threading.Thread(target=flash).start()
        try:
            timed = invoke_json("timing", "--board", "cyton", "--port", cyton.port, "--flashes", 30)
        finally:
            over.set()
    # The dongle's bursts add some 10 ms, and a busy computer more.
    assert (timed["index"], timed["delay_ms"]) == (7, pytest.approx(120, abs=25))


@pytest.mark.long
def test_a_game_that_is_killed_with_its_process_group_releases_the_board(tmp_path):
    with Cyton(tmp_path / "dongle", SimulatedBrain(1, 1.0, LABELS, 250)) as cyton:
        command = [*INVADERS, "play", "--board", "cyton", "--port", cyton.port, "--autoplay", "--no-record"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as game:
            try:
                while not cyton.is_streaming:
                    assert game.poll() is None
                    time.sleep(0.05)
            finally:
                os.killpg(game.pid, signal.SIGKILL)
        while cyton.is_streaming:
            time.sleep(0.05)
    assert cyton.commands == b"vvdbs"

"""The game as a process of its own, in real time."""

import contextlib
import os
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pylsl
import pytest

from invaders.game.events import Flashed, GameOver, LevelStarted, Shot, Spoiled
from invaders.sources.live.markers import MarkerInlet
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.sources.simulated.headset import SimulatedHeadset
from tests.commands import INVADERS, refusal, run, run_json


@contextlib.contextmanager
def started(*arguments, env=None):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*INVADERS, *map(str, arguments)], env=env, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def markers_of(game, inlet):
    """Each event of a running game with its time, until the game is over."""
    while game.poll() is None:
        if (events := inlet.pull(0.1)) is None:
            time.sleep(0.05)
        for event, time_s in events or ():
            yield event, time_s
            if isinstance(event, GameOver):
                return


def test_the_game_and_the_amplifier_win_levels_over_lsl(tmp_path):
    with started("amplifier", "--name", "Lab's cap", "--strength", 4) as amplifier:
        assert "Streaming" in amplifier.stderr.readline()
        with started("play", "--stream", "Lab's cap", "--autoplay", "--levels", 2, "--out", tmp_path) as game:
            heard = list(markers_of(game, MarkerInlet()))
            out, err = game.communicate(timeout=60)
    assert game.returncode == 0, err
    events = [event for event, _ in heard]
    targets = [event.target for event in events if isinstance(event, LevelStarted)]
    assert [event.alien for event in events if isinstance(event, Shot) and event.hit] == targets
    assert len(targets) == out.count("hit") == 2
    onsets_s = [time_s for event, time_s in heard if isinstance(event, Flashed)]
    assert np.median(np.diff(onsets_s)) == pytest.approx(11 / 60, abs=0.01)


@pytest.mark.long
def test_the_amplifier_plays_invasion_over_lsl(tmp_path):
    (tmp_path / "waves.toml").write_text('[[wave]]\nname = "One"\naliens = """\no * o . . +\n. o . . . .\n"""')
    options = ["--mode", "invasion", "--wave-file", tmp_path / "waves.toml", "--levels", 1, "--no-record"]
    with started("amplifier", "--name", "Invader", "--strength", 4) as amplifier:
        assert "Streaming" in amplifier.stderr.readline()
        with started("play", "--stream", "Invader", "--autoplay", *options) as game:
            events = [event for event, _ in markers_of(game, MarkerInlet())]
            out, err = game.communicate(timeout=60)
    assert game.returncode == 0, err
    assert [(event.alien, event.destroyed) for event in events if isinstance(event, Shot)] == [(1, (0, 1, 2, 7))]
    assert events[-1] == GameOver(1600)
    assert "1600" in out


class AwkwardHeadset:
    """In volts, on an offset, on Unix time, led by a counter, oddly labelled and 150 ms late."""

    def __init__(self):
        self.headset = SimulatedHeadset(SimulatedBrain(3, 4.0, rate_hz=250.0), pylsl.local_clock)
        self.on = threading.Event()
        self.on.set()
        self.ending = threading.Event()
        self.thread = threading.Thread(target=self._stream, daemon=True)
        self.thread.start()

    def _stream(self):
        labels = ["Counter", *(f" EEG {label.upper()}-REF" for label in self.headset.brain.header.labels)]
        outlet, count = None, 0
        while not self.ending.is_set():
            if not (chunk := self.headset.pull(0.02)):
                continue
            counter = (count + np.arange(len(chunk.stamps_s))) % 256
            count += len(counter)
            if not self.on.is_set():
                outlet = None
                continue
            if outlet is None:
                info = pylsl.StreamInfo("Awkward", "EEG", len(labels), 250, "double64", f"launch-{count}")
                info.set_channel_labels(labels)
                outlet = pylsl.StreamOutlet(info)
            samples = np.column_stack([counter, chunk.samples * 1e-6 + 0.35])
            outlet.push_chunk(samples.tolist(), chunk.stamps_s[-1] + time.time() - pylsl.local_clock())


@pytest.mark.long
def test_levels_are_won_on_an_awkward_stream_that_vanishes_in_mid_level(tmp_path):
    awkward, events = AwkwardHeadset(), []
    try:
        with started("play", "--stream", "Awkward", "--autoplay", "--levels", 2, "--out", tmp_path) as game:
            for event, time_s in markers_of(game, MarkerInlet()):
                events.append(event)
                if isinstance(event, Flashed) and event.is_target:
                    awkward.headset.see(time_s + 0.150)
                if isinstance(event, Flashed) and sum(one.level == 2 for one in events if type(one) is Flashed) == 4:
                    awkward.on.clear()
                    threading.Timer(4, awkward.on.set).start()
            _, err = game.communicate(timeout=60)
    finally:
        awkward.ending.set()
        awkward.thread.join()
    assert game.returncode == 0, err
    shots = [event for event in events if isinstance(event, Shot)]
    assert [shot.level for shot in shots if shot.hit] == [1, 2]
    assert len(shots) <= 6
    assert (2, 1) in [(event.level, event.repetition) for event in events if isinstance(event, Spoiled)]
    assert next(shot.repetition for shot in shots if shot.level == 2) == 1
    (session,) = (path for path in tmp_path.iterdir() if path.is_dir() and path.name != "home")
    assert run_json("replay", session)["same_as_live"]


@pytest.mark.long
def test_real_keys_play_a_level_in_a_real_window(display, tool):
    def xdotool(*arguments):
        subprocess.run([tool("xdotool"), *arguments], env=display, check=True, timeout=30, capture_output=True)

    inlet = MarkerInlet()
    flags = "--simulate", "--mode", "classic", "--levels", 1, "--strength", 6, "--no-record"
    with started("play", *flags, env=display) as game:
        xdotool("search", "--sync", "--onlyvisible", "--class", ".", "windowfocus", "--sync")
        while inlet.pull(0.1) is None:
            assert game.poll() is None, game.stderr.read()
            time.sleep(0.05)
        xdotool("key", "Return", "Return", "Return")
        shots = []
        for event, _ in markers_of(game, inlet):
            if isinstance(event, LevelStarted):
                row, column = divmod(event.target, 6)
                xdotool("key", *["Up", "Left"] * 5, *["Down"] * row, *["Right"] * column)
            shots += [event] if isinstance(event, Shot) else []
        xdotool("key", "Escape", "Escape", "Right", "Return")
        assert game.wait(60) == 0
    assert shots[-1].hit


@pytest.mark.long
def test_keys_in_the_operators_window_reach_the_game(display, tool):
    inlet, deadline = MarkerInlet(), time.monotonic() + 90
    with started(
        "play", "--simulate", "--mode", "classic", "--operator", "--no-record", "--no-warm-up", env=display
    ) as game:
        while not (events := inlet.pull(0.3)):
            assert game.poll() is None, game.stderr.read()
            assert time.monotonic() < deadline
            time.sleep(0.1)
            # SDL makes its window more than once, and until it has, xdotool fails before it sends the key.
            for view in psutil.Process(game.pid).children() if events is not None else ():
                focus = ["search", "--onlyvisible", "--pid", str(view.pid), "windowfocus"]
                subprocess.run([tool("xdotool"), *focus, "key", "--window", "0", "Return"], env=display, timeout=30)
        assert isinstance(events[0][0], LevelStarted)


@pytest.mark.long
def test_with_no_display_it_says_so_and_plays_by_itself(home):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER") if sys.platform == "linux" else ()
    env = {name: value for name, value in os.environ.items() if name not in hidden}
    done = run("--levels", 1, "--strength", 4, env=env)
    assert done.returncode == 0, done.stderr
    assert "no display" in done.stderr
    assert "Level 1" in done.stdout
    assert not home.exists()


@pytest.mark.long
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--stream", "nowhere", "--autoplay"], '"nowhere"'),
        (["--stream", "anything"], "no display"),
        (["--db", "missing.npz"], "missing.npz"),
        (["--out", __file__], "is a file"),
        (["--levels", "0"], "--levels"),
        (["--decoder", "best"], "paper"),
        (["--decoder", "paper", "--mode", "invasion"], "cannot tell whether anybody is watching"),
        (["--booth", "--player", "Ada"], "--player"),
    ],
)
def test_bad_input_gets_one_message(arguments, cause):
    assert cause in refusal("play", *arguments)


def test_heavy_libraries_stay_off_the_way_to_the_first_screen_and_out_of_live_play():
    script = """
import sys
import invaders.cli.main, invaders.ui.flow, invaders.sources.live.markers
heavy = lambda: sorted({"scipy", "mne", "sklearn", "matplotlib", "pandas"} & sys.modules.keys())
first = heavy()
import invaders.engine.players.player_session, invaders.sources.simulated.headset, invaders.ui.screens.connect
print(first, heavy())
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[] ['scipy']"

"""How much EEG a SIGKILL loses, and whether what is left replays, over real games killed at random moments.

python -m benchmarks.killed_games [GAMES]
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyxdf

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.session.reading import read_session
from invaders.sources.live.loopback import keep_lsl_on_loopback

PLAY = [sys.executable, "-m", "invaders", "play", "--simulate", "--autoplay", "--mute"]


def main():
    keep_lsl_on_loopback()
    from invaders.sources.live.lsl import now_s

    rng = random.Random(0)
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 8):
        with tempfile.TemporaryDirectory() as home:
            env = {**os.environ, "INVADERS_HOME": home, "SDL_VIDEODRIVER": "dummy"}
            with subprocess.Popen([*PLAY, "--seed", str(seed)], env=env, stderr=subprocess.DEVNULL) as game:
                while not (found := list(Path(home).glob("sessions/[!.]*"))):
                    assert game.poll() is None, "the game did not start"
                    time.sleep(0.05)
                time.sleep(after_s := rng.uniform(0, 20))
                game.kill()
                killed_s = now_s()
            (_, eeg), _ = pyxdf.load_xdf(found[0] / "recording.xdf")
            replay = replay_session(read_session(found[0]))
        print(
            f"killed after {after_s:4.1f} s: {killed_s - eeg['time_stamps'][-1]:.2f} s of EEG lost, "
            f"{sum(len(one.live.shots) for one in replay.levels)} shots, the same in replay: {replay.same_as_live}"
        )


if __name__ == "__main__":
    main()

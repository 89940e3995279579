"""A real game in real time: start-up, the wait for a verdict, frames and memory.

python -m benchmarks.live      Needs a display; `xvfb-run -s "-screen 0 1920x1080x24"` gives one.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from invaders.sources.live.loopback import keep_lsl_on_loopback

RUNS = {
    "not recording": ["--no-record"],
    "recording": [],
    "recording, paper decoder": ["--decoder", "paper"],
    "recording, operator's view": ["--operator"],
}


def play(arguments: list[str]) -> None:
    """The `invaders` command with stopwatches around its parts. Prints the figures as JSON."""
    from invaders.cli.main import main
    from invaders.ui import app
    from invaders.ui.display import pacing, window

    first_flip: list[float] = []
    frames: list[tuple[str, float, float, float]] = []  # phase, drawing, flipping, when it ended
    adaptations: list[tuple[float, float]] = []
    waits_s: list[float] = []
    presented_s = flipped_s = 0.0
    frame, present, flip = app.App.frame, pacing.Pacer.present, window.Window.flip

    def timed_present(self: pacing.Pacer) -> float:
        nonlocal presented_s
        began_s = time.perf_counter()
        flip_s = present(self)
        presented_s = time.perf_counter() - began_s
        return flip_s

    def timed_flip(self: window.Window) -> None:
        nonlocal flipped_s
        began_s = time.perf_counter()
        flip(self)
        flipped_s = time.perf_counter() - began_s

    def timed_frame(self: app.App) -> None:
        if not first_flip:
            self.window.resize((1920, 1080))
        began_s = time.perf_counter()
        frame(self)
        ended_s = time.perf_counter()
        if not first_flip:
            first_flip.append(time.time())
            time_decoder(waits_s, adaptations)
        match = getattr(self.screens[-1], "match", None) if self.screens else None
        if match:
            frames.append((match.phase.name, ended_s - began_s - presented_s, flipped_s, ended_s))

    app.App.frame, pacing.Pacer.present, window.Window.flip = timed_frame, timed_present, timed_flip
    sys.argv = ["invaders", "play", *arguments]
    try:
        main()
    finally:
        import resource

        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        figures = {"first_flip": first_flip[0], "frames": frames, "waits_s": waits_s, "adaptations": adaptations}
        print(json.dumps({**figures, "peak_mb": peak_mb}))


def time_decoder(waits_s: list[float], adaptations: list[tuple[float, float]]) -> None:
    """From the moment that the thread has the chunk with a repetition's last sample, to the verdict."""
    from invaders.engine.messages import LevelOver
    from invaders.engine.p300_stage import P300Stage

    handle = P300Stage.handle

    def timed(self: P300Stage, message: object) -> object:
        began_s = time.perf_counter()
        if answers := handle(self, message):
            waits_s.append(time.perf_counter() - began_s)
        if isinstance(message, LevelOver):
            adaptations.append((began_s, time.perf_counter()))
        return answers

    P300Stage.handle = timed


def main() -> None:
    import numpy as np

    keep_lsl_on_loopback()
    for name, extra in RUNS.items():
        with tempfile.TemporaryDirectory() as home:
            options = ["--simulate", "--autoplay", "--levels", "4", "--seed", "1", *extra]
            began = time.time()
            done = subprocess.run(
                [sys.executable, "-m", "benchmarks.live", *options],
                env={**os.environ, "INVADERS_HOME": home},
                cwd=Path(__file__).parent.parent,
                capture_output=True,
                text=True,
                check=True,
            )
        figures = json.loads(done.stdout.splitlines()[-1])
        phases, drawing_s, flipping_s, flips_s = map(np.array, zip(*figures["frames"], strict=True))
        dropped = np.diff(flips_s, prepend=flips_s[0]) > 1.2 / 60
        flashing = phases == "FLASHING"
        starts_s = np.append(flips_s[0], flips_s[:-1])
        adapting = np.any([(flips_s > began) & (starts_s < ended) for began, ended in figures["adaptations"]], axis=0)
        print(f"{name}:")
        print(f"  first screen      {figures['first_flip'] - began:.2f} s")
        waits_ms = 1000 * np.array(figures["waits_s"])
        print(f"  verdict           median {np.median(waits_ms):.1f} ms, longest {waits_ms.max():.1f} ms")
        for part, times_s in (("making a frame", drawing_s), ("its flip", flipping_s)):
            median_ms, slow_ms = 1000 * np.percentile(times_s[flashing], [50, 99])
            print(f"  {part:17} median {median_ms:.2f} ms, 99th percentile {slow_ms:.2f} ms, flashing at 1920x1080")
        print(f"  dropped, flashing {dropped[flashing].sum()} of {flashing.sum()}")
        print(f"  dropped, adapting {dropped[adapting].sum()} of {adapting.sum()}")
        print(f"  peak memory       {figures['peak_mb']:.0f} MB")


if __name__ == "__main__":
    play(sys.argv[1:]) if sys.argv[1:] else main()

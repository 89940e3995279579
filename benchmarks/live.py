"""A real game in real time: start-up, the wait for a verdict, frames, memory, and the pace that a player lives.

python -m benchmarks.live [WORD...]           Short games with a simulated brain; only those whose name has a WORD
python -m benchmarks.live pace [RECORDING]    A whole classic game over LSL, against `invaders amplifier`
python -m benchmarks.live pair                One player and then two, over LSL, against two amplifiers

All need a display; `xvfb-run -s "-screen 0 1920x1080x24"` gives one.
"""

import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.stand_in import amplifier
from invaders.sources.live.loopback import keep_lsl_on_loopback

LATE_S = 1.2 / 60
RUNS = {
    "not recording": ["--no-record"],
    "recording": [],
    "recording, paper decoder": ["--decoder", "paper"],
    "recording, operator's view": ["--operator"],
    "recording, free aim": ["--mode", "pick"],
}
# For each mode: the amplifiers' strength, and the levels. A weak response makes for many repetitions.
PAIRS = {"classic": ("0.3", "4"), "invasion": ("1", "1")}


def play(arguments: list[str]) -> None:
    """The `invaders` command with stopwatches around its parts. Prints the figures as JSON."""
    from invaders.cli.main import main
    from invaders.game import frames as game_frames
    from invaders.game.events import Event, to_marker
    from invaders.ui import app
    from invaders.ui.display import pacing, window

    first_flip: list[float] = []
    frames: list[tuple[bool, float, float, float]] = []  # whether flashing, drawing, flipping, when it ended
    adaptations: list[tuple[float, float]] = []
    waits_s: list[float] = []
    markers: list[tuple[dict[str, object], float]] = []
    presented_s = flipped_s = 0.0
    emit = app.App.emit
    game_frames.AUTOPLAY_CUE_S = game_frames.CUE_S  # as long as a person is given

    def noted(self: app.App, event: Event, time_s: float | None = None) -> None:
        markers.append((json.loads(to_marker(event)), time.perf_counter()))
        emit(self, event, time_s)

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
            frames.append((match.flashing, ended_s - began_s - presented_s, flipped_s, ended_s))

    app.App.frame, pacing.Pacer.present, window.Window.flip = timed_frame, timed_present, timed_flip
    app.App.emit = noted
    sys.argv = ["invaders", "play", *arguments]
    try:
        main()
    finally:
        import resource

        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        figures = {"first_flip": first_flip[0], "frames": frames, "waits_s": waits_s, "adaptations": adaptations}
        print(json.dumps({**figures, "markers": markers, "peak_mb": peak_mb}))


def time_decoder(waits_s: list[float], adaptations: list[tuple[float, float]]) -> None:
    """From the moment that the thread has the chunk with the last sample that it needs, to its answer."""
    from invaders.engine.decoding.messages import Posterior
    from invaders.engine.decoding.p300_stage import P300Stage
    from invaders.session.journal import Decision, LevelOver, PickOver

    handle = P300Stage.handle

    def timed(self: P300Stage, message: object) -> object:
        began_s = time.perf_counter()
        answers = handle(self, message)
        if any(isinstance(one, Decision | Posterior) for one in answers):
            waits_s.append(time.perf_counter() - began_s)
        if isinstance(message, LevelOver | PickOver):
            adaptations.append((began_s, time.perf_counter()))
        return answers

    P300Stage.handle = timed


def measured(*options: str) -> dict:
    """The figures of one automatic game, in a process of its own."""
    with tempfile.TemporaryDirectory() as home:
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks.live", "play", "--autoplay", "--seed", "1", *options],
            env={**os.environ, "INVADERS_HOME": home},
            cwd=Path(__file__).parent.parent,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        )
    return json.loads(done.stdout.splitlines()[-1])


def pace(recording: list[str]) -> None:
    """From the first level's start to the end of the game, with every pause, lost level and spoiled repetition."""
    from invaders.analysis.export.tidy_rows import selection_rows
    from invaders.analysis.report.performance import BITS_DEFINITION, performance_of
    from invaders.game.events import from_marker
    from invaders.session.levels import Marker, Played

    with amplifier(*recording) as name:
        markers = measured("--stream", name)["markers"]
    times_s = {kind: [at for one, at in markers if one["event"] == kind] for kind in ("level", "spoiled", "game_over")}
    shots = [one for one, _ in markers if one["event"] == "shot"]
    whole_s, won = times_s["game_over"][0] - times_s["level"][0], sum(shot["hit"] for shot in shots)
    print(f"{won} of {len(times_s['level'])} levels won in {whole_s:.1f} s, with {len(shots)} shots")
    print(f"  spoiled repetitions {len(times_s['spoiled'])}")
    if won:
        print(f"  {whole_s / won:.1f} s a destroyed target")
    played = Played(Marker(from_marker(json.dumps(one)), at) for one, at in markers)
    figures = performance_of(selection_rows(played))
    print(f"  {figures.first_shot_accuracy:.0%} of first shots hit, in {figures.first_shot_s:.1f} s a selection")
    print(f"  {figures.bits_per_minute:.1f} bits a minute. {BITS_DEFINITION}")
    ends = [(one, at) for one, at in markers if one["event"] in ("shot", "spoiled")]
    cycles_s: dict[str, list[float]] = {"a miss": [], "a level": []}
    for (first, first_s), (second, second_s) in itertools.pairwise(ends):
        if first["event"] == second["event"] == "shot":
            cycles_s["a miss" if first["level"] == second["level"] else "a level"].append(second_s - first_s)
    for after, some_s in cycles_s.items():
        if some_s:
            print(
                f"  shot to shot after {after}: median {statistics.median(some_s):.2f} s, "
                f"longest {max(some_s):.2f} s, of {len(some_s)}"
            )


def pair() -> None:
    """Both amplifiers run in every game, so that the second decoder is the only difference."""
    import numpy as np

    print("| | Last sample to verdict: median, 95%, longest | Frames dropped while flashing |\n|---|---|---|")
    for mode, (strength, levels) in PAIRS.items():
        with amplifier("--strength", strength) as first, amplifier("--strength", strength, "--seed", "1") as second:
            for who, partner in (("one player", []), ("two players", ["--partner", second])):
                figures = measured("--stream", first, *partner, "--mode", mode, "--levels", levels)
                flashing, _, _, flips_s = map(np.array, zip(*figures["frames"], strict=True))
                dropped = np.diff(flips_s, prepend=flips_s[0]) > LATE_S
                waits = ", ".join(f"{1000 * one:.0f}" for one in np.percentile(figures["waits_s"], [50, 95, 100]))
                print(
                    f"| `{mode}`, {who} | {waits} ms, of {len(figures['waits_s'])} "
                    f"| {dropped[flashing].sum()} of {flashing.sum():,} |",
                    flush=True,
                )


def main(words: list[str]) -> None:
    import numpy as np

    for name, extra in RUNS.items():
        if words and not any(word in name for word in words):
            continue
        began = time.time()
        figures = measured("--simulate", "--levels", "4", *extra)
        flashing, drawing_s, flipping_s, flips_s = map(np.array, zip(*figures["frames"], strict=True))
        dropped = np.diff(flips_s, prepend=flips_s[0]) > LATE_S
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
    keep_lsl_on_loopback()
    match sys.argv[1:]:
        case ["play", *arguments]:
            play(arguments)
        case ["pace", *recording]:
            pace(recording)
        case ["pair"]:
            pair()
        case words:
            main(words)

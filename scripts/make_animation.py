"""python -m scripts.make_animation RECORDING writes docs/images/play.gif.

It plays `invaders play --mode invasion` over LSL against `invaders amplifier RECORDING`, and films the first wave
after the warm-up in real time. Take a person who is not in the database. It needs a display, which `xvfb-run` gives.
"""

import sys
import time
from pathlib import Path

import pygame
from PIL import Image

from benchmarks.stand_in import amplifier
from invaders.sources.live.loopback import keep_lsl_on_loopback

SIZE = (854, 480)
FRAME_MS = 90  # under a flash's 100 ms, so that none is missed
LONGEST_S = 30
FIRST = 18  # the wave has arrived


def film(stream: str) -> list[bytes]:
    from invaders.cli.main import main
    from invaders.game.events import Event, WaveStarted
    from invaders.ui.app import App

    frames: list[bytes] = []
    waves_s: list[float] = []
    emit, frame = App.emit, App.frame

    def noted(app: App, event: Event, time_s: float | None = None) -> None:
        if isinstance(event, WaveStarted):
            waves_s.append(time.monotonic())
        emit(app, event, time_s)

    def filmed(app: App) -> None:
        if app.window.surface.size != SIZE:
            app.window.resize(SIZE)
        frame(app)
        if len(waves_s) == 1 and (since_s := time.monotonic() - waves_s[0]) < LONGEST_S:
            due = int(1000 * since_s / FRAME_MS) + 1 - len(frames)
            frames.extend(pygame.image.tobytes(app.window.surface, "RGB") for _ in range(due))

    App.emit, App.frame = noted, filmed
    sys.argv = ["invaders", "play", "--mode", "invasion", "--stream", stream, "--autoplay", "--no-record", "--mute"]
    sys.argv += ["--warm-up", "--groups", "steered", "--levels", "1"]
    try:
        main()
    except SystemExit as end:
        if end.code:
            raise
    return frames


def save(frames: list[Image.Image], path: Path) -> None:
    """One palette for all, so that what stands still is stored once."""
    sample = frames[:: len(frames) // 24]
    sheet = Image.new("RGB", (SIZE[0], SIZE[1] * len(sample)))
    for place, frame in enumerate(sample):
        sheet.paste(frame, (0, place * SIZE[1]))
    palette = sheet.quantize(255, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(path, save_all=True, append_images=rest, duration=FRAME_MS, loop=0, optimize=True)


if __name__ == "__main__":
    keep_lsl_on_loopback()
    with amplifier(sys.argv[1]) as name:
        pictures = film(name)
    # Where a picture is shown still, it is the first.
    pictures = pictures[FIRST:] + pictures[:FIRST]
    save([Image.frombytes("RGB", SIZE, picture) for picture in pictures], Path("docs/images/play.gif"))

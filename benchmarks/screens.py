"""How long every screen takes to draw at 4K, against repainting all of it in each frame.

python -m benchmarks.screens [FOLDER]      With a folder, it saves a picture of each screen there.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pygame

from invaders.cli.options import database_of
from invaders.config.settings import Settings
from invaders.sources.live.loopback import keep_lsl_on_loopback
from invaders.ui.display.canvas import Canvas

SIZE = (3840, 2160)
_COMPARED_EVERY = 15


def measure(folder: Path | None) -> None:
    from tests.driver import playing
    from tests.ui.tour import tour

    times_ms: dict[str, list[float]] = {}
    wholes_ms: dict[str, list[float]] = {}
    settings = {"simulate": True, "strength": 6, "levels": 1, "menu": "brain"}
    with playing(database_of(Settings()), SIZE, 60, **settings) as game:
        app, spare, present = game.app, pygame.Surface(SIZE, 0, 32), game.app.pacer.present
        drawn_s = 0.0

        def timed_present() -> float:
            nonlocal drawn_s
            drawn_s = time.thread_time()  # which other programs disturb least
            return present()

        app.pacer.present = timed_present
        for name in tour(game, 2):
            began_s = time.thread_time()
            app.frame()
            some = times_ms.setdefault(name, [])
            some.append(1000 * (drawn_s - began_s))
            if len(some) % _COMPARED_EVERY == 0:
                began_s = time.thread_time()
                game.top.draw(Canvas(spare))
                wholes_ms.setdefault(name, []).append(1000 * (time.thread_time() - began_s))
            if folder and len(some) == 40:
                pygame.image.save(pygame.transform.smoothscale(app.window.surface, (1280, 720)), folder / f"{name}.png")
    print(f"{'ms a frame':24} frames median    95%  longest  all repainted")
    for name, some in times_ms.items():
        median, slow = np.percentile(some, [50, 95])
        whole = np.median(wholes_ms.get(name, np.nan))
        print(f"{name:24} {len(some):6} {median:6.1f} {slow:6.1f} {max(some):8.0f} {whole:14.1f}")


def main() -> None:
    keep_lsl_on_loopback()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy", INVADERS_HOME=home)
        measure(Path(sys.argv[1]) if sys.argv[1:] else None)


if __name__ == "__main__":
    main()

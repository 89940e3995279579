"""Memory over fifty visitors in a row, through the real screens, decoder and log, on a fast clock.

python -m benchmarks.booth
"""

import gc
import os
import tempfile
import threading

import psutil

from invaders.config.paths import GENERIC_DATABASE
from invaders.p300.database import load_database
from invaders.sources.live.loopback import keep_lsl_on_loopback

VISITORS = 50


def main() -> None:
    keep_lsl_on_loopback()
    os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy")
    from tests.driver import playing

    with tempfile.TemporaryDirectory() as home:
        os.environ["INVADERS_HOME"] = home
        with playing(load_database(GENERIC_DATABASE), (1280, 720), simulate=True, booth=True, levels=3) as game:
            game.press("return", "return")
            for visitor in range(1, VISITORS + 1):
                game.press("y")
                game.until(lambda: game.app.player.preview)
                game.press("return", "return")
                game.play_on()
                game.press("return", "return", "return")
                game.markers.clear()
                if visitor in (1, 5) or visitor % 10 == 0:
                    gc.collect()
                    process = psutil.Process()
                    print(
                        f"visitor {visitor:2}: {process.memory_info().rss / 1e6:.0f} MB, "
                        f"{threading.active_count()} threads, {len(process.open_files())} open files"
                    )


if __name__ == "__main__":
    main()

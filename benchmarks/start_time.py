"""How long a command takes to show the game's first screen and its title screen. It needs X and xdotool.

xvfb-run -s "-screen 0 1280x800x24" python -m benchmarks.start_time [--runs N] COMMAND [COMMAND ...]

Each command is one argument. They take turns, and the notice about flashing is answered as soon as it is seen.
"""

import argparse
import shlex
import statistics
import subprocess
import sys
import time

from PIL import ImageGrab

_NOTICE_HEADING, _LOGO_BRAIN = (255, 208, 84), (255, 150, 196)
_FEWEST_PIXELS = 500
_PATIENCE_S = 240


def await_colour(colour, game):
    until_s = time.monotonic() + _PATIENCE_S
    while game.poll() is None and time.monotonic() < until_s:
        counts = {found: count for count, found in ImageGrab.grab().crop((0, 0, 1280, 400)).getcolors(1 << 20)}
        if counts.get(colour, 0) >= _FEWEST_PIXELS:
            return
        time.sleep(0.03)
    game.kill()
    sys.exit(f"{shlex.join(game.args)} did not reach the title screen.")


def press(key):
    window = ["search", "--onlyvisible", "--class", "."]
    subprocess.run(["xdotool", *window, "windowfocus", "--sync", "sleep", "0.05"], check=False)
    subprocess.run(["xdotool", "key", key], check=True)


def time_start(command, picture):
    """The seconds until the notice, and until the title screen."""
    started_s = time.monotonic()
    with subprocess.Popen(shlex.split(command)) as game:
        await_colour(_NOTICE_HEADING, game)
        notice_s = time.monotonic() - started_s
        press("Return")
        await_colour(_LOGO_BRAIN, game)
        title_s = time.monotonic() - started_s
        if picture:
            time.sleep(1)
            ImageGrab.grab().save(picture)
        for key in ("Escape", "Right", "Return"):  # ask to quit, and agree
            press(key)
            time.sleep(1)
        try:
            game.wait(60)
        finally:
            game.kill()
    return notice_s, title_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="+")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--picture", help="save a picture of the title screen here")
    given = parser.parse_args()
    rounds = [[time_start(command, given.picture) for command in given.commands] for _ in range(given.runs)]
    for command, runs in zip(given.commands, zip(*rounds, strict=True), strict=True):
        notice, title = (
            f"{statistics.median(times):.2f} s ({min(times):.2f} to {max(times):.2f})"
            for times in zip(*runs, strict=True)
        )
        print(f"notice {notice}, title {title}: {command}")


if __name__ == "__main__":
    main()

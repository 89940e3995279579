"""Real key presses in a real window, while the desktop's keyboard layout changes."""

import subprocess
import sys

# For each line that it is sent, it prints the actions up to the next press of Enter.
READER = """
import sys
import pygame
from invaders.ui.display.inputs import Action, read_inputs
from invaders.ui.display.window import Window, start_video

start_video()
window = Window("keys")
while not pygame.key.get_focused():
    read_inputs(window)
    pygame.time.wait(5)
print("ready", flush=True)
for mode in map(str.strip, sys.stdin):
    found = []
    while "SELECT" not in found:
        pygame.time.wait(5)
        inputs = read_inputs(window, typing=mode == "typing", line=mode == "line")
        found += [given.character or given.action.name for given in inputs if given.action is not Action.POINT]
    print(*found[:-1], flush=True)
"""
# X's codes for the keys, by what a US keyboard has there.
PLACES = {"q": 24, "e": 26, "p": 33, "a": 38, "s": 39, "d": 40, "f": 41, ";": 47, "x": 53, "c": 54, "m": 58, "\n": 36}
ALL = "BACK PAUSE CAP_CHECK MUTE PARTNER_UP PARTNER_LEFT PARTNER_DOWN PARTNER_RIGHT PARTNER_AWAY"
CASES = [
    *((layout, "shortcuts", "qpcmesdfx", ALL) for layout in ("us", "ru", "gr", "il", "ara", "th")),
    ("fr", "shortcuts", "a;", "BACK MUTE"),
    ("fr", "shortcuts", "qm", ""),
    ("us(dvorak)", "shortcuts", "qex", "BACK"),
    ("ru", "typing", "qp", "й з"),
    ("ru", "line", "qp", "й з"),
    ("gr", "typing", "qp", "π"),
]


def test_shortcuts_work_on_every_layout_and_latin_layouts_keep_their_letters(display, tool):
    def run(name, *arguments):
        subprocess.run([tool(name), *arguments], env=display, check=True)

    environment = display | {"PYGAME_HIDE_SUPPORT_PROMPT": "1", "PYTHONUTF8": "1"}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    run("xdotool", "key", "Shift_L")  # X gives the layout to this virtual keyboard only once it has been used
    with subprocess.Popen([sys.executable, "-c", READER], env=environment, **pipes) as reader:
        try:
            assert reader.stdout.readline() == "ready\n"
            for layout, mode, places, expected in CASES:
                run("setxkbmap", layout)
                print(mode, file=reader.stdin, flush=True)
                run("xdotool", "key", "--delay", "0", *(str(PLACES[place]) for place in places + "\n"))
                assert reader.stdout.readline().strip() == expected, (layout, mode)
        finally:
            reader.kill()

"""A four-button speller that knows nothing of the game. `invaders decode` tells it over LSL which button is watched.

invaders decode --stream EEG --markers BrainInvaders --items 4
python speller.py BAD     (it asks for these letters in turn, and prints what was selected)
"""

import json
import random
import sys

import pygame
import pylsl

LETTERS, FLASH_MS, DARK_MS, CUE_MS = "ABCD", 100, 100, 2000

# Any name would do for `decode`. With this one, and the keys besides "aliens", `invaders amplifier` can watch too.
markers = pylsl.StreamOutlet(pylsl.StreamInfo("BrainInvaders", "Markers", 1, 0, "string", "speller"))
decisions = pylsl.StreamInlet(pylsl.resolve_byprop("name", "BrainInvadersDecisions")[0])
decisions.open_stream()
pygame.init()
screen, font = pygame.display.set_mode((960, 360)), pygame.font.Font(None, 140)


def show(heading: str, lit: list[int]) -> float:
    """Returns the time of the flip."""
    if pygame.event.get(pygame.QUIT):
        sys.exit()
    screen.fill("black")
    screen.blit(font.render(heading, True, "gray40"), (40, 20))
    for button, letter in enumerate(LETTERS):
        screen.blit(font.render(letter, True, "white" if button in lit else "gray25"), (85 + 240 * button, 200))
    pygame.display.flip()
    return pylsl.local_clock()


spelt = ""
for level, wanted in enumerate(sys.argv[1], 1):
    heading = f"{spelt}  Watch {wanted}"
    show(heading, [])
    pygame.time.wait(CUE_MS)
    decisions.flush()
    markers.push_sample([json.dumps({"event": "level", "level": level, "target": LETTERS.index(wanted)})])
    recent: list[list[int]] = []
    while (decision := decisions.pull_sample(timeout=0.0)[0]) is None:
        # Two blank beats join the four buttons, so that the watched one flashes rarely and never twice in a row.
        beats = [[0], [1], [2], [3], [], []]
        lit = random.choice([beat for beat in beats if not beat or beat not in recent[-2:]])
        recent.append(lit)
        flash = {"event": "flash", "aliens": lit, "level": level, "repetition": 1, "group": 0}
        markers.push_sample([json.dumps(flash | {"is_target": LETTERS.index(wanted) in lit})], show(heading, lit))
        pygame.time.wait(FLASH_MS)
        show(heading, [])
        pygame.time.wait(DARK_MS)
    spelt += LETTERS[json.loads(decision[0])["alien"]]
print(spelt)

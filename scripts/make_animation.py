"""python -m scripts.make_animation writes docs/images/play.gif: the real game and decoder, with a simulated brain."""

import os
from pathlib import Path

import pygame
from PIL import Image

from invaders.config.paths import GENERIC_DATABASE
from invaders.engine.match import Phase
from invaders.p300.database import load_database
from invaders.sources.live.loopback import keep_lsl_on_loopback
from tests.driver import playing

FRAME_MS = 50
SEED = 1  # its first level has a miss and then a hit

keep_lsl_on_loopback()
os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy")
frames = []
with playing(
    load_database(GENERIC_DATABASE), (854, 480), 1000 / FRAME_MS, simulate=True, record=False, seed=SEED
) as game:
    game.press("return", "return", "return")
    game.watch(game.match.game.level.target)
    game.wait(0.8)
    while not (len(game.match.game.levels) == 2 and game.match.phase is Phase.INTRO):
        surface = game.app.window.surface
        frames.append(Image.frombytes("RGB", surface.size, pygame.image.tobytes(surface, "RGB")))
        game.app.frame()
sample = frames[:: len(frames) // 12]
sheet = Image.new("RGB", (frames[0].width, frames[0].height * len(sample)))
for place, frame in enumerate(sample):
    sheet.paste(frame, (0, place * frame.height))
palette = sheet.quantize(255, Image.Quantize.FASTOCTREE)
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
first.save(Path("docs/images/play.gif"), save_all=True, append_images=rest, duration=FRAME_MS, loop=0, optimize=True)

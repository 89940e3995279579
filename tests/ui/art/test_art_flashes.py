"""WCAG 2.3.1, on rendered frames.

What flashes at once may cover 21,824 pixels of a 341 by 256 region of a 1024 by 768 screen: a quarter of any region a
third as wide and high as the screen. Here the region is a third of the 16:9 stage, which is stricter.
"""

import dataclasses
import itertools
import random

import numpy as np
import pygame
import pytest
from scipy.signal import fftconvolve

from invaders.game.flashes import FlashOrder
from invaders.game.formation import CELL_HEIGHT, CELL_WIDTH, Formation
from invaders.game.frames import SHOT_S
from invaders.game.grid import ROWS_AND_COLUMNS
from invaders.game.levels import KINDS, Scenery, load_levels
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.display.flash_limit import WIDEST_IN_CLUSTERS, WIDEST_IN_LINES

LEVELS = load_levels()
EVERYONE = frozenset(range(36))
GROUPS = ROWS_AND_COLUMNS + FlashOrder(random.Random(1), shuffled=True).next_repetition()
LIMIT = 21_824 / (341 * 256)
_LEVELS = np.arange(256, dtype=np.float32) / 255
LINEAR = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4)


def frame(field, size, **given):
    surface = pygame.Surface(size, 0, 32)
    field.draw(surface, **{"time_s": 2.0, "alive": EVERYONE, "target": 14} | given)
    return surface


def change(before, after):
    """The places (y, x) at which two frames differ, and the light at those places in each."""
    first, second = (pygame.surfarray.pixels2d(surface).T for surface in (before, after))
    places = np.divmod(np.flatnonzero(first != second), before.width)
    return places, *(LINEAR[one[places].view(np.uint8).reshape(-1, 4)[:, 2::-1]] for one in (first, second))


def luminance(light):
    return light @ np.float32([0.2126, 0.7152, 0.0722])


def flashing_share(before, after):
    """The largest share of any region in which luminance changes by 0.1. Fails on any flash of saturated red."""
    (y, x), first, second = change(before, after)
    red = [(light[:, 0] >= 0.8 * light.sum(axis=1)) & light.any(axis=1) for light in (first, second)]
    excess = [(light[:, 0] - light[:, 1] - light[:, 2]).clip(0) * 320 for light in (first, second)]
    assert not ((red[0] | red[1]) & (abs(excess[0] - excess[1]) > 20)).any(), "saturated red"
    flashing = abs(luminance(first) - luminance(second)) >= 0.1
    return densest_share(y[flashing], x[flashing], before.size)


def densest_share(y, x, size):
    scale = min(size[0] / 1280, size[1] / 720)
    # Pixels are counted in cells, and the region is rounded up to whole cells, which can only overstate the share.
    cell = max(1, round(4 * scale))
    width, height = 1280 * scale / 3, 720 * scale / 3
    across, down = int(width / cell) + 2, int(height / cell) + 2
    shape = size[1] // cell + 2, size[0] // cell + 2
    counts = np.bincount((y // cell + 1) * shape[1] + x // cell + 1, minlength=shape[0] * shape[1])
    sums = counts.reshape(shape).cumsum(0).cumsum(1)
    within = sums[down:, across:] - sums[:-down, across:] - sums[down:, :-across] + sums[:-down, :-across]
    return within.max() / (width * height)


def flickering_share(frames):
    """The largest share of any region that flashes, up and down by 0.1, more than three times in all of `frames`."""
    now = luminance(LINEAR[pygame.surfarray.array3d(frames[0]).swapaxes(0, 1)])
    low, high, heading, turns = now.copy(), now.copy(), np.zeros(now.shape), np.zeros(now.shape)
    for before, after in itertools.pairwise(frames):
        at, _, light = change(before, after)
        now = luminance(light)
        rose, fell = (now - low[at] >= 0.1) & (heading[at] <= 0), (high[at] - now >= 0.1) & (heading[at] >= 0)
        turned = rose | fell
        turns[at] += turned
        heading[at] = np.select([rose, fell], [1, -1], heading[at])
        low[at] = np.where(turned, now, np.minimum(low[at], now))
        high[at] = np.where(turned, now, np.maximum(high[at], now))
    return densest_share(*np.nonzero(turns > 6), frames[0].size)


def test_the_measure_catches_a_large_flash_and_a_red_one():
    dark, lit = pygame.Surface((1280, 720), 0, 32), pygame.Surface((1280, 720), 0, 32)
    lit.fill("white", (500, 300, 170, 170))
    assert flashing_share(dark, lit) == pytest.approx(170**2 * 9 / (1280 * 720))
    assert flashing_share(dark, lit) > LIMIT
    assert flickering_share([dark, lit] * 4) > LIMIT
    assert flickering_share([dark, lit] * 3 + [dark]) == 0
    lit.fill((200, 30, 30), (0, 0, 4, 4))
    with pytest.raises(AssertionError, match="saturated red"):
        flashing_share(dark, lit)


@pytest.mark.long
@pytest.mark.parametrize("size", [(640, 480), (1024, 768), (1280, 720), (1920, 1080)], ids=str)
def test_every_group_of_every_level_is_within_the_limit(size):
    for design in LEVELS:
        field = Battlefield(size, design)
        dark = frame(field, size)
        for group in GROUPS:
            assert 0 < flashing_share(dark, frame(field, size, lit=group.aliens)) <= LIMIT, (design.name, group)


@pytest.mark.parametrize("size", [(800, 600), (1280, 720)], ids=str)
@pytest.mark.parametrize("sky", [(255, 255, 255), (255, 113, 113), (255, 157, 0)], ids=str)
def test_the_worst_file_that_could_be_accepted_is_within_the_limit(size, sky):
    """The tightest formation, the brightest and reddest colours, and all six lit aliens inside one region."""
    for kind in KINDS:
        design = dataclasses.replace(
            LEVELS[0],
            aliens=(kind,) * 6,
            colours=((255, 113, 113), (255, 255, 255), (255, 157, 0)) * 2,
            scenery=Scenery(sky, sky, "city", "giant"),
            formation=Formation("grid", 0, CELL_WIDTH, CELL_HEIGHT),
        )
        field = Battlefield(size, design)
        assert flashing_share(frame(field, size), frame(field, size, lit=(1, 2, 7, 8, 13, 14))) <= LIMIT, kind


@pytest.mark.parametrize("design", LEVELS, ids=lambda design: design.name["en"])
def test_a_flash_is_strong_and_the_same_for_the_target(design):
    size = (1280, 720)
    field = Battlefield(size, design)
    for alien in range(0, 36, 7):
        plain = change(frame(field, size, target=None), frame(field, size, target=None, lit=[alien]))
        marked = change(frame(field, size, target=alien), frame(field, size, target=alien, lit=[alien]))
        rises = [luminance(lit) - luminance(dark) for _, dark, lit in (plain, marked)]
        assert (rises[0] > 0.4).sum() > 0.5 * 64 * 56
        assert np.array_equal(rises[0][abs(rises[0]) > 0.1], rises[1][abs(rises[1]) > 0.1])


@pytest.mark.parametrize(("level", "alien"), [(7, 14), (8, 35), (5, None)])
def test_shots_and_the_target_s_entrance_are_within_the_limit(level, alien):
    """Stricter than the rule, which counts flashes in one second only, and allows any three of them."""
    size, steps = (640, 480), round(30 * SHOT_S)
    field = Battlefield(size, LEVELS[level])
    frames = [frame(field, size, time_s=0)]
    for step in range(steps + 1):
        progress, time_s = step / steps, step / 30
        alive = EVERYONE - {alien if progress >= IMPACT else None}
        surface = frame(field, size, time_s=time_s, alive=alive, calm=False, effect=progress)
        if alien is None:
            field.draw_target_intro(surface, time_s=time_s, target=14, progress=progress)
        else:
            field.draw_shot(surface, time_s=time_s, alien=alien, target=14, progress=progress)
        frames.append(surface)
    assert 0 < max(itertools.starmap(flashing_share, itertools.pairwise(frames[1:]))) <= LIMIT
    assert flickering_share(frames) <= LIMIT


def steradians(before, after, width_over_distance):
    """The most that flashes within any circle of 10 degrees, seen square on, which overstates it."""
    (y, x), first, second = change(before, after)
    flashing = abs(luminance(first) - luminance(second)) >= 0.1
    pixels = np.bincount(y[flashing] // 8 * 160 + x[flashing] // 8, minlength=160 * 90).reshape(90, 160)
    radians = width_over_distance / 1280
    radius = np.tan(np.radians(5)) / radians / 8
    across = np.arange(-int(radius), int(radius) + 1)
    return fftconvolve(pixels, np.hypot(across[:, None], across) <= radius, "same").max() * radians**2


@pytest.mark.long
def test_at_the_widest_that_the_settings_allow_a_flash_keeps_within_wcag_s_solid_angle():
    """At 1280x720, where whole-number scaling makes the aliens no smaller."""
    size, tight = (1280, 720), Formation("grid", 0, CELL_WIDTH, CELL_HEIGHT)

    def most(designs, groups, width_over_distance):
        fields = [Battlefield(size, design) for design in designs]
        darks = [frame(field, size) for field in fields]
        return max(
            steradians(dark, frame(field, size, lit=aliens), width_over_distance)
            for field, dark in zip(fields, darks, strict=True)
            for aliens in groups
        )

    lines = [group.aliens for group in ROWS_AND_COLUMNS]
    packed = [dataclasses.replace(LEVELS[0], aliens=(kind,) * 6, formation=tight) for kind in KINDS]
    assert most(LEVELS, lines, WIDEST_IN_LINES) <= 0.006
    assert most(packed, [(1, 2, 7, 8, 13, 14), (1, 2, 3, 7, 8, 9)], WIDEST_IN_CLUSTERS) <= 0.006
    # Steered flashes light no two aliens that share a side, so these are their densest sets.
    assert most(LEVELS, [(8, 13, 15, 20, 22, 27), (9, 14, 16, 19, 21, 26)], WIDEST_IN_LINES) <= 0.006
    thirty_two_inches_at_60_cm = 70.8 / 60
    assert most(LEVELS[:1], lines, thirty_two_inches_at_60_cm) > 0.006

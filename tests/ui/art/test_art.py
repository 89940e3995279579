import dataclasses

import numpy as np
import pygame
import pytest

from invaders.game.colours import luminance
from invaders.game.formation import Drift
from invaders.game.levels import KINDS, LANDMARKS, LANDS, load_levels
from invaders.ui.art.backdrop import Backdrop
from invaders.ui.art.battlefield import IMPACT, Battlefield
from invaders.ui.art.logo import draw_logo
from invaders.ui.art.marks import draw_oval
from invaders.ui.art.sprites import alien_sprite, icon, ship_sprite
from invaders.ui.art.stage import Stage
from invaders.ui.display.canvas import DIM, GOLD, WHITE, Canvas

LEVELS = load_levels()
SIZE = (1280, 720)


def pixels(draw, size=SIZE, **given):
    surface = pygame.Surface(size, 0, 32)
    draw(surface, **given)
    return pygame.surfarray.array2d(surface) & 0xFFFFFF


def scene(field, size=SIZE, **given):
    return pixels(field.draw, size, **{"time_s": 0, "alive": range(36), "target": 8} | given)


def packed(colour):
    return int.from_bytes(bytes(colour))


def test_every_kind_has_three_frames_of_its_own_scaled_sharply():
    small = [alien_sprite(kind, frame, (90, 220, 255), 1) for kind in KINDS for frame in range(3)]
    assert {sprite.size for sprite in small} == {(16, 14)}
    assert len({pygame.image.tobytes(sprite, "RGBA") for sprite in small}) == 3 * len(KINDS)
    large = pygame.surfarray.array2d(alien_sprite(KINDS[0], 0, (90, 220, 255), 5))
    assert np.array_equal(large, pygame.surfarray.array2d(small[0]).repeat(5, 0).repeat(5, 1))
    assert (ship_sprite(2).size, icon().size) == ((52, 34), (64, 64))


def test_nothing_but_the_drift_moves_while_calm():
    field = Battlefield(SIZE, dataclasses.replace(LEVELS[0], drift=Drift("still", 0, 30)))
    assert all(np.array_equal(scene(field), scene(field, time_s=time_s)) for time_s in (0.2, 0.5, 1.3))
    assert not np.array_equal(scene(field, calm=False), scene(field, time_s=0.5, calm=False))


def test_a_destroyed_alien_does_not_flash():
    field = Battlefield(SIZE, LEVELS[0])
    assert np.array_equal(scene(field, alive=[1]), scene(field, alive=[1], lit=[2]))


@pytest.mark.parametrize("size", [(640, 480), (641, 1001), (1366, 768), (2560, 480), (3840, 2160)], ids=str)
def test_the_world_fills_any_window_and_aliens_keep_clear_of_the_text(size):
    design = LEVELS[6]
    field = Battlefield(size, design)
    empty = scene(field, size, alive=(), target=None)
    assert empty.all()
    free = Canvas(pygame.Surface(size)).rect((250, 45, 780, 675))
    for time_s, target in ((design.drift.period_s / 4, 5), (3 * design.drift.period_s / 4, 30)):
        drawn = scene(field, size, time_s=time_s, target=target) != empty
        assert drawn.sum() == drawn[free.left : free.right, free.top : free.bottom].sum() > 0


def test_every_land_and_landmark_can_be_drawn_and_differs():
    sceneries = {dataclasses.replace(LEVELS[0].scenery, land=land) for land in LANDS}
    sceneries |= {dataclasses.replace(LEVELS[0].scenery, landmark=landmark) for landmark in LANDMARKS}
    fields = [Battlefield((640, 480), dataclasses.replace(LEVELS[0], scenery=scenery)) for scenery in sceneries]
    assert len({scene(field, (640, 480)).tobytes() for field in fields}) == len(sceneries)


def test_the_target_has_corners_and_the_gaze_has_none():
    field = Battlefield(SIZE, LEVELS[0])
    x, y = field.centre_of(8, 0)
    corners = ([x - 43, x + 43, x - 43, x + 43], [y - 38, y - 38, y + 38, y + 38])
    assert (scene(field)[corners] == packed(GOLD)).all()
    gaze = pixels(draw_oval, stage=Stage(SIZE), centre=field.place_of(8, 0))
    assert gaze.any()
    assert not gaze[corners].any()
    assert packed(GOLD) not in gaze


def test_a_miss_draws_a_trail_to_the_target_and_a_hit_is_grander():
    field = Battlefield(SIZE, LEVELS[0])
    miss, hit = (pixels(field.draw_shot, time_s=0, alien=0, target=target, progress=0.7) for target in (3, 0))
    for on_the_way in (1, 2):
        x, y = field.centre_of(on_the_way, 0)
        assert packed(GOLD) in miss[x - 14 : x + 14, y - 14 : y + 14]
    assert np.ptp(hit[:, :600].nonzero()[1]) > 2 * np.ptp(miss[:, :600].nonzero()[1])


def test_the_beam_reaches_the_alien_at_the_impact():
    field = Battlefield(SIZE, LEVELS[0])
    (x, y), beam = field.centre_of(0, 0), pixels(field.draw_shot, time_s=0, alien=0, target=9, progress=IMPACT - 1e-3)
    assert packed(WHITE) in beam[x - 8 : x + 8, y - 8 : y + 8]


def test_dim_text_is_legible_on_the_menus_and_beside_every_level():
    menu = pixels(Backdrop(SIZE).draw, time_s=1)
    assert not np.array_equal(menu, pixels(Backdrop(SIZE).draw, time_s=2))
    for picture in [menu, *(scene(Battlefield(SIZE, design))[:250, 470:] for design in LEVELS)]:
        colours, counts = np.unique(picture, return_counts=True)
        contrast = np.array(
            [(luminance(DIM) + 0.05) / (luminance(tuple(int(one).to_bytes(3))) + 0.05) for one in colours]
        )
        assert counts[contrast >= 4.5].sum() > 0.96 * picture.size


@pytest.mark.parametrize("width", [380, 760, 1140])
def test_the_logo_moves_and_has_about_the_width_asked_for(width):
    first, second = (pixels(draw_logo, centre=(640, 360), width=width, time_s=time_s) for time_s in (0, 0.7))
    x, y = first.nonzero()
    assert np.ptp(x) == pytest.approx(width, rel=0.1)
    assert np.ptp(x) / np.ptp(y) == pytest.approx(3.5, rel=0.15)
    assert not np.array_equal(first, second)

"""Painting only what has changed gives the picture that painting everything would."""

import random
from unittest import mock

import pygame
import pytest

from invaders.ui.display.canvas import Canvas
from invaders.ui.display.picture import Picture
from invaders.ui.widgets.badges import draw_badges
from tests.driver import playing
from tests.ui.tour import tour

SIZE = (320, 180)


def differing(first, second):
    return int((pygame.surfarray.array3d(first) != pygame.surfarray.array3d(second)).any(axis=2).sum())


@pytest.mark.parametrize("seed", range(5))
def test_things_that_come_go_overlap_and_blend(seed):
    rng = random.Random(seed)
    pygame.font.init()
    glow = pygame.Surface((40, 30), 0, 32)
    glow.fill((20, 30, 10))

    def thing():
        x, y, side = rng.uniform(-100, 1300), rng.uniform(-100, 740), rng.uniform(2, 500)
        colour = tuple(rng.randbytes(3))
        return rng.choice(
            [
                lambda canvas: canvas.panel((x, y, side, side / 2), colour),
                lambda canvas: canvas.disc((x, y), side / 3, colour),
                lambda canvas: canvas.text("P300", (x, y), 60, colour),
                lambda canvas: canvas.surface.blit(glow, canvas.pixel((x, y)), None, pygame.BLEND_RGB_ADD),
                lambda canvas: canvas.surface.fill(colour, canvas.rect((x, y, 20, 20)).clip((0, 0), SIZE)),
            ]
        )

    things, picture = [thing() for _ in range(40)], Picture(SIZE)
    window, whole = pygame.Surface(SIZE, 0, 32), pygame.Surface(SIZE, 0, 32)
    for _ in range(40):
        for index in rng.sample(range(len(things)), rng.randrange(4)):
            things[index] = thing()
        for surface in (picture, whole):
            surface.fill((9, 9, 30))
            for draw in things:
                draw(Canvas(surface))
        picture.paint(window)
        assert differing(window, whole) == 0


def test_what_stays_is_not_painted_again_nor_what_moves_behind_a_panel():
    picture, window, paint = Picture(SIZE), pygame.Surface(SIZE, 0, 32), mock.Mock()
    for x in (100, 110):
        picture.shape((0, 0, *SIZE), None, paint)
        picture.fill((255, 255, 255), pygame.Rect(x, 90, 2, 2))
        Canvas(picture).panel((200, 200, 600, 300))
        picture.paint(window)
    paint.assert_called_once()


@pytest.mark.long
def test_every_screen(database):
    settings = {"simulate": True, "strength": 6, "levels": 1, "menu": "brain", "record": False}
    with playing(database, refresh_hz=8, **settings) as game:
        app, seen, with_lines = game.app, set(), ("cap check", "results", "card")
        whole = pygame.Surface(app.window.surface.size, 0, 32)
        for frame, name in enumerate(tour(game, 0.5)):
            # Announcing a flash can change what the next frame shows.
            with mock.patch.object(app.pacer, "present", wraps=app.pacer.present) as present:

                def compare(name=name):
                    game.top.draw(Canvas(whole))
                    draw_badges(Canvas(whole), app.words, app.team, app.warning)
                    # pygame smooths a line a little differently where it is cut.
                    assert differing(app.window.surface, whole) <= 100 * (name in with_lines), name
                    seen.add(name)
                    return mock.DEFAULT

                present.side_effect = compare if frame % 3 == 0 else None
                app.frame()
    assert {"title", "cap check", "classic, shot", "invasion, shot", "initials", "attract"} <= seen

"""The limit of `test_art_flashes.py`, on what free aim adds: waves, their explosions, decoys, and the letters."""

import itertools
import random
from types import SimpleNamespace
from unittest import mock

import pygame
import pytest

from invaders.config.settings import Settings
from invaders.game import assistance
from invaders.game.events import FieldChanged, Invader, LevelStarted, Shot, WaveOver, WaveStarted
from invaders.game.field import POINTS, Field
from invaders.game.flashes import SpacedOrder
from invaders.game.grid import Group
from invaders.game.waves import load_waves
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.flash_limit import WIDEST_IN_CLUSTERS, WIDEST_IN_LINES, widest_share
from invaders.ui.screens.initials import Initials
from invaders.ui.views.invasion import InvasionView
from invaders.ui.views.pick import PickView
from invaders.ui.widgets.battle_view import BattleView
from invaders.ui.words import Words
from tests.driver import playing
from tests.ui.art.test_art_flashes import GROUPS, LEVELS, LIMIT, flashing_share, flickering_share, steradians

SIZE, WHOLE = (640, 480), (1280, 720)


@pytest.fixture
def app():
    pygame.font.init()
    return SimpleNamespace(designs=LEVELS, words=Words("en"), sound=mock.Mock(), team=None)


def frame(view, lit=None, size=SIZE):
    surface = pygame.Surface(size, 0, 32)
    view.draw(Canvas(surface), lit, (0.5,))
    return surface


def changed(field, landed=()):
    return FieldChanged(field.invaders, field.domes, landed, 100.0, 20.0)


def arrived(app, field, wave=1):
    view = InvasionView(app, 9)
    view.apply(WaveStarted(wave, "A wave"))
    view.apply(changed(field))
    view.update(3)
    return view


def full_of(role):
    return Field(tuple(Invader(alien, role, alien // 6) for alien in range(36)))


def test_every_flash_of_every_wave_is_within_the_limit(app):
    for number, wave in enumerate(load_waves(), 1):
        view = arrived(app, wave.field, number)
        dark = frame(view)
        for group in SpacedOrder(random.Random(1), 0.188).next_repetition(wave.field.alive):
            assert 0 < flashing_share(dark, frame(view, group)) <= LIMIT, (wave.name, group)


@pytest.mark.parametrize("size", [(800, 600), (1280, 720)], ids=str)
def test_six_aliens_of_any_role_side_by_side_are_within_the_limit(app, size):
    for role in POINTS:
        view = arrived(app, full_of(role))
        lit = frame(view, Group(1, (1, 2, 7, 8, 13, 14)), size)
        assert 0 < flashing_share(frame(view, size=size), lit) <= LIMIT, role


def most_steradians(view, groups, widest):
    dark = frame(view, size=WHOLE)
    return max(steradians(dark, frame(view, Group(1, tuple(aliens)), WHOLE), widest) for aliens in groups)


def test_at_the_widest_picture_the_games_waves_keep_within_the_solid_angle(app):
    """A column is tighter than a row."""
    for number, wave in enumerate(load_waves(), 1):
        columns = [wave.field.alive.intersection(range(column, 36, 6)) for column in range(6)]
        fullest = [column for column in columns if len(column) >= max(map(len, columns)) - 1]
        assert 0 < most_steradians(arrived(app, wave.field, number), fullest, WIDEST_IN_LINES) <= 0.006, wave.name


@pytest.mark.parametrize("role", POINTS)
def test_any_wave_file_keeps_within_the_solid_angle_of_its_narrower_picture(app, role):
    settings = Settings(screen_inches=1 / 2.54, distance_cm=1, wave_file="waves.toml")
    assert 0 < most_steradians(arrived(app, full_of(role)), [(1, 2, 7, 8, 13, 14)], widest_share(settings)) <= 0.006


@pytest.mark.parametrize("domes", [(), tuple(range(6))])
def test_a_decoy_is_a_real_flash(app, domes):
    view = arrived(app, Field((Invader(0, "drone", 0),), domes))
    alien, decoy = (flashing_share(frame(view), frame(view, group)) for group in (Group(1, (0,)), Group(4, ())))
    assert alien / 2 < decoy <= LIMIT


BOMBS = full_of("bomb")
SPECTACLES = {
    "arrival": [WaveStarted(2, "A wave"), changed(BOMBS)],
    "every bomb at once": [Shot(1, 1, 14, None, 3600, 3600, tuple(range(36)))],
    "two shots at once": [Shot(1, 1, alien, None, 3600, 3600, (), (who,)) for who, alien in ((1, 14), (2, 15))],
    "landing": [changed(BOMBS.marched(), tuple(range(30, 36)))],
    "bonus": [WaveOver(1, 1200, 1200)],
}


@pytest.mark.parametrize("spectacle", SPECTACLES)
def test_the_spectacles_of_the_worst_wave_file_do_not_flicker(app, spectacle):
    view, frames = arrived(app, BOMBS), []
    for event in SPECTACLES[spectacle]:
        view.apply(event)
    for _ in range(30):
        view.update(1 / 24)
        frames.append(frame(view))
    assert any(flashing_share(*pair) > 0 for pair in itertools.pairwise(frames))
    assert flickering_share(frames) <= LIMIT


def test_a_rival_s_miss_beside_the_hit_does_not_flicker(app):
    view, frames = BattleView(LEVELS[0], rivals=True), []
    volley = [Shot(1, 1, 14, True, players=(1,)), Shot(1, 1, 15, False, players=(2,))]
    for step in range(30):
        frames.append(pygame.Surface(SIZE, 0, 32))
        view.draw_shot(Canvas(frames[-1]), step / 24, set(range(36)) - {14, 15}, 14, 14, step / 24, volley=volley)
    assert 0 < flickering_share(frames) <= LIMIT


def test_the_larger_aliens_of_an_assisted_game_are_within_the_limit(app):
    """Steering lights any two of them. Rows and columns light up to three, in a row of a wave."""
    wave, pick = InvasionView(app, 9), PickView(app, 9)
    field = assistance.thinned_out(full_of("bomb"))
    for event in (WaveStarted(1, "A wave", assisted=True), changed(field)):
        wave.apply(event)
    wave.update(3)
    pick.apply(LevelStarted(1, None, "pick", aliens=tuple(assistance.PLACES)))
    for view, groups in ((wave, [(0, 7), (7, 2), (0, 2, 4)]), (pick, [(1, 9), (9, 17), (18, 26)])):
        assert all(0 < flashing_share(frame(view), frame(view, Group(0, group))) <= LIMIT for group in groups)
        assert most_steradians(view, groups, WIDEST_IN_CLUSTERS) <= 0.006
    assert most_steradians(wave, [(0, 2, 4)], WIDEST_IN_LINES) <= 0.006


def test_pick_is_within_the_limit(app):
    view = PickView(app, 9)
    view.apply(LevelStarted(1, None, "pick"))
    dark = frame(view)
    assert all(0 < flashing_share(dark, frame(view, group)) <= LIMIT for group in GROUPS)


def test_the_letters_are_within_the_limit(database):
    with playing(database, SIZE, simulate=True, record=False) as game:
        screen, frames = Initials(game.app, game.app.player, 0, print), []
        screen.update(5.0)
        for group in (None, *GROUPS):
            frames.append(pygame.Surface(SIZE, 0, 32))
            with mock.patch("invaders.engine.games.task.Task.lit", group):
                screen.draw(Canvas(frames[-1]))
    assert all(0 < flashing_share(frames[0], lit) <= LIMIT for lit in frames[1:])

"""The spectators' view, fed as its own process is."""

import itertools

import msgspec
import numpy as np
import pygame
import pytest

from invaders.config.settings import Settings
from invaders.game import assistance
from invaders.game.events import PracticeCued, Shot
from invaders.game.levels import load_levels
from invaders.session.leaderboard import Leaderboard, leaderboard_file
from invaders.ui.display.canvas import Canvas
from invaders.ui.operator.crowd import CrowdView
from invaders.ui.operator.crowd_field import shown_at
from invaders.ui.operator.explainer import STEPS, moment_at, recorded_pick
from invaders.ui.operator.state import Board, OperatorState, Update
from invaders.ui.screens.warm_up import WarmUpScreen
from invaders.ui.words import Words
from tests.driver import free_game, playing, said_by

SIZE = (640, 360)


def update_of(game):
    return msgspec.json.decode(msgspec.json.encode(game.app.operator.update_of(game.app)), type=Update)


def settled(update):
    pygame.font.init()
    view = CrowdView()
    view.update(update, 3.0)
    return view


def texts(view, **where):
    return said_by(lambda: view.draw(Canvas(pygame.Surface(SIZE, 0, 32)), Words("en"), **where))


def light(view):
    """Of each pixel, from 0 to 1."""
    surface = pygame.Surface(SIZE, 0, 32)
    view.draw(Canvas(surface), Words("en"))
    return (pygame.surfarray.array3d(surface) / 255) ** 2.2 @ (0.2126, 0.7152, 0.0722)


def around(picture, place):
    x, y = Canvas(pygame.Surface(SIZE)).pixel(shown_at(place))
    return picture[x - 22 : x + 22, y - 8 : y + 22].mean()


@pytest.mark.long
@pytest.mark.parametrize("mode", ["pick", "invasion"])
def test_the_watched_alien_glows_where_the_player_sees_it_but_never_on_the_players_screen(database, mode):
    with free_game(database, mode) as game:
        game.until(lambda: game.match.flashing)
        watched = max(update_of(game).scene.aliens)
        game.look_at(watched)
        game.until(lambda: game.app.player.probabilities and game.app.player.probabilities[watched] > 0.8)
        update, places = update_of(game), game.top.view.places(Canvas(game.app.window.surface))
    assert {alien: figure.place for alien, figure in update.scene.aliens.items()} == places
    view = settled(update)
    unsure = msgspec.structs.replace(update, state=msgspec.structs.replace(update.state, probabilities=()))
    glow = light(view) - light(settled(unsure))
    assert max(places, key=lambda alien: around(glow, places[alien])) == watched
    assert {"The game is nearly sure…", "Simulated brain waves"} <= texts(view)
    assert texts(view, beside_the_game=True) == {Words("en")(f"crowd.one_screen{part}") for part in ("", "_body")}


@pytest.mark.long
def test_a_booth_opens_on_it_and_it_follows_a_visit(database):
    with playing(database, (320, 240), 11, simulate=True, booth=True, strength=6, levels=1, record=False) as game:
        view, lines = CrowdView(), set()
        game.press("return")
        assert update_of(game).for_spectators
        game.flow._connect()
        game.flow._play()
        match = game.match
        game.app.player.gaze = match.game.level.target
        while not match.over:
            game.wait(0.25)
            view.update(update_of(game), 0.25)
            lines |= texts(view)
        assert game.events(Shot)[-1].hit
    expected = {Words("en")(f"crowd.{line}") for line in ("cue", "reading", "fire", "hit", "over")}
    assert expected | {Words("en").number(match.score)} <= lines
    assert not any("REPLAY" in line for line in lines)


def test_it_follows_the_warm_up_to_its_larger_aliens(database):
    with playing(database, (320, 240), 11, simulate=True, strength=6, record=False) as game:
        game.app.show(screen := WarmUpScreen(game.app, game.app.team, list, list))
        game.until(lambda: screen.task.phase == "shot")
        scene = update_of(game).scene
        assert [(shot.alien, shot.hit) for shot in scene.volley] == [(game.app.player.target, True)]
        screen.view.apply(PracticeCued(9, tuple(assistance.PLACES)))
        scene = update_of(game).scene
    assert (scene.aliens.keys(), scene.zoom) == (assistance.PLACES, assistance.ZOOM)


def test_a_belief_that_jumps_at_every_update_does_not_make_it_flash():
    scene, view, pictures = moment_at(0, load_levels()).scene, settled(Update(OperatorState("en"))), []
    for frame in range(24):
        sure = tuple(float(alien == (14, 0)[frame // 2 % 2]) for alien in range(36))
        view.update(Update(OperatorState("en", "live", probabilities=sure), scene=scene), 0.1)
        if frame >= 20:
            pictures.append(around(light(view), scene.aliens[14].place))
    # WCAG counts a change of 0.1 in luminance as half of a flash.
    assert 0 < np.ptp(pictures) < 0.1


def test_between_visitors_it_replays_a_simulated_pick_and_says_so_at_every_step():
    view, words, seen = settled(Update(OperatorState("en"))), Words("en"), []
    for _ in range(14):
        said = texts(view)
        assert {"REPLAY OF A SIMULATED BRAIN", "Simulated brain waves"} <= said
        seen += [step for step in STEPS if words(f"crowd.replay_{step}") in said]
        view.update(Update(OperatorState("en")), 2.0)
    assert [step for step, _ in itertools.groupby(seen)] == [*STEPS, "watch"]
    pick = recorded_pick()
    assert np.argmax(pick.beliefs[-1]) == pick.watched == pick.shot.alien


def test_it_shows_only_todays_scores_and_drops_one_that_is_removed(home):
    settings = Settings(levels=1)
    home.mkdir()
    old = b'{"initials":"OLD","score":16000,"levels":1,"date":"2025-01-31","version":1}'
    leaderboard_file("pick", None).write_bytes(old)
    Leaderboard(leaderboard_file("pick", None), 1).add("ADA", 1200)
    update = Update(OperatorState("en"), board=Board(settings, "pick"))
    view = settled(update)
    assert texts(view) & {"ADA", "1,200", "OLD"} == {"ADA", "1,200"}
    leaderboard_file("pick", None).write_bytes(old)
    view.update(update, 3.0)
    assert "ADA" not in texts(view)

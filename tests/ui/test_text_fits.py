"""Every text fits its box in both languages. A new screen is checked by being in the tour, or behind a menu."""

import dataclasses
import itertools
import typing

import pygame
import pytest
from msgspec.structs import replace

from invaders.eeg.quality import Quality, Reason
from invaders.session.journal import Unusable
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.picture import Picture
from invaders.ui.operator.crowd import CrowdView
from invaders.ui.operator.state import OperatorState, Update
from invaders.ui.operator.view import draw_state
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.widgets.badges import draw_badges
from invaders.ui.words import Words
from tests.driver import playing
from tests.ui.fit import STAGE, misfits, watching
from tests.ui.test_words import texts
from tests.ui.tour import tour

LANGUAGES = pytest.mark.parametrize("language", ["en", "fr"])


def faults_of(draw):
    pygame.font.init()
    with watching() as drawn:
        draw(Canvas(Picture(STAGE.size)))
    return set(misfits(drawn))


@pytest.mark.parametrize(
    ("at", "limits", "fault"),
    [
        ((300, 110), {}, None),
        ((470, 110), {}, "crosses the edge"),
        ((300, 170), {"width": 100}, "crosses the edge"),
        ((1270, 400), {}, "crosses the edge"),
        ((300, 110), {"width": 60, "height": 30}, "is shrunk"),
        ((700, 600), {}, "overlaps"),
    ],
)
def test_the_check_finds_each_kind_of_misfit(at, limits, fault):
    def draw(canvas):
        canvas.panel((100, 100, 400, 100))
        canvas.text("Score", (640, 600))
        canvas.text("Tous les aliens", at, **limits)

    assert [fault in found for found in faults_of(draw)] == [True] * bool(fault)


def test_a_word_is_shrunk_rather_than_broken_across_lines():
    pygame.font.init()
    canvas = Canvas(Picture(STAGE.size))
    assert canvas.text("Répétitions", (640, 0), width=110) < canvas.text("Répétitions", (640, 0))


@pytest.mark.long
@LANGUAGES
def test_every_screen_of_the_tour_and_the_second_screen_beside_it(database, language):
    settings = {"simulate": True, "strength": 6, "levels": 1, "menu": "brain", "record": False, "language": language}
    faults, seen, crowd = set(), set(), CrowdView()
    with playing(database, STAGE.size, 6, **settings) as game, watching() as drawn:
        app, second = game.app, Picture(STAGE.size)

        def check(name, draw):
            drawn.clear()
            draw()
            faults.update(f"{name}: {fault}" for fault in misfits(drawn))

        for name in tour(game, 0.3):
            check(name, app.frame)
            if name not in seen:
                seen.add(name)
                crowd.update(update := app.operator.update_of(app), 3.0)
                check(f"spectators, {name}", lambda: crowd.draw(Canvas(second), app.words))
                check(f"engineer, {name}", lambda update=update: draw_state(Canvas(second), update.state, app.words))
    assert {"title", "warm-up", "results", "invasion, shot"} <= seen
    assert not faults, "\n".join(sorted(faults))


@LANGUAGES
def test_every_screen_within_two_choices_of_the_title(database, home, language):
    """Each item is also lit in turn, which shows its note."""
    faults, visited = set(), set()
    # These start a game or a search, open something outside the window, or change the language.
    avoided = {"watch", "keyboard", "headset", "quit", "language", "operator", "fullscreen", "display", "back"}
    with playing(database, STAGE.size, 6, mode=None, record=False, language=language) as game, watching() as drawn:

        def visit(depth):
            screen, stack = game.top, list(game.app.screens)
            visited.add(getattr(screen, "heading", ""))
            for index, item in enumerate(getattr(screen, "items", ())):
                screen.chosen = index
                drawn.clear()
                screen.draw(Canvas(Picture(STAGE.size)))
                faults.update(f"{item.key}: {fault}" for fault in misfits(drawn))
                if depth and item.act and item.key not in avoided:
                    item.act()
                    if game.top is not screen:
                        visit(depth - 1)
                    game.app.screens[:] = stack

        game.press("return")
        visit(2)
    assert {"settings.heading", "more.heading"} <= visited
    # The name of a folder is the user's own text, which may be of any length.
    faults = {fault for fault in faults if not (home.name in fault and "is shrunk" in fault)}
    assert not faults, "\n".join(sorted(faults))


@LANGUAGES
def test_the_second_screen_with_advice_and_between_visitors(language):
    words, crowd, faults = Words(language), CrowdView(), set()
    advice = sorted((key for key in texts(language) if key.startswith("advice.")), key=lambda key: -len(words(key)))
    state = OperatorState(language, "live", simulated=True, advice=tuple(advice))
    for shown in (state, replace(state, partner=state), OperatorState(language, simulated=True)):
        faults |= faults_of(lambda canvas, shown=shown: draw_state(canvas, shown, words))
    for shown in [OperatorState(language)] * 7 + [state]:
        crowd.update(Update(shown), 3.8)
        faults |= faults_of(lambda canvas: crowd.draw(canvas, words))
        faults |= faults_of(lambda canvas: crowd.draw(canvas, words, beside_the_game=True))
    assert not faults, "\n".join(sorted(faults))


@pytest.mark.long
@LANGUAGES
@pytest.mark.parametrize("team", ["together", "versus"])
def test_two_players_and_what_is_said_when_things_go_wrong(database, team, language):
    settings = {"simulate": True, "strength": 6, "levels": 1, "record": False, "language": language, "team": team}
    faults = set()
    with playing(database, STAGE.size, 6, **settings) as game, watching() as drawn:
        app, player = game.app, game.app.player

        def check():
            drawn.clear()
            game.top.draw(canvas := Canvas(Picture(STAGE.size)))
            draw_badges(canvas, app.words, app.team, "")
            faults.update(f"{type(game.top).__name__}: {fault}" for fault in misfits(drawn))

        app.show(CapCheck(app, app.team, list))
        game.until(lambda: player.preview)
        reasons = itertools.cycle(filter(None, typing.get_args(Reason)))
        player.preview = dataclasses.replace(
            player.preview, quality=tuple(Quality("bad", next(reasons)) for _ in player.labels)
        )
        check()
        game.flow._play()
        match, target = game.match, game.match.game.level.target
        game.until_phase("still")
        for reason in typing.get_args(typing.get_type_hints(Unusable)["reason"]):
            match.troubles = [reason]
            check()
        match.troubles = []
        while not match.over:
            # The first shot misses, in the target's column.
            for watcher in app.team.players:
                watcher.gaze = target if match.shots else (target + 18) % 36
            app.frame()
            check()
    assert not faults, "\n".join(sorted(faults))

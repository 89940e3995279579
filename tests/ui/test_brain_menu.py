from unittest import mock

import pygame
import pytest

from invaders.engine.decoding.switch_messages import SwitchReading
from invaders.game.events import Flashed, LevelStarted, MenuFlashed, RestEnded, RestStarted, TrialStarted, Triggered
from invaders.session.journal import TrainingResult
from invaders.session.players import PlayerStore, player_named, switch_slot
from invaders.session.reading import read_session
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.message import Message
from invaders.ui.screens.play import Play
from invaders.ui.screens.title import Title
from invaders.ui.screens.training import Training
from invaders.ui.widgets.scanning import DWELL_S, Scanner
from tests.driver import playing
from tests.imagining import Player

QUICK = {"size": (320, 240), "refresh_hz": 11, "simulate": True, "menu": "brain"}


def space(game, down):
    game.post(pygame.KEYDOWN if down else pygame.KEYUP, key=pygame.K_SPACE, unicode=" ")


def train(game, trials, imagine=True):
    game.press("return")
    game.until(lambda: isinstance(game.top, Training) and game.top.stage == "explaining")
    game.press("return")
    for _ in range(trials):
        game.until(lambda: game.top.rested or game.top.stage == "practising")
        game.wait(0.1)
        if game.top.stage == "practising":
            game.press("return")
        game.press("return")
        game.until(lambda: game.top.stage == "imagining")
        space(game, imagine)
        game.until(lambda: game.top.stage == "resting")
        space(game, False)
    game.until(lambda: game.top.rested or game.top.stage == "practising")
    game.press("escape")
    game.until_screen(Message)


def think(game, item):
    """Wait for the item to light up, and imagine the movement until it is picked."""
    menu = game.top
    game.until(lambda: menu.items[menu.chosen].key == item)
    game.wait(0.8)
    picked = len(game.events(Triggered))
    space(game, True)
    assert len(game.events(Triggered)) == picked
    game.until(lambda: len(game.events(Triggered)) > picked, 8)
    assert game.events(Triggered)[-1].item == item
    if game.top:
        space(game, False)


def test_the_mouse_alone_paces_and_leaves_the_training_and_pauses_a_game(database):
    with playing(database, record=False, **QUICK) as game:
        game.click("continue")
        game.until(lambda: isinstance(game.top, Training) and game.top.stage == "explaining")
        game.click_at((640, 360))
        assert game.top.stage == "before_long_rest"
        game.post(pygame.MOUSEBUTTONDOWN, pos=(1, 1), button=pygame.BUTTON_RIGHT)
        game.click("start")
        game.click("skip")
        game.until_screen(Play)
        game.post(pygame.MOUSEBUTTONDOWN, pos=(1, 1), button=pygame.BUTTON_RIGHT)
        assert game.top.heading == "Paused"


@pytest.mark.long
def test_the_switch_alone_starts_a_game_goes_on_a_level_leaves_and_quits(database, tmp_path):
    with playing(database, strength=6, player="Ada", out=str(tmp_path / "out"), **QUICK) as game:
        train(game, 6)
        assert game.top.heading == "Your switch works"
        assert len(game.events(TrialStarted)) == 6
        game.press("return")
        assert isinstance(game.top, Title)
        think(game, "start")
        game.until_screen(Message)
        think(game, "first_level")
        triggers = len(game.events(Triggered))
        game.watch(game.match.game.level.target)
        game.until(lambda: game.events(Flashed))
        space(game, True)
        game.until(lambda: len(game.events(Flashed)) == 12)
        space(game, False)
        game.play_on()
        assert len(game.events(Triggered)) == triggers
        think(game, "next_level")
        assert isinstance(game.top, Play)
        assert len(game.events(LevelStarted)) == 2
        game.play_on()
        for item in ["leave"] * 3 + ["quit"] * 3:
            think(game, item)
        assert game.top is None

    (folder,) = (tmp_path / "out").iterdir()
    session = read_session(folder)
    (training,) = session.entries(TrainingResult)
    assert training.trials == 6
    assert 0 <= training.rest_per_minute <= 2
    for kind in (RestStarted, RestEnded, TrialStarted, Triggered):
        assert [event for event, _ in session.events if isinstance(event, kind)] == game.events(kind)
    with playing(database, player="Ada", record=False, **QUICK) as game:
        game.press("return")
        game.until_screen(Title)
        assert game.app.player.switch_ready


@pytest.fixture
def at_title(database, tmp_path):
    """A player who has trained before."""
    trained = Player(rate_hz=128)
    trained.train(6)
    store = PlayerStore(player_named("Bo"), tmp_path)
    store.add([(switch_slot("default") + "-simulated", trained.memory)])
    store.flush()
    with playing(database, player="Bo", record=False, levels=1, strength=6, **QUICK) as game:
        game.press("return")
        game.until_screen(Title)
        yield game


def lit(menu):
    return menu.items[menu.chosen].key


@pytest.mark.long
def test_a_false_trigger_on_quit_costs_nothing(at_title):
    game, title = at_title, at_title.top
    game.until(lambda: lit(title) == "quit")
    game.wait(DWELL_S + 0.5)
    assert lit(title) == "start"
    title.receive(SwitchReading(1.0, True, began_ago_s=1.5))
    assert isinstance(game.top, Confirm)
    game.until(lambda: game.top is title, 30)


@pytest.mark.long
def test_the_keyboard_keeps_the_highlight_and_closed_results_can_be_seen_again(at_title):
    game, title = at_title, at_title.top
    game.press("down", "down")
    game.wait(DWELL_S + 1)
    title.receive(SwitchReading(1.0, True))
    assert (game.top, lit(title), game.events(Triggered)) == (title, "cap_check", [Triggered(None)])
    for item in ("start", "skip", "first_level"):
        game.pick(item)
    game.play_on()
    results = game.top
    game.pick("title")
    game.pick("results")
    assert game.top is results


def test_the_highlight_waits_for_a_rising_bar_but_not_for_ever():
    scanner = Scanner(3)
    scanner.advance(60, rising=False, able=False)
    scanner.advance(DWELL_S + 1, rising=True)
    assert scanner.lit == 0
    scanner.advance(DWELL_S, rising=True)
    assert [scanner.lit_before(ago_s) for ago_s in (0, 1, 100)] == [1, 0, None]


def test_while_eeg_is_recorded_nothing_on_the_screen_tells_a_trial_from_a_rest_but_the_turn_of_a_cross(database):
    def frames(stage):
        game.until(lambda: game.top.stage == stage)
        seen = []
        while game.top.stage == stage and len(seen) < 40:
            seen.append(pygame.surfarray.array3d(game.app.window.surface).astype(int))
            game.wait(0.5)
        assert all((one == seen[0]).all() for one in seen)
        return seen[0]

    with playing(database, record=False, **QUICK) as game, mock.patch("invaders.ui.screens.training.LONG_REST_S", 1):
        game.press("return")
        game.until(lambda: isinstance(game.top, Training) and game.top.stage == "explaining")
        game.press("return")
        game.until(lambda: game.top.stage == "settling")
        game.press("return")
        before, during = frames("resting"), frames("imagining")
        game.press("return")
        after = frames("resting")
    for rest in (before, after):
        assert 0 < (rest != during).any(axis=-1).mean() < 0.003
        assert during.mean() == pytest.approx(rest.mean(), rel=0.01)


@pytest.mark.long
def test_a_player_with_no_response_is_told_so_and_is_offered_flashing_menus(database):
    with playing(database, record=False, **QUICK) as game:
        train(game, 12, imagine=False)
        assert "will not work" in game.top.heading
        game.wait(4)
        assert not game.events(MenuFlashed)
        game.pick("flashing_menus")
        game.until(lambda: game.events(MenuFlashed), 5)
        assert isinstance(game.top, Title)
        assert not game.top.uses_switch

import itertools
from unittest import mock

import numpy as np
import pygame
import pytest

from invaders.game.events import Flashed, GameOver, LevelStarted, Shot, Spoiled
from invaders.session.journal import LevelOver, RepetitionShown
from invaders.ui.display.canvas import Canvas
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.confirm import Confirm
from invaders.ui.screens.notice import Notice
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.screens.title import Title
from invaders.ui.screens.warm_up import WarmUpScreen
from invaders.ui.widgets.badges import draw_badges
from tests.driver import playing


def begin(game):
    game.pick("continue")
    game.pick("start")
    game.pick("skip")
    assert isinstance(game.top, Play)


@pytest.fixture
def game(database):
    with playing(database, simulate=True, strength=6, levels=2, record=False) as game:
        begin(game)
        yield game


@pytest.mark.long
def test_a_newcomer_goes_from_the_notice_to_the_results(database):
    with playing(database, strength=6, levels=2, language="fr") as game:
        assert isinstance(game.top, Notice)
        game.press("return")
        assert [item.key for item in game.top.items][:2] == ["headset", "keyboard"]
        game.pick("keyboard")
        game.pick("start")
        assert isinstance(game.top, WarmUpScreen)
        began_s = game.now_s
        game.until_screen(Play)
        assert game.now_s - began_s < 20
        game.play_on()
        assert isinstance(game.top, Results)
        assert [shot.level for shot in game.events(Shot) if shot.hit] == [1, 2]
        assert game.events(GameOver) == [GameOver(game.flow.last_game.score)]
        watched = np.array(game.app.player.response.mean)
        assert 0.15 < watched.argmax() / 128 < 0.45
        game.pick("title")
        assert isinstance(game.top, Title)


def test_a_player_who_watches_another_alien_destroys_that_one(game):
    other = (game.match.game.level.target + 14) % 36
    game.watch(other)
    game.until(lambda: other not in game.match.game.level.alive)
    assert [shot.hit for shot in game.events(Shot)] in ([False], [False, False])


@pytest.mark.parametrize("size", [(640, 480), (1000, 500)])
def test_repainting_only_what_changed_gives_the_whole_picture(database, size):
    with playing(database, size, simulate=True, photodiode=True, language="fr") as game:
        game.app.designs = game.app.designs[-1:]
        begin(game)
        game.until_phase("flashing")
        for step in range(36):
            game.app.warning = "The disk is full" * (step < 9)
            game.press(("down", "right", "up")[step % 3])
        window = game.app.window.surface
        whole = pygame.Surface(window.size, 0, window)
        game.top.draw(Canvas(whole))
        draw_badges(Canvas(whole), game.app.words, game.app.team, "")
        assert pygame.image.tobytes(window, "RGB") == pygame.image.tobytes(whole, "RGB")


def test_the_mouse_moves_the_gaze_and_no_key_fires(game):
    player = game.app.player
    game.point_at((930, 570))
    assert player.gaze == 35
    game.point_at((20, 20))
    assert player.gaze is None
    game.press("left", "left")
    assert player.gaze == 34
    game.press("backspace")
    assert player.gaze is None
    game.press("return", "space")
    assert game.events(Shot) == []


@pytest.mark.long
def test_the_decoder_is_told_the_target_only_after_the_last_shot(game):
    decoder, sent = game.app.player.session.decoder, []
    send = decoder.send
    with mock.patch.object(
        decoder, "send", lambda command: (sent.append((command, len(game.events(Shot)))), send(command))
    ):
        game.watch(game.match.game.level.target)
        game.until(lambda: len(game.events(LevelStarted)) == 2)
    *aims, (over, shots) = [one for one in sent if isinstance(one[0], RepetitionShown | LevelOver)]
    assert over == LevelOver(game.events(LevelStarted)[0].target)
    assert shots == len(aims) == len(game.events(Shot))


@pytest.mark.long
def test_a_flash_is_stamped_with_the_flip_that_showed_it_and_nothing_else_moves(database):
    with playing(database, refresh_hz=60, simulate=True, photodiode=True, record=False) as game:
        begin(game)
        game.until_phase("still")
        flips = []
        with mock.patch.object(game.app.sound, "play") as played:
            while game.match.phase != "decoding":
                game.app.frame()
                surface = game.app.window.surface
                flips.append((game.now_s, surface.get_at((639, 479)).r == 255, pygame.surfarray.array_green(surface)))
        played.assert_not_called()
    onsets = [index for index in range(1, len(flips)) if flips[index][1] and not flips[index - 1][1]]
    assert [flips[index][0] for index in onsets] == [at for event, at in game.markers if isinstance(event, Flashed)]
    assert set(np.diff(onsets)) == {11}
    assert sum(lit for _, lit, _ in flips) == 12 * 6
    dark = [picture for _, lit, picture in flips if not lit]
    changes = [np.mean(before != after) for before, after in itertools.pairwise(dark)]
    assert np.median(changes) == 0


@pytest.mark.long
@pytest.mark.parametrize(("key", "back"), [("p", "p"), ("escape", "return"), ("c", "escape")])
def test_a_pause_in_mid_repetition_costs_no_shot(game, key, back):
    game.watch(game.match.game.level.target)
    game.until(lambda: len(game.events(Flashed)) == 5)
    game.press(key)
    assert isinstance(game.top, CapCheck) == (key == "c")
    game.wait(3)
    assert len(game.events(Flashed)) == 5
    game.press(back)
    game.until(lambda: game.events(Shot))
    assert game.events(Spoiled) == [Spoiled(1, 1, "pause")]
    assert (len(game.events(Flashed)), game.events(Shot)[0].repetition, game.events(Shot)[0].hit) == (17, 1, True)


def test_a_stall_is_played_again_and_costs_no_shot(game):
    game.until(lambda: len(game.events(Flashed)) == 5)
    game.now_s += 0.6
    game.until(lambda: game.events(Shot))
    assert game.events(Spoiled) == [Spoiled(1, 1, "frames")]
    assert (game.events(Shot)[0].repetition, game.app.player.dropped_frames) == (1, 1)


@pytest.mark.long
def test_leaving_asks_first_and_the_next_game_starts_clean(game):
    abandoned = (game.match.game.level.target + 7) % 36
    game.watch(abandoned)
    game.until_phase("decoding")
    game.press("escape")
    game.wait(1.5)  # so that the decoder has heard the repetition
    game.pick("leave")
    assert isinstance(game.top, Confirm)
    game.pick("leave")
    assert game.events(GameOver) == [GameOver(0)]
    game.pick("start")
    game.watch(game.match.game.level.target)
    game.until(lambda: game.events(Shot))
    # One repetition may miss, since a simulated response varies in size.
    assert game.app.player.probabilities[abandoned] < 1 / 36 < game.app.player.probabilities[game.app.player.target]


def test_when_the_decoder_fails_the_player_sees_why_and_can_go_on(game):
    with mock.patch("invaders.engine.decoding.pipeline.Pipeline.answer", side_effect=ZeroDivisionError("no luck")):
        game.until(lambda: not isinstance(game.top, Play))
    assert "no luck" in game.top.body
    assert "no luck" in game.flow.failure
    game.pick("try_again")
    game.until(lambda: game.app.player.live)
    assert game.flow.failure is None


def test_the_screen_says_when_eeg_is_simulated_and_when_it_is_recorded(database):
    for record in (True, False):
        with playing(database, simulate=True, record=record) as game, mock.patch.object(Canvas, "text") as text:
            game.until(lambda game=game: game.app.player.live)
            game.until(lambda game=game, record=record: not record or game.app.player.session.folder)
            game.app.frame()
            said = {call.args[0] for call in text.call_args_list}
        assert "SIMULATED EEG" in said
        assert ("RECORDING" in said) == record

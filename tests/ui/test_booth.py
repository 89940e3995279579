from unittest import mock

import msgspec
import pygame

from invaders.engine.player_connection import PlayerConnection
from invaders.session.leaderboard import Leaderboard
from invaders.ui.display.canvas import Canvas
from invaders.ui.operator.feed import state_of
from invaders.ui.operator.state import OperatorState
from invaders.ui.operator.view import draw_state
from invaders.ui.screens.booth import Attract, Scores
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.initials import Initials
from invaders.ui.words import Words
from tests.driver import playing


def visit(game):
    assert isinstance(game.top, Attract)
    assert game.app.player is None
    game.press("return")
    assert isinstance(game.top, CapCheck)
    game.until(lambda: game.app.player.preview)
    game.press("return", "return")
    game.play_on()
    player = game.app.player
    game.press("return")
    return player


def test_visitors_get_a_fresh_decoder_with_the_delay_and_their_place_on_the_board(database, home):
    as_if_real = mock.patch.object(PlayerConnection, "simulated", False)
    with as_if_real, playing(database, simulate=True, booth=True, strength=6, levels=2, record=False) as game:
        game.press("return")
        players = []
        for initials in (["c", "m", "x", "backspace", "q", "z"], []):
            players.append(visit(game))
            assert isinstance(game.top, Initials)
            game.press(*initials, "return")
            assert isinstance(game.top, Scores)
            game.press("return")
    first, second = players
    assert first.settings.delay_ms is None
    assert second.settings.delay_ms == round(1000 * first.belief.delay_s)
    assert second.belief.adaptation < 1.5 * first.belief.adaptation
    assert {entry.initials for entry in Leaderboard(home / "leaderboard.jsonl", 2).entries} == {"CMQ", "???"}


def test_a_simulated_game_never_enters_the_leaderboard_and_the_operator_sees_its_beliefs(database, home):
    with playing(database, simulate=True, booth=True, strength=6, levels=1, record=False) as game:
        game.press("return")
        game.wait(13)
        player = visit(game)
        game.press("a", "return")
        assert isinstance(game.top, Scores)
        state = msgspec.json.decode(msgspec.json.encode(state_of(player, "en")), type=OperatorState)
        with mock.patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
            draw_state(Canvas(pygame.Surface((1280, 720))), state, Words("en"))
    assert not (home / "leaderboard.jsonl").exists()
    assert {f"{state.probabilities[state.target]:.0%}", "Cz", "Dropped frames"} <= {c.args[1] for c in text.mock_calls}

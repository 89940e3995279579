from unittest import mock

import msgspec
import pygame

from invaders.engine.players.player import Player
from invaders.engine.players.team import Team
from invaders.game.events import MenuFlashed, MenuPicked
from invaders.session.leaderboard import Leaderboard
from invaders.ui.display.canvas import Canvas
from invaders.ui.operator.feed import state_of
from invaders.ui.operator.state import OperatorState
from invaders.ui.operator.view import draw_state
from invaders.ui.screens.booth import Attract, Scores
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.initials import DONE, ERASE, PLACES, SIGNS, Initials
from invaders.ui.screens.results import Results
from invaders.ui.words import Words
from tests.driver import playing, said_by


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
    as_if_real = mock.patch.object(Player, "simulated", False)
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
        state = msgspec.json.decode(msgspec.json.encode(state_of(Team([player]), "en")), type=OperatorState)
        with mock.patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
            draw_state(Canvas(pygame.Surface((1280, 720))), state, Words("en"))
    assert not (home / "leaderboard.jsonl").exists()
    assert {f"{state.probabilities[state.target]:.0%}", "Cz", "Dropped frames"} <= {c.args[1] for c in text.mock_calls}


def test_initials_are_spelt_by_brain_and_go_on_the_board_of_the_mode(database, home):
    home.mkdir()
    old = b'\n{"initials":"OLD","score":16000,"levels":1,"date":"2025-01-31","version":1}'
    (home / "leaderboard.jsonl").write_bytes(old)
    settings = {"simulate": True, "booth": True, "strength": 6, "levels": 1, "record": False}
    with (
        mock.patch.object(Player, "simulated", False),
        playing(database, (320, 240), mode="pick", **settings) as game,
    ):
        game.enter_booth()
        game.look_at(9)
        game.until_screen(Results)
        game.press("return")
        for picks, place in enumerate((SIGNS.index("J"), SIGNS.index("7"), ERASE, SIGNS.index("O"), DONE)):
            game.point_at(PLACES[place])
            game.until(lambda picks=picks: len(game.events(MenuPicked)) > picks, 15)
        assert isinstance(game.top, Scores)
        shown = said_by(game.app.frame)
    assert not any(DONE in flash.aliens for flash in game.events(MenuFlashed)[:12])
    assert {"JO", "Best brains  ·  Pick any alien"} <= shown
    assert "OLD" not in shown
    assert [entry.initials for entry in Leaderboard(home / "leaderboard-pick.jsonl", 1).entries] == ["JO"]
    assert (home / "leaderboard.jsonl").read_bytes() == old
    with playing(database, (320, 240), mode=None, **settings) as game:
        assert "OLD" in said_by(lambda: game.press("return"))

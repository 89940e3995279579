import pytest

from invaders.ui.screens.message import Message
from invaders.ui.screens.title import Title
from tests.driver import playing
from tests.ui.test_brain_menu import QUICK, think, train

pytestmark = pytest.mark.long


def test_it_is_trained_picks_from_the_menu_and_is_kept_with_the_player(database, tmp_path):
    settings = {"detector": "network", "player": "Ada", "out": str(tmp_path / "out"), **QUICK}
    with playing(database, strength=6, **settings) as game:
        train(game, 6)
        assert game.top.heading == "Your switch works"
        game.press("return")
        think(game, "start")
        game.until_screen(Message)
    with playing(database, **settings) as game:
        game.press("return")
        game.until_screen(Title)
        assert game.app.player.switch_ready

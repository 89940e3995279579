"""What the classic game does when the player watches, and when they do not."""

import pytest

from invaders.game.events import Flashed, Shot
from invaders.ui.screens.play import Play
from tests.driver import playing, said_by

SMALL = (320, 240)


def nags(game):
    return any(line.startswith("Nobody seems to be watching") for line in said_by(game.app.frame))


@pytest.mark.long
def test_classic_says_that_nobody_is_watching_and_plays_on(database):
    with playing(database, SMALL, simulate=True, strength=6, record=False) as game:
        game.press("return", "return", "return", "backspace")
        game.until(lambda: game.match.unwatched, 70)
        game.wait(0.3)
        assert nags(game)
        shots = len(game.events(Shot))
        game.until(lambda: len(game.events(Shot)) > shots, 5)


@pytest.mark.long
def test_a_booth_pauses_when_nobody_watches_and_trusts_a_player_who_resumes(database):
    with playing(database, SMALL, simulate=True, strength=6, booth=True, record=False) as game:
        game.enter_booth()
        game.press("backspace")
        game.until(lambda: not isinstance(game.top, Play), 70)
        assert game.top.heading == "Is anybody watching?"
        flashes, shots = len(game.events(Flashed)), len(game.events(Shot))
        assert flashes == 12 * shots, "no repetition was cut"
        game.pick("resume")
        game.until(lambda: len(game.events(Shot)) == shots + 1 and game.match.phase == "flashing", 12)
        assert isinstance(game.top, Play)


@pytest.mark.long
def test_the_cycle_after_a_miss_is_short(database):
    with playing(database, SMALL, 32.7, simulate=True, strength=6, record=False) as game:
        game.press("return", "return", "return")
        game.watch((game.match.game.level.target + 14) % 36)
        game.until(lambda: len(game.events(Shot)) == 3)
    starts_s = [at for event, at in game.markers if isinstance(event, Flashed)][::12]
    # The driver's clock waits for the decoder, so this does not depend on the machine.
    assert starts_s[2] - starts_s[1] < 4.2

import time

from invaders.game.events import GameOver
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerInlet, MarkerOutlet
from invaders.sources.live.sender import Sender


def until(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def test_each_headset_follows_its_own_game_and_none_where_it_cannot_tell():
    games, told = [MarkerOutlet([name]) for name in "AB"], []
    a, b, c = (MarkerInlet(Sender(name, "EEG", "", "", ""), told.append) for name in "ABC")

    def score_heard_by(inlet):
        for score, game in enumerate(games):
            game.send(GameOver(score), now_s())
        return {event.score for event, _ in inlet.pull(0.02) or ()}

    assert [until(lambda inlet=inlet: score_heard_by(inlet)) for inlet in (a, b)] == [{0}, {1}]
    until(lambda: score_heard_by(c) or "none is followed" in told[-1])
    assert c.game is None
    games.append(MarkerOutlet(["C"]))
    assert until(lambda: score_heard_by(c)) == {2}
    games.clear()

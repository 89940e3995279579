from invaders.game.events import GameOver
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerInlet, MarkerOutlet
from invaders.sources.live.sender import Sender
from tests.waiting import eventually


def test_each_headset_follows_its_own_game_and_none_where_it_cannot_tell():
    games, told = [MarkerOutlet([name]) for name in "AB"], []
    a, b, c = (MarkerInlet(Sender(name, "EEG", "", "", ""), told.append) for name in "ABC")

    def score_heard_by(inlet):
        for score, game in enumerate(games):
            game.send(GameOver(score), now_s())
        return {event.score for event, _ in inlet.pull(0.02) or ()}

    assert [eventually(lambda inlet=inlet: score_heard_by(inlet)) for inlet in (a, b)] == [{0}, {1}]
    eventually(lambda: score_heard_by(c) or "none is followed" in told[-1])
    assert c.game is None
    games.append(MarkerOutlet(["C"]))
    assert eventually(lambda: score_heard_by(c)) == {2}
    games.clear()

"""A new mode and a new decoder play, are logged and replay, from one line of registration each."""

import pytest

from invaders.config.decoders import DECODERS
from invaders.config.modes import MODES
from invaders.game.events import GameOver, Shot
from invaders.session.reading import read_session
from invaders.ui.screens.replay import Replay
from tests import toys
from tests.driver import playing, said_by
from tests.in_process import invoke, invoke_json, refused
from tests.studies import hurried


def play(tmp_path, *flags):
    with hurried(drawn=False) as game:
        invoke("play", "--autoplay", "--strength", 8, "--seed", 1, "--levels", 2, "--out", tmp_path / "out", *flags)
    (folder,) = (tmp_path / "out").iterdir()
    replayed = invoke_json("replay", folder)
    assert replayed["same_as_live"]
    assert [shot for level in replayed["levels"] for shot in level["shots"]] == [one.alien for one in game.events(Shot)]
    return game, read_session(folder)


def test_a_new_mode_plays_is_logged_and_replays(tmp_path, database, monkeypatch):
    monkeypatch.setitem(MODES, "corners", toys.CORNERS_MODE)

    game, session = play(tmp_path, "--mode", "corners")
    assert ([shot.alien for shot in game.events(Shot)], game.events(GameOver)) == ([0, 5], [GameOver(2)])
    assert [logged.mode for logged in session.played.games] == ["corners"]
    with playing(database, (320, 240), 10.0, record=False) as window:
        window.app.show(Replay(window.app, [event for event, _ in session.events], simulated=True))
        window.until(lambda: "2 of 4 corners" in said_by(window.app.frame))


@pytest.mark.long
def test_a_new_decoder_plays_is_logged_and_replays(tmp_path, monkeypatch):
    monkeypatch.setitem(DECODERS, "peak", toys.PEAK_DECODER)

    game, session = play(tmp_path, "--decoder", "peak")
    assert sum(shot.hit for shot in game.events(Shot)) == 2
    assert session.description.settings.decoder == "peak"
    assert "The peak decoder cannot tell" in refused("play", "--decoder", "peak", "--mode", "pick")

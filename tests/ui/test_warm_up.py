"""The warm-up, steered flashes and assistance, through the real screens."""

import json
import shutil
from unittest import mock

import numpy as np
import pytest

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.game import assistance
from invaders.game.events import (
    FieldChanged,
    Flashed,
    GameOver,
    LevelStarted,
    PracticeCued,
    PracticeFlashed,
    PracticeOver,
    Shot,
    WarmUpOver,
    to_marker,
)
from invaders.session.journal import FlashShown, LevelOver
from invaders.session.reading import read_session
from invaders.ui.screens.message import Message
from invaders.ui.screens.play import Play
from tests.driver import free_game, playing, said_by
from tests.in_process import invoke, refused
from tests.studies import hurried

SMALL, HZ = (320, 240), 16.0


def warming_up(database, mode="pick", **settings):
    return playing(database, SMALL, HZ, **{"mode": mode, "simulate": True, "record": False, **settings})


def seconds_to_verdict(game):
    game.press("return", "return")
    began_s = game.now_s
    game.until(lambda: game.events(WarmUpOver), 61)
    return game.now_s - began_s


def test_a_clear_head_is_told_so_quickly_and_plays_a_steered_game_that_replays(database, tmp_path):
    with warming_up(database, strength=2, levels=1, record=True, out=str(tmp_path / "out"), player="Ada") as game:
        first_s = seconds_to_verdict(game)
        game.until_screen(Play, 2)
        game.look_at(20)
        game.until(lambda: game.events(Flashed))
        assert not [text for text in said_by(game.app.frame) if len(text.split()) > 3 and "gaze" not in text]
        game.until(lambda: game.events(Shot), 15)
    assert first_s < 20
    assert json.loads(to_marker(*game.events(WarmUpOver))) == {"event": "warm_up_over", "signal": "clear"}
    assert all(over.shot == over.target for over in game.events(PracticeOver))
    assert len({cue.target for cue in game.events(PracticeCued)}) == len(game.events(PracticeCued))
    assert game.events(LevelStarted) == [LevelStarted(1, None, "pick", groups="steered")]
    assert ({flash.group for flash in game.events(Flashed)}, game.events(Shot)[0].alien) == ({0}, 20)
    assert np.diff([at for event, at in game.markers if isinstance(event, Flashed)]) == pytest.approx(0.125)

    (folder,) = (tmp_path / "out").iterdir()
    for path in (folder, shutil.copy(folder / "recording.xdf", tmp_path / "lab.xdf")):
        assert replay_session(read_session(path)).same_as_live
    # The decoder is told a marked alien only after the last of its flashes.
    told = [entry for entry in read_session(folder).script if isinstance(entry, FlashShown | LevelOver)]
    for index, entry in enumerate(told):
        if isinstance(entry, LevelOver):
            assert told[index + 1].ticket != told[index - 1].ticket

    with warming_up(database, strength=2, player="Ada", seed=2) as again:
        seconds_to_verdict(again)
    assert len(again.events(PracticeCued)) == 1


@pytest.mark.long
def test_nobody_watching_is_told_so_within_a_minute_and_the_operator_what_to_try(database, caplog):
    with warming_up(database, "invasion", strength=0) as game:
        assert seconds_to_verdict(game) <= 60
        assert game.events(WarmUpOver) == [WarmUpOver("none")]
        assert not any(over.shot == over.target for over in game.events(PracticeOver))
        game.until_screen(Message, 1)
        assert "Check the contact of Cz, Pz, PO7, PO8" in game.top.body
        assert "The warm-up found no response" in caplog.text
        game.pick("play_anyway")
        game.until(lambda: game.match.hint, 20)
        assert "Watch just one alien, and count its flashes." in said_by(game.app.frame)
        assert "No shot for 15 s: the warm-up found no response either" in caplog.text
        assert game.events(Shot) == []


@pytest.mark.parametrize("mode", ["pick", "invasion"])
def test_a_weak_head_gets_few_large_aliens_and_a_score_that_says_so(database, tmp_path, mode):
    with warming_up(database, mode, strength=2, warm_up=False, record=True, out=str(tmp_path / "out")) as game:
        game.app.player.signal = "weak"
        game.press("return", "return")
        game.until(lambda: game.events(Flashed))
        in_play = game.match.alive
        game.look_at(target := max(in_play))
        game.until(lambda: game.events(Shot), 15)
        assert (game.events(Shot)[0].alien, game.top.view.zoom) == (target, assistance.ZOOM)
    assert len(in_play) == 6
    assert max(len(flash.aliens) for flash in game.events(Flashed)) <= assistance.MOST_LIT
    assert all(field.patience_s >= 24 for field in game.events(FieldChanged))
    assert game.events(GameOver)[0].assisted
    (folder,) = (tmp_path / "out").iterdir()
    assert read_session(folder).played.games[0].assisted
    for path in (folder, shutil.copy(folder / "recording.xdf", tmp_path / "lab.xdf")):
        assert replay_session(read_session(path)).same_as_live


def test_a_skipped_warm_up_teaches_the_decoder_nothing(database):
    with warming_up(database, strength=3) as game:
        game.press("return", "return")
        game.until(lambda: len(game.events(PracticeFlashed)) > 3)
        game.pick("skip")
        game.wait(1)
        assert (game.app.player.strength, game.app.player.signal, game.match.assisted) == (None, None, False)
    assert [over.heard for over in game.events(PracticeOver)] == [()]


@pytest.mark.parametrize("refresh_hz", [60, 75, 120, 144])
def test_no_place_flashes_more_than_three_times_a_second_when_the_decoder_is_almost_sure(database, refresh_hz):
    with playing(database, SMALL, refresh_hz, mode="pick", simulate=True, record=False, warm_up=False) as game:
        game.app._present = lambda _: game.app.pacer.present()
        game.app.player.session.decoder.step = lambda: None
        game.app.player.connection = mock.Mock()
        game.press("return", "return")
        game.match.selection._latest[game.app.player] = tuple(0.89 * (alien == 14) for alien in range(36))
        game.wait(6)
    onsets_s = np.array([at for event, at in game.markers if isinstance(event, Flashed) and 14 in event.aliens])
    assert len(onsets_s) > 6
    assert (onsets_s[3:] - onsets_s[:-3]).min() > 1


def test_a_blank_beat_of_steering_lights_each_dome_in_turn(database, tmp_path):
    (tmp_path / "waves.toml").write_text('[[wave]]\nname = "One"\naliens = "..o..."')
    with free_game(database, "invasion", wave_file=str(tmp_path / "waves.toml"), groups="steered") as game:
        beats = set()
        game.until(
            lambda: (
                beats.add(game.match.lit and not game.match.lit.aliens and game.match.lit.beat % 6) or len(beats) > 4
            ),
            5,
        )


@pytest.mark.long
def test_an_automatic_game_keeps_rows_and_columns_and_warms_up_only_if_asked(tmp_path):
    flags = "--autoplay", "--mode", "pick", "--levels", 1, "--strength", 4, "--seed", 1, "--out", tmp_path
    with hurried(refresh_hz=HZ, drawn=False) as game:
        invoke("play", *flags, "--warm-up")
    assert game.events(WarmUpOver) == [WarmUpOver("clear")]
    assert min(flash.group for flash in game.events(Flashed | PracticeFlashed)) == 1
    settings = read_session(next(tmp_path.glob("*/session.json")).parent).description.settings
    assert (settings.groups, settings.interval_ms) == ("rows-columns", 188)
    assert "warm-up" in refused("play", "--warm-up", "--decoder", "paper")

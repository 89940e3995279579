"""`pick` and `invasion`, through the real screens and decoder, with a simulated brain."""

import itertools
import json
import math
from unittest import mock

import msgspec
import numpy as np
import pygame
import pytest

from invaders.config.modes import MODES
from invaders.engine.decoding.messages import Posterior
from invaders.game.events import FieldChanged, Flashed, GameOver, LevelStarted, Shot, WaveOver, WaveStarted, to_marker
from invaders.p300.decoder import Belief
from invaders.session.journal import LevelOver, RepetitionShown
from invaders.ui.display.canvas import Canvas
from invaders.ui.operator.feed import state_of
from invaders.ui.operator.state import OperatorState
from invaders.ui.operator.view import draw_state
from invaders.ui.screens.play import Play
from invaders.ui.screens.results import Results
from invaders.ui.words import Words
from tests.driver import free_game, playing, said_by


def waves(tmp_path, *rows):
    (tmp_path / "waves.toml").write_text('[[wave]]\nname = "Mine"\naliens = """\n' + "\n".join(rows) + '\n"""')
    return str(tmp_path / "waves.toml")


@pytest.mark.parametrize(("decoder", "first"), [("default", ["invasion", "pick", "classic"]), ("paper", ["start"])])
def test_the_title_offers_invasion_first_and_no_free_aim_to_the_paper_decoder(database, decoder, first):
    with playing(database, simulate=True, record=False, mode=None, decoder=decoder) as game:
        game.press("return")
        assert [key for key in game.title_keys() if key in (*MODES, "start")][: len(first)] == first
        assert len(game.top.items) <= 5
        game.click("start")
        assert game.flow._mode == ("classic" if decoder == "paper" else "invasion")


@pytest.mark.long
def test_pick_holds_fire_while_the_player_looks_away_then_shoots_what_they_watch(database):
    with free_game(database, "pick", levels=2, groups="rows-columns") as game:
        decoder = game.app.player.session.decoder
        with mock.patch.object(decoder, "send", wraps=decoder.send) as send:
            game.look_at(3)
            game.press("backspace")
            game.wait(12)
            assert game.events(Shot) == []
            flashes_s = [at for event, at in game.markers if isinstance(event, Flashed)]
            assert len(flashes_s) > 55
            assert np.diff(flashes_s) == pytest.approx(0.188, abs=0.001), "no break between repetitions"
            game.look_at(22)
            game.until(lambda: game.events(Shot), 8)
            state = msgspec.json.decode(msgspec.json.encode(state_of(game.app.team, "fr")), type=OperatorState)
            game.look_at(1)
            game.until_screen(Results, 12)
        assert not any(isinstance(call.args[0], RepetitionShown | LevelOver) for call in send.mock_calls), (
            "it is told no target"
        )
        assert "Aliens picked: 2" in said_by(game.app.frame)
        operator = said_by(lambda: draw_state(Canvas(pygame.Surface((640, 360))), state, Words("fr")))

    assert state.target is None
    assert np.argmax(state.probabilities) == 22
    assert Words("fr")("operator.watching") in operator
    markers = [json.loads(to_marker(event)) for event, _ in game.markers]
    assert [(one["level"], one["target"]) for one in markers if one["event"] == "level"] == [(1, None), (2, None)]
    assert {one["is_target"] for one in markers if one["event"] == "flash"} == {None}
    assert [(one["level"], one["alien"]) for one in markers if one["event"] == "shot"] == [(1, 22), (2, 1)]
    assert markers[-1] == {"event": "game_over", "score": sum(shot.points for shot in game.events(Shot))}


@pytest.mark.long
def test_invasion_is_played_down_to_a_lone_alien_in_french(database, tmp_path):
    wave_file = waves(tmp_path, "o * . . . #", "o o . + . .")
    with free_game(database, "invasion", levels=1, wave_file=wave_file, language="fr") as game:
        assert "Mine" in said_by(game.app.frame)
        for shots, alien in enumerate((1, 5, 5)):
            game.look_at(alien)
            game.until(lambda shots=shots: len(game.events(Shot)) > shots, 12)
            game.wait(2)
        game.until_screen(Results, 5)
        (wave_over,) = game.events(WaveOver)
        assert f"{Words('fr').number(wave_over.score)} points" in said_by(game.app.frame)
    # Six domes, and a wave that took 10 to 40 s.
    assert 600 < (speed := wave_over.for_speed) <= 2400
    assert [(shot.alien, shot.points, shot.destroyed) for shot in game.events(Shot)] == [
        (1, 400, (0, 1, 6, 7)),
        (5, 100, ()),
        (5, 400, (5,)),
    ]
    assert [field.invaders[-1].row for field in game.events(FieldChanged)] == [1, 2, 3]
    assert game.events(WaveStarted | WaveOver | GameOver) == [
        WaveStarted(1, "Mine"),
        WaveOver(1, 1200 + speed, 2100 + speed, for_speed=speed),
        GameOver(2100 + speed),
    ]


def test_a_lone_alien_flashes_among_decoys_and_can_be_shot(database, tmp_path):
    with free_game(database, "invasion", wave_file=waves(tmp_path, ". . o . . .")) as game:
        game.look_at(2)
        game.until(lambda: game.events(Shot), 10)
    assert {flash.aliens for flash in game.events(Flashed)} == {(), (2,)}


def test_the_clock_stands_still_in_a_pause_and_ends_the_game(database):
    with free_game(database, "invasion") as game:
        game.until(lambda: game.events(Flashed))
        invasion = game.match.game
        invasion.left_s = 2.0
        game.press("p")
        flashes = len(game.events(Flashed))
        game.wait(3)
        assert (len(game.events(Flashed)), invasion.left_s) == (flashes, 2.0)
        game.press("p")
        game.until_screen(Results, 6)
    assert game.events(Shot | GameOver) == [GameOver(0)]


def test_an_answer_that_comes_after_its_alien_has_landed_fires_no_shot(database, tmp_path):
    wave_file = waves(tmp_path, "o . . . . .", *["......"] * 4, ". . . . . o")
    with (
        mock.patch("invaders.game.invasion.Invasion.patience_s", 1.0),
        free_game(database, "invasion", wave_file=wave_file) as game,
    ):
        game.until(lambda: any(field.landed for field in game.events(FieldChanged)))
        sure = Belief(tuple(float(alien == 35) for alien in range(36)), (), 0.0, watching=1.0)
        game.match.tickets[game.app.player].answers.append(Posterior(game.app.player.tickets, sure, game.now_s))
        game.wait(3)
        assert game.events(Shot) == []
        assert [level.level for level in game.events(LevelStarted)] == [1, 2]


@pytest.mark.parametrize("mode", ["pick", "invasion"])
def test_the_game_s_certainty_creeps_and_is_shown_alike_round_every_alien(database, mode):
    with free_game(database, mode, size=(640, 480)) as game:
        game.look_at(7)
        charges = []
        game.until(lambda: charges.append(game.match.charge) or charges[-1] > 0.15)
        game.until(lambda: not game.match.lit)
        game.press("backspace")
        window = game.app.window.surface
        canvas = Canvas(window)
        # The share of the ring's left side that is filled, from its bottom to its top.
        ring = [(-49 * math.sin(angle), 39 * math.cos(angle)) for angle in np.linspace(0.05, 3.1, 28)]
        full = [
            sum(window.get_at(canvas.pixel((x + across, y + down))).g > 130 for across, down in ring)
            for x, y in game.top.view.places(canvas).values()
        ]
        assert 2 < min(full) <= max(full) <= min(full) + 3 < 14
    assert max(abs(after - before) for before, after in itertools.pairwise(charges)) < 0.03


@pytest.mark.long
def test_a_deserted_booth_pauses_free_aim(database):
    with (
        mock.patch("invaders.engine.games.free_aim._DESERTED_S", 4.0),
        playing(database, (320, 240), simulate=True, booth=True, mode="pick", record=False) as game,
    ):
        game.enter_booth()
        game.until(lambda: not isinstance(game.top, Play), 6)
        assert game.top.heading == "Is anybody watching?"
        game.pick("resume")
        flashes = len(game.events(Flashed))
        game.wait(3)
        assert len(game.events(Flashed)) > flashes + 8

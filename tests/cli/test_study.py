"""`invaders study`, through its real screens and decoder thread."""

import json

import numpy as np
import pygame
import pytest

from invaders.game.events import BlockOver, BlockStarted, Flashed, Shot
from invaders.session.reading import read_session
from invaders.session.versioned import read_memory
from invaders.ui.display.canvas import Canvas
from invaders.ui.screens.briefing import Briefing, Rest
from invaders.ui.screens.play import Play
from tests.driver import said_by
from tests.in_process import invoke, invoke_json, refused
from tests.studies import hurried

PROTOCOL = """name = "pace"
seed = 1
levels = 1
strength = 5
mute = true

[[block]]
condition = "slow"
repetitions = 3
interval_ms = 240
flash_ms = 70
rest_s = 2
instructions = "Watch {it} well."

[[block]]
condition = "blind"
repetitions = 1
feedback = false
memory = "continued"
language = "fr"

[[block]]
condition = "free"
mode = "pick"
"""


@pytest.fixture
def command(tmp_path):
    (tmp_path / "pace.toml").write_text(PROTOCOL)
    return "study", tmp_path / "pace.toml", "--participant", "007", "--out", tmp_path / "data"


def shown(game):
    return said_by(lambda: game.top.draw(Canvas(pygame.Surface((320, 180)))))


@pytest.mark.long
def test_a_participant_plays_is_cut_off_and_resumes(command, tmp_path):
    def first_sitting(game):
        game.press("return")
        assert {"Block 1 of 3", "Watch {it} well."} <= shown(game)
        game.until(lambda: game.app.player.live)
        game.press("return")
        game.play_on()
        assert isinstance(game.top, Rest)
        began_s = game.now_s
        game.until_screen(Briefing)
        assert game.now_s - began_s == pytest.approx(2, abs=0.3)
        assert "Bloc 2 sur 3" in shown(game)
        game.press("return")
        game.until(lambda: isinstance(game.top, Play) and game.match.phase == "flashing")
        game.post(pygame.QUIT)

    with hurried(first_sitting, drawn=False) as game:
        assert "Stopped after block 1 of 3" in invoke(*command, "--simulate").stderr
    assert [flash.repetition for flash in game.events(Flashed)][:36] == [1] * 12 + [2] * 12 + [3] * 12
    assert [(shot.repetition, shot.hit) for shot in game.events(Shot)] == [(3, True)]

    def second_sitting(game):
        game.until(lambda: game.events(Shot))
        game.wait(1.0)
        assert not {"SCORE", "TIRS"} & shown(game)
        assert not any("+" in text or "16" in text for text in shown(game))
        game.until(lambda: not game.app.screens)

    with hurried(second_sitting) as game:
        assert "Resuming at block 2" in invoke(*command, "--autoplay").stderr
    blocks = [BlockStarted(2, "blind"), BlockOver(2), BlockStarted(3, "free"), BlockOver(3)]
    assert game.events(BlockStarted | BlockOver) == blocks

    sessions = map(read_session, (path.parent for path in (tmp_path / "data").glob("*/session.json")))
    by_place = {(one.block.sitting, one.block.number): one for one in sessions}
    slow, cut, blind, free = (by_place[place] for place in ((1, 1), (1, 2), (2, 2), (2, 3)))
    assert [one.played.finished_blocks for one in (slow, cut, blind, free)] == [[1], [], [2], [3]]
    assert [one.description.returning for one in (slow, blind, free)] == [False, True, False]
    [learnt] = slow.path.glob("learnt-*.npz")
    np.testing.assert_equal(read_memory(blind.path / "memory.npz", ""), read_memory(learnt, ""))
    assert (slow.path / "protocol.toml").read_text() == PROTOCOL
    assert "[[level]]" in (slow.path / "levels.toml").read_text(encoding="utf-8")
    timing = json.loads((slow.path / "timing.json").read_text())
    assert (timing["flash_ms"], timing["interval_ms"]) == pytest.approx((2000 / 30, 7000 / 30), abs=0.5)
    replays = [invoke_json("replay", one.path) for one in (slow, blind, free)]
    assert [(one["same_as_live"], one["returning"]) for one in replays] == [(True, False), (True, True), (True, False)]
    assert "has played every block" in refused(*command, "--autoplay")


def test_a_run_that_cannot_start_enrols_nobody(command, tmp_path):
    assert "--stream NAME" in refused(*command)
    assert "no display" in refused(*command, "--simulate")
    assert "cyton" in refused(*command, "--board", "cytn")
    assert not (tmp_path / "data").exists()

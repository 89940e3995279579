"""A replay is the live game again, to the last digit."""

import dataclasses
import random
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.config.settings import Settings
from invaders.errors import InvadersError
from invaders.game.events import Flashed, GameOver, Spoiled, to_marker
from invaders.game.levels import load_levels
from invaders.game.rules import Game
from invaders.p300.database import save_database
from invaders.p300.paper import PaperDecoder
from invaders.session import xdf_chunks
from invaders.session.journal import Decision, LevelOver
from invaders.session.reading import read_session
from invaders.sources.files.labelled import read_labelled
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.ui.app import App
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.display.window import start_video
from invaders.ui.screens.replay import Replay
from tests.in_process import invoke, invoke_json
from tests.sessions import Rehearsal, write_session

SMALL = {"labels": ("Fz", "Cz", "Pz", "PO7", "PO8"), "rate_hz": 128.0, "strength": 1.5}


def beliefs(replay):
    return [belief for level in replay.levels for _, belief in level.heard]


def assert_exact(folder):
    session = read_session(folder)
    replay = replay_session(session)
    assert replay.same_as_live
    assert beliefs(replay) == [answer.belief for answer in session.entries(Decision)]
    assert beliefs(replay)
    return replay


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("sessions")
    return write_session(out, levels=2, games=2, outages=(2,), spoiled=(4,), decoder="paper", **SMALL)


@pytest.mark.parametrize(("decoder", "adapt"), [("default", "supervised"), ("paper", "unsupervised")])
def test_through_outages_a_left_level_and_another_cap(tmp_path, decoder, adapt):
    rehearsal = Rehearsal(tmp_path, decoder=decoder, adapt=adapt, delay_ms=40.0)
    rehearsal.connect(SimulatedBrain(1, **SMALL))
    rehearsal.play(Game(2, 1), outages=(2,), spoiled=(3,))
    left = Game(1, 2)
    rehearsal.emit(left.level.started())
    rehearsal.repeat(left)
    rehearsal.tell(LevelOver(left.level.target if left.level.over else None))
    rehearsal.emit(GameOver(0))
    rehearsal.connect(SimulatedBrain(2, 2.0, ("Oz", "Pz", "Cz", "P3"), 250.0), offset_s=-1.8e9)
    rehearsal.play(Game(1, 3))
    replay = assert_exact(rehearsal.close())
    assert [one.live.game for one in replay.levels] == [1, 1, 2, 3]
    assert "cap changed" in replay.warnings[0]


def test_a_returning_player_whose_database_is_gone(tmp_path, database):
    arrays = {**database.arrays, "paper/prototype": 1.1 * database.arrays["paper/prototype"]}
    options = {"database": dataclasses.replace(database, arrays=arrays), "db": "gone.npz", "decoder": "paper"}
    first = Rehearsal(tmp_path, **options)
    first.connect(SimulatedBrain(1, **SMALL))
    first.play(Game(2, 1))
    folder = write_session(tmp_path, levels=1, memory=first.memory, **options, **SMALL)
    assert beliefs(assert_exact(folder))[0].adaptation > 0

    save_database(database, tmp_path / "other.npz")
    other = replay_session(read_session(folder), db=str(tmp_path / "other.npz"))
    assert beliefs(other)[0].adaptation == 0
    assert "starts afresh" in other.warnings[0]

    (folder / "database.npz").unlink()
    with pytest.raises(InvadersError, match="--db"):
        replay_session(read_session(folder))


def test_a_decoder_that_needs_more_eeg_still_hears_each_levels_last_repetition(folder, monkeypatch):
    monkeypatch.setattr(PaperDecoder, "wait_s", 1.4)
    assert replay_session(read_session(folder)).same_as_live


def test_a_worse_decoder_runs_out_of_eeg_and_says_so(folder, tmp_path, database):
    arrays = {**database.arrays, "paper/means": database.arrays["paper/means"][::-1]}
    save_database(dataclasses.replace(database, arrays=arrays), tmp_path / "reversed.npz")
    arguments = ["replay", str(folder), "--db", str(tmp_path / "reversed.npz"), "--adapt", "off"]
    document = invoke_json(*arguments)
    assert not document["same_as_live"]
    for level in document["levels"]:
        assert len(set(level["shots"])) == len(level["live_shots"])
        assert level["target"] not in level["shots"]
        assert level["finished"] == (len(level["shots"]) == 8)


@pytest.mark.long
def test_a_session_cut_at_any_byte_replays_as_far_as_it_goes(folder, tmp_path):
    whole = beliefs(replay_session(read_session(folder)))
    rng, lengths = random.Random(0), set()
    for number in range(8):
        copy = shutil.copytree(folder, tmp_path / str(number))
        cut = copy / ("recording.xdf", "journal.jsonl")[number % 2]
        content = cut.read_bytes()
        cut.write_bytes(content[: rng.randrange(len(content) // 4, len(content) - 1000)] + bytes(number // 4 * 50))
        replay = replay_session(read_session(copy))
        assert beliefs(replay) == whole[: len(beliefs(replay))]
        assert "cut short" in replay.warnings[0]
        lengths.add(len(beliefs(replay)))
    assert len(lengths) > 2


def as_another_recorder(session, path, *, since_s=0.0):
    """A third computer's file: its own clock, an accelerometer, other markers, and one chunk a stream."""
    header, data = session.recording.header, session.recording.data
    motion = dataclasses.replace(header, name="Motion", type="Accelerometer", labels=("x", "y", "z"), channel_types=())
    text = dataclasses.replace(header, name="BrainInvaders", type="Markers", labels=("",), rate_hz=0.0)
    content = xdf_chunks.file_header(session.description.started)
    content += xdf_chunks.stream_header(7, motion, "float32") + xdf_chunks.stream_header(3, header, "float32")
    content += xdf_chunks.stream_header(5, text, "string")
    content += xdf_chunks.samples(7, data.samples[:, :3], data.stamps_s, "float32")
    content += xdf_chunks.samples(3, data.samples, data.stamps_s - 30, "float32")
    markers = [(to_marker(event), time_s) for event, time_s in session.events if time_s >= since_s]
    strays = ["hello", '{"event": "level", "level": 9, "target": 99}']
    for marker, time_s in [*markers, *((stray, data.stamps_s[-1]) for stray in strays)]:
        content += xdf_chunks.marker(5, marker, time_s)
    for time_s in np.arange(data.stamps_s[0], data.stamps_s[-1], 5):
        content += xdf_chunks.clock_offset(3, time_s - 30, 107.123) + xdf_chunks.clock_offset(5, time_s, 77.123)
    path.write_bytes(content)
    return read_session(path)


def test_another_recorders_file_gives_the_same_shots(folder, tmp_path):
    live = read_session(folder)
    bare = as_another_recorder(live, tmp_path / "lab.xdf")
    assert (bare.description, bare.cap.labels, len(bare.levels)) == (None, live.cap.labels, 4)
    replay = replay_session(bare)
    assert replay.same_as_live
    # Only the journal knows when the game reconnected, so after the outage the clock is fitted a little otherwise.
    for number, (again, answer) in enumerate(zip(beliefs(replay), live.entries(Decision), strict=True)):
        assert again.flash_scores == pytest.approx(answer.belief.flash_scores, abs=0.02 if number else 1e-8)

    late = as_another_recorder(live, tmp_path / "late.xdf", since_s=live.levels[0].start_s + 3)
    assert [level.target for level in late.levels] == [level.target for level in live.levels[1:]]


def test_a_file_that_labrecorder_itself_wrote(tmp_path):
    """LabRecorderCLI made it from `invaders amplifier`, with simulated EEG, and a game of two levels."""
    path = Path(__file__).with_name("labrecorder.xdf")
    document = invoke_json("replay", path, "--decoder", "paper")
    assert (document["same_as_live"], document["warnings"]) == (True, [])
    assert [level["shots"][-1] == level["target"] for level in document["levels"]] == [True, True]
    exported = invoke("export", path, "--channels", "Cz,-,Pz,Oz", "--out", tmp_path).stdout.strip()
    assert read_labelled(Path(exported)).cap.labels == ("Cz", "Pz", "Oz")


def test_a_file_without_the_games_markers_is_refused(real_eeg):
    with pytest.raises(InvadersError, match='"BrainInvaders" stream'):
        read_session(real_eeg / "headsets" / "gusbamp.xdf")


def test_the_window_is_given_the_game_without_its_spoiled_repetitions(folder, monkeypatch):
    shown = []
    monkeypatch.setattr("invaders.ui.screens.replay.show_replay", lambda events, *_, **__: shown.extend(events))
    result = invoke("replay", folder, "--show")
    assert "Every shot is the same." in result.stdout
    session = read_session(folder)
    spoiled_s = {at for level in session.levels for one in level.repetitions if one.spoiled for at in one.onsets_s}
    assert shown == [
        event
        for event, time_s in session.events
        if not isinstance(event, Spoiled) and not (isinstance(event, Flashed) and time_s in spoiled_s)
    ]


def test_the_window_draws_every_shot_pauses_and_closes_at_the_end(folder):
    replay = replay_session(read_session(folder))
    start_video()
    with closing(App(Settings(mute=True), load_levels(), None)) as window:
        canvas, written = Canvas(window.window.surface), []
        canvas.text = lambda text, *_, **__: written.append(text)
        window.show(screen := Replay(window, replay.events(), simulated=True))
        screen.handle(Input(Action.PAUSE))
        for _ in replay.events():
            screen.update(5.0)
        assert window.screens
        screen.handle(Input(Action.PAUSE))
        while window.screens:
            screen.draw(canvas)
            screen.update(1.0)
    second_game = sum(one.level.points for one in replay.levels[2:])
    assert {"REPLAY", "SIMULATED EEG", "2 / 2", f"{second_game:,}"} <= set(written)

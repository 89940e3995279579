"""Every version of every stored format stays readable. scripts/make_format_samples.py adds a new one."""

import contextlib
import dataclasses
import shutil
from pathlib import Path

import pytest
import pyxdf

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.report.page import render
from invaders.config import kept
from invaders.config.settings import Settings
from invaders.eeg.stream import Cap
from invaders.engine.decoding.switch_stage import SwitchStage
from invaders.game.events import Shot
from invaders.p300 import database as databases
from invaders.p300.default import DefaultDecoder
from invaders.session import layout, leaderboard, players, versioned
from invaders.session.journal import Connected, Decision, TrainingResult
from invaders.session.reading import read_session
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.study import roster
from invaders.study.participant_run import ParticipantRun
from invaders.study.protocol import read_protocol
from tests.in_process import invoke, invoke_json
from tests.sessions import write_session

HERE = Path(__file__).parent
BRAIN = {"strength": 3.0, "labels": ("C3", "Cz", "Pz", "PO8"), "rate_hz": 128.0}
LIVE_SHOTS = {"session-v1": [[34]], "session-v2": [[34], [8]]}
both_decoders = pytest.mark.parametrize("decoder", ["default", "paper"])


def each(kind):
    return pytest.mark.parametrize("path", sorted(HERE.glob(f"{kind}-v*")), ids=lambda path: path.name)


def test_each_version_so_far_has_a_sample():
    latest = {
        "kept-v{}.json": kept.FORMAT_VERSION,
        "database-v{}.npz": databases.FORMAT_VERSION,
        "session-v{}": layout.FORMAT_VERSION,
        "study-v{}": roster.FORMAT_VERSION,
        "player-v{}-*": players.FORMAT_VERSION,
        "player-*-memory-v{}": versioned.MEMORY_VERSION,
        "leaderboard-v{}.jsonl": leaderboard.FORMAT_VERSION,
    }
    wanted = [pattern.format(version) for pattern, last in latest.items() for version in range(1, last + 1)]
    assert [pattern for pattern in wanted if not any(HERE.glob(pattern))] == []


@each("session")
def test_a_session_reads_and_replays(path):
    session = read_session(path)
    assert (session.warnings, session.simulated, session.cap.labels) == ((), True, BRAIN["labels"])
    assert session.description.returning
    assert session.levels[0].repetitions[0].spoiled == "stream_lost"
    assert session.entries(TrainingResult)[0].trials == 12
    assert len(pyxdf.load_xdf(session.xdf)[0][1]["time_stamps"]) == len(session.recording.data.stamps_s)
    replay = replay_session(session)
    assert replay.levels[0].heard[0][1].adaptation > 0
    assert [one.live.shots for one in replay.selections] == LIVE_SHOTS[path.name]
    assert all(one.shots for one in replay.levels)


def test_an_old_session_keeps_its_live_shots_when_todays_decoder_differs(monkeypatch):
    hear = DefaultDecoder.add_repetition

    def another(self, repetition, alive):
        return dataclasses.replace(hear(self, repetition, alive), probabilities=tuple(range(36)))

    monkeypatch.setattr(DefaultDecoder, "add_repetition", another)
    session, (live,) = read_session(HERE / "session-v1"), LIVE_SHOTS["session-v1"]
    document = invoke_json("replay", session.path)
    assert [(one["live_shots"], one["shots"][0]) for one in document["levels"]] == [(live, 35)]
    assert [event.alien for event in replay_session(session).events() if isinstance(event, Shot)] == live
    page = render(session)
    assert f"<td>{', '.join(map(str, live))}</td><td>hit</td>" in page
    for said in (document["warnings"][0], page):
        assert "would shoot otherwise in 1 of 1 levels (game 1 level 1)" in said
        assert "damage" not in said


@both_decoders
@each("database")
def test_a_database_plays(path, decoder, tmp_path):
    folder = write_session(tmp_path, levels=1, database=databases.load_database(path), decoder=decoder, **BRAIN)
    assert read_session(folder).levels[0].outcome == "hit"


@both_decoders
@each("player")
def test_a_player_is_known_again(path, decoder, tmp_path, home):
    shutil.copytree(path, home)
    database = databases.load_database(path / "database.npz")
    memory = players.find_player("Simulated Zoë").recall(players.decoder_slot(decoder, database))
    session = read_session(
        write_session(tmp_path, levels=1, database=database, decoder=decoder, memory=memory, **BRAIN)
    )
    assert session.entries(Decision)[0].belief.adaptation > 0
    assert session.levels[0].outcome == "hit"


@each("player")
def test_a_players_switch_is_still_trained(path, home):
    shutil.copytree(path, home)
    switch_stage = SwitchStage("default", players.find_player("Simulated Zoë").recall(players.switch_slot("default")))
    (status,) = switch_stage.handle(
        Connected(SimulatedBrain(0, **BRAIN).header, Cap((0, 1, 2, 3), BRAIN["labels"], 128.0))
    )
    assert status.state == "ready"


@each("player")
def test_listing_a_player_and_recalling_them_writes_nothing(path, home):
    before = set(shutil.copytree(path, home).rglob("*"))
    assert "Simulated Zoë" in invoke("sessions").stdout
    assert players.find_player("Simulated Zoë").recall(players.switch_slot("default"))
    assert set(home.rglob("*")) == before


@each("leaderboard")
def test_a_leaderboard_keeps_its_scores(path):
    assert [(entry.initials, entry.score) for entry in leaderboard.Leaderboard(path, 9).entries] == [("SIM", 16_000)]


@each("kept")
def test_kept_settings_still_hold(path, home):
    home.mkdir()
    (home / "kept.json").write_bytes(path.read_bytes())
    chosen = kept.Kept(())
    pair = {"board": "cyton", "port": "COM3", "team": "versus", "partner": "Muse#lab-pc", "partner_record": False}
    rest = {"language": "fr", "mute": True, "flash_ms": 125, "interval_ms": 250, "record": False, "out": "/data/Zoë"}
    assert chosen.applied_to(Settings()) == Settings(**pair, **rest)
    assert (chosen.mode, chosen.delay_ms("cyton"), chosen.fault) == ("invasion", 94, None)


@each("study")
def test_a_study_resumes_and_its_protocol_does_not_seem_changed(path, tmp_path):
    folder = shutil.copytree(path, tmp_path / "study")
    protocol = read_protocol(folder / "protocol.toml")
    with contextlib.closing(ParticipantRun(protocol, "007", folder)) as sitting:
        assert (sitting.done, sitting.block.condition) == (1, "80 ms")
    with contextlib.closing(ParticipantRun(protocol, "008", folder)) as sitting:
        assert sitting.enrolment.conditions == ("80 ms", "110 ms", "50 ms")

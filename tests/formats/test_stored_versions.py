"""Every version of every stored format stays readable. scripts/make_format_samples.py adds a new one."""

import contextlib
import dataclasses
import itertools
import shutil
import tomllib
from pathlib import Path

import msgspec
import pytest
import pyxdf

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.report.page import render
from invaders.config import kept
from invaders.config.settings import Settings
from invaders.config.settings_file import load_settings, unclear_settings
from invaders.eeg.stream import Cap, Header
from invaders.engine.decoding.switch_stage import SwitchStage
from invaders.game.events import Shot
from invaders.game.levels import load_levels
from invaders.game.waves import load_waves
from invaders.p300 import database as databases
from invaders.p300.default import DefaultDecoder
from invaders.session import (
    achieved_timing,
    layout,
    leaderboard,
    players,
    register,
    versioned,
    visit_code,
    visit_summary,
)
from invaders.session.journal import Connected, Decision, Frames, TrainingResult
from invaders.session.reading import read_session
from invaders.sources.live.remembered import names_as_chosen
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.study import roster
from invaders.study.participant_run import ParticipantRun
from invaders.study.protocol import read_protocol
from tests.in_process import invoke, invoke_json
from tests.sessions import write_session

HERE = Path(__file__).parent
BRAIN = {"strength": 3.0, "labels": ("C3", "Cz", "Pz", "PO8"), "rate_hz": 128.0}
LIVE_SHOTS = {"session-v1": [[34]], "session-v2": [[34], [8]], "session-v3": [[34], [8]]}
# The alien that each shot hit, and the players who fired it.
LIVE_SHOTS_OF_PAIRS = {
    "pair-v2-classic-together": [(11, (1, 2))],
    "pair-v2-invasion-versus": [(0, (1,)), (5, (2,)), (2, (2,))],
}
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
        "register-v{}": register.FORMAT_VERSION,
        "visit-v{}.json": visit_summary.FORMAT_VERSION,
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
    assert [selection.live.shots for selection in replay.selections] == LIVE_SHOTS[path.name]
    assert all(level.shots for level in replay.levels)


@pytest.mark.long
def test_an_old_session_keeps_its_live_shots_when_todays_decoder_differs(monkeypatch):
    add_repetition = DefaultDecoder.add_repetition

    def another(self, repetition, alive):
        return dataclasses.replace(add_repetition(self, repetition, alive), probabilities=tuple(range(36)))

    monkeypatch.setattr(DefaultDecoder, "add_repetition", another)
    session, (live,) = read_session(HERE / "session-v1"), LIVE_SHOTS["session-v1"]
    document = invoke_json("replay", session.path)
    assert [(level["live_shots"], level["shots"][0]) for level in document["levels"]] == [(live, 35)]
    assert [event.alien for event in replay_session(session).events() if isinstance(event, Shot)] == live
    page = render(session)
    assert f"<td>{', '.join(map(str, live))}</td><td>hit</td>" in page
    for said in (document["warnings"][0], page):
        assert "would shoot otherwise in 1 of 1 levels (game 1 level 1)" in said
        assert "damage" not in said


@pytest.mark.parametrize("player", [1, 2])
@each("pair")
def test_a_pair_keeps_its_live_shots_from_either_players_session(path, player):
    session = read_session(path / f"player-{player}")
    replay = replay_session(session)
    assert (session.warnings, session.player, replay.partner.player) == ((), player, 3 - player)
    assert session.team == path.name.rpartition("-")[2]
    shots = [(event.alien, event.players) for event in replay.events() if isinstance(event, Shot)]
    assert shots == LIVE_SHOTS_OF_PAIRS[path.name]
    assert all(selection.fired for selection in replay.selections if selection.live.fired)


@each("pair")
def test_a_sessions_timing_record_agrees_with_its_journal(path):
    session = read_session(path / "player-1")
    stored = msgspec.json.decode((session.path / layout.TIMING).read_bytes(), type=achieved_timing.AchievedTiming)
    assert stored == achieved_timing.achieved_timing([entry.timing for entry in session.entries(Frames)])
    assert (stored.flash_ms, stored.interval_ms) == (94, 188)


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
    assert leaderboard.Leaderboard(path, 9, rules=2).entries == []


@each("visit")
def test_a_visit_keeps_its_summary_and_a_printed_code_its_meaning(path, tmp_path):
    shutil.copy(path, tmp_path / layout.VISIT)
    summary = visit_summary.summary_of(tmp_path)
    assert (summary.initials, summary.score, summary.signal) == ("SIM", 16_000, "weak")
    assert visit_code.pseudonym_in(summary.code) == "p3fa9c1d2"


@each("leaderboards")
def test_each_mode_and_team_finds_its_own_leaderboard(path, home):
    shutil.copytree(path, home)
    games = itertools.product(("classic", "pick", "invasion"), (None, "together", "versus"))
    boards = [leaderboard.Leaderboard(leaderboard.leaderboard_file(mode, team), 9) for mode, team in games]
    assert [[entry.score for entry in board.entries] for board in boards] == [[1000 * n] for n in range(1, 10)]


@each("register")
def test_the_register_still_tells_where_a_players_eeg_has_gone(path, home):
    shutil.copytree(path, home / "register")
    (pseudonym,) = register.pseudonyms()
    notes = register.notes_of(pseudonym)
    assert [(note.kind, note.path.as_posix()) for note in notes] == [
        ("place", "/data/Zoë"),
        ("session", f"/data/Zoë/20261222-040418-{pseudonym}"),
        ("export", "/data/bids"),
        ("report", "/data/100% report.html"),
        ("database", "/data/lab.npz"),
    ]
    assert notes[1].started.isoformat() == "2026-12-22T04:04:18+00:00"


@each("channels")
def test_a_streams_electrodes_are_still_remembered(path, home):
    shutil.copytree(path, home / "channels")
    assert names_as_chosen(Header("Amplifier", ("1", "2", "3"), 250.0, xml="<info/>"), None) == ["Cz", None, "Pz"]


@each("levels")
def test_a_levels_file_gives_the_same_levels(path):
    dunes, plain = load_levels(path)
    assert (dunes.name, dunes.aliens) == ({"en": "Dunes", "fr": "Dunes dorées"}, ("peeper", "cyclops") * 3)
    assert dunes.colours == ((111, 230, 194), (255, 154, 180)) * 3
    looks = [
        [dataclasses.astuple(part) for part in (level.scenery, level.formation, level.drift)]
        for level in (dunes, plain)
    ]
    assert looks == [
        [((23, 11, 36), (200, 112, 76), "dunes", "rings"), ("slope", 64, 116, 84), ("diagonal", 26, 28)],
        [((10, 12, 36), (48, 80, 160), "craters", "moon"), ("grid", 40, 112, 86), ("still", 20, 30)],
    ]


@each("waves")
def test_a_waves_file_gives_the_same_waves(path):
    waves = {
        wave.name["fr"]: {invader.alien: invader.role for invader in wave.field.invaders} for wave in load_waves(path)
    }
    assert waves == {
        "Trois": {0: "drone", 2: "drone", 5: "drone", 9: "friend"},
        "Every role": {0: "drone", 1: "bomb", 2: "armoured", 3: "friend", 5: "diver"},
    }


@each("settings")
def test_every_line_of_a_settings_file_still_holds(path):
    written = tomllib.loads(path.read_text(encoding="utf-8"))
    written |= {name: str(HERE / written[name]) for name in ("db", "level_file", "wave_file", "out")}
    settings = load_settings(path)
    assert {name: getattr(settings, name) for name in written} == written
    assert unclear_settings(path) == ()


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
        assert sitting.visit.conditions == ("80 ms", "110 ms", "50 ms")
    with contextlib.closing(ParticipantRun(protocol, "007", folder, visit=2)) as sitting:
        assert [len(visit.finished) for visit in sitting.enrolment.visits] == [1, 0]
        assert sitting.visit.conditions == ("80 ms", "110 ms", "50 ms")

import re
import shutil
from contextlib import closing, nullcontext
from unittest import mock

import pytest

from invaders.errors import InvadersError
from invaders.session.players import all_players
from invaders.study.participant_run import ParticipantRun, code_of
from invaders.study.protocol import read_protocol
from invaders.study.roster import read_roster
from tests.in_process import invoke, refused
from tests.studies import sit

TEXT = """name = "pace"
order = "balanced"
levels = 1
repetitions = 1
[[block]]
condition = "a"
[[block]]
condition = "b"
"""


@pytest.fixture
def protocol(tmp_path):
    (tmp_path / "pace.toml").write_text(TEXT)
    return tmp_path / "pace.toml"


def enrolled(folder):
    return {one.code: (one.number, "".join(one.conditions)) for one in read_roster(folder).participants}


def test_orders_follow_enrolment_and_a_false_start_takes_none(protocol, tmp_path):
    sit(protocol, "007", tmp_path / "data", blocks=1)
    sit(protocol, "typo", tmp_path / "data", blocks=0)
    sit(protocol, "7", tmp_path / "data", blocks=1)
    assert enrolled(tmp_path / "data") == {"007": (1, "ab"), "7": (2, "ba")}


def test_a_changed_protocol_is_refused_by_what_changed(protocol, tmp_path):
    sit(protocol, "P1", data := tmp_path / "data", blocks=1)
    protocol.write_text(TEXT + "flash_ms = 60\n")
    for code in ("P1", "P2"):
        with pytest.raises(InvadersError, match=r'flash_ms of block 2 was not set and is "60\.0"'):
            sit(protocol, code, data)
    assert list(enrolled(data)) == ["P1"]
    sit(protocol, "P2", data, blocks=1, amended=True)
    assert "The protocol changed during pace. These people shared one: P1; P2." in invoke("report", data).stderr
    with pytest.raises(InvadersError, match="holds a real study"):
        ParticipantRun(read_protocol(protocol, rehearse=True), "P3", data, amended=True)


def test_a_code_is_one_persons(protocol, tmp_path):
    sit(protocol, "P1", data := tmp_path / "data")
    for code, said in (("P1", "has played every block"), ("p1", "only in capitals")):
        with pytest.raises(InvadersError, match=said):
            sit(protocol, code, data)
    with (
        closing(ParticipantRun(read_protocol(protocol), "P2", data)),
        pytest.raises(InvadersError, match="another window"),
    ):
        sit(protocol, "P2", data)
    (data / "study.json").unlink()
    with pytest.raises(InvadersError, match=r"not its study\.json"):
        sit(protocol, "P1", data)
    assert code_of(" sub-007") == "007"
    for typed in ("../P1", "P_1", "", "é"):
        with pytest.raises(InvadersError, match="letters"):
            code_of(typed)


def test_a_participant_is_forgotten_by_code_and_a_namesake_is_not(protocol, tmp_path):
    [theirs] = sit(protocol, "P1", main := tmp_path / "main", blocks=1)
    [other] = sit(protocol, "P2", main, blocks=1)
    [namesake] = sit(protocol, "P1", tmp_path / "pilot", blocks=1)
    assert re.search(r'"pace/P1" .*main\) or "pace/P1 \(2\)" .*pilot\)', refused("forget", "P1", "--yes"))
    assert 'also stands for "pace/P1 (2)"' in invoke("forget", "pace/P1", "--yes").stderr
    assert [one.exists() for one in (theirs, other, namesake)] == [False, True, True]
    assert not any(b"P1" in file.read_bytes() for file in main.rglob("*.json"))
    sit(protocol, "P3", main, blocks=1)
    assert enrolled(main) == {"P2": (2, "ba"), "P3": (1, "ab")}
    invoke("forget", "P1", "--yes")
    assert not namesake.exists()


def test_a_participant_of_another_computer_is_forgotten_by_the_studys_folder(protocol, tmp_path, home, monkeypatch):
    [theirs] = sit(protocol, "P1", data := tmp_path / "disk" / "lab" / "data", blocks=1)
    sit(protocol, "P2", data, blocks=1)
    monkeypatch.chdir(data)
    shutil.rmtree(home)
    [namesake] = sit(protocol, "P1", tmp_path / "here", blocks=1)
    moved = theirs.rename(tmp_path / "renamed")
    for _ in range(2):
        assert f"Not found: {theirs}" in refused("forget", "P1", "--in", data, "--yes")
    invoke("forget", "pace/P1", "--in", data, "--in", moved, "--yes")
    assert (moved.exists(), list(enrolled(data))) == (False, ["P2"])
    assert "nothing was deleted" in refused("forget", "P1", "--in", data, "--yes")
    assert (namesake.exists(), [one.name for one in all_players()[0]]) == (True, ["pace/P1"])
    monkeypatch.setenv("INVADERS_HOME", str(protocol / "a home that cannot be written"))
    invoke("forget", "sub-p2", "--in", data, "--yes")
    assert (enrolled(data), list(data.glob("*/"))) == ({}, [])


@pytest.mark.parametrize("older", [False, True])
def test_a_rehearsal_is_not_forgotten_in_place_of_the_participant(protocol, tmp_path, older):
    with mock.patch("tests.studies.read_protocol", lambda path: read_protocol(path, rehearse=True)):
        with mock.patch("invaders.study.names.participant_name", return_value="pace/P1") if older else nullcontext():
            [rehearsed] = sit(protocol, "P1", tmp_path / "pilot", blocks=1)
        sit(protocol, "P1", tmp_path / "pilot")
    [real] = sit(protocol, "P1", tmp_path / "data", blocks=1)
    assert [one.name for one in all_players()[0]] == ["pace/P1", "pace/P1 (2)" if older else "pace/P1 (rehearsal)"]
    if older:
        assert '"pace/P1 (2)"' in refused("forget", "pace/P1", "--yes")
    assert "a rehearsal" in invoke("forget", "P1" if older else "pace/P1", "--yes").stderr
    assert (real.exists(), rehearsed.exists()) == (False, True)
    invoke("forget", rehearsed.name.split("-")[2], "--yes")
    assert not rehearsed.exists()

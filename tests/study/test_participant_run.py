import re
import shutil
from contextlib import closing, nullcontext
from pathlib import Path
from unittest import mock

import pytest

from invaders.errors import InvadersError
from invaders.session.players import all_players
from invaders.session.reading import read_session
from invaders.study.participant_run import ParticipantRun, code_of
from invaders.study.protocol import read_protocol
from invaders.study.roster import read_roster
from tests.in_process import invoke, invoke_json, refused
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
    return {
        one.code: (one.number, " ".join("".join(visit.conditions) for visit in one.visits))
        for one in read_roster(folder).participants
    }


def test_orders_follow_enrolment_and_a_false_start_takes_none(protocol, tmp_path):
    sit(protocol, "007", tmp_path / "data", blocks=1)
    sit(protocol, "typo", tmp_path / "data", blocks=0)
    sit(protocol, "7", tmp_path / "data", blocks=1)
    assert enrolled(tmp_path / "data") == {"007": (1, "ab"), "7": (2, "ba")}


@pytest.mark.long
def test_a_second_visit_has_the_next_order_and_is_forgotten_with_the_first(protocol, tmp_path):
    data = tmp_path / "data"
    with pytest.raises(InvadersError, match="P1 has had no visit 1"):
        sit(protocol, "P1", data, visit=2)
    assert not data.exists()
    first = sit(protocol, "P1", data)
    sit(protocol, "P1", data, visit=2, blocks=0)
    assert enrolled(data) == {"P1": (1, "ab")}
    for visit, said in ((None, "give --visit 2"), (3, "no visit 2"), (0, "counted from 1")):
        with pytest.raises(InvadersError, match=said):
            sit(protocol, "P1", data, visit=visit)
    second = sit(protocol, "P1", data, visit=2, blocks=1)
    with pytest.raises(InvadersError, match="Say which one this is"):
        sit(protocol, "P1", data)
    second += sit(protocol, "P1", data, visit=2)
    blocks = [read_session(folder).block for folder in first + second]
    assert [(one.visit, one.sitting, one.condition) for one in blocks] == [
        (1, 1, "a"),
        (1, 1, "b"),
        (2, 1, "b"),
        (2, 2, "a"),
    ]
    invoke("forget", "P1", "--yes")
    assert (enrolled(data), list(data.glob("*/"))) == ({}, [])


@pytest.mark.parametrize(
    ("memory", "sources"), [("fresh", [[], []]), ("continued", [[], [2]]), ("remembered", [[1, 0], [2, 1, 0]])]
)
def test_the_protocol_says_whether_the_decoder_remembers_an_earlier_visit(protocol, tmp_path, memory, sources):
    protocol.write_text(f'memory = "{memory}"\n{TEXT}')
    sessions, continued = [tmp_path / "data" / name for name in "wxyz"], []
    for visit in (1, 2):
        with closing(ParticipantRun(read_protocol(protocol), "P1", tmp_path / "data", visit=visit)) as sitting:
            for session in sessions[2 * visit - 2 : 2 * visit]:
                continued.append([sessions.index(one) for one in sitting.start().continues])
                session.mkdir()
                sitting.finish(session, {})
    assert continued[2:] == sources


@pytest.mark.parametrize("own_seed", ["", "seed = 5\n"])
def test_a_block_has_new_targets_when_it_is_begun_again_or_at_another_visit(protocol, tmp_path, own_seed):
    protocol.write_text(f'seed = 1\n[[block]]\ncondition = "a"\n{own_seed}')
    seeds = []
    for visit, begun in ((1, False), (1, True), (1, True), (1, False), (2, False)):
        with closing(ParticipantRun(read_protocol(protocol), "P1", tmp_path, visit=visit)) as sitting:
            (tmp_path / f"{len(seeds)}-{sitting.enrolment.pseudonym}").mkdir()
            seeds.append(sitting.settings.seed)
            if begun:
                sitting.begin()
    assert seeds[0] == seeds[1]
    assert len(set(seeds)) == 4
    assert (seeds[0] == 5) == bool(own_seed)


@pytest.mark.long
def test_a_run_that_was_cut_off_is_scored_only_if_it_is_given_alone(protocol, tmp_path):
    [cut] = sit(protocol, "P1", data := tmp_path / "data", blocks=0, cut=True)
    sit(protocol, "P1", data, blocks=1)
    invoke("export", data, "--out", tmp_path / "bids")
    for given, mark in ((data, f"{cut.name}/"), (tmp_path / "bids", "acq-sitting1")):
        results = invoke_json("evaluate", given)["recordings"]
        assert sorted(bool(one["games"]) for one in results) == [False, True]
        [left_out] = (one for one in results if not one["games"])
        assert mark in Path(left_out["file"]).as_posix()
        assert "cut off" in left_out["warnings"][0]
    [alone] = invoke_json("evaluate", cut)["recordings"]
    assert alone["games"]
    assert any("cut off" in warning for warning in alone["warnings"])


def test_an_export_that_numbered_its_sittings_takes_no_second_visit(protocol, tmp_path):
    [first] = sit(protocol, "P1", data := tmp_path / "data", blocks=1)
    [second] = sit(protocol, "P1", data, visit=2, blocks=1)
    invoke("export", first, "--out", root := tmp_path / "bids")
    (root / "sub-P1/ses-01").rename(root / "sub-P1/ses-02")
    before = {file: file.read_bytes() for file in root.rglob("*.*")}
    assert "Export the study to a new folder" in refused("export", second, "--out", root)
    assert {file: file.read_bytes() for file in root.rglob("*.*")} == before


def test_a_protocol_has_a_stated_limit_of_blocks(protocol):
    protocol.write_text('[[block]]\ncondition = "a"\n' * 1000)
    assert len(read_protocol(protocol).blocks) == 1000
    protocol.write_text('[[block]]\ncondition = "a"\n' * 1001)
    with pytest.raises(InvadersError, match="has 1,001 blocks, and a protocol may have up to 1,000"):
        read_protocol(protocol)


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


@pytest.mark.long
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


@pytest.mark.long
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

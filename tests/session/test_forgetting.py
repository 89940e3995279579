"""Every session can be found, and `forget` never says that it is done while EEG remains."""

import dataclasses
import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import msgspec
import numpy as np
import pytest

from invaders.analysis.recordings import find_recordings
from invaders.p300.database import Person, save_database
from invaders.session import register
from invaders.session.players import PlayerStore, find_player, player_named
from invaders.session.reading import read_session
from invaders.sources.files.recording import file_digest
from invaders.sources.simulated.brain import SimulatedBrain
from tests.commands import INVADERS, refusal
from tests.in_process import invoke, invoke_json, refused
from tests.sessions import Rehearsal

needs_permissions = pytest.mark.skipif(os.name == "nt" or os.geteuid() == 0, reason="any folder can be read")


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Deep enough that the folders near it are this test's own."""
    (folder := tmp_path / "disk" / "lab").mkdir(parents=True)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def record(database):
    def record(out, name="Ada", database=database):
        player = player_named(name) if name else None
        if player:
            PlayerStore(player, out).flush()
        rehearsal = Rehearsal(out, database=database, pseudonym=player and player.pseudonym, decoder="paper")
        rehearsal.connect(SimulatedBrain(0, labels=("Cz", "Pz"), rate_hz=128.0))
        return rehearsal.close()

    return record


def move(source, to):
    to.parent.mkdir(parents=True, exist_ok=True)
    return source.rename(to)


def as_an_older_release_left_it(home):
    shutil.rmtree(home / "register")


@pytest.mark.parametrize("older", [False, True])
@pytest.mark.parametrize("to", ["out/pilot/a/renamed", "archive/2026/renamed"])
def test_a_session_that_was_moved_nearby_is_deleted(lab, home, record, to, older):
    moved, other = move(record(lab / "out"), lab / to), record(lab / "out", "Grace")
    if older:
        as_an_older_release_left_it(home)
    assert "and 1 session." in invoke("forget", "Ada", "--yes").stderr
    assert (moved.exists(), find_player("Ada"), other.exists()) == (False, None, True)


@pytest.mark.parametrize("older", [False, True])
def test_the_name_is_kept_until_a_session_that_was_moved_away_is_found(lab, home, record, tmp_path, older):
    here = record(lab / "day1")
    time.sleep(1 - time.time() % 1)
    away = record(lab / "day2")
    moved, pseudonym = move(away, tmp_path / "stick" / "renamed"), find_player("Ada").pseudonym
    if older:
        as_an_older_release_left_it(home)
    for _ in range(2):
        said = refused("forget", "Ada", "--yes")
        assert [
            line.endswith(str(away.parent if older else away)) for line in said.splitlines() if "Not found" in line
        ] == [True]
        assert (here.exists(), find_player("Ada").pseudonym) == (False, pseudonym)
    invoke("forget", "Ada", "--yes", "--in", tmp_path / "stick")
    assert (moved.exists(), [file for file in home.rglob("*") if file.is_file()]) == (False, [])


def test_a_recording_that_was_taken_out_of_its_folder_is_missed(lab, record):
    move(record(lab / "out") / "recording.xdf", lab / "out" / "recording.xdf")
    assert f"may be theirs: {lab / 'out' / 'recording.xdf'}" in refused("forget", "Ada", "--yes")
    assert "Not found" in invoke("forget", "Ada", "--yes", "--anyway").stderr
    assert (find_player("Ada"), register.pseudonyms()) == (None, [])


def test_copies_nearby_and_in_hidden_folders_go_and_those_in_other_forms_are_listed(lab, record):
    session = record(lab / "out")
    copies = [shutil.copytree(session, lab / to) for to in ("backup/day1", "out/.trash/day1")]
    others = [shutil.copy(session / "recording.xdf", lab / "ada.xdf"), shutil.make_archive("day1", "zip", session)]
    (lab / "other.xdf").write_bytes(b"XDF:")
    (lab / "torn.zip").write_bytes(b"PK")
    said = invoke("forget", "Ada", "--yes").stderr
    assert not any(map(os.path.exists, [session, *copies]))
    assert [line.rpartition(": ")[2] for line in said.splitlines() if "Not deleted" in line] == list(map(str, others))


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_a_recording_that_was_moved_behind_a_link_is_deleted(lab, record, tmp_path):
    recording = record(lab / "out") / "recording.xdf"
    recording.symlink_to(moved := move(recording, tmp_path / "large disk" / "a.xdf"))
    invoke("forget", "Ada", "--yes")
    assert not moved.exists()


def test_a_player_who_never_recorded_is_simply_forgotten(lab):
    PlayerStore(player_named("Ada"), lab / "never").flush()
    assert "0 sessions" in invoke("forget", "Ada", "--yes").stderr


def test_what_was_made_of_their_sessions_is_listed_and_left(lab, record, tmp_path):
    session, pseudonym = record(lab / "out"), find_player("Ada").pseudonym
    inside = move(record(lab / "out", None), session / "partner")
    invoke("export", session / "recording.xdf", "--out", tmp_path / "bids")
    (archive := lab / "out" / f"{session.name}.zip").touch()
    said = invoke("forget", "Ada", "--yes").stderr
    for path in (tmp_path / "bids" / f"sub-{pseudonym}", archive):
        assert (f": {path}\n" in said, path.exists()) == (True, True)
    assert list(session.iterdir()) == [inside]


def test_only_files_that_the_game_wrote_are_deleted_and_the_rest_is_listed(lab, record):
    session, folder = record(lab / "out"), find_player("Ada").folder
    (thesis := lab / "thesis").mkdir()
    shutil.copy(session / "session.json", thesis)
    renamed = shutil.copytree(session, lab / "renamed")
    own = [thesis / one.name for one in session.iterdir() if one.name != "session.json"]
    own += [thesis / "protocol.toml", renamed / "protocol.toml", session / "report.html", folder / "consent.pdf"]
    for file in own:
        file.write_text("months of work")
    np.savez(thesis / "memory.npz", span=[7])
    (session / "figures").mkdir()
    (session / "figures" / "p300.svg").touch()
    (renamed / "report.html").write_text("<title>Brain Invaders session: P01</title>")
    (folder / ".switch-default.npz.123").touch()
    own += [thesis / "memory.npz", session / "figures"]
    said = invoke("forget", "Ada", "--yes").stderr
    assert {path for one in (session, thesis, renamed, folder) for path in one.iterdir()} == set(own)
    listed = [line.rpartition(": ")[2] for line in said.splitlines() if "Not deleted" in line]
    assert (sorted(listed), (session / "figures" / "p300.svg").exists()) == (sorted(map(str, own)), True)
    assert invoke_json("sessions")["players"] == []
    assert str(session) not in invoke("sessions").stdout


def test_another_recording_beside_a_copy_of_their_description_is_left(lab, record):
    other = shutil.copytree(Path(__file__).parents[1] / "formats" / "session-v1", lab / "thesis")
    before = set(other.iterdir()) - {other / "session.json"}
    shutil.copy(record(lab / "out") / "session.json", other)
    invoke("forget", "Ada", "--yes")
    assert set(other.iterdir()) == before


def test_every_database_that_holds_them_is_named_even_inside_anothers_session(lab, record, database, tmp_path):
    theirs = Person("somebody", {file_digest(record(lab / "out") / "recording.xdf"): "a.xdf"}, 1)
    manifest = msgspec.structs.replace(database.manifest, people=(theirs, *database.manifest.people[1:]))
    save_database(built := dataclasses.replace(database, manifest=manifest), lab / "lab.npz")
    guest, _ = record(tmp_path / "far" / "visitors", None, built), record(lab / "out", "Grace")
    said = invoke("forget", "Ada", "--yes").stderr
    listed = [Path(line.rpartition(": ")[2]) for line in said.splitlines() if "Not deleted" in line]
    assert (listed, all(map(Path.exists, listed))) == ([lab / "lab.npz", guest / "database.npz"], True)


def test_no_command_writes_over_a_file_that_is_not_its_own(lab, record):
    session, _ = record(lab / "out"), record(lab / "out", "Grace")
    (page := lab / "index.html").write_text("<title>My thesis</title>")
    np.savez(arrays := lab / "mine.npz", manifest=[1])
    before = {file: file.read_bytes() for file in (page, arrays, session / "database.npz")}
    for *command, out in (
        ("report", session, page),
        ("report", lab / "out", page),
        ("db", "build", session, arrays),
        ("db", "build", session, session / "database.npz"),
    ):
        assert "left alone" in refused(*command, "--out", out)
    assert {file: file.read_bytes() for file in before} == before


@needs_permissions
def test_what_cannot_be_deleted_keeps_back_nothing_else_but_the_name(lab, record):
    locked, other = record(lab / "a"), record(lab / "b")
    locked.chmod(0)
    said = refused("forget", "Ada", "--yes", "--anyway")
    assert "Permission denied" in refused("export", lab, "--out", lab / "bids")
    locked.chmod(0o700)
    assert (f"Could not delete {locked}" in said, other.exists()) == (True, False)
    assert "1 session" in invoke("forget", "Ada", "--yes").stderr


def test_sessions_lists_guests_drafts_and_nested_folders(lab, record):
    guest = record(lab / "visitors", None)
    nested = move(record(lab / "out"), lab / "out" / "a" / "b" / "renamed")
    draft = record(lab / "visitors", None)
    draft = draft.rename(draft.with_name(f".{draft.name}"))
    nameless = move(record(lab / "visitors", None), lab / "visitors" / "odd")
    (nameless / "session.json").unlink()
    listed = {Path(one["folder"]): one["pseudonym"] for one in invoke_json("sessions")["sessions"]}
    assert listed == {
        guest: guest.name[-9:],
        nested: find_player("Ada").pseudonym,
        draft: draft.name[-9:],
        nameless: None,
    }


def test_every_command_looks_into_nested_folders(lab, record):
    first = record(lab / "all" / "pilot" / "day1")
    assert read_session(lab / "all").path == first
    second = record(lab / "all", None)
    assert set(find_recordings([lab / "all"])) == {first / "recording.xdf", second / "recording.xdf"}
    assert len(invoke("export", "all").stdout.splitlines()) == 2


@pytest.mark.parametrize(
    ("edit", "told"),
    [({"pseudonym": "sub 1"}, '"pseudonym" has a value'), ({"settings": {"levels": 0}}, '"settings.levels"')],
)
def test_a_damaged_description_is_told_in_plain_words_and_is_still_theirs(lab, record, edit, told):
    file = record(lab) / "session.json"
    file.write_text(json.dumps(json.loads(file.read_bytes()) | edit), encoding="utf-16")
    assert told in (said := refused("replay", file.parent))
    assert "`" not in said
    invoke("forget", "Ada", "--yes")
    assert not file.exists()


@pytest.mark.long
def test_an_error_of_the_system_is_one_message():
    assert "x" * 20 in refusal("db", "info", "x" * 300)
    if Path("/dev/full").exists():
        with Path("/dev/full").open("w") as full:
            done = subprocess.run([*INVADERS, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, done.stderr.count("\n"), "No space" in done.stderr) == (1, 1, True)

"""Names, code pages and open files as a lab's computer has them. `.ci/windows` runs the tests that need Windows."""

import json
import os
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pytest

from invaders.config.paths import GENERIC_DATABASE, write_atomically
from invaders.errors import InvadersError
from invaders.session.background_writer import BackgroundWriter
from invaders.session.players import PlayerStore, player_named
from tests.commands import INVADERS
from tests.in_process import invoke, invoke_json, refused
from tests.sessions import write_session
from tests.simulation import write_recording
from tests.windows import held_open, on_windows

NAME = "Données d'Łukasz 李 (50% & #1)"
SMALL = {"labels": ("Fz", "Cz", "Pz", "Oz"), "rate_hz": 128.0}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab") / NAME
    (folder / "eeg").mkdir(parents=True)
    write_session(folder, levels=1, decoder="paper", **SMALL).rename(folder / "session")
    write_recording(folder / "eeg", "Zoë", selections=1, repetitions=4, suffix="vhdr", **SMALL)
    shutil.copy(GENERIC_DATABASE, folder / "lab.npz")
    (folder / "demo.toml").write_text("levels = 1")
    return folder


@pytest.fixture
def lab(made, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(made, tmp_path / NAME))
    return tmp_path / NAME


def test_files_are_read_and_written_under_spaces_and_accents(lab):
    assert invoke_json("replay", lab / "session")["same_as_live"]
    exported = invoke("export", lab / "sess*", "--out", lab / "à publier").stdout.strip()
    assert Path(exported).is_relative_to(lab / "à publier")
    assert Path(exported).name in invoke("evaluate", exported, "--decoder", "paper", "--db", lab / "lab.npz").stdout


@pytest.mark.long
def test_output_in_a_legacy_code_page_spells_out_what_it_lacks(lab):
    def output(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": "cp437"}
        done = subprocess.run([*INVADERS, *map(str, arguments)], capture_output=True, env=environment, check=False)
        assert b"Traceback" not in done.stderr, done.stderr
        return (done.stdout + done.stderr).decode("cp437")

    assert "evaluate" in output("--help")
    assert "\\u0141ukasz" in output("db", "info", lab / "lab.npz")
    assert "\\u0141ukasz" in output("db", "info", lab / "absent.npz")
    assert json.loads(output("db", "info", lab / "lab.npz", "--json"))["file"] == str(lab / "lab.npz")


@pytest.mark.parametrize("name", ["CON", "nul.txt", "Ada.", "a/b:c"])
def test_a_player_may_have_a_name_that_no_file_can(name, tmp_path):
    PlayerStore(player_named(name), tmp_path).flush()
    assert [player["name"] for player in invoke_json("sessions")["players"]] == [name]
    invoke("forget", name, "--yes")
    assert not invoke_json("sessions")["players"]


@on_windows
@pytest.mark.parametrize(
    "command",
    [
        "evaluate con.edf",
        "replay CON",
        "play --config con",
        "play --autoplay --out CON",
        "report session --out con.html",
        "export session --out data/con/bids",
        "db build eeg --out con.npz",
    ],
)
def test_a_device_is_not_taken_for_a_file(lab, command):
    assert "keeps the name CON for a device" in refused(*command.split())


@on_windows
def test_a_dot_or_a_space_at_the_end_of_a_name_is_dropped(lab):
    exported = invoke("export", "session.", "--out", "day 1 /bids.").stdout.strip()
    assert Path(exported).parts[:2] == ("day 1", "bids")
    assert Path(exported).is_file()


@on_windows
@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("evaluate eeg", "eeg/Zoë_eeg.vhdr"),
        ("evaluate eeg", "eeg/Zoë_eeg.vmrk"),
        ("evaluate eeg", "eeg/Zoë_eeg.eeg"),
        ("evaluate eeg", "eeg/Zoë_events.tsv"),
        ("replay session", "session/session.json"),
        ("replay session", "session/recording.xdf"),
        ("replay session", "session/journal.jsonl"),
        ("replay session", "session/database.npz"),
        ("db info lab.npz", "lab.npz"),
        ("db build eeg --out lab.npz", "lab.npz"),
        ("play --config demo.toml", "demo.toml"),
    ],
)
def test_a_file_that_is_held_open_is_named_and_not_called_damaged(lab, command, file):
    with held_open(file):
        message = refused(*command.split())
    assert f"{Path(file).name} is open in another program" in message
    assert "damaged" not in message


@on_windows
@pytest.mark.parametrize("name", ["still recording.csv", "still recording.dat"])
def test_a_recording_that_is_held_open_is_not_left_out_of_its_folder(lab, name):
    (lab / "eeg" / name).write_text("timestamps,Cz")
    with held_open(lab / "eeg" / name):
        assert f"{name} is open in another program" in refused("evaluate", "eeg")


@on_windows
def test_a_page_that_is_held_open_is_kept(lab):
    (page := lab / "report.html").write_text(earlier := "<title>Brain Invaders session: earlier")
    with held_open(page, readable=True):
        assert "report.html is open in another program" in refused("report", "session", "--out", page)
    assert page.read_text() == earlier
    assert not list(lab.glob(".*"))


@on_windows
def test_a_folder_is_not_said_to_be_held_open(lab):
    with pytest.raises(PermissionError) as caught:
        lab.read_text()
    error = InvadersError("the guess")
    error.__cause__ = caught.value
    assert str(error) == "the guess"


@on_windows
def test_a_virus_scanner_is_waited_for(tmp_path):
    (path := tmp_path / "memory").write_bytes(b"old")
    writer = threading.Thread(target=write_atomically, args=(path, b"new"))
    with held_open(path, readable=True):
        writer.start()
        writer.join(0.3)
    writer.join()
    assert path.read_bytes() == b"new"


@on_windows
def test_saving_goes_on_once_the_file_is_closed(tmp_path):
    store = PlayerStore(player := player_named("Ada"), tmp_path)
    store.flush()
    store.add([("slot", {"a": [1]})])
    store.flush()
    with held_open(player.folder / "slot.npz", readable=True):
        writer = BackgroundWriter(store, "Ada")
        writer.put(("slot", {"a": [2]}))
        while "slot.npz is open in another program" not in (writer.warning or ""):
            time.sleep(0.05)
    writer.close()
    assert (writer.warning, list(player.recall("slot")["a"])) == (None, [2])

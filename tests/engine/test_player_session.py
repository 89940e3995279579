"""A session with its real threads and files: players, and disks that fail."""

import dataclasses
import errno
import json
import os
import queue
import shutil
import threading

import numpy as np
import pytest
from typer.testing import CliRunner

from invaders.analysis.evaluation.replay_session import replay_session
from invaders.cli.main import app
from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Settings
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.messages import Failed
from invaders.engine.decoding.switch_messages import BeginTraining, FinishTraining, SwitchStatus, Trial
from invaders.engine.players.player_session import PlayerSession
from invaders.errors import InvadersError
from invaders.game.rules import Game
from invaders.p300.database import load_database
from invaders.p300.decoder import Flash
from invaders.session import background_writer
from invaders.session.journal import Decision, LevelOver, RepetitionShown, TrainingResult
from invaders.session.levels import Marker
from invaders.session.players import find_player
from invaders.session.reading import read_session
from invaders.sources.simulated.brain import SimulatedBrain
from tests.simulation import write_recording
from tests.waiting import eventually

CAP = ("C3", "Cz", "C4", "Pz", "PO7", "PO8")
HOSTILE = "../<b>Zoë</b> \x1b[31m =1+1/\\"


class Visit:
    """Both the source and the window of a session, faster than real time."""

    def __init__(self, database, *, simulated=False, labels=CAP, **settings):
        self.brain = SimulatedBrain(0, 3.0, labels, 128.0)
        self._header = dataclasses.replace(self.brain.header, simulated=simulated)
        self._chunks = queue.SimpleQueue()
        self.count = 0
        self.session = PlayerSession(Settings(**{"decoder": "paper", "seed": 0, **settings}), database, self)
        self.wait(4)

    def connect(self):
        return self._header

    def pull(self, timeout_s):
        try:
            item = self._chunks.get(timeout=timeout_s)
        except queue.Empty:
            return None
        # A command travels with the samples, so that it takes effect at its own place among them.
        return item if isinstance(item, Chunk) else self.session.decoder.send(item)

    def close(self):
        pass

    def send(self, command):
        self._chunks.put(command)

    def wait(self, seconds):
        numbers = self.count + np.arange(round(128 * seconds))
        self.count += len(numbers)
        self._chunks.put(Chunk(self.brain.render(len(numbers)), numbers / 128))

    def report(self, kind):
        reports = self.session.decoder.reports
        *_, found = eventually(lambda: [one for one in reports() if isinstance(one, kind | Failed)])
        assert isinstance(found, kind), found
        return found

    def level(self):
        """Returns the adaptation at the first shot."""
        game, adaptations = Game(1, self.count), []
        self.session.log(Marker(game.level.started(), self.count / 128))
        while not game.level.over:
            flashes = []
            for group in game.order.next_repetition():
                flashes.append(Flash(self.count / 128, group.aliens))
                self.session.log(Marker(game.level.flashed(group), self.count / 128))
                if game.level.target in group.aliens:
                    self.brain.see(self.count)
                self.wait(0.1875)
            self.send(RepetitionShown(self.count, tuple(flashes), game.level.alive))
            self.wait(2)
            belief = self.report(Decision).belief
            adaptations.append(belief.adaptation)
            game.level.count([shot := game.level.aim(belief.probabilities)])
            self.session.log(Marker(shot, self.count / 128))
        self.session.decoder.send(LevelOver(game.level.target))
        return adaptations[0]


def visit(database, **options):
    one = Visit(database, **options)
    adaptation = one.level()
    one.session.close()
    assert one.session.warning is None
    return adaptation, one.session.folder


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def invoke(*arguments, typed=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=typed)


@pytest.mark.long
def test_a_returning_player_starts_from_their_own_sessions_with_any_cap(database, home):
    adaptation, first = visit(database, player=HOSTILE)
    assert adaptation == 0
    adaptation, second = visit(
        database, player=f" {HOSTILE.upper()} ".replace("Ë", "E\u0308"), labels=("Oz", "P3", "Cz")
    )
    assert adaptation > 0
    assert read_session(first).pseudonym == read_session(second).pseudonym == find_player(HOSTILE).pseudonym
    assert replay_session(read_session(second)).levels[0].heard[0][1].adaptation == adaptation
    assert visit(database, player="Somebody else")[0] == visit(database)[0] == 0
    assert [path.name for path, content in files(home).items() if "Zoë".encode() in content] == ["player.json"]
    assert not [path for path in home.parent.rglob("*") if "<b>" in path.name]
    listed = invoke("sessions").stdout
    assert listed.count(r"../<b>Zoë</b> \x1b[31m") == 2
    assert listed.count("(guest)") == 1


@pytest.mark.long
def test_a_simulated_brain_or_another_database_leaves_the_players_memory_alone(database, home):
    visit(database, player="Ada")
    (memory,) = home.glob("players/*/*.npz")
    learnt = memory.read_bytes()
    other = dataclasses.replace(
        database, arrays={**database.arrays, "paper/prototype": 2 * database.arrays["paper/prototype"]}
    )
    assert visit(other, player="Ada")[0] == 0
    adaptation, folder = visit(database, player="Ada", simulated=True)
    assert adaptation == 0
    assert not read_session(folder).description.returning
    assert visit(database, player="Ada", simulated=True)[0] > 0
    assert memory.read_bytes() == learnt


@pytest.mark.long
def test_a_player_is_still_known_after_people_were_added_to_the_database(database, tmp_path):
    visit(database, player="Ada")
    recording = write_recording(tmp_path, selections=1, labels=database.manifest.channels, rate_hz=128.0)
    assert invoke("db", "build", recording, "--add-to", GENERIC_DATABASE, "--out", tmp_path / "lab.npz").exit_code == 0
    assert visit(load_database(tmp_path / "lab.npz"), player="Ada")[0] > 0


def test_no_record_writes_nothing_but_still_knows_the_player(database, home, tmp_path):
    assert visit(database, player="Ada", record=False, out=str(tmp_path / "out")) == (0, None)
    assert not list(tmp_path.iterdir())
    visit(database, player="Ada")
    before = files(home)
    assert visit(database, player="Ada", record=False)[0] > 0
    assert files(home) == before


@pytest.mark.long
def test_the_switch_is_kept_with_the_player_and_its_training_is_logged(database):
    first = Visit(database, player="Ada", menu="brain")
    first.send(BeginTraining())
    for imagining in [True, False] * 10:
        first.wait(4)
        first.brain.imagine(imagining)
        first.send(Trial(imagining))
    first.wait(4)
    first.send(FinishTraining())
    result = first.report(TrainingResult)
    first.session.close()
    (logged,) = read_session(first.session.folder).entries(TrainingResult)
    assert (logged.outcome, logged.trials, logged.hit_rate) == (result.outcome, 10, result.hit_rate)
    for simulated, state in ((False, "ready"), (True, "untrained")):
        again = Visit(database, player="Ada", menu="brain", simulated=simulated)
        assert again.report(SwitchStatus).state == state
        again.session.close()


@pytest.mark.parametrize(
    ("pattern", "damage", "message"),
    [
        ("player.json", lambda path: path.write_text('{"version": 2}'), "version 2.*Upgrade"),
        ("player.json", lambda path: path.write_bytes(path.read_bytes()[:20]), "damaged"),
        ("*.npz", lambda path: np.savez(path, version=2), "version 2.*Upgrade"),
        ("*.npz", lambda path: path.write_bytes(path.read_bytes().replace(b"\x00\x00\x00@", b"ruin")[:-9]), "damaged"),
    ],
)
def test_a_newer_or_damaged_player_is_refused_and_left_as_it_is(database, home, pattern, damage, message):
    visit(database, player="Ada")
    damage(next(home.glob(f"players/*/{pattern}")))
    before = files(home)
    with pytest.raises(InvadersError, match=message):
        Visit(database, player="Ada")
    assert files(home) == before
    assert visit(database, player="Grace")[1].name in invoke("sessions").stdout


def test_an_empty_name_is_refused(database):
    with pytest.raises(InvadersError, match="empty"):
        Visit(database, player=" ")


@pytest.mark.long
def test_forget_removes_all_of_one_player_and_nothing_else(database, home, tmp_path):
    lab = tmp_path / "lab é 100%41"
    for player in ("Grace", None):
        visit(database, player=player, out=str(lab))
    (lab / "notes.txt").write_text("mine")
    before = files(tmp_path)
    visit(database, player="Ada")
    renamed = visit(database, player="Ada", out=str(lab))[1].rename(lab / "renamed")
    (visit(database, player="Ada", out=str(lab))[1] / "session.json").write_text("damaged")
    shutil.copytree(renamed, tmp_path / "backup" / "copy")
    with_ada = files(tmp_path)

    assert invoke("forget", "Ada", typed="n\n").exit_code == 1
    assert "no player" in str(invoke("forget", "Adam", "--yes").exception)
    assert "nothing was deleted" in str(invoke("forget", "Ada", "--yes", "--in", tmp_path / "typo").exception)
    assert files(tmp_path) == with_ada
    assert "4 sessions" in invoke("forget", "ada", "--in", tmp_path / "backup", typed="y\n").stderr
    assert files(tmp_path) == before
    listed = json.loads(invoke("sessions", "--json").stdout)
    assert ([one["name"] for one in listed["players"]], len(listed["sessions"])) == (["Grace"], 2)


def test_a_player_forgotten_in_the_middle_of_a_game_does_not_come_back(database, home):
    one = Visit(database, player="Ada")
    eventually(lambda: one.session.folder and find_player("Ada"))
    assert invoke("forget", "Ada", "--yes").exit_code == 0
    one.level()
    one.session.close()
    assert not files(home)
    assert "not saved" in one.session.warning


def test_a_folder_that_cannot_be_made_gives_a_warning_and_the_game_goes_on(database, tmp_path):
    (tmp_path / "file").touch()
    one = Visit(database, player="Ada", out=str(tmp_path / "file" / "out"))
    assert "not a directory" in eventually(lambda: one.session.warning)
    one.level()
    one.session.close()
    assert one.session.folder is None
    assert visit(database, player="Ada")[0] > 0


@pytest.mark.parametrize("failure", [errno.ENOSPC, errno.EROFS, "stall"])
@pytest.mark.parametrize("from_the_start", [True, False])
def test_nothing_is_lost_if_a_failing_disk_recovers(database, monkeypatch, tmp_path, failure, from_the_start):
    working, fsync = threading.Event(), os.fsync

    def failing(descriptor):
        if failure == "stall":
            working.wait()
        elif not working.is_set():
            raise OSError(failure, os.strerror(failure))
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", failing)
    monkeypatch.setattr(background_writer, "_FLUSH_EVERY_S", 0.02)
    monkeypatch.setattr(background_writer, "_STALLED_S", 0.2 if failure == "stall" else 60)
    if not from_the_start:
        working.set()
    one = Visit(database, out=str(tmp_path / "out"))
    eventually(lambda: from_the_start or one.session.folder)
    working.clear()
    one.level()
    cause = "does not answer" if failure == "stall" else os.strerror(failure).lower()
    assert cause in eventually(lambda: one.session.warning)
    assert one.session.folder is None
    one.level()
    working.set()
    eventually(lambda: not one.session.warning)
    one.session.close()
    (folder,) = (tmp_path / "out").iterdir()
    session = read_session(folder)
    assert (len(session.recording.data.stamps_s), len(session.levels), session.warnings) == (one.count, 2, ())
    assert replay_session(session).same_as_live


def test_memory_stays_bounded_and_closing_does_not_hang_on_a_stalled_disk(database, monkeypatch):
    one, released = Visit(database), threading.Event()
    folder = eventually(lambda: one.session.folder)
    monkeypatch.setattr(os, "fsync", lambda _: released.wait())
    monkeypatch.setattr(background_writer, "_MOST_WAITING_BYTES", 100_000)
    monkeypatch.setattr(background_writer, "_CLOSE_S", 0.1)
    for _ in range(8):
        one.level()
    one.session.close()
    assert "not saved to the end" in one.session.warning
    released.set()
    one.session._log._thread.join()
    stamps_s = read_session(folder).recording.data.stamps_s
    assert len(stamps_s) < one.count
    np.testing.assert_array_equal(stamps_s, np.arange(len(stamps_s)) / 128)

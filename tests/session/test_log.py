"""What a session folder holds, read with plain pyxdf and with our own reader."""

import dataclasses
import json
import shutil
import socket

import msgspec
import numpy as np
import pytest
import pyxdf
from hypothesis import given
from hypothesis import strategies as st

from invaders.config.settings import Settings
from invaders.eeg.stream import Cap, Chunk, Header
from invaders.errors import InvadersError
from invaders.game.events import Flashed, to_marker
from invaders.game.rules import Game
from invaders.p300.database import Person, load_database
from invaders.p300.decoder import Belief
from invaders.session.journal import Connected, Decision, End
from invaders.session.reading import read_session
from invaders.session.writer import SessionWriter
from invaders.sources.live.liblsl import pylsl
from invaders.sources.live.lsl_header import parse_header
from invaders.sources.simulated.brain import SimulatedBrain
from tests.sessions import Rehearsal, write_session

SMALL = {"labels": ("Fz", "Cz", "Pz", "PO7", "PO8"), "rate_hz": 128.0, "strength": 3.0}


def played(out, *, outages=(), **options):
    rehearsal = Rehearsal(out, decoder="paper", **options)
    rehearsal.connect(SimulatedBrain(1, **SMALL))
    rehearsal.play(Game(2, 1), outages=outages)
    return rehearsal


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("sessions")
    return write_session(out, levels=2, games=2, outages=(2,), spoiled=(4,), decoder="paper", **SMALL)


def store(out, database, header, chunks):
    writer = SessionWriter(Settings(out=str(out)), database, "p00000000", lambda: None)
    writer.add([Connected(header, Cap((0,), ("Cz",), 100.0)), *chunks, End()])
    writer.flush()
    return writer.folder


@pytest.mark.parametrize(("outages", "worst_s"), [((), 0.001), ((2,), 0.01)], ids=["smoothed", "stamps as sent"])
def test_plain_pyxdf_puts_the_raw_eeg_on_the_markers_clock(tmp_path, outages, worst_s):
    rehearsal = played(tmp_path, outages=outages)
    folder = rehearsal.close()
    (markers, eeg), _ = pyxdf.load_xdf(folder / "recording.xdf")
    assert [one["info"]["name"][0] for one in (markers, eeg)] == ["BrainInvaders", "SimulatedBrain"]
    assert eeg["time_series"].dtype == np.float32
    np.testing.assert_array_equal(eeg["time_series"], np.concatenate([chunk.samples for chunk in rehearsal.sent]))
    np.testing.assert_allclose(eeg["time_stamps"], np.concatenate(rehearsal.true_times_s), rtol=0, atol=worst_s)
    events = read_session(folder).events
    assert [sample[0] for sample in markers["time_series"]] == [to_marker(event) for event, _ in events]
    np.testing.assert_allclose(markers["time_stamps"], [time_s for _, time_s in events], rtol=0, atol=1e-6)
    assert int(eeg["footer"]["info"]["sample_count"][0]) == len(eeg["time_stamps"])


@pytest.mark.parametrize("offset_s", [-1.8e9, 900.0], ids=["Unix time", "restarted"])
def test_an_amplifier_that_comes_back_on_another_clock_is_still_lined_up(tmp_path, offset_s):
    rehearsal = played(tmp_path)
    rehearsal.connect(SimulatedBrain(2, **SMALL), offset_s=offset_s)
    rehearsal.play(Game(1, 2))
    folder = rehearsal.close()
    true_s = np.concatenate(rehearsal.true_times_s)
    (_, *eeg), _ = pyxdf.load_xdf(folder / "recording.xdf")
    np.testing.assert_allclose(np.concatenate([one["time_stamps"] for one in eeg]), true_s, rtol=0, atol=0.002)
    np.testing.assert_allclose(read_session(folder).recording.data.stamps_s, true_s, rtol=0, atol=0.01)


def test_the_streams_own_header_is_kept_without_the_computers_name(tmp_path, database):
    info = pylsl.StreamInfo("Cap <1> & é", "EEG", 1, 100, "int16", "serial")
    info.desc().append_child_value("manufacturer", "Acme")
    outlet = pylsl.StreamOutlet(info)
    header = parse_header(outlet.get_info().as_xml())
    assert f"<hostname>{socket.gethostname()}<" in header.xml
    folder = store(tmp_path, database, header, [Chunk(np.array([[1.0], [-2.0]]), np.array([5.0, 5.01]))])
    (_, eeg), _ = pyxdf.load_xdf(folder / "recording.xdf")
    assert eeg["info"]["name"] == ["Cap <1> & é"]
    assert eeg["info"]["desc"][0]["manufacturer"] == ["Acme"]
    assert eeg["info"]["hostname"] == [None]
    assert eeg["time_series"].dtype == np.int16
    assert b"hostname" not in (folder / "journal.jsonl").read_bytes()


@given(
    st.sampled_from(["int8", "int32", "float32", "double64", "string"]),
    st.text(max_size=5),
    st.lists(
        st.tuples(st.lists(st.floats() | st.sampled_from([0.0, 7.0]), min_size=1, max_size=4), st.floats(-9, 9)),
        min_size=1,
        max_size=5,
    ),
)
def test_any_chunks_come_back_exactly(tmp_path_factory, database, channel_format, label, drawn):
    chunks = [
        Chunk(np.array(values)[:, None], number + np.arange(len(values)) / 100, offset_s)
        for number, (values, offset_s) in enumerate(drawn)
    ]
    header = Header(label, (label,), 100.0, channel_format=channel_format)
    empty = dataclasses.replace(database, arrays={name: np.empty(0) for name in database.arrays})
    read = read_session(store(tmp_path_factory.mktemp("any"), empty, header, chunks))
    assert read.recording.header == header
    for sent, back in zip(chunks, read.entries(Chunk), strict=True):
        np.testing.assert_equal(dataclasses.astuple(back), dataclasses.astuple(sent))


def test_a_result_that_is_not_a_number_does_not_end_the_journal(tmp_path, database):
    items = [Decision(1, Belief((np.nan,), (np.inf,), 0.0)), Chunk(np.ones((2, 1)), np.array([np.nan, 1.0]))]
    session = read_session(store(tmp_path, database, Header("cap", ("Cz",), 100.0), items))
    assert (len(session.recording.data.stamps_s), session.warnings) == (2, ())


def test_spoiled_repetitions_are_left_out_of_the_labelled_recording(folder):
    session = read_session(folder)
    assert [(level.game, level.number) for level in session.levels] == [(1, 1), (1, 2), (2, 1), (2, 2)]
    spoiled = [one for level in session.levels for one in level.repetitions if one.spoiled]
    assert [one.spoiled for one in spoiled] == ["stream_lost", "frames"]
    selections = session.labelled().selections
    assert [(one.number, one.target) for one in selections] == list(
        enumerate((one.target for one in session.levels), 1)
    )
    flashed_s = {time_s for event, time_s in session.events if isinstance(event, Flashed)}
    labelled_s = {flash.onset_s for one in selections for repetition in one.repetitions for flash in repetition}
    assert flashed_s - labelled_s == {time_s for one in spoiled for time_s in one.onsets_s}
    assert session.simulated
    assert not session.warnings


def test_a_folder_names_neither_the_player_nor_their_paths_nor_the_people_of_the_database(tmp_path, database):
    people = (Person("Grace Hopper", {"0" * 64: "hopper.edf"}, 1), *database.manifest.people[1:])
    own = dataclasses.replace(database, manifest=msgspec.structs.replace(database.manifest, people=people))
    options = {"player": "Lovelace", "db": "/home/Lovelace/lab.npz", "seed": 7}
    folder = played(tmp_path / "Lovelace", database=own, **options).close()
    assert not [path for path in folder.iterdir() if b"Lovelace" in path.read_bytes()]
    copy = load_database(folder / "database.npz")
    assert copy.digest == database.digest
    assert "hopper" not in repr(copy.manifest).lower()
    described = json.loads((folder / "session.json").read_text())
    assert (described["settings"]["seed"], described["settings"]["db"]) == (7, "lab.npz")
    assert described["database_digest"] == database.digest


def test_nothing_is_written_before_there_is_eeg_and_nothing_is_overwritten(tmp_path):
    rehearsal = Rehearsal(tmp_path / "out", decoder="paper")
    rehearsal.tell(Connected(Header("cap", ("Cz",), 100.0), Cap((0,), ("Cz",), 100.0)))
    rehearsal.flush()
    assert not (tmp_path / "out").exists()
    rehearsal.tell(Chunk(np.zeros((1, 1)), np.zeros(1)))
    rehearsal.writer.add(rehearsal._items)
    taken = tmp_path / "out" / rehearsal.writer._description.folder_name
    taken.mkdir(parents=True)
    rehearsal.writer.flush()
    assert rehearsal.writer.folder == taken.with_name(f"{taken.name}-2")
    assert not list(taken.iterdir())


def test_damage_in_the_middle_is_reported_and_never_shifts_samples(folder, tmp_path):
    whole = read_session(folder).recording.data
    for name in ("recording.xdf", "journal.jsonl"):
        copy = shutil.copytree(folder, tmp_path / name)
        content = bytearray((copy / name).read_bytes())
        content[len(content) // 2 : len(content) // 2 + 8192] = b""
        (copy / name).write_bytes(content)
        session = read_session(copy)
        assert "damaged" in session.warnings[0]
        kept = len(session.recording.data.stamps_s) - 1000
        assert 0 < kept < len(whole.stamps_s) - 1000
        np.testing.assert_array_equal(session.recording.data.samples[:kept], whole.samples[:kept])


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("session.json", b'{"version": 99, "anything": []}', "version 99.*Upgrade"),
        ("session.json", b'{"version": 1}', "damaged"),
        ("session.json", b"\x00\xff", "session.json"),
        ("recording.xdf", b"", "not an XDF"),
        ("recording.xdf", None, "recording.xdf"),
        ("journal.jsonl", b"", "no EEG"),
        ("journal.jsonl", None, "journal.jsonl"),
    ],
)
def test_a_newer_or_ruined_session_is_refused(folder, tmp_path, name, content, message):
    copy = shutil.copytree(folder, tmp_path / "copy")
    (copy / name).unlink() if content is None else (copy / name).write_bytes(content)
    with pytest.raises(InvadersError, match=message):
        read_session(copy)


def test_a_pseudonym_that_is_a_path_is_refused(folder, tmp_path):
    described = shutil.copytree(folder, tmp_path / "copy") / "session.json"
    described.write_text(json.dumps(json.loads(described.read_text()) | {"pseudonym": "../Ada"}))
    with pytest.raises(InvadersError, match=r"damaged.*pseudonym"):
        read_session(described)


def test_a_session_is_found_from_its_recording_or_its_parent(folder, tmp_path):
    assert read_session(folder / "recording.xdf").path == read_session(folder.parent).path == folder
    with pytest.raises(InvadersError, match="not a session"):
        read_session(tmp_path)
    with pytest.raises(InvadersError, match="no session at"):
        read_session(tmp_path / "missing")
    for name in "ab":
        shutil.copytree(folder, tmp_path / name)
    with pytest.raises(InvadersError, match="2 sessions"):
        read_session(tmp_path)

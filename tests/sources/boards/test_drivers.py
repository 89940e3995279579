"""BrainFlow's real drivers: its synthetic board, and those for dongles on pseudo-terminals. No other is started."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

from invaders.eeg.stream import Chunk, joined
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.errors import InvadersError
from invaders.session.journal import Connected, Lost
from invaders.sources.boards import board_source, driver_process, ports
from invaders.sources.boards.board_source import BoardSource
from invaders.sources.boards.catalogue import choose_board
from invaders.sources.live import inlet
from invaders.sources.live.lsl import LslSource, now_s
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.sources.source import SourceLostError
from tests.bled112 import Ganglion, Muse
from tests.commands import run_json
from tests.cyton import Cyton
from tests.dongle import needs_pty
from tests.in_process import refused
from tests.waiting import eventually

LABELS = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
DAISY_LABELS = ("Fp1", "Fp2", "F3", "F4", "P3", "P4", "O1", "O2")


def cyton_at(port, labels=LABELS, **options):
    return Cyton(port, SimulatedBrain(1, 1.0, labels, 250), **options)


def source_on(port):
    return BoardSource(choose_board("cyton", str(port)), ",".join(LABELS))


def listen(source, count):
    chunks = []
    while sum(len(one.samples) for one in chunks) < count:
        chunks.append(eventually(lambda: source.pull(0.1)))
    return joined(chunks)


@pytest.mark.long
def test_check_reads_the_synthetic_board_with_a_setuptools_that_has_no_pkg_resources(tmp_path, monkeypatch):
    (tmp_path / "pkg_resources.py").write_text("raise ModuleNotFoundError('pkg_resources')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep if "PYTHONPATH" in os.environ else None)
    checked = run_json("check", "--board", "synthetic")
    assert [one["label"] for one in checked["channels"]][:8] == list(LABELS)
    assert (checked["stream"], len(checked["channels"])) == ("BrainFlow-synthetic", 16)


@needs_pty
def test_a_lossy_cytons_samples_keep_their_values_places_and_times_and_reach_lsl(tmp_path):
    with (
        cyton_at(tmp_path / "dongle", loses=lambda number: number % 40 < 4) as cyton,
        contextlib.closing(source_on(cyton.port)) as source,
        contextlib.closing(LslSource(choose_board("cyton", cyton.port).stream_key)) as recorder,
    ):
        source.connect()
        first = listen(source, 1)
        assert recorder.connect().labels == LABELS
        chunk = joined([first, listen(source, 1500)])
        recorded = listen(recorder, 500)
        source.close()
        eventually(lambda: cyton.commands.endswith(b"s"))
    came = ~np.isnan(chunk.samples[:, 0])
    numbers = np.array(list(cyton.sent))[: came.sum()]
    times_s, sent = zip(*(cyton.sent[number] for number in numbers), strict=True)
    assert chunk.samples[came] == pytest.approx(np.array(sent), abs=0.001)
    assert np.mean(np.diff(np.flatnonzero(came)) == np.diff(numbers)) > 0.998
    assert -0.002 < ((chunk.stamps_s + chunk.offset_s)[came] - times_s).min() < 0.02
    assert "10% of the samples are lost" in chunk.warning

    start = np.flatnonzero((chunk.samples[came] == recorded.samples[0]).all(axis=1))[0]
    same = slice(start, start + len(recorded.samples))
    assert np.array_equal(recorded.samples, chunk.samples[came][same])
    assert recorded.stamps_s == pytest.approx(chunk.stamps_s[came][same] + chunk.offset_s, abs=0.005)


@pytest.mark.long
@needs_pty
def test_each_cause_of_an_outage_is_told_and_the_board_comes_back(tmp_path):
    with (
        cyton_at(tmp_path / "dongle") as cyton,
        contextlib.closing(SourceConnection(source_on(cyton.port))) as connection,
    ):

        def next_of(kind):
            return eventually(lambda: [one for one in connection.poll(0.05) if isinstance(one, kind)])[0]

        first = next_of(Connected)
        cyton.unplug()
        assert "was unplugged. Plug it in again" in next_of(Lost).message
        cyton.is_on = False
        cyton.plug_in()
        assert "does not answer" in (message := next_of(Lost).message)
        assert "Switch it on" in message
        cyton.is_on, back_s = True, now_s()
        assert next_of(Connected) == first
        chunk = next_of(Chunk)
        assert back_s < chunk.stamps_s[0] + chunk.offset_s < now_s()
        cyton.is_on = False
        assert "sends nothing. Switch it on" in next_of(Lost).message


@needs_pty
@pytest.mark.parametrize(
    ("board", "labels", "words"),
    [("cyton", LABELS + DAISY_LABELS, "has a Daisy. Give --board cyton-daisy"), ("cyton-daisy", LABELS, "no Daisy")],
)
def test_a_cyton_is_refused_if_it_is_opened_with_a_daisy_too_many_or_too_few(board, labels, words, tmp_path):
    with cyton_at(tmp_path / "dongle", labels) as cyton:
        assert words in refused("check", "--board", board, "--port", cyton.port)
    assert cyton.commands == b"v"


@needs_pty
@pytest.mark.parametrize("greeting", [None, b"A firmware that lists no chips$$$"])
def test_a_daisys_channels_follow_the_cytons(greeting, tmp_path):
    with (
        cyton_at(tmp_path / "dongle", LABELS + DAISY_LABELS) as cyton,
        contextlib.closing(BoardSource(choose_board("cyton-daisy", cyton.port))) as source,
    ):
        cyton.greeting = greeting or cyton.greeting
        samples = listen(source, 10).samples
    second = min(cyton.sent) // 2 * 2 + 3
    assert samples[1] == pytest.approx(np.append(cyton.sent[second][1], cyton.sent[second - 1][1]), abs=0.001)


@needs_pty
@pytest.mark.parametrize(
    ("board", "address", "imitation", "options"),
    [
        ("ganglion", None, Ganglion, {"firmware": 3, "loses": lambda number: number % 20 in (8, 9, 10)}),
        ("ganglion", "00:11:22:33:44:55", Ganglion, {"firmware": 2}),
        ("ganglion", None, Ganglion, {"firmware": 3, "named_as": 2}),
        ("muse-2-bled", "Muse-1A2B", Muse, {"loses": lambda number: number in (4, 5, 6, 7)}),
    ],
)
def test_samples_keep_their_values_and_places_through_a_bled112(board, address, imitation, options, tmp_path):
    with (
        imitation(tmp_path / "dongle", **options) as dongle,
        contextlib.closing(BoardSource(choose_board(board, dongle.port, address))) as source,
    ):
        chunk = listen(source, 120)
        with pytest.raises(BlockingIOError), contextlib.ExitStack() as stack:  # noqa: PT012
            stack.callback((other := ports.Port(dongle.port)).release)
            other.hold()
        source.close()
        eventually(lambda: not dongle.is_streaming)
    # BrainFlow spends a Muse's first packet on learning the time.
    times_s, sent = zip(*dongle.sent[12 * (imitation is Muse) :][: len(chunk.samples)], strict=True)
    assert chunk.samples == pytest.approx(np.array(sent), abs=0.001, nan_ok=True)
    assert -0.005 < (chunk.stamps_s + chunk.offset_s - times_s).min() < 0.05
    assert ("--address cannot choose" in chunk.warning) == (board == "ganglion")


@needs_pty
def test_a_slow_release_neither_holds_up_the_game_nor_is_cut_short(tmp_path, monkeypatch):
    with cyton_at(tmp_path / "dongle") as cyton:
        listen(source := source_on(cyton.port), 1)
        (driver := source._driver._process).send_signal(signal.SIGSTOP)
        try:
            source.close()
            monkeypatch.setattr(driver_process, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + 6))
            # Another source waits for the board, and does not call it busy.
            assert source_on(cyton.port).pull(0.1) is None
            assert cyton.is_streaming
            assert not driver_process.is_releasing(choose_board("cyton", str(tmp_path / "partner")))
        finally:
            driver.send_signal(signal.SIGCONT)
        assert driver.wait() == 0
        eventually(lambda: not cyton.is_streaming)


@pytest.mark.parametrize("fault", ["killed", "exception"])
def test_a_driver_that_dies_is_reported_as_that(fault, tmp_path, monkeypatch):
    with contextlib.closing(BoardSource(choose_board("synthetic"))) as source:
        if fault == "killed":
            listen(source, 1)
            source._driver._process.kill()
        else:
            (tmp_path / "brainflow.py").write_text("raise MemoryError")
            monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        cause = "signal 9|exit code 1" if fault == "killed" else "MemoryError"
        with pytest.raises(SourceLostError, match=rf"driver for .* died \(({cause}).* update BrainFlow"):
            listen(source, 10_000)


def test_a_crowns_milliseconds_on_its_own_clock_become_the_games_seconds(monkeypatch):
    """Its driver listens to the network, so a stand-in delivers the rows. The Crown's clock is 1.5 s slow."""

    def read(timeout_s):
        stamps_ms = 1000 * (time.time() - 1.5 + np.arange(-15, 1) / 256)
        return np.column_stack([np.arange(16), stamps_ms, np.ones((16, 8))])

    monkeypatch.setattr(board_source, "DriverProcess", lambda *_: SimpleNamespace(is_open=True, read=read))
    chunk = listen(BoardSource(choose_board("crown")), 1)
    assert np.diff(chunk.stamps_s) == pytest.approx(1 / 256, rel=0.01)
    assert chunk.stamps_s[-1] + chunk.offset_s == pytest.approx(now_s(), abs=0.7)


def test_being_held_up_between_reading_the_two_clocks_does_not_move_the_samples(monkeypatch):
    early_s = iter([0.05])
    monkeypatch.setattr(inlet, "pylsl", SimpleNamespace(local_clock=lambda: 100.0 - next(early_s, 0.0)))
    monkeypatch.setattr(inlet, "time", SimpleNamespace(time=lambda: 1.8e9))
    driver = SimpleNamespace(is_open=True, read=lambda _: np.array([[0, 1.8e9, *[1] * 16]]))
    monkeypatch.setattr(board_source, "DriverProcess", lambda *_: driver)
    chunk = BoardSource(choose_board("synthetic")).pull(0.0)
    assert chunk.stamps_s + chunk.offset_s == pytest.approx([100.0], abs=0.001)


@needs_pty
@pytest.mark.parametrize("command", ["check", "timing"])
def test_a_wrong_port_is_named(command, tmp_path):
    assert "There is no serial port" in refused(command, "--board", "cyton", "--port", tmp_path / "none")
    (notes := tmp_path / "notes.txt").write_text("mine")
    assert "is not a serial port" in refused(command, "--board", "cyton", "--port", notes)
    assert notes.read_text() == "mine"


@needs_pty
def test_a_port_in_use_is_left_alone(tmp_path):
    with cyton_at(tmp_path / "dongle") as cyton:
        with contextlib.ExitStack() as stack:
            (port := ports.Port(cyton.port)).take("")
            stack.callback(port.release)
            assert "--stream BrainFlow-cyton" in refused("check", "--board", "cyton", "--port", cyton.port)
        if sys.platform == "linux":
            descriptor = os.open(cyton.port, os.O_RDWR | os.O_NOCTTY)
            with subprocess.Popen(["cat"], stdin=subprocess.PIPE, pass_fds=[descriptor]) as other:
                os.close(descriptor)
                assert f"in use by cat (process {other.pid})" in refused(
                    "check", "--board", "cyton", "--port", cyton.port
                )
        assert cyton.commands == b""


@needs_pty
def test_a_port_that_is_not_permitted_has_a_cure(tmp_path):
    with cyton_at(tmp_path / "dongle") as cyton, contextlib.ExitStack() as stack:
        (device := (tmp_path / "dongle").resolve()).chmod(0)
        if os.geteuid() == 0:  # to whom everything is permitted
            os.seteuid(65534)
            stack.callback(os.seteuid, 0)
        with pytest.raises(InvadersError, match=r"not permitted to open .* Run `sudo "):
            ports.Port(str(device)).take("")
        assert cyton.commands == b""


@needs_pty
def test_a_dongle_is_followed_to_its_new_name_and_no_other_is_taken(tmp_path, monkeypatch):
    plugged = {"first": "DM00OWN"}
    monkeypatch.setattr(
        ports, "serial_ports", lambda: [ports.SerialPort(str(tmp_path / at), "", one) for at, one in plugged.items()]
    )
    with cyton_at(tmp_path / "first"), cyton_at(tmp_path / "second") as second:
        port = ports.Port(str(tmp_path / "first"))
        port.take("")
        port.release()
        plugged["first"] = "DM00OTHER"
        with pytest.raises(SourceLostError, match="unplugged"):
            port.take("")
        plugged["second"] = "DM00OWN"
        port.take("")
        port.release()
        assert port.device == second.port


def test_ports_on_usb_come_first(monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    found = [ListPortInfo(name, skip_link_detection=True) for name in ("COM1", "COM12", "COM4", "/dev/ttyS0")]
    vars(found[1]).update(vid=1027, pid=24597, serial_number="DM00Q0QN", description="FT231X")
    vars(found[2]).update(vid=9304, pid=1, serial_number="1")
    monkeypatch.setattr(ports, "list_ports", SimpleNamespace(comports=lambda: found))
    assert ports.serial_ports() == [("COM4", "", ""), ("COM12", "FT231X", "1027:24597:DM00Q0QN"), ("COM1", "", "")]

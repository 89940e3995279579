"""BrainFlow's real drivers: its synthetic board, and its Cyton's on a pseudo-terminal. No other is ever started."""

import contextlib
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from invaders.eeg.stream import Chunk, joined
from invaders.engine.messages import Connected, Lost
from invaders.engine.source_connection import SourceConnection
from invaders.errors import InvadersError
from invaders.sources.boards import ports
from invaders.sources.boards.board_source import BoardSource
from invaders.sources.boards.catalogue import choose_board
from invaders.sources.live.lsl import LslSource, now_s
from invaders.sources.simulated.brain import SimulatedBrain
from invaders.sources.source import SourceLostError
from tests.commands import run_json
from tests.cyton import Cyton, needs_pty
from tests.in_process import refused
from tests.waiting import eventually

LABELS = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


def cyton_at(port, **options):
    return Cyton(port, SimulatedBrain(1, 1.0, LABELS, 250), **options)


def source_on(port):
    return BoardSource(choose_board("cyton", str(port)), ",".join(LABELS))


def listen(source, count):
    chunks = []
    while sum(len(one.samples) for one in chunks) < count:
        chunks.append(eventually(lambda: source.pull(0.1)))
    return joined(chunks)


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

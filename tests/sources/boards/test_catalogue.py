"""What BrainFlow would be given for each board. Nothing is opened here."""

import ctypes
import importlib.util
import sys

import pytest
from brainflow.board_shim import BrainFlowInputParams

from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError
from invaders.sources.boards import board_source, library
from invaders.sources.boards.board_source import BoardSource
from invaders.sources.boards.catalogue import boards, choose_board
from invaders.sources.boards.library import describe, install_command
from invaders.sources.boards.ports import port_named
from tests.in_process import invoke, refused

MAC = "00:55:DA:B0:12:34"


@pytest.mark.parametrize("name", boards())
def test_brainflow_knows_each_board_and_its_parameters(name):
    board = boards()[name]
    choice = choose_board(name, "COM7" * board.needs_port, "192.0.2.1" * board.needs_address)
    described, header = describe(choice.brainflow_name), BoardSource(choice).connect()
    assert set(choice.parameters) <= set(vars(BrainFlowInputParams()))
    assert (header.labels, header.rate_hz) == (described.names, described.rate_hz)
    assert header.rate_hz >= 100
    assert len(header.labels) >= 4
    assert header.simulated == (name == "synthetic")


@pytest.mark.parametrize(
    ("given", "parameters"),
    [
        (("CYTON_DAISY_BOARD", "com12"), {"serial_port": "COM12"}),
        (("muse-s", None, "MuseS-1A2B"), {"serial_number": "MuseS-1A2B"}),
        (("unicorn", None, "UN-2019.05.51"), {"serial_number": "UN-2019.05.51"}),
        (("ganglion-native",), {"other_info": "fw:auto"}),
        (("cyton-wifi", None, "192.0.2.7"), {"ip_address": "192.0.2.7", "ip_port": 6796}),
        (("crown",), {}),
    ],
)
def test_an_address_goes_where_the_driver_looks_for_it(given, parameters):
    assert choose_board(*given).parameters == parameters


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("cython", "COM3"), "nearest is cyton"),
        (("cyton",), "needs --port"),
        (("cyton", "COM3", MAC), "takes no address"),
        (("cyton", "x" * 2000), "200 printable"),
        (("muse-2", "COM3"), "muse-2-bled"),
        (("cyton-wifi",), "needs --address"),
        (("cyton-wifi", None, "shield.example"), "IP address"),
        (("unicorn", None, MAC), "serial number"),
    ],
)
def test_what_the_driver_would_ignore_or_lack_is_refused(given, words):
    with pytest.raises(InvadersError, match=words):
        choose_board(*given)


@pytest.mark.parametrize("typed", [MAC, MAC.lower().replace(":", "-"), "6e400001-B5A3-f393-e0a9-e50e24dcca9e"])
@pytest.mark.parametrize(("system", "case"), [("linux", str.upper), ("darwin", str.upper), ("win32", str.lower)])
def test_a_bluetooth_address_gets_the_letter_case_of_the_system(typed, system, case, monkeypatch):
    monkeypatch.setattr(sys, "platform", system)
    assert choose_board("Muse 2", None, typed).parameters == {"mac_address": case(typed if len(typed) > 17 else MAC)}


@pytest.mark.parametrize(
    ("name", "system", "words"),
    [
        ("unicorn", "darwin", "does not support the g.tec Unicorn on macOS. .* Linux or Windows"),
        ("brainbit", "linux", "does not support the BrainBit on Linux"),
        ("brainbit", "win32", r"needs msvcp140.dll.* Visual C\+\+"),
        ("unicorn", "linux", "needs libbluetooth.so.3.* libbluetooth3"),
    ],
)
def test_a_driver_that_cannot_run_here_is_not_started(name, system, words, monkeypatch):
    source = BoardSource(choose_board(name))
    monkeypatch.delattr(board_source, "DriverProcess")
    monkeypatch.setattr(ctypes, "CDLL", fail_to_load)
    monkeypatch.setattr(sys, "platform", system)
    with pytest.raises(InvadersError, match=words):
        source.pull(0.0)


def fail_to_load(*_):
    raise OSError("Could not find module")


def test_on_windows_a_brainflow_that_does_not_load_is_sent_to_the_runtime(monkeypatch):
    monkeypatch.setattr(library, "load_brainflow", fail_to_load)
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(InvadersError, match=r"Visual C\+\+ Redistributable"):
        describe("CYTON_BOARD")


def test_a_port_is_taken_as_people_write_it():
    written = [r"\\.\com10", "COM3:", "ttyUSB0", "/dev/tty.usbserial-DM00", "/dev/ttyACM1"]
    meant = ["COM10", "COM3", "/dev/ttyUSB0", "/dev/cu.usbserial-DM00", "/dev/ttyACM1"]
    assert list(map(port_named, written)) == meant


def test_the_stream_carries_the_users_names_and_keeps_them_for_next_time():
    def labels(board, channels=None):
        return " ".join(BoardSource(choose_board(board, "COM3"), channels).connect().labels)

    assert labels("cyton") == "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
    assert labels("cyton", "fz,Cz,-,Pz,PO7,PO8,Oz,-") == labels("cyton") == "Fz Cz AUX3 Pz PO7 PO8 Oz AUX8"
    with pytest.raises(InvadersError, match="lists 2"):
        labels("cyton", "Fz,Cz")
    assert labels("cyton").startswith("Fz Cz AUX3")
    assert labels("cyton", "auto") == labels("cyton") == "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
    assert labels("ganglion", "Cz,Pz,PO7,PO8") == "Cz Pz PO7 PO8"


def test_a_flag_for_another_source_leaves_the_files_board_behind(tmp_path):
    config = tmp_path / "lab.toml"
    config.write_text('board = "cyton"\nport = "COM3"\nchannels = "unicorn"\ndelay_ms = 40\n')
    assert load_settings(config, board="Cyton").port == "COM3"
    assert load_settings(config, port="COM4").delay_ms == 40
    for flags in ({"simulate": True}, {"stream": "Muse"}, {"board": "synthetic"}):
        assert load_settings(config, **flags) == load_settings(**flags)
    for flags, words in (({"board": "cyton", "stream": "Muse"}, "one of the two"), ({"port": "COM3"}, "needs --board")):
        with pytest.raises(InvadersError, match=words):
            load_settings(**flags)


@pytest.mark.parametrize("command", ["play", "check", "timing"])
def test_without_brainflow_a_command_says_how_to_install_it(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    assert install_command() in refused(command, "--board", "synthetic")
    listed = invoke("boards")
    assert "cyton-daisy" in listed.stdout
    assert install_command() in listed.stderr


def test_the_install_command_fits_the_installer_and_asks_only_for_brainflow(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", "python3")
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: True)
    assert install_command() == "python3 -m pip install brainflow"
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert install_command() == "uv pip install --python python3 brainflow"
    (tmp_path / "pipx_metadata.json").touch()
    assert install_command() == f"pipx runpip {tmp_path.name} install brainflow"

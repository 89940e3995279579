"""BrainFlow's driver, in a process of its own, run as a script.

Opening a board can take a quarter of a minute, under a lock that stops every other board of the process, and a vendor's
library may hang, print or crash. Out here none of that reaches the game. The board is released when standard input
closes, which it does however the game ends.

Standard input gives one line of JSON. Standard output gives lines of JSON too: lists of the rows that were asked for,
and at the end perhaps an object, whose key is the kind of failure and whose value describes it.
"""

import importlib.resources
import itertools
import json
import os
import signal
import sys
import threading
import time
from typing import Any

import serial

# A Muse on Bluetooth takes over 4 s to release.
RELEASE_S = 10.0

_POLL_S = 0.015
_BUFFER_SAMPLES = 60_000
_CYTON_BAUD = 115_200
_CYTON_RESET_S = 6.0
# The firmware that follows one packet number with another, as it does once a second.
_GANGLION_FIRMWARES = {(99, 100): "2", (199, 200): "2", (199, 100): "3"}
_GANGLION_WATCH_S = 2.5
# BrainFlow can be told a Ganglion's firmware only together with an address, which it then ignores.
_ANY_ADDRESS = "00:00:00:00:00:01"


def load_brainflow() -> None:
    """On Python 3.11 BrainFlow looks for its library with pkg_resources, which setuptools no longer has."""
    from brainflow import board_shim

    board_shim.files = lambda _: importlib.resources.files("brainflow")
    board_shim.BoardShim.disable_board_logger()


def _cyton_failure(port: str, daisy: bool) -> dict[str, str] | None:
    """A Cyton lists its chips after a reset. Its packets look the same with a Daisy as without one."""
    try:
        with serial.Serial(port, _CYTON_BAUD, timeout=_CYTON_RESET_S) as dongle:
            dongle.write(b"v")
            greeting = dongle.read_until(b"$$$")
    except serial.SerialException as error:
        return {"no_answer": str(error)}
    if not greeting.endswith(b"$$$") or b"Failure" in greeting:
        return {"no_answer": "it sent no greeting"}
    has_daisy = b"Daisy" in greeting
    # Another maker's firmware may list no chips at all, and then only the user knows.
    if has_daisy == daisy or not (has_daisy or b"ADS1299" in greeting):
        return None
    if daisy:
        return {"wrong_board": "finds no Daisy. Give --board cyton, or switch it off and press the Daisy onto its pins"}
    return {"wrong_board": "has a Daisy. Give --board cyton-daisy, or switch it off and take the Daisy off"}


def _mistaken_firmware(board: Any, counter_row: int) -> str | None:
    """The firmware that a Ganglion's packet numbers show, if BrainFlow has taken it for the other.

    Through a dongle, BrainFlow guesses from the board's name. A wrong guess turns EEG into noise.
    """
    guess, until_s = board.config_board("get_firmware_version"), time.monotonic() + _GANGLION_WATCH_S
    shown: set[str] = set()
    while not shown and time.monotonic() < until_s:
        time.sleep(_POLL_S)
        numbers = board.get_current_board_data(_BUFFER_SAMPLES)[counter_row]
        shown = {_GANGLION_FIRMWARES[pair] for pair in itertools.pairwise(numbers) if pair in _GANGLION_FIRMWARES}
    return shown.pop() if shown and guess not in shown else None


def main() -> None:
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    sys.excepthook = lambda _, error, __: print(json.dumps({"died": repr(error)}), file=answers)
    order = json.loads(sys.stdin.readline())
    prepared, stopping = threading.Event(), threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())

    # Before the thread: Windows may not load a library while another thread reads standard input.
    load_brainflow()
    from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
    from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes

    def wait_for_the_end() -> None:
        os.read(0, 1)
        stopping.set()
        if prepared.is_set():
            time.sleep(RELEASE_S)
        os._exit(0)

    def start(fields: dict[str, Any]) -> Any:
        parameters = BrainFlowInputParams()
        vars(parameters).update(fields)
        board = BoardShim(order["board_id"], parameters)
        board.prepare_session()
        prepared.set()
        board.start_stream(_BUFFER_SAMPLES)
        return board

    threading.Thread(target=wait_for_the_end, daemon=True).start()
    if order["daisy"] is not None and (failure := _cyton_failure(order["parameters"]["serial_port"], order["daisy"])):
        print(json.dumps(failure), file=answers)
        return
    try:
        board = start(order["parameters"])
        if order["board_id"] == BoardIds.GANGLION_BOARD and (firmware := _mistaken_firmware(board, order["rows"][0])):
            board.release_session()
            board = start({"mac_address": _ANY_ADDRESS, **order["parameters"], "other_info": f"fw:{firmware}"})
        print("[]", file=answers)
        while not stopping.wait(_POLL_S):
            if board.get_board_data_count():
                print(json.dumps(board.get_board_data()[order["rows"]].T.tolist()), file=answers)
    except BrainFlowError as error:
        print(json.dumps({"no_answer": f"BrainFlow's {BrainFlowExitCodes(error.exit_code).name}"}), file=answers)
    finally:
        BoardShim.release_all_sessions()


if __name__ == "__main__":
    main()

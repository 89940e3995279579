"""BrainFlow's driver, in a process of its own, run as a script.

Opening a board can take a quarter of a minute, under a lock that stops every other board of the process, and a vendor's
library may hang, print or crash. Out here none of that reaches the game. The board is released when standard input
closes, which it does however the game ends.

Standard input gives one line of JSON. Standard output gives lines of JSON too: the rows that were asked for, again and
again, or the name of an error.
"""

import importlib.resources
import json
import os
import signal
import sys
import threading

_POLL_S = 0.015
_BUFFER_SAMPLES = 60_000


def load_brainflow() -> None:
    """On Python 3.11 BrainFlow looks for its library with pkg_resources, which setuptools no longer has."""
    from brainflow import board_shim

    board_shim.files = lambda _: importlib.resources.files("brainflow")
    board_shim.BoardShim.disable_board_logger()


def main() -> None:
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    order = json.loads(sys.stdin.readline())
    prepared, stopping = threading.Event(), threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())

    # Before the thread: Windows may not load a library while another thread reads standard input.
    load_brainflow()
    from brainflow.board_shim import BoardShim, BrainFlowInputParams
    from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes

    def wait_for_the_end() -> None:
        os.read(0, 1)
        stopping.set()
        if not prepared.is_set():
            os._exit(0)

    threading.Thread(target=wait_for_the_end, daemon=True).start()
    parameters = BrainFlowInputParams()
    vars(parameters).update(order["parameters"])
    board = BoardShim(order["board_id"], parameters)
    try:
        board.prepare_session()
        prepared.set()
        board.start_stream(_BUFFER_SAMPLES)
        print("[]", file=answers)
        while not stopping.wait(_POLL_S):
            if board.get_board_data_count():
                print(json.dumps(board.get_board_data()[order["rows"]].T.tolist()), file=answers)
    except BrainFlowError as error:
        print(json.dumps(BrainFlowExitCodes(error.exit_code).name), file=answers)
    finally:
        BoardShim.release_all_sessions()


if __name__ == "__main__":
    main()

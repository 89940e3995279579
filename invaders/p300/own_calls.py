"""Call a user's own decoder so that its errors, its slowness and a call that never returns are all reported."""

import contextlib
import logging
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from invaders.config.own_decoder import OwnDecoder

_Result = TypeVar("_Result")

_SLOW_S = 1.0
# This is less than the game waits for an answer, so that the message can say which call it was.
_HUNG_S = 15.0


class OwnCalls:
    def __init__(self, own: OwnDecoder) -> None:
        self.own = own
        self._warned = False

    def __call__(self, during: str, call: Callable[[], _Result]) -> _Result:
        """`during` ends the sentence "The decoder failed ...". Python cannot stop a call, so a hung one is left."""
        outcome: Future[_Result] = Future()

        def run() -> None:
            try:
                with self.own.blamed(during):
                    outcome.set_result(call())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=run, name="own decoder", daemon=True)
        # The commands that print JSON decode in the main thread. Two players' threads must not swap the stream.
        is_main = threading.current_thread() is threading.main_thread()
        with contextlib.redirect_stdout(sys.stderr) if is_main else contextlib.nullcontext():
            thread.start()
            thread.join(_SLOW_S)
            if thread.is_alive() and not self._warned:
                self._warned = True
                logging.getLogger(__name__).warning(
                    "Warning: The decoder %s is slow. It is taking over %g s %s.", self.own, _SLOW_S, during
                )
            thread.join(_HUNG_S - _SLOW_S)
        if not outcome.done():
            raise self.own.fault(f"has hung or is too slow: it gave no answer in {_HUNG_S:g} s {during}.")
        return outcome.result()

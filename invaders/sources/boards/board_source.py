"""EEG straight from a board."""

import contextlib
import dataclasses
import time
from collections import deque

from invaders.arrays import Array
from invaders.eeg.alignment import in_seconds
from invaders.eeg.steps import Delivery, LiveClock
from invaders.eeg.stream import Chunk, Header
from invaders.errors import InvadersError
from invaders.sources.boards.catalogue import BoardChoice
from invaders.sources.boards.counter import PacketCounter
from invaders.sources.boards.driver_process import DriverError, DriverProcess, is_releasing
from invaders.sources.boards.library import describe, how_to_update, missing_library
from invaders.sources.boards.ports import Port
from invaders.sources.boards.publishing import header_of, publish
from invaders.sources.live.inlet import lsl_and_unix_time_s
from invaders.sources.live.remembered import names_as_chosen
from invaders.sources.source import DiagnosedError

_RETRY_S = 1.0
# BrainFlow searches for up to 15 s, and then has to connect.
_OPEN_S = 40.0
_UNPLUGGED_S = 0.3
_SILENCE_S = 2.0
_LOSS_WINDOW_S = 4.0
_NOTABLE_LOSS = 0.01
_WARN_AGAIN_S = 60.0

_CURES = {
    "serial": "Switch it on, charge it and bring it near its dongle, and check that this is the dongle's port.",
    "bluetooth": "Switch it on, turn on Bluetooth, and close any app that has the headset, on a phone too.",
    "wifi": "Switch it on, join its network, and let the game through the firewall.",
    "network": "Switch it on, turn on OSC in its settings, join its network, and let the game through the firewall.",
    "none": "Start the game again.",
}


class BoardSource:
    def __init__(self, choice: BoardChoice, channels: str | None = None) -> None:
        """Nothing is opened yet. Raises InvadersError if BrainFlow is missing, or `channels` does not fit the board."""
        self._choice = choice
        self._description = describe(choice.brainflow_name)
        self._port = Port(choice.port) if choice.port else None
        self._driver: DriverProcess | None = None
        self._retry_s = 0.0

        # The stream and the log carry the user's names, or whoever reads them would be misled.
        names, rate_hz = self._description.names, self._description.rate_hz
        default = header_of(choice, names, ["EEG"] * len(names), rate_hz)
        self._header, self._guessed = default, choice.board.hand_wired and any(names)
        if chosen := names_as_chosen(default, channels):
            labels = [name or f"AUX{number}" for number, name in enumerate(chosen, 1)]
            self._header = header_of(choice, labels, ["EEG" if name else "AUX" for name in chosen], rate_hz)
            self._guessed = False

    def connect(self) -> Header:
        """At once. The board is opened while `pull` gives None, and it is `pull` that says why it cannot be."""
        self.close()
        return self._header

    def pull(self, timeout_s: float) -> Chunk | None:
        if not self._driver:
            if time.monotonic() < self._retry_s or is_releasing(self._choice):
                time.sleep(timeout_s)
                return None
            self._open()
        if not self._ready and (rows := self._read(timeout_s)) is not None:
            self._take(rows)
        if not self._ready:
            return None
        chunk = self._ready.popleft()
        if self._warnings and not chunk.warning:
            chunk = dataclasses.replace(chunk, warning=self._warnings.pop(0))
        return chunk

    def close(self) -> None:
        """Returns at once, while the driver releases the board."""
        if self._driver:
            # While an unplugged port is open, Linux keeps its name from the dongle that is plugged in again.
            self._driver.close(release=not self._port or self._port.is_there())
            self._retry_s = time.monotonic() + _RETRY_S
        self._driver = None
        if self._port:
            self._port.release()

    def _open(self) -> None:
        self._retry_s = time.monotonic() + _RETRY_S
        choice, described = self._choice, self._description
        if obstacle := choice.board.unsupported or missing_library(choice.board):
            raise InvadersError(obstacle)
        if self._port:
            self._port.take(choice.stream_name)
            if choice.board.bled112:
                # The driver resets this dongle, which comes back under the same name only if nobody has it open.
                self._port.release()
            self._choice = choice = dataclasses.replace(choice, port=self._port.device)
        self._counter = PacketCounter(choice.board.counter, described.rate_hz)
        # BrainFlow stamps samples as they arrive, except that a headset on the network sends its own stamps.
        self._clock = LiveClock(choice.stream_name, same_computer=choice.board.link != "network")
        self._ready: deque[Chunk] = deque()
        self._silent_s = 0.0
        self._judged = 0, 0  # the counter's count and lost, when losses were last looked at
        self._warn_again_s = 0.0
        self._warnings = self._doubts()
        rows = [described.counter_row, described.stamp_row, *described.eeg_rows]
        self._driver = DriverProcess(choice, described.board_id, rows)

    def _doubts(self) -> list[str]:
        board, doubts = self._choice.board, []
        if self._guessed:
            doubts.append(
                f"The electrodes are taken to be where BrainFlow suggests ({', '.join(self._header.labels)}). "
                "If yours are wired otherwise, give --channels."
            )
        if board.ignores_address:
            doubts.append(
                f"This is the first {board.title} that was found, since --address cannot choose one through this "
                "dongle. If others are near, switch them off."
            )
        elif board.searches and not self._choice.address:
            doubts.append(f"This is the first {board.title} that was found. If others are near, give --address.")
        return [" ".join(doubts)] if doubts else []

    def _read(self, timeout_s: float) -> Array | None:
        assert self._driver
        was_open, began_s = self._driver.is_open, time.monotonic()
        try:
            rows = self._driver.read(timeout_s)
        except DriverError as error:
            raise self._ending(error) from error
        if self._port and self._choice.board.bled112 and was_open != self._driver.is_open:
            with contextlib.suppress(OSError):  # The driver has the port, with or without the lock.
                self._port.hold()
        if rows is not None or was_open != self._driver.is_open:
            self._silent_s = 0.0
            return rows
        # Time for which this process was held up is not the board's silence.
        self._silent_s += min(time.monotonic() - began_s, timeout_s + 0.05)
        if self._port and was_open and self._silent_s > _UNPLUGGED_S:
            self._port.check()
        if self._silent_s > (_SILENCE_S if was_open else _OPEN_S):
            raise self._fault("sends nothing" if was_open else "does not answer")
        return None

    def _ending(self, error: DriverError) -> Exception:
        if error.kind == "no_answer":
            return self._fault(f"does not answer ({error})")
        if error.kind == "wrong_board":
            return InvadersError(f"The board{self._place} {error}.")
        if self._port:
            self._port.check()
        return DiagnosedError(
            f"BrainFlow's driver for the {self._choice.board.title} died ({error}). "
            f"If that keeps happening, {how_to_update()}"
        )

    def _fault(self, cause: str) -> DiagnosedError:
        if self._port:
            self._port.check()
        board = self._choice.board
        return DiagnosedError(f"The {board.title}{self._place} {cause}. {_CURES[board.link]}")

    @property
    def _place(self) -> str:
        return f" on {self._port.device}" if self._port else f" at {self._choice.address}" * bool(self._choice.address)

    def _take(self, rows: Array) -> None:
        arrival_s, unix_s = lsl_and_unix_time_s()
        samples, stamps_s = self._counter.filled(rows[:, 2:], rows[:, 0], in_seconds(rows[:, 1], unix_s))
        if not len(samples):
            return
        for chunk in self._clock.timed(Delivery(samples, stamps_s, arrival_s, 0.0, unix_s)):
            publish(self._header, chunk)
            self._ready.append(chunk)
        self._judge_losses()

    def _judge_losses(self) -> None:
        count, lost = self._counter.count - self._judged[0], self._counter.lost - self._judged[1]
        if count < _LOSS_WINDOW_S * self._description.rate_hz:
            return
        self._judged = self._counter.count, self._counter.lost
        if lost >= _NOTABLE_LOSS * count and time.monotonic() >= self._warn_again_s:
            self._warn_again_s = time.monotonic() + _WARN_AGAIN_S
            self._warnings.append(
                f"{lost / count:.0%} of the samples are lost, by the board's counter. "
                "Bring the receiver closer, away from other radios and USB 3 ports."
            )

"""Free aim among any number of items, from the game's pipeline, stopping rule and steering.

EEG and flashes are only queued as they come, and are decoded in order of time when an answer is asked for. So the
answers do not depend on the size of the chunks.
"""

import math
import random
import statistics
from collections import Counter, deque
from collections.abc import Callable, Iterator
from typing import cast

import numpy as np

from invaders.arrays import Array, Mask
from invaders.config.settings import INTERVAL_MS
from invaders.eeg.signal import Signal
from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.messages import Posterior
from invaders.engine.decoding.pipeline import LAG_S, Pipeline
from invaders.engine.games.stopping import FreeAimRule
from invaders.game.free_aim import SURE
from invaders.game.grid import ALIENS, SIDE
from invaders.p300.decoder import Decoder, Flash, FreeAimDecoder, Memory
from invaders.p300.steering import Steering
from invaders.session.journal import FlashShown

MOST_ITEMS = 1000
# Why a flash was left out, by the reason that the pipeline gives.
UNUSABLE = {
    "gap": "the EEG around them was missing",
    "no_signal": "no electrode was usable",
    "stream_lost": "the EEG stream was away",
}
# EEG waits for its flashes until it takes this much memory. That is an hour of 8 channels at 256 Hz.
_MOST_WAITING_BYTES = 64 << 20
_CHUNK_BYTES = 400
_PIECE_S = 1.0
# Two items are neighbours if they are at most this much further apart than the nearest ones. A diagonal is 1.41.
_NEAR = 1.25


class Selector:
    def __init__(
        self,
        cap: Cap,
        new_decoder: Callable[[Cap, Memory | None], Decoder],
        items: int,
        *,
        positions: Array | None = None,
        memory: Memory | None = None,
        sure: float = SURE,
        seed: int | None = None,
    ) -> None:
        """`positions` is (items, 2). Without it, 36 items are taken to be the game's grid."""
        self._new_decoder = new_decoder
        self._everything = frozenset(range(items))
        if positions is None and items == ALIENS:
            positions = np.column_stack(np.divmod(np.arange(items), SIDE)[::-1]).astype(float)
        self._on_grid = positions is not None and _is_the_games_grid(positions)
        self._pipeline = self._new_pipeline(cap, memory)
        # As in the game, a flash lights at most one item in six, since only a rare flash evokes a P300.
        neighbours = None if positions is None else _neighbours(positions)
        self._steering = Steering(items, random.Random(seed), most_lit=max(1, items // SIDE), neighbours=neighbours)
        self._rule = FreeAimRule(sure=sure)
        self._waiting: deque[Chunk] = deque()
        self._waiting_bytes = 0
        self._eeg_until_s = -math.inf
        self._onsets_s: deque[float] = deque(maxlen=SIDE)  # of this selection's latest flashes
        self._interval_s = INTERVAL_MS / 1000
        self._decoded_until_s = -math.inf
        self.posterior: tuple[float, ...] = ()  # empty until one of this selection's flashes has been decoded
        self.left_out = Counter[str]()  # flashes, by a key of `UNUSABLE`

    def _new_pipeline(self, cap: Cap, memory: Memory | None) -> Pipeline:
        decoder = cast(FreeAimDecoder, self._new_decoder(cap, memory))
        if not self._on_grid:
            decoder.leave_grid()
        return Pipeline(cap, decoder, items=len(self._everything))

    def add_eeg(self, chunk: Chunk) -> None:
        if self._waiting_bytes > _MOST_WAITING_BYTES:
            self.decode()
        while self._waiting_bytes > _MOST_WAITING_BYTES:
            self._pass_on()
        # The signal keeps only its latest seconds, so it is given a long chunk in pieces.
        size = math.ceil(_PIECE_S * self._pipeline.signal.cap.rate_hz)
        for part in (slice(start, start + size) for start in range(0, len(chunk.stamps_s), size)):
            self._waiting.append(piece := Chunk(chunk.samples[part], chunk.stamps_s[part], chunk.offset_s))
            self._waiting_bytes += piece.samples.nbytes + _CHUNK_BYTES
        if len(chunk.stamps_s) and np.isfinite(chunk.stamps_s[-1]):
            self._eeg_until_s = float(chunk.stamps_s[-1]) + chunk.offset_s

    def add_flash(self, flash: Flash) -> None:
        """Raises ValueError, whose message completes "The flash ...", for one that cannot be."""
        if not self._everything.issuperset(flash.aliens):
            raise ValueError(f"lights an item that is not one of 0 to {len(self._everything) - 1}")
        if not math.isfinite(flash.time_s) or (self._onsets_s and flash.time_s <= self._onsets_s[-1]):
            raise ValueError("does not have a later stamp than the flash before it")
        self._onsets_s.append(flash.time_s)
        if len(self._onsets_s) > 1:
            self._interval_s = statistics.median(np.diff(self._onsets_s).tolist())
        self._steering.shown(flash)
        self._pipeline.add_flash(FlashShown(0, flash, self._everything))

    @property
    def picked(self) -> int | None:
        """The first item of this selection that the decoder was sure of."""
        return self._rule.picks.get(1)

    def posteriors(self) -> Iterator[Posterior]:
        """Decode one more flash for each posterior that is taken, while there is EEG for it."""
        pipeline = self._pipeline
        while pipeline.awaited:
            needed_s = pipeline.awaited[0].flash.time_s + LAG_S
            while self._waiting and self._waiting[0].stamps_s[0] + self._waiting[0].offset_s <= needed_s:
                self._pass_on()
            if isinstance(answer := next(pipeline.posteriors(), None), Posterior):
                self.posterior, self._decoded_until_s = answer.belief.posterior, answer.until_s
                self._rule.judge([{1: self.posterior}])
                yield answer
            elif answer:
                self.left_out[answer.reason] += 1
            elif self._waiting:
                self._pass_on()
            else:
                return

    def decode(self, *, until_picked: bool = False) -> None:
        posteriors = self.posteriors()
        while not (until_picked and self.picked is not None) and next(posteriors, None):
            pass

    def next_flash(self, time_s: float | None = None) -> tuple[int, ...]:
        """Unless its time is given, the flash keeps the pace of the latest ones."""
        if time_s is None:
            time_s = max(self._steering.latest_s + self._interval_s, self._eeg_until_s)
        time_s = time_s if math.isfinite(time_s) else 0.0
        return self._steering.next_flash(time_s, self._everything, [self.posterior], self._decoded_until_s)

    def end_selection(self, target: int | None = None) -> None:
        """Learn from the flashes that have been decoded, and drop the others."""
        if target is None:
            self._pipeline.end_pick()
        else:
            self._pipeline.end_level(target)
        self._rule, self.posterior = FreeAimRule(sure=self._rule.sure), ()
        self._onsets_s.clear()

    def reconnect(self, cap: Cap) -> None:
        """The stream is back. As in the game, the selection goes on if it has the same electrodes."""
        self.decode()
        self.left_out["stream_lost"] += len(self._pipeline.awaited)
        self._pipeline.awaited.clear()
        self._waiting.clear()
        self._waiting_bytes = 0
        if cap.labels == self._pipeline.signal.cap.labels:
            self._pipeline.signal = Signal(cap)
        else:
            self._pipeline = self._new_pipeline(cap, self.memory())
            self.end_selection()

    def memory(self) -> Memory:
        return self._pipeline.decoder.memory()

    def _pass_on(self) -> None:
        self._pipeline.signal.append(piece := self._waiting.popleft())
        self._waiting_bytes -= piece.samples.nbytes + _CHUNK_BYTES


def _neighbours(positions: Array) -> Mask:
    distances = np.linalg.norm(positions[:, None] - positions, axis=-1)
    nearest = np.sort(distances, axis=1)[:, 1]
    return distances <= _NEAR * np.maximum(nearest[:, None], nearest)


def _is_the_games_grid(positions: Array) -> bool:
    """Whether the items fill six rows from left to right. The decoder models neighbours only there."""
    if len(positions) != ALIENS:
        return False
    x, y = positions.reshape(SIDE, SIDE, 2).transpose(2, 0, 1)
    across, down = np.diff(x.mean(axis=0)), np.diff(y.mean(axis=1))
    is_ordered = (across > 0).all() and ((down > 0).all() or (down < 0).all())
    return bool(
        is_ordered and np.ptp(x, axis=0).max() < across.min() / 2 and np.ptp(y, axis=1).max() < np.abs(down).min() / 2
    )

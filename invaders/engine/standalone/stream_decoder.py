"""`invaders.api.StreamDecoder`: it checks what a user's program gives it, and passes that to a `Selector`."""

import operator
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from invaders.arrays import Array
from invaders.config.paths import GENERIC_DATABASE, typed_path
from invaders.eeg.cap import MIN_RATE_HZ
from invaders.eeg.electrodes import standard_names
from invaders.eeg.montage import match
from invaders.eeg.stream import Cap, Chunk
from invaders.engine.standalone.saved_memory import load_memory, save_memory
from invaders.engine.standalone.selector import MOST_ITEMS, UNUSABLE, Selector
from invaders.game.free_aim import SURE
from invaders.game.grid import ALIENS
from invaders.p300.choice import make_decoder
from invaders.p300.database import load_database
from invaders.p300.decoder import Flash

_MOST_RATE_HZ = 100_000
_DELAYS_MS = (-150, 500)
# The stamps of the first this many seconds of samples are compared with the rate.
_CHECKED_S = 5.0


class StreamDecoder:
    """The game's P300 decoder for your own program. It needs no calibration, and learns the person as they select.

    `channels` names each column of the EEG, and columns that are not standard electrodes are ignored. `rate_hz` must
    be 100 or more. `items` is how many things can be selected, from 2 to 1,000, and they are numbered from 0.

    `positions` may give the (x, y) of each item, so that `next_flash` never lights two neighbours together. On a 6 by 6
    grid that is numbered row by row, the decoder also uses the visual response to flashes beside the watched item.
    It assumes that 36 items form this grid unless `positions` say otherwise.

    `sure` is the probability at which `pick` chooses an item. `delay_ms` is the delay from a flash's stamp to the
    signal, which is searched for unless you give it. `memory` is a file from `save`, and may come from another cap.
    `database` is the generic database to start from, and `seed` makes `next_flash` repeatable.

    Decoding happens when you ask for a result, so first add all the flashes up to the end of the EEG, in order.
    The latest 64 MB of EEG are kept for flashes that you have yet to add.
    """

    def __init__(
        self,
        channels: Sequence[str | None],
        rate_hz: float,
        items: int = ALIENS,
        *,
        positions: ArrayLike | None = None,
        sure: float = SURE,
        delay_ms: float | None = None,
        memory: str | Path | None = None,
        database: str | Path = GENERIC_DATABASE,
        seed: int | None = None,
    ) -> None:
        if isinstance(channels, str):
            raise ValueError('channels must be a list of names, such as ["Fz", "Cz", "Pz"].')
        if not 0.9 * MIN_RATE_HZ <= rate_hz <= _MOST_RATE_HZ:
            raise ValueError(f"rate_hz must be from {MIN_RATE_HZ:g} to {_MOST_RATE_HZ:,}. It is {rate_hz}.")
        if not 2 <= (items := operator.index(items)) <= MOST_ITEMS:
            raise ValueError(f"items must be from 2 to {MOST_ITEMS:,}. It is {items}.")
        if not 0.5 <= sure < 1:
            raise ValueError(f"sure must be at least 0.5 and under 1. It is {sure}.")
        if delay_ms is not None and not _DELAYS_MS[0] <= delay_ms <= _DELAYS_MS[1]:
            raise ValueError(f"delay_ms must be from {_DELAYS_MS[0]} to {_DELAYS_MS[1]}. It is {delay_ms}.")
        places = None if positions is None else np.array(positions, float)
        if places is not None and not (places.shape == (items, 2) and np.isfinite(places).all()):
            raise ValueError(f"positions must be an x and a y for each of the {items} items.")
        self._database = generic = load_database(typed_path(database))
        labels = standard_names([name or "" for name in channels])
        if twice := next((name for name in labels if name and labels.count(name) > 1), None):
            raise ValueError(f"channels names {twice} twice. Give None for a column to ignore.")
        if not match(labels, generic.manifest.channels):
            raise ValueError(f"channels must name a 10-05 electrode at or near {', '.join(generic.manifest.channels)}.")
        named = tuple(column for column, label in enumerate(labels) if label)
        delay_s = None if delay_ms is None else delay_ms / 1000
        self._selector = Selector(
            Cap(named, tuple(labels[column] for column in named), float(rate_hz)),
            lambda cap, learnt: make_decoder("default", generic, cap.labels, memory=learnt, delay_s=delay_s),
            items,
            positions=places,
            memory=None if memory is None else load_memory(typed_path(memory), generic),
            sure=sure,
            seed=seed,
        )
        self._columns, self._rate_hz, self._items = len(labels), float(rate_hz), items
        self._first_stamps_s: Array | None = np.empty(0)  # None once they have been checked
        self._warned: set[str] = set()

    def add_eeg(self, samples: ArrayLike, stamps: ArrayLike) -> None:
        """Add raw EEG in any unit: `samples` is (times, channels), and `stamps` has each one's time in seconds."""
        eeg, stamps_s = np.array(samples, float), np.array(stamps, float)
        if not eeg.size and not stamps_s.size:
            return
        if stamps_s.ndim != 1 or eeg.shape != (len(stamps_s), self._columns):
            raise ValueError(
                f"samples must be (times, {self._columns} channels), with one stamp for each time. "
                f"The samples have the shape {eeg.shape}, and the stamps {stamps_s.shape}."
            )
        self._check_rate(stamps_s)
        self._selector.add_eeg(Chunk(eeg, stamps_s))

    def add_flash(self, stamp: float, items: Iterable[int]) -> None:
        """Add a flash: its time on the EEG's clock, and the numbers of the items that it lit, which may be none."""
        lit = list(items)
        if any(isinstance(item, bool | np.bool_) for item in lit):
            raise ValueError("items must be the numbers of the lit items. For a mask, use numpy.flatnonzero.")
        try:
            self._selector.add_flash(Flash(float(stamp), tuple(sorted(set(map(operator.index, lit))))))
        except ValueError as error:
            raise ValueError(f"The flash at {stamp} {error}.") from None

    def probabilities(self) -> Array:
        """Return the probability that each item is being watched. The remainder is the probability that none is.

        A flash counts once the EEG reaches 1 s past it. Before any does, watching and not watching are equally likely.
        """
        self._decode(until_picked=False)
        return np.array(self._selector.posterior or np.full(self._items, 0.5 / self._items))

    def pick(self) -> int | None:
        """Return the first item of this selection whose probability reached `sure`, or None while none has."""
        self._decode(until_picked=True)
        return self._selector.picked

    def next_flash(self, stamp: float | None = None) -> list[int]:
        """Suggest the most useful items to light at the time `stamp`, or else at the pace of the latest flashes.

        The list is empty if every item has flashed too recently. Then light nothing, and give `add_flash` that list.
        """
        self._decode(until_picked=False)
        return list(self._selector.next_flash(stamp))

    def end_selection(self, target: int | None = None) -> None:
        """Learn from this selection, and begin the next. Give the `target` if you know which item was watched."""
        if target is not None and not 0 <= (target := operator.index(target)) < self._items:
            raise ValueError(f"target must be one of 0 to {self._items - 1}, or None. It is {target}.")
        if self._selector.picked is None or target is not None:
            self._decode(until_picked=False)
        self._selector.end_selection(target)
        self._warned.clear()

    def save(self, path: str | Path) -> None:
        """Save what the decoder has learnt, to pass as `memory` on another day. The file holds no code and no EEG."""
        save_memory(typed_path(path), self._selector.memory(), self._database)

    def _decode(self, *, until_picked: bool) -> None:
        self._selector.decode(until_picked=until_picked)
        for reason in self._selector.left_out.keys() - self._warned:
            self._warned.add(reason)
            hint = " The flashes and the EEG need stamps from one clock." * (reason == "gap")
            warnings.warn(f"Some flashes were left out, because {UNUSABLE[reason]}.{hint}", stacklevel=3)
        self._selector.left_out.clear()

    def _check_rate(self, stamps_s: Array) -> None:
        """Stamps in milliseconds, or a wrong rate, would give no error later on, but only wrong answers."""
        if self._first_stamps_s is None:
            return
        first_s = np.append(self._first_stamps_s, stamps_s[np.isfinite(stamps_s)])
        if len(first_s) >= (count := round(_CHECKED_S * self._rate_hz)):
            # Over a second, so that bursts even out, and the median, so that a gap does not count.
            second = round(self._rate_hz)
            passed_s = float(np.median(first_s[second:count] - first_s[: count - second])) * self._rate_hz / second
            if not 0.8 < passed_s < 1.25:
                raise ValueError(
                    f"At rate_hz={self._rate_hz:g}, one second of samples has stamps that span {passed_s:.3g}. "
                    "Give the stamps in seconds, and the true rate."
                )
        self._first_stamps_s = first_s if len(first_s) < count else None

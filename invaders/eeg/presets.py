"""The usual layouts of headsets that do not name their electrodes, from assets/headsets.toml."""

import functools
import re
from collections.abc import Sequence

import msgspec
import numpy as np

from invaders.arrays import Array
from invaders.config.paths import ASSETS
from invaders.eeg.electrodes import pin_of
from invaders.eeg.stream import Header

_PINS_A_BANK = 32


class _Case(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    evidence: str
    channels: tuple[int, ...]
    name: str = ""
    beside: str = ""
    pins: bool = False
    rates_hz: tuple[float, ...] = ()
    level: tuple[float, float] | None = None
    levels: dict[int, tuple[float, float]] = {}
    counter: int | None = None

    def holds(self, header: Header, samples: Array, indices: Sequence[int]) -> bool:
        return bool(
            len(indices) in self.channels
            and re.search(self.name, header.name, re.IGNORECASE)
            and any(re.search(self.beside, label) for label in header.labels)
            and (not self.pins or [pin_of(header.labels[index]) for index in indices] == _pins(len(indices)))
            and (not self.rates_hz or header.rate_hz in self.rates_hz)
            and (self.level is None or all(_lies_in(samples[:, index], self.level) for index in indices))
            and all(_lies_in(samples[:, indices[place]], span) for place, span in self.levels.items())
            and (self.counter is None or _lies_in(np.diff(samples[:, indices[self.counter]]), (1, 1)))
        )


class Preset(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    labels: str
    when: tuple[_Case, ...]

    def evidence(self, header: Header, samples: Array, indices: Sequence[int]) -> str | None:
        """Why these channels of a stream are taken for this headset's, if they are."""
        return next((case.evidence for case in self.when if case.holds(header, samples, indices)), None)


def _pins(count: int) -> list[str]:
    return [f"{chr(ord('A') + number // _PINS_A_BANK)}{number % _PINS_A_BANK + 1}" for number in range(count)]


def _lies_in(values: Array, span: tuple[float, float]) -> bool:
    values = values[np.isfinite(values)]
    return bool(len(values) and span[0] <= np.median(values) <= span[1])


@functools.cache
def presets() -> dict[str, Preset]:
    return msgspec.toml.decode((ASSETS / "headsets.toml").read_bytes(), type=dict[str, Preset])

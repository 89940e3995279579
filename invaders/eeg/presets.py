"""The usual layouts of headsets that do not name their electrodes, from assets/headsets.toml."""

import functools
import re
from collections.abc import Sequence

import msgspec

from invaders.config.paths import ASSETS
from invaders.eeg.stream import Header


class _Case(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    channels: tuple[int, ...]
    name: str = ""
    label: str = ""
    rate_hz: float | None = None
    level: tuple[float, float] | None = None


class Preset(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    labels: str
    when: tuple[_Case, ...]

    def fits(self, header: Header, indices: Sequence[int], level: float) -> bool:
        """Whether these channels of a stream, whose offset is `level`, look like this headset's."""
        return any(
            len(indices) in case.channels
            and re.search(case.name, header.name, re.IGNORECASE)
            and all(re.search(case.label, header.labels[index].strip()) for index in indices)
            and case.rate_hz in (None, header.rate_hz)
            and (case.level is None or case.level[0] <= level <= case.level[1])
            for case in self.when
        )


@functools.cache
def presets() -> dict[str, Preset]:
    return msgspec.toml.decode((ASSETS / "headsets.toml").read_bytes(), type=dict[str, Preset])

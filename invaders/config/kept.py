"""What was chosen on the title screen, kept for next time in kept.json. Flags and `--config` win over it."""

import json
import os
import statistics
from collections.abc import Collection
from typing import Any, Literal, TypeAlias

from msgspec.structs import asdict, replace

from invaders.config.paths import home, write_atomically
from invaders.config.settings import Settings, settings_with
from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError
from invaders.textfile import folded, read_text

FORMAT_VERSION = 1

SOURCE, PARTNER, PACE = (settings_with(kept=group) for group in ("source", "partner", "pace"))
SET_UP = SOURCE + PARTNER
# A flag for one setting of a group, or a fault in one, puts all of the group aside.
_GROUPS = (SET_UP, PACE, *((name,) for name in settings_with(kept="alone")))
_DELAYS, _MOST_DELAYS = "delays_ms", 9
_LIMIT_BYTES = 1 << 20

Fault: TypeAlias = Literal["damaged", "newer", "passed_over", "not_written"]


class Kept:
    """No fault of the file stops the game. One that may hide a wish not to be recorded turns recording off."""

    def __init__(self, given: Collection[str], *, stored: bool = True) -> None:
        """`given` names the settings of the flags and the settings file. Unless `stored`, no file is touched."""
        self.given = frozenset(given)
        self.path = home() / "kept.json"
        self.fault: Fault | None = None
        self.passed_over: list[str] = []
        self._stored = stored
        self._values: dict[str, Any] = {}
        self._read()

    @classmethod
    def ignored(cls, settings: Settings) -> "Kept":
        defaults = asdict(Settings())
        return cls([name for name, value in asdict(settings).items() if value != defaults[name]], stored=False)

    def applied_to(self, settings: Settings) -> Settings:
        for group in _GROUPS:
            # A booth would wait all day for a headset that nobody chose.
            if not self.given.intersection(group) and not (settings.booth and group is SET_UP):
                settings = replace(settings, **self._checked(group))
        unclear = any(name.startswith("record") for name in (*self.passed_over, *self._values.keys() - {"record"}))
        if "record" not in self.given and (unclear or self.fault in ("damaged", "newer")):
            self.pass_over("record")
            settings = replace(settings, record=False)
        return settings

    @property
    def mode(self) -> str | None:
        """The game that was played last."""
        return self._checked(("mode",)).get("mode")

    def pass_over(self, *names: str) -> None:
        """These were kept, and cannot be used now."""
        self.passed_over += [name for name in names if name not in self.passed_over]
        if names:
            self.fault = self.fault or "passed_over"

    def keep(self, **values: object) -> None:
        """A damaged file is replaced only by a choice about recording, and a newer one never."""
        self._read()  # another game may have written since
        if "record" in values:
            self._values = {name: value for name, value in self._values.items() if not name.startswith("record")}
        before, self._values = self._values, self._values | values
        if not self._stored or self.fault == "newer" or (self.fault == "damaged" and "record" not in values):
            return
        if self._values == before and self.fault is None:
            return
        document = {name: value for name, value in self._values.items() if value is not None}
        try:
            if self.fault == "damaged":
                self.path.replace(self.path.with_suffix(".damaged"))
            write_atomically(self.path, json.dumps({"version": FORMAT_VERSION} | document, indent=2).encode() + b"\n")
            self.fault = None
        except OSError:
            self.fault = "not_written"

    def delay_ms(self, headset: str) -> float | None:
        """The median of what the decoder found in the last games with this headset."""
        found = self._delays_ms().get(headset)
        return float(statistics.median(found)) if found else None

    def note_delay(self, headset: str, delay_ms: int) -> None:
        self._read()
        delays = self._delays_ms()
        self.keep(**{_DELAYS: delays | {headset: [*delays.get(headset, ()), delay_ms][-_MOST_DELAYS:]}})

    def _delays_ms(self) -> dict[str, list[float]]:
        stored = self._values.get(_DELAYS)
        return {
            headset: [one for one in map(_as_delay_ms, found) if one is not None]
            for headset, found in (stored.items() if isinstance(stored, dict) else ())
            if isinstance(found, list)
        }

    def _checked(self, group: tuple[str, ...]) -> dict[str, Any]:
        values = {name: self._values[name] for name in group if self._values.get(name) is not None}
        try:
            settings = load_settings(None, **values)
        except InvadersError:
            self.pass_over(*values)
            return {}
        return {name: getattr(settings, name) for name in values}

    def _read(self) -> None:
        # What could not be written lasts for this run all the same.
        if not self._stored or self.fault == "not_written" or not os.path.lexists(self.path):
            return
        try:
            document = json.loads(read_text(self.path, limit_bytes=_LIMIT_BYTES))
            values = {folded(name): value for name, value in document.items()}
            version = int(values.pop("version"))
        except (InvadersError, ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            self.fault = "damaged"
            return
        if version > FORMAT_VERSION:
            self.fault = "newer"
        else:
            self._values, self.fault = values, None


def _as_delay_ms(value: object) -> float | None:
    try:
        return load_settings(None, delay_ms=value).delay_ms
    except InvadersError:
        return None

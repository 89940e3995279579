"""Standard electrode names and their positions."""

import functools
import json
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array
from invaders.config.paths import ASSETS

_EARS = ("A1", "A2", "M1", "M2")
_OTHER_SPELLINGS = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8", "o9": "I1", "o10": "I2", "cb1": "I1", "cb2": "I2"}
_OTHER_SIGNAL = re.compile(
    r"eog|ecg|ekg|emg|ppg|gsr|aux|trig|marker|count|stamp|accel|gyro|magnet|batt|imped|quality|interpol|valid|status"
    r"|\b(stim|event|resp|temp|packet|package|sampl|index|seq|photo|light|pulse|pleth|analog|digital|quat|annot)"
    r"|\b(trg|sti|mkr|mrk|time|acc[xyz]?|gyr[xyz]?|mag[xyz]?|eda|spo2|imp|cq|eq|pow|rssi|link|cm|cms|drl|gnd"
    r"|bip|ex|erg|ana|dc|di|din|x|y|z|delta|theta|alpha|beta[lh]?|gamma)\d*\b"
)


@functools.cache
def _table() -> dict[str, list[float]]:
    return json.loads((ASSETS / "electrodes.json").read_text(encoding="utf-8"))


@functools.cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in _table()} | _OTHER_SPELLINGS


def all_names() -> list[str]:
    return list(_table())


def is_other_signal(label: str) -> bool:
    """Whether a channel's label or type says that it is not EEG."""
    return bool(_OTHER_SIGNAL.search(_spaced(label)))


def standard_name(label: str) -> str | None:
    """The 10-05 name for a label in any usual spelling, or None. Of a pair such as `Fz-A1`, it is the first."""
    words = [word.removeprefix("eeg").removesuffix("ref") for word in _spaced(label).split()]
    # What follows an electrode's name may be its reference, such as the CMS, which is no reason to pass it over.
    if is_other_signal(" ".join(word for word in words if word not in ("cms", "cm", "drl", "gnd", "z"))):
        return None
    names = [name for word in (*words, "".join(words)) if (name := _names().get(word))]
    # An ear is the reference of a pair, or BioSemi's pin number in front of the electrode's name.
    return min(names, key=lambda name: name in _EARS, default=None)


def _spaced(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", label).lower()))


def positions(names: Sequence[str]) -> Array:
    """Unit vectors, (electrodes, 3): x right, y front, z up. A 10% step of the 10-20 system is 18 degrees."""
    return np.array([_table()[name] for name in names]).reshape(-1, 3)


def angles_deg(first: Sequence[str], second: Sequence[str]) -> Array:
    """The angle from each electrode of `first` to each of `second`."""
    return np.degrees(np.arccos(np.clip(positions(first) @ positions(second).T, -1, 1)))

"""Standard electrode names and their positions."""

import functools
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array
from invaders.config.paths import ASSETS

_EARS = ("A1", "A2", "M1", "M2")
_MASTOIDS = ("TP9", "TP10")
_PIN = re.compile(r"[a-h][1-9]\d*")
# Some caps go on to F11 and F12.
_ONLY_A_PIN = re.compile(r"a([3-9]|\d\d+)|c([7-9]|\d\d+)|f(1[3-9]|[2-9]\d+)")
_BOX = re.compile(r"box ?\d", re.IGNORECASE)
_NUMBERED = re.compile(r"([a-z])(\d+)")
_SHORTEST_RUN = 4
_OTHER_SPELLINGS = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8", "o9": "I1", "o10": "I2", "cb1": "I1", "cb2": "I2"}
_OTHER_SIGNAL = re.compile(
    r"eog|ecg|ekg|emg|ppg|gsr|aux|trig|marker|count|stamp|accel|gyro|magnet|batt|imped|quality|interpol|valid|status"
    r"|\b(stim|event|resp|temp|packet|package|sampl|index|seq|photo|light|pulse|pleth|analog|digital|quat|annot)"
    r"|\b(other|clock|frame|motion|imu|roll|pitch|yaw)(?![a-z])"
    r"|\b(trg|sti|mkr|mrk|time|acc[xyz]?|gyr[xyz]?|mag[xyz]?|eda|spo2|imp|cq|eq|pow|rssi|link|cm|cms|drl|gnd"
    r"|hr|sync|[ag][xyz]|bip|ex|erg|ana|dc|di|din|x|y|z|delta|theta|alpha|beta[lh]?|gamma)\d*\b"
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
    """The 10-05 name for a label in any usual spelling, or None. `Fz-A1` is Fz, but `P3-O1` is neither."""
    names = _named(label)
    return names[0] if len(names) == 1 else None


def standard_names(labels: Sequence[str]) -> list[str | None]:
    """As `standard_name`, with what the labels show together: a common reference, or an amplifier's pins."""
    named = [_named(label) for label in labels]
    seconds = Counter(names[1] for names in named if len(names) == 2)
    reference = next((name for name, count in seconds.items() if count >= max(2, 0.75 * seconds.total())), None)
    doubted = _pins(labels, named)
    if _are_numbered(labels):
        doubted = set(labels)
    if seconds.total() >= 2 and not reference:
        doubted |= set(filter(_may_be_pair, labels))
    return [
        names[0] if names and names[1:] in ([], [reference]) and label not in doubted else None
        for names, label in zip(named, labels, strict=True)
    ]


def _pins(labels: Sequence[str], named: Sequence[list[str]]) -> set[str]:
    """BioSemi numbers its pins A1, A2, A3... and on to C1 and F1, which are then not the electrodes of those names."""
    pins = {label: pin for label in labels if (pin := pin_of(label))}
    banks = {pin[0] for pin in pins.values() if _ONLY_A_PIN.fullmatch(pin.lower())}
    nothing_else = all(label in pins for label, names in zip(labels, named, strict=True) if names)
    if {"A3", "A4"} <= set(pins.values()) or (nothing_else and (banks or any(map(_BOX.search, pins)))):
        return set(pins)
    return {label for label, pin in pins.items() if pin[0] in banks}


def _are_numbered(labels: Sequence[str]) -> bool:
    """Whether the inputs are just counted, as P1, P2, P3... or a depth electrode's T1, T2, T3... and O1, O2, O3..."""
    runs: dict[str, list[int]] = {}
    for words in (_words(label) for label in labels if not is_other_signal(label)):
        if not (numbered := _NUMBERED.fullmatch("".join(words))):
            return False
        runs.setdefault(numbered[1], []).append(int(numbered[2]))
    return all(run[0] <= 1 and len(run) >= _SHORTEST_RUN and set(np.diff(run)) == {1} for run in runs.values())


def _may_be_pair(label: str) -> bool:
    """Among bipolar labels, `P3-01` has a zero for its O, and `A1-T3` is T3 upside down."""
    words = _words(label)
    return len(words) > 1 and (words[-1] in ("01", "02") or words[-2].upper() in _EARS)


def is_pair(label: str) -> bool:
    """Whether a label names two places on the scalp."""
    return len(_named(label)) > 1


def pin_of(label: str) -> str | None:
    """The letter and number in a label such as `A7` or `Box1_C3`, which may be an electrode's name as well."""
    words = [word for word in _words(label) if _PIN.fullmatch(word) or word in _names()]
    return words[0].upper() if len(words) == 1 and _PIN.fullmatch(words[0]) else None


def _named(label: str) -> list[str]:
    words = _words(label)
    # What follows an electrode's name may be its reference, such as the CMS, which is no reason to pass it over.
    if is_other_signal(" ".join(word for word in words if word not in ("cms", "cm", "drl", "gnd", "z"))):
        return []
    names = list(dict.fromkeys(name for word in (*words, "".join(words)) if (name := _names().get(word))))
    # An ear is the reference of a pair, or BioSemi's pin number in front of the electrode's name.
    scalp = [name for name in names if name not in _EARS]
    return scalp[:1] + [name for name in scalp[1:] if name not in _MASTOIDS] or names[:1]


def _words(label: str) -> list[str]:
    return [word.removeprefix("eeg").removesuffix("ref") for word in _spaced(label).split()]


def _spaced(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", label).lower()))


def positions(names: Sequence[str]) -> Array:
    """Unit vectors, (electrodes, 3): x right, y front, z up. A 10% step of the 10-20 system is 18 degrees."""
    return np.array([_table()[name] for name in names]).reshape(-1, 3)


def angles_deg(first: Sequence[str], second: Sequence[str]) -> Array:
    """The angle from each electrode of `first` to each of `second`."""
    return np.degrees(np.arccos(np.clip(positions(first) @ positions(second).T, -1, 1)))

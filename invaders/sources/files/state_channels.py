"""BCI2000's states in a recording that keeps them as channels beside the EEG, as the bigP3BCI data set does."""

import re
from typing import Any

import numpy as np

from invaders.arrays import Indices, Mask
from invaders.game.grid import ROWS_AND_COLUMNS, SIDE

_STATES = ("StimulusType", "StimulusBegin", "StimulusCode", "PhaseInSequence", "CurrentTarget")
# A character of the speller has a channel that is high while it is lit. `K_2_5` is K, in row 2 and column 5.
_CHARACTER = re.compile(r".*_(\d{1,2})_(\d{1,2})")
_FLASHING_PHASE = 2


def has_states(raw: Any) -> bool:
    return "StimulusType" in raw.ch_names and bool({"StimulusBegin", "StimulusCode"} & set(raw.ch_names))


def states_to_annotations(raw: Any) -> tuple[str, ...]:
    """Replace the state channels of an MNE Raw by annotations in OpenViBE's words, and return warnings.

    Each flash becomes `Target` or `NonTarget`. A row or column of a grid like the game's also gets its `Label_01`.
    """
    places = {name: (int(at[1]) - 1, int(at[2]) - 1) for name in raw.ch_names if (at := _CHARACTER.fullmatch(name))}
    names = [name for name in (*_STATES, *places) if name in raw.ch_names]
    states = dict.fromkeys(_STATES, np.zeros(raw.n_times, int))
    states |= zip(names, map(_whole_numbers, raw.get_data(names, verbose="error")), strict=True)
    onsets = _onsets(states)
    is_target = states["StimulusType"][onsets] > 0
    groups, sound = states["StimulusCode"][onsets], np.ones(len(onsets), bool)
    if places:
        lit = np.array([states[name][onsets] > 0 for name in places]).T
        groups = _groups(lit, list(places.values()))
        sound = _fit_one_character(lit, is_target, states["CurrentTarget"], onsets)

    onsets_s = raw.first_time + onsets / raw.info["sfreq"]
    raw.annotations.append(onsets_s[sound], 0.0, np.where(is_target[sound], "Target", "NonTarget"))
    grouped = sound & (groups > 0)
    raw.annotations.append(onsets_s[grouped], 0.0, [f"Label_{group:02X}" for group in groups[grouped]])
    # bigP3BCI marks its electrodes by a prefix. The rest are further states, and an eye tracker's channels.
    electrodes = [name for name in raw.ch_names if name.startswith("EEG_")]
    raw.pick(electrodes or [name for name in raw.ch_names if name not in names], verbose="error")
    if sound.all():
        return ()
    return (
        f"{np.sum(~sound)} of its {len(sound)} flashes are left out, because those that StimulusType marks as targets "
        "are not the flashes of any one character.",
    )


def _whole_numbers(values: np.ndarray) -> np.ndarray:
    """Counted from the lowest value. A converter may have stored the states as if they were microvolts."""
    values = values - values.min()
    return np.rint(values if values.max() > 0.5 else values * 1e6).astype(np.int32)


def _onsets(states: dict[str, np.ndarray]) -> Indices:
    begun, codes, phases = states["StimulusBegin"], states["StimulusCode"], states["PhaseInSequence"]
    starts = np.diff(begun) > 0 if begun.any() else (np.diff(codes) != 0) & (codes[1:] > 0)
    # StimulusBegin can also rise between the symbols, when nothing flashes.
    if phases.max() >= _FLASHING_PHASE:
        starts &= (phases[1:] == _FLASHING_PHASE) | (codes[1:] > 0)
    elif codes.any():
        starts &= codes[1:] > 0
    return np.flatnonzero(starts) + 1


def _groups(lit: Mask, places: list[tuple[int, int]]) -> Indices:
    """The game's number for each flash, or zeros unless all are rows and columns of its grid.

    `lit` is (flashes, characters). StimulusCode cannot tell, since a checkerboard numbers its groups from 1 as well.
    """
    if set(places) == set(np.ndindex(SIDE, SIDE)):
        aliens = np.array([SIDE * row + column for row, column in places])
        numbers = {group.aliens: group.number for group in ROWS_AND_COLUMNS}
        groups = np.array([numbers.get(tuple(sorted(aliens[flash].tolist())), 0) for flash in lit], int)
        if groups.all():
            return groups
    return np.zeros(len(lit), int)


def _fit_one_character(lit: Mask, is_target: Mask, watched: np.ndarray, onsets: Indices) -> Mask:
    """For each flash, whether the targets of its symbol are exactly the flashes that lit some character."""
    symbols = np.cumsum(np.diff(watched, prepend=0) != 0)[onsets]
    sound = np.ones(len(onsets), bool)
    for symbol in np.unique(symbols[watched[onsets] > 0]):
        own = symbols == symbol
        if lit[own].any() and is_target[own].any():
            sound[own] = (lit[own] == is_target[own, None]).all(axis=0).any()
    return sound

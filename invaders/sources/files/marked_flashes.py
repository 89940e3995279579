"""The flashes that a recording marks by itself, so that it needs no events table."""

import bisect
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from invaders.game.grid import ROWS_AND_COLUMNS, SIDE
from invaders.sources.files.bci2000 import Bci2000File
from invaders.sources.files.events_table import NoFlashesError, RecordedFlash
from invaders.sources.files.recording import FORMATS, Annotation, Recording, suffix_of
from invaders.textfile import excerpt, folded

_GROUPS = len(ROWS_AND_COLUMNS)
# OpenViBE's stimulations, by number or by name. Label_01 and on are the rows, then the columns.
_IS_TARGET = {"33285": True, "33286": False, "target": True, "nontarget": False}
_LABEL_00 = 33024
_LABELS = 256
_SAME_FLASH_S = 0.03
# Spellers rest for longer than this between symbols, and for less between repetitions.
_REST_S = 2.0
_FEWEST_TARGETS = 10


class _Stimulus(NamedTuple):
    onset_s: float
    code: int  # 0 if not known
    is_target: bool


def marked_flashes(path: Path, recording: Recording) -> tuple[tuple[RecordedFlash, ...], list[str]]:
    """The flashes, with their groups if the grid was the game's, and warnings. No flashes if none is marked."""
    warnings, kind, may_be_our_grid = [], FORMATS[suffix_of(path)], True
    if kind == "BCI2000":
        file = Bci2000File(path)
        stimuli = list(map(_Stimulus, *file.stimuli()))
        may_be_our_grid = file.grids <= {(str(SIDE), str(SIDE))}
    else:
        stimuli = _named(recording.annotations)
    if stimuli and not any(stimulus.is_target for stimulus in stimuli):
        raise NoFlashesError(
            f"{path} marks no flash as a target, as in free spelling. Give a run of copy spelling, or put an events "
            "table beside it."
        )
    if not stimuli and kind == "text" and (codes := _oddball_codes(recording.annotations)):
        stimuli = [_Stimulus(marker.onset_s, 0, marker.text == codes[1]) for marker in recording.annotations]
        warnings.append(
            f"with no events table, the rarer marker, {excerpt(codes[1])}, is taken as the target and "
            f"{excerpt(codes[0])} as the non-target. If that is wrong, put a table beside it."
        )
    if len({stimulus.is_target for stimulus in stimuli}) < 2:
        return (), []
    # A symbol that was spelt freely has no target.
    stretches = [
        part for part in _split(stimuli, _REST_S) if len(part) < _GROUPS or any(each.is_target for each in part)
    ]
    on_grid = list(_on_grid(stretches)) if may_be_our_grid else []
    flashes = [RecordedFlash(flash.onset_s, flash.is_target) for stretch in stretches for flash in stretch]
    if len(on_grid) > 0.8 * len(flashes):
        flashes = on_grid
    if left := len(stimuli) - len(flashes):
        warnings.append(f"{left} of its {len(stimuli)} flashes are left out: they have no target, or no repetition.")
    return tuple(flashes), warnings


def _named(annotations: Sequence[Annotation]) -> list[_Stimulus]:
    """Of markers such as `Target`, `Stimulus/S33285` or `OVTK_StimulationId_Label_0A`."""
    labels: dict[float, bool] = {}
    groups: list[tuple[float, int]] = []
    for marker in sorted(annotations, key=lambda marker: marker.onset_s):
        word = re.sub(r"^(ovtkstimulationid|s(?=\d))", "", folded(marker.text.rpartition("/")[2]).replace("_", ""))
        if word in _IS_TARGET:
            labels[marker.onset_s] = _IS_TARGET[word]
        elif re.fullmatch(r"label[0-9a-f]{2}", word):
            groups.append((marker.onset_s, int(word[-2:], 16)))
        elif re.fullmatch(r"\d{5}", word) and 0 < int(word) - _LABEL_00 < _LABELS:
            groups.append((marker.onset_s, int(word) - _LABEL_00))

    def group_at(onset_s: float) -> int:
        first, last = (bisect.bisect(groups, (onset_s + side * _SAME_FLASH_S, 0)) for side in (-1, 1))
        return groups[first][1] if last == first + 1 else 0

    return [_Stimulus(onset_s, group_at(onset_s), is_target) for onset_s, is_target in labels.items()]


def _oddball_codes(annotations: Sequence[Annotation]) -> list[str]:
    """The common marker and the rare one, if there are just those two."""
    counts = Counter(marker.text for marker in annotations).most_common()
    is_oddball = len(counts) == 2 and _FEWEST_TARGETS <= counts[1][1] <= counts[0][1] / 2
    return [code for code, _ in counts] if is_oddball else []


def _split(stimuli: Sequence[_Stimulus], pause_s: float) -> Iterator[Sequence[_Stimulus]]:
    starts = [at for at in range(1, len(stimuli)) if stimuli[at].onset_s - stimuli[at - 1].onset_s > pause_s]
    return (stimuli[start:end] for start, end in itertools.pairwise([0, *starts, len(stimuli)]))


def _on_grid(stretches: Sequence[Sequence[_Stimulus]]) -> Iterator[RecordedFlash]:
    """Each repetition of six rows and six columns. A rest or another target begins a selection."""
    if any(flash.code > _GROUPS for stretch in stretches for flash in stretch):
        return
    selection = 0
    for stretch in stretches:
        watched, start = None, 0
        while len(repetition := stretch[start : start + _GROUPS]) == _GROUPS:
            targets = sorted(flash.code for flash in repetition if flash.is_target)
            is_whole = {flash.code for flash in repetition} == set(range(1, _GROUPS + 1))
            if not (is_whole and len(targets) == 2 and targets[0] <= SIDE < targets[1]):
                start += 1
                continue
            selection += targets != watched
            watched, start = targets, start + _GROUPS
            for flash in repetition:
                yield RecordedFlash(flash.onset_s, flash.is_target, ROWS_AND_COLUMNS[flash.code - 1].aliens, selection)

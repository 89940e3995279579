"""A recording together with its flashes, as selections of repetitions."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import msgspec

from invaders.eeg.cap import identify
from invaders.eeg.stream import Cap
from invaders.errors import InvadersError, in_plain_words
from invaders.game.grid import ALIENS, ROWS_AND_COLUMNS
from invaders.sources.files import bigp3bci
from invaders.sources.files.events_table import NoFlashesError, RecordedFlash, events_path, read_events
from invaders.sources.files.marked_flashes import marked_flashes
from invaders.sources.files.recording import Recording, file_digest, read_recording, stem_of
from invaders.textfile import read_text

RecordedRepetition: TypeAlias = tuple[RecordedFlash, ...]

ORIGIN_KEY = "BrainInvadersSession"

_FLASHES = len(ROWS_AND_COLUMNS)
# Flashes with no grid are scored in runs, and a run must fit in what the signal chain keeps.
_LONGEST_RUN_S = 10.0


@dataclass(frozen=True)
class Selection:
    """The repetitions during which one alien was watched. With no grid, it is one run of flashes."""

    number: int
    target: int | None
    repetitions: tuple[RecordedRepetition, ...]

    @property
    def idle(self) -> bool:
        """Whether the grid flashed with nobody watching. It then has no target."""
        return any(repetition[0].idle for repetition in self.repetitions)


class Origin(msgspec.Struct, frozen=True, rename="pascal"):
    """The logged session that a recording is, or was exported from. An export's sidecar keeps it."""

    digest: str
    pseudonym: str
    simulated: bool
    version: int = 1


@dataclass(frozen=True)
class LabelledRecording:
    path: Path
    digest: str  # an export has that of its session, so that the two count as one recording
    recording: Recording
    cap: Cap
    selections: tuple[Selection, ...]
    warnings: tuple[str, ...] = ()
    origin: Origin | None = None
    is_bigp3bci: bool = False
    cut_off: bool = False  # it is a block of a study that was not played to its end

    @property
    def person(self) -> Path:
        """Whoever was recorded: a player's pseudonym, or a data set and one of its subjects."""
        if self.origin:
            return Path("player", self.origin.pseudonym)
        path = self.path.parent.resolve() / self.path.name
        if participant := bigp3bci.bigp3bci_person(path):
            return Path(bigp3bci.NAME, participant)
        if not (subject := re.match(r"sub-[A-Za-z0-9]+", path.name)):
            return path.with_name(stem_of(path))
        return next((folder for folder in path.parents if folder.name == subject[0]), path.with_name(subject[0]))

    @property
    def person_name(self) -> str:
        """`person` as a database keeps it, with no more of the path than the data set's name."""
        return "/".join(self.person.parts[-2:])


def read_labelled(path: Path, channels: str | None = None) -> LabelledRecording:
    """A recording and the events table beside it, or else the flashes that it marks by itself."""
    recording = read_recording(path)
    try:
        table, flashes, warnings = _flashes_of(path, recording)
    except InvadersError as error:
        raise type(error)(" ".join([str(error), *(f"Also, {path}: {note}" for note in recording.warnings)])) from error
    selections = selections_of(flashes, str(table))
    warnings = [*recording.warnings, *warnings]
    if left := len(flashes) - sum(len(repetition) for selection in selections for repetition in selection.repetitions):
        warnings.append(f"{left} flashes of {table.name} are left out, since a selection ends in mid-repetition.")
    if flashes[0].aliens and flashes[0].selection is None:
        warnings.append(f"{table.name} has groups but no selection column, so no level can be played.")
    cap = identify(recording.header, recording.data, channels)
    origin = origin_of(path)
    cut_off = bool(origin) and _was_cut_off(path)
    digest = origin.digest if origin else file_digest(path)
    return LabelledRecording(
        path, digest, recording, cap, selections, tuple(warnings), origin, bigp3bci.is_bigp3bci(path), cut_off
    )


def _flashes_of(path: Path, recording: Recording) -> tuple[Path, tuple[RecordedFlash, ...], list[str]]:
    """The file that gives the flashes, the flashes, and warnings."""
    table = None
    try:
        table = events_path(path)
        return table, read_events(table, recording.duration_s), []
    except NoFlashesError:
        flashes, warnings = marked_flashes(path, recording)
        if not flashes:
            raise
    if table:
        warnings.append(f"{table.name} names no target and non-target flashes, so the recording's markers are used.")
    return path, flashes, warnings


def origin_of(path: Path) -> Origin | None:
    sidecar = path.with_name(stem_of(path) + ".json")
    if not sidecar.is_file() or ORIGIN_KEY not in (text := read_text(sidecar, strict=False)):
        return None
    try:
        described = msgspec.json.decode(text)[ORIGIN_KEY]
        if described["Version"] > 1:
            raise InvadersError(f"{sidecar} was exported by a newer version. Upgrade Brain Invaders.")
        return msgspec.convert(described, Origin)
    except (msgspec.DecodeError, KeyError, TypeError) as error:
        raise InvadersError(f"{sidecar} is damaged: {in_plain_words(error)}. Export the session again.") from error


def _was_cut_off(exported: Path) -> bool:
    sidecar = read_text(exported.with_name(stem_of(exported) + ".json"), strict=False)
    block = msgspec.json.decode(sidecar)[ORIGIN_KEY].get("Block")
    return isinstance(block, dict) and block.get("finished") is False


def selections_of(flashes: Sequence[RecordedFlash], origin: str) -> tuple[Selection, ...]:
    """Flashes in order of time, as selections. A selection's unfinished last repetition is left out."""
    if not all(flash.aliens and flash.selection is not None for flash in flashes):
        return tuple(Selection(number, None, (run,)) for number, run in enumerate(_runs(flashes), 1))
    grouped = [(number or 0, list(some)) for number, some in itertools.groupby(flashes, lambda flash: flash.selection)]
    for (number, _), (_, inside), (again, _) in zip(grouped, grouped[1:], grouped[2:], strict=False):
        if number == again and len(inside) < _FLASHES:
            raise InvadersError(
                f"{_place(origin, inside[0])}: a flash of selection {inside[0].selection} lies in the middle of "
                f"selection {number}. Correct its onset or its selection."
            )
    selections = tuple(_selection(number, some, origin) for number, some in grouped if len(some) >= _FLASHES)
    if flashes and not selections:
        raise InvadersError(
            f"{origin}: no selection has a whole repetition of {_FLASHES} flashes. Give one selection number to all "
            "the flashes during which one alien was watched."
        )
    return selections


def _runs(flashes: Sequence[RecordedFlash]) -> list[RecordedRepetition]:
    runs: list[list[RecordedFlash]] = []
    for flash in flashes:
        if not runs or len(runs[-1]) == _FLASHES or flash.onset_s - runs[-1][0].onset_s > _LONGEST_RUN_S:
            runs.append([])
        runs[-1].append(flash)
    return [tuple(run) for run in runs]


def _selection(number: int, flashes: list[RecordedFlash], origin: str) -> Selection:
    repetitions = [tuple(flashes[start : start + _FLASHES]) for start in range(0, len(flashes), _FLASHES)]
    for repetition in repetitions:
        for count, flash in enumerate(repetition):
            if any(flash.aliens == earlier.aliens for earlier in repetition[:count]):
                raise InvadersError(
                    f"{_place(origin, flash)}: this group has already flashed in the repetition that starts at "
                    f"{repetition[0].onset_s:g} s in selection {number}. A repetition flashes each of {_FLASHES} "
                    "groups once: add the missing row, or remove the repetition's rows."
                )
    whole = tuple(repetition for repetition in repetitions if len(repetition) == _FLASHES)
    if odd := next((flash for flash in flashes if flash.idle != flashes[0].idle), None):
        raise InvadersError(
            f"{_place(origin, odd)}: selection {number} has both idle and watched flashes. Give each kind a "
            "selection of its own."
        )
    if flashes[0].idle:
        return Selection(number, None, whole)
    if all(sum(not flash.is_target for flash in repetition) == 2 for repetition in whole):
        raise InvadersError(
            f"{_place(origin, flashes[0])}: in selection {number}, all but two flashes of each repetition are marked "
            "target. Target and nontarget seem to be swapped: exchange them."
        )
    votes = Counter(dict.fromkeys(range(ALIENS), 0))
    for flash in flashes:
        votes.update(dict.fromkeys(flash.aliens, 1 if flash.is_target else -1))
    (target, most), (_, second) = votes.most_common(2)
    odd = next((flash for flash in flashes if (target in flash.aliens) != flash.is_target), None)
    if odd or most == second:
        raise InvadersError(
            f"{_place(origin, odd or flashes[0])}: in selection {number}, the flashes marked target are not those "
            "of one row and one column. Check trial_type, group and selection here."
        )
    return Selection(number, target, whole)


def _place(origin: str, flash: RecordedFlash) -> str:
    return f"{origin}, line {flash.line}" if flash.line else f"{origin}, at {flash.onset_s:g} s"

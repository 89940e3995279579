"""The public Python interface. docs/api.md has examples; every other module may change without notice."""

import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import mne
import pandas

from invaders.analysis.classifier import PaperClassifier
from invaders.analysis.default_classifier import DefaultClassifier
from invaders.analysis.epochs import add_place_in_study, exported_free_epochs, joined, labelled_epochs, session_epochs
from invaders.analysis.export.exported_run import read_exported_run
from invaders.analysis.export.session_raw import even_recording, even_session, recorded_rows, with_positions
from invaders.analysis.group.people import people_under
from invaders.analysis.group.places import Protocols
from invaders.analysis.group.table import read_group
from invaders.analysis.recordings import one_recording, read_any, read_unlabelled
from invaders.analysis.side_by_side import side_by_side
from invaders.config.paths import GENERIC_DATABASE, typed_path
from invaders.eeg.segment import RATE_HZ
from invaders.engine.standalone.stream_decoder import StreamDecoder
from invaders.errors import InvadersError
from invaders.p300.database import load_database
from invaders.session import layout
from invaders.session.logged import Session
from invaders.session.reading import is_session, read_session
from invaders.sources.files.events_table import NoFlashesError
from invaders.sources.files.labelled import LabelledRecording

__all__ = [
    "GENERIC_DATABASE",
    "DefaultClassifier",
    "InvadersError",
    "PaperClassifier",
    "StreamDecoder",
    "read_epochs",
    "read_raw",
    "read_study",
    "score_classifier",
    "study_epochs",
]

_EARLIEST_S, _LATEST_S = -0.9, 1.2
_Read = TypeVar("_Read", Session, LabelledRecording)


def read_raw(session: str | Path, *, channels: str | None = None) -> mne.io.BaseRaw:
    """Read a session as an MNE `Raw`: unfiltered EEG in volts, with the flashes, shots and gaps as annotations.

    `session` is a session's folder, or any recording that `invaders evaluate` takes, such as a run of a BIDS export.
    If the file does not name its electrodes, give their names in `channels`, such as "Fz,Cz,Pz".

    Channels that are not EEG are kept as `misc`. The EEG's unit is inferred from its size, and is taken to be
    microvolts if no unit fits. Nothing is resampled: the rate is the nominal one, or the measured one if they differ
    by over 0.1%. Lost samples become straight lines, and a loss of over 60 s is shortened to 60 s.
    """
    if _is_logged(path := one_recording(typed_path(session))):
        return with_positions(even_session(_warned(read_session(path, channels=channels))).raw)
    if run := read_exported_run(path):
        return with_positions(even_recording(_warned(read_unlabelled(path, channels)), run.events).raw)
    try:
        labelled = read_any(path, channels)
    except NoFlashesError as error:
        labelled = read_unlabelled(path, channels)
        warnings.warn(f"No flash is annotated. {error}", stacklevel=2)
    return with_positions(even_recording(_warned(labelled), recorded_rows(labelled)).raw)


def read_epochs(
    session: str | Path, *, tmin: float = 0.0, tmax: float = 1.0, free_aim: bool = False, channels: str | None = None
) -> mne.BaseEpochs:
    """Read the flashes as the MNE `Epochs` that the decoder scores: filtered causally to 1-20 Hz, at 128 Hz, in volts.

    `session` and `channels` are as for `read_raw`. An epoch runs from `tmin` up to, but not including, `tmax`, and
    both must lie between -0.9 and 1.2 s. Spoiled repetitions are left out. The events are `nontarget` (1) and
    `target` (2). Their sample numbers count at 128 Hz, so they do not index the result of `read_raw`.

    With `free_aim`, you get the flashes of free aim instead, all as `free_flash` (3). Their metadata add the `aliens`
    that were lit, the pick's `shot` (NaN if none was fired) and its `target` (NaN unless a study cued it).
    """
    _check_span(tmin, tmax)
    if _is_logged(path := one_recording(typed_path(session))):
        logged = _warned(read_session(path, channels=channels))
        epochs, block = session_epochs(logged, tmin, tmax, free_aim=free_aim), logged.block
    else:
        run = read_exported_run(path)
        block = run.block if run else None
        if not free_aim:
            epochs = labelled_epochs(_warned(read_any(path, channels)), tmin, tmax)
        elif run:
            epochs = exported_free_epochs(_warned(read_unlabelled(path, channels)), run.events, tmin, tmax)
        else:
            raise InvadersError(f"{path} was not recorded by the game, so it has no free aim. Leave free_aim out.")
    if block:
        add_place_in_study(epochs, block, block.participant, block.condition)
    return epochs


def read_study(folder: str | Path) -> pandas.DataFrame:
    """Summarise the sessions under a folder, with one row for each participant, visit and condition.

    This is the table that `invaders report` saves as a CSV file. docs/studies.md explains its columns.
    """
    group = read_group(typed_path(folder))
    for note in group.notes:
        warnings.warn(note, stacklevel=2)
    return group.frame()


def study_epochs(folder: str | Path, *, tmin: float = 0.0, tmax: float = 1.0) -> Iterator[mne.BaseEpochs]:
    """Yield each participant's epochs in turn, from the classic blocks that `read_study` counts.

    The epochs are cut as by `read_epochs`, and their metadata add `participant`, `visit`, `condition` and `block`.
    A channel that was bad in any of a participant's blocks is marked as bad.
    """
    _check_span(tmin, tmax)

    def warn(note: str) -> None:
        warnings.warn(note, stacklevel=3)

    protocols = Protocols()
    for person in people_under(typed_path(folder), warn):
        parts = []
        for session in person.sessions(warn):
            if any(level.counted for level in session.levels):
                parts.append(part := session_epochs(session, tmin, tmax, free_aim=False))
                add_place_in_study(part, session.block, person.label, protocols.place_of(session).condition)
        if parts:
            yield joined(parts[::-1], person.label)


def score_classifier(
    classifier: Any,
    recordings: str | Path | Iterable[str | Path],
    *,
    train: str | Path | Iterable[str | Path] | None = None,
    refit: bool = False,
    database: str | Path = GENERIC_DATABASE,
) -> pandas.DataFrame:
    """Compare a scikit-learn classifier with the game's decoder, by letting both play the replay game.

    `recordings` and `train` are files or folders that `invaders evaluate` takes. For each recording, a copy of the
    classifier is fitted to the other people in `train`, or else in `recordings`. With `refit`, it is fitted again
    after each level, with the player's flashes so far added.

    `X` has the shape (flashes, channels, times), and is flattened if the classifier takes only a table. It is in
    microvolts, cut as by `read_epochs` from the electrodes that all the recordings have. `y` is 1 for a target.

    Each recording gets a row for your classifier, and one for the default decoder on the same electrodes, which
    `adapts` only if yours does. A third row shows the default decoder as it plays live, if that differs. `auc` is
    the single-flash AUC, and `repetitions` is the mean per level. That mean is a lower bound if any level is
    `unfinished`, which means that its EEG ran out before the hit.
    """

    def paths(given: str | Path | Iterable[str | Path]) -> list[Path]:
        return [typed_path(one) for one in ([given] if isinstance(given, str | Path) else given)]

    notes: list[str] = []
    others, generic = None if train is None else paths(train), load_database(typed_path(database))
    rows = list(side_by_side(classifier, paths(recordings), others, generic, notes.append, refit=refit))
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=2)
    return pandas.DataFrame(rows).astype({"auc": float, "repetitions": float})


def _check_span(tmin: float, tmax: float) -> None:
    if not _EARLIEST_S <= tmin < tmax - 1 / RATE_HZ or tmax > _LATEST_S:
        raise ValueError(f"tmin must come before tmax, within {_EARLIEST_S} to {_LATEST_S} s. Else use read_raw.")


def _is_logged(path: Path) -> bool:
    """Whether to read it as a session. The reader of sessions also explains a path at which there is nothing."""
    return not path.is_file() or is_session(path) or path.name in (layout.DESCRIPTION, layout.JOURNAL)


def _warned(read: _Read) -> _Read:
    for warning in read.warnings:
        warnings.warn(f"{read.path}: {warning}", stacklevel=3)
    return read

"""The public Python interface. docs/api.md has examples; every other module may change without notice."""

import dataclasses
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import mne
import numpy as np
import pandas

from invaders.analysis.classifier import PaperClassifier
from invaders.analysis.database.subjects import clean_repetitions
from invaders.analysis.export.session_raw import channel_names, even_session
from invaders.analysis.export.units import to_microvolts
from invaders.analysis.group.people import condition_of, people_under
from invaders.analysis.group.table import read_group
from invaders.analysis.side_by_side import side_by_side
from invaders.config.paths import GENERIC_DATABASE, typed_path
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.errors import InvadersError
from invaders.p300.database import load_database
from invaders.session.levels import LoggedPick
from invaders.session.logged import Session
from invaders.session.reading import read_session
from invaders.sources.files.events_table import FREE_FLASH, RecordedFlash
from invaders.sources.files.labelled import Selection

__all__ = [
    "GENERIC_DATABASE",
    "InvadersError",
    "PaperClassifier",
    "read_epochs",
    "read_raw",
    "read_study",
    "score_classifier",
    "study_epochs",
]

_EVENT_ID = {"nontarget": 1, "target": 2}
_FREE_EVENT_ID = {FREE_FLASH: 3}
_EARLIEST_S, _LATEST_S = -0.9, 1.2


def read_raw(session: str | Path) -> mne.io.BaseRaw:
    """A session's unfiltered EEG in volts, with its flashes, shots and gaps as annotations.

    `session` is a session's folder, or an XDF file of the EEG and the game's markers.
    """
    raw = even_session(_read(session)).raw
    return raw.set_montage(_montage(), on_missing="ignore", verbose="error")


def read_epochs(session: str | Path, *, tmin: float = 0.0, tmax: float = 1.0, free_aim: bool = False) -> mne.BaseEpochs:
    """Each flash that led to a shot, as the decoder heard it: 1-20 Hz, filtered causally, at 128 Hz, in volts.

    An epoch runs from `tmin` up to, but not including, `tmax`. Events are `nontarget` (1) and `target` (2).
    With `free_aim` they are the flashes of free aim instead, which have no known target: `free_flash` (3).
    """
    _check_span(tmin, tmax)
    read = _read(session)
    epochs = _epochs(read, tmin, tmax, free_aim=free_aim)
    if read.block:
        _add_place_in_study(epochs, read, read.block.participant)
    return epochs


def read_study(folder: str | Path) -> pandas.DataFrame:
    """The table that `invaders report` writes of all the sessions under a folder: a row a participant and condition."""
    group = read_group(typed_path(folder))
    for note in group.notes:
        warnings.warn(note, stacklevel=2)
    return group.frame()


def study_epochs(folder: str | Path, *, tmin: float = 0.0, tmax: float = 1.0) -> Iterator[mne.BaseEpochs]:
    """As `read_epochs`, for one participant after another, from the classic blocks that `read_study` counts.

    The metadata have `participant`, `condition` and `block`. A channel that was bad in any block is marked bad.
    """
    _check_span(tmin, tmax)

    def warn(note: str) -> None:
        warnings.warn(note, stacklevel=3)

    for person in people_under(typed_path(folder), warn):
        parts = []
        for session in person.sessions(warn):
            if any(level.counted for level in session.levels):
                parts.append(part := _epochs(session, tmin, tmax, free_aim=False))
                _add_place_in_study(part, session, person.label)
        if parts:
            yield _joined(parts[::-1], person.label)


def score_classifier(
    classifier: Any,
    recordings: str | Path | Iterable[str | Path],
    *,
    train: str | Path | Iterable[str | Path] | None = None,
    refit: bool = False,
    database: str | Path = GENERIC_DATABASE,
) -> pandas.DataFrame:
    """Play the replay game with a scikit-learn classifier, and with the game's decoder. A row a recording and decoder.

    `recordings` and `train` are as for `invaders evaluate`. For each recording, a copy of the classifier is fitted to
    the other people in `train`, or else in `recordings`. With `refit` it is fitted again after each level, with the
    player's flashes so far added. It is given (flashes, channels, times) in microvolts, cut as by `read_epochs` from
    the electrodes that all recordings have, or those flattened if it takes only a table; `y` is 1 for a target.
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


def _add_place_in_study(epochs: mne.BaseEpochs, session: Session, participant: str) -> None:
    number = session.block.number if session.block else np.nan
    with mne.use_log_level("error"):
        epochs.metadata = epochs.metadata.assign(participant=participant, condition=condition_of(session), block=number)


def _joined(parts: list[mne.BaseEpochs], whose: str) -> mne.BaseEpochs:
    """On the channels that all have."""
    if not (names := [name for name in parts[0].ch_names if all(name in part.ch_names for part in parts)]):
        raise InvadersError(f"The sessions of {whose} have no channel in common. Use read_epochs on each.")
    bads = [name for name in names if any(name in part.info["bads"] for part in parts)]
    for part in parts:
        part.reorder_channels(names).info["bads"] = bads
    return mne.concatenate_epochs(parts, verbose="error")


def _epochs(read: Session, tmin: float, tmax: float, *, free_aim: bool) -> mne.BaseEpochs:
    labelled, session = read.labelled(), read.path
    if free_aim:
        labelled = dataclasses.replace(labelled, selections=tuple(_as_selection(read, pick) for pick in read.picks))
    elif read.picks and not labelled.selections:
        raise InvadersError(
            f"The session {session} has only flashes of free aim, which have no known target. Pass free_aim=True."
        )
    places = {
        one[0].onset_s: {"selection": level.number, "repetition": number}
        for level in labelled.selections
        for number, one in enumerate(level.repetitions, 1)
    }
    shots = {pick.selection: pick.shot.alien for pick in read.picks if pick.shot}
    tmin = round(tmin * RATE_HZ) / RATE_HZ
    cut, usable, events, metadata = [], [], [], []
    for repetition, is_target in clean_repetitions(labelled):
        cut.append(repetition.eeg.epochs(repetition.onsets_s + tmin, tmax - tmin))
        usable.append(repetition.eeg.usable)
        samples = np.rint((repetition.onsets_s - labelled.recording.data.stamps_s[0]) * RATE_HZ)
        codes = np.full(len(samples), _FREE_EVENT_ID[FREE_FLASH]) if free_aim else 1 + is_target
        events.append(np.column_stack([samples, np.zeros(len(samples)), codes]).astype(int))
        place = places[repetition.flashes[0].time_s]
        for flash in repetition.flashes:
            free = {"aliens": " ".join(map(str, flash.aliens)), "shot": shots.get(place["selection"], np.nan)}
            metadata.append({**place, **free} if free_aim else place)
    if not cut:
        lacking = "flash of free aim" if free_aim else "whole repetition"
        raise InvadersError(f"The session {session} has no {lacking} with EEG. Use read_raw for what there is.")
    data = np.concatenate(cut)
    names = channel_names(read)
    info = mne.create_info([names[index] for index in read.cap.indices], RATE_HZ, "eeg")
    info["bads"] = [name for name, share in zip(info.ch_names, np.mean(usable, axis=0), strict=True) if share < 0.5]
    with info._unlock():  # MNE has no public way to say that data come filtered
        info["highpass"], info["lowpass"] = BAND_HZ
    data *= (to_microvolts(float(np.median(data.std(axis=(0, 2))))) or 1.0) * 1e-6
    event_id = _FREE_EVENT_ID if free_aim else _EVENT_ID
    epochs = mne.EpochsArray(
        data, info, np.concatenate(events), tmin, event_id, metadata=pandas.DataFrame(metadata), verbose="error"
    )
    return epochs.set_montage(_montage(), on_missing="ignore", verbose="error")


def _as_selection(session: Session, pick: LoggedPick) -> Selection:
    """Only for cutting its epochs: a `RecordedFlash` must have a label, and these have none."""
    repetitions = tuple(
        tuple(RecordedFlash(at_s, False, flash.aliens) for flash, at_s in zip(one.flashes, one.onsets_s, strict=True))
        for one in pick.repetitions
        if session.holds(one)
    )
    return Selection(pick.selection, None, repetitions)


def _read(path: str | Path) -> Session:
    session = read_session(typed_path(path))
    for warning in session.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=3)
    return session


def _montage() -> mne.channels.DigMontage:
    # MNE 1.13 gave this template a new name.
    name = "colin27_1005" if "colin27_1005" in mne.channels.get_builtin_montages() else "standard_1005"
    return mne.channels.make_standard_montage(name)

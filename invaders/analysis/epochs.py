"""The flashes of a session or a recording as MNE's Epochs, cut from the EEG as the decoder gets it."""

import dataclasses
from collections.abc import Mapping, Sequence

import mne
import numpy as np
import pandas

from invaders.analysis.database.subjects import clean_repetitions
from invaders.analysis.export.event_rows import Row
from invaders.analysis.export.session_raw import channel_names, with_positions
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.eeg.units import to_microvolts
from invaders.errors import InvadersError
from invaders.session.layout import StudyBlock
from invaders.session.logged import Session
from invaders.sources.files.events_table import FREE_FLASH, RecordedFlash
from invaders.sources.files.labelled import LabelledRecording, Selection

_EVENT_ID = {"nontarget": 1, "target": 2}
_FREE_EVENT_ID = {FREE_FLASH: 3}


def session_epochs(session: Session, tmin: float, tmax: float, *, free_aim: bool) -> mne.BaseEpochs:
    labelled = session.labelled()
    if not free_aim:
        if session.picks and not labelled.selections:
            raise InvadersError(f"The session {session.path} has only flashes of free aim. Pass free_aim=True.")
        return labelled_epochs(labelled, tmin, tmax)
    selections = []
    for pick in session.picks:
        repetitions = tuple(
            tuple(_unlabelled(at_s, flash.aliens) for flash, at_s in zip(one.flashes, one.onsets_s, strict=True))
            for one in pick.repetitions
            if session.holds(one)
        )
        selections.append(Selection(pick.selection, pick.target, repetitions))
    shots = {pick.selection: pick.shot.alien for pick in session.picks if pick.shot}
    return labelled_epochs(dataclasses.replace(labelled, selections=tuple(selections)), tmin, tmax, shots)


def exported_free_epochs(
    unlabelled: LabelledRecording, events: Sequence[Row], tmin: float, tmax: float
) -> mne.BaseEpochs:
    """The flashes of free aim among the events of the game's own BIDS export."""

    def alien_of_each(kind: str) -> dict[int, int]:
        rows = (row for row in reversed(events) if row.trial_type == kind)
        return {row.selection: row.aliens[0] for row in rows if row.aliens and row.selection is not None}

    flashes: dict[int, dict[int | None, list[RecordedFlash]]] = {}
    for row in events:
        if row.trial_type == FREE_FLASH and row.selection is not None:
            flash = _unlabelled(row.onset, row.aliens)
            flashes.setdefault(row.selection, {}).setdefault(row.repetition, []).append(flash)
    targets = alien_of_each("pick")
    selections = tuple(
        Selection(number, targets.get(number), tuple(map(tuple, repetitions.values())))
        for number, repetitions in flashes.items()
    )
    return labelled_epochs(dataclasses.replace(unlabelled, selections=selections), tmin, tmax, alien_of_each("shot"))


def labelled_epochs(
    labelled: LabelledRecording, tmin: float, tmax: float, shots: Mapping[int, int] | None = None
) -> mne.BaseEpochs:
    """With `shots`, which has the alien picked in each selection, the flashes are those of free aim."""
    places = {
        one[0].onset_s: (selection, number)
        for selection in labelled.selections
        for number, one in enumerate(selection.repetitions, 1)
    }
    tmin = round(tmin * RATE_HZ) / RATE_HZ
    cut, usable, events, metadata = [], [], [], []
    for repetition, is_target in clean_repetitions(labelled):
        cut.append(repetition.eeg.epochs(repetition.onsets_s + tmin, tmax - tmin))
        usable.append(repetition.eeg.usable)
        samples = np.rint((repetition.onsets_s - labelled.recording.data.stamps_s[0]) * RATE_HZ)
        codes = 1 + is_target if shots is None else np.full(len(samples), _FREE_EVENT_ID[FREE_FLASH])
        events.append(np.column_stack([samples, np.zeros(len(samples)), codes]).astype(int))
        selection, number = places[repetition.flashes[0].time_s]
        for flash in repetition.flashes:
            row: dict[str, object] = {"selection": selection.number, "repetition": number}
            if shots is not None:
                row["aliens"] = " ".join(map(str, flash.aliens))
                row["shot"] = shots.get(selection.number, np.nan)
                row["target"] = np.nan if selection.target is None else selection.target
            metadata.append(row)
    if not cut:
        lacking = "whole repetition" if shots is None else "flash of free aim"
        raise InvadersError(f"{labelled.path} has no {lacking} with EEG. Use read_raw for what there is.")
    data = np.concatenate(cut)
    names = channel_names(labelled.recording, labelled.cap)
    info = mne.create_info([names[index] for index in labelled.cap.indices], RATE_HZ, "eeg")
    info["bads"] = [name for name, share in zip(info.ch_names, np.mean(usable, axis=0), strict=True) if share < 0.5]
    with info._unlock():  # MNE has no public way to say that data come filtered
        info["highpass"], info["lowpass"] = BAND_HZ
    data *= (to_microvolts(float(np.median(data.std(axis=(0, 2))))) or 1.0) * 1e-6
    event_id = _EVENT_ID if shots is None else _FREE_EVENT_ID
    table = pandas.DataFrame(metadata)
    return with_positions(
        mne.EpochsArray(
            data, info, np.concatenate(events), tmin, event_id, metadata=table, on_missing="ignore", verbose="error"
        )
    )


def add_place_in_study(epochs: mne.BaseEpochs, block: StudyBlock | None, participant: str, condition: str) -> None:
    number, visit = (block.number, block.visit) if block else (np.nan, 1)
    with mne.use_log_level("error"):
        epochs.metadata = epochs.metadata.assign(
            participant=participant, condition=condition, block=number, visit=visit
        )


def joined(parts: Sequence[mne.BaseEpochs], whose: str) -> mne.BaseEpochs:
    """One person's epochs from several sessions, on the channels that all have."""
    if not (names := [name for name in parts[0].ch_names if all(name in part.ch_names for part in parts)]):
        raise InvadersError(f"The sessions of {whose} have no channel in common. Use read_epochs on each.")
    bads = [name for name in names if any(name in part.info["bads"] for part in parts)]
    for part in parts:
        part.reorder_channels(names).info["bads"] = bads
    return mne.concatenate_epochs(list(parts), verbose="error")


def _unlabelled(onset_s: float, aliens: tuple[int, ...]) -> RecordedFlash:
    """A `RecordedFlash` must have a label, which nothing reads in free aim."""
    return RecordedFlash(onset_s, False, aliens)

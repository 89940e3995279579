"""The public Python interface. docs/api.md has examples; every other module may change without notice."""

import warnings
from pathlib import Path

import mne
import numpy as np
import pandas

from invaders.analysis.classifier import PaperClassifier
from invaders.analysis.database.subjects import clean_repetitions
from invaders.analysis.export.session_raw import channel_names, even_session
from invaders.analysis.export.units import to_microvolts
from invaders.config.paths import GENERIC_DATABASE
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.errors import InvadersError
from invaders.session.logged import Session
from invaders.session.reading import read_session

__all__ = ["GENERIC_DATABASE", "InvadersError", "PaperClassifier", "read_epochs", "read_raw"]

_EVENT_ID = {"nontarget": 1, "target": 2}
_EARLIEST_S, _LATEST_S = -0.9, 1.2


def read_raw(session: str | Path) -> mne.io.BaseRaw:
    """A session's unfiltered EEG in volts, with its flashes, shots and gaps as annotations.

    `session` is a session's folder, or an XDF file of the EEG and the game's markers.
    """
    raw = even_session(_read(session)).raw
    return raw.set_montage(_montage(), on_missing="ignore", verbose="error")


def read_epochs(session: str | Path, *, tmin: float = 0.0, tmax: float = 1.0) -> mne.BaseEpochs:
    """Each flash that led to a shot, as the decoder heard it: 1-20 Hz, filtered causally, at 128 Hz, in volts.

    An epoch runs from `tmin` up to, but not including, `tmax`. Events are `nontarget` (1) and `target` (2).
    """
    if not _EARLIEST_S <= tmin < tmax - 1 / RATE_HZ or tmax > _LATEST_S:
        raise ValueError(f"tmin must come before tmax, within {_EARLIEST_S} to {_LATEST_S} s. Else use read_raw.")
    read = _read(session)
    labelled = read.labelled()
    places = {
        one[0].onset_s: {"selection": level.number, "repetition": number}
        for level in labelled.selections
        for number, one in enumerate(level.repetitions, 1)
    }
    tmin = round(tmin * RATE_HZ) / RATE_HZ
    cut, usable, events, metadata = [], [], [], []
    for repetition, is_target in clean_repetitions(labelled):
        cut.append(repetition.eeg.epochs(repetition.onsets_s + tmin, tmax - tmin))
        usable.append(repetition.eeg.usable)
        samples = np.rint((repetition.onsets_s - labelled.recording.data.stamps_s[0]) * RATE_HZ)
        events.append(np.column_stack([samples, np.zeros(len(samples)), 1 + is_target]).astype(int))
        metadata += [places[repetition.flashes[0].time_s]] * len(is_target)
    if not cut:
        raise InvadersError(f"The session {session} has no whole repetition with EEG. Use read_raw for what there is.")
    data = np.concatenate(cut)
    names = channel_names(read)
    info = mne.create_info([names[index] for index in read.cap.indices], RATE_HZ, "eeg")
    info["bads"] = [name for name, share in zip(info.ch_names, np.mean(usable, axis=0), strict=True) if share < 0.5]
    with info._unlock():  # MNE has no public way to say that data come filtered
        info["highpass"], info["lowpass"] = BAND_HZ
    data *= (to_microvolts(float(np.median(data.std(axis=(0, 2))))) or 1.0) * 1e-6
    epochs = mne.EpochsArray(
        data, info, np.concatenate(events), tmin, _EVENT_ID, metadata=pandas.DataFrame(metadata), verbose="error"
    )
    return epochs.set_montage(_montage(), on_missing="ignore", verbose="error")


def _read(path: str | Path) -> Session:
    session = read_session(Path(path).expanduser())
    for warning in session.warnings:
        warnings.warn(f"{path}: {warning}", stacklevel=3)
    return session


def _montage() -> mne.channels.DigMontage:
    # MNE 1.13 gave this template a new name.
    name = "colin27_1005" if "colin27_1005" in mne.channels.get_builtin_montages() else "standard_1005"
    return mne.channels.make_standard_montage(name)

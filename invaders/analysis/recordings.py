"""Find and read whatever `evaluate` and `db build` are given: a recording with its table, or a logged session."""

import dataclasses
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from invaders.eeg.cap import identify
from invaders.errors import InvadersError
from invaders.session.logged import Session
from invaders.session.reading import is_session, read_session, sessions_within
from invaders.session.versioned import NewerFormatError
from invaders.sources.files.events_table import NoFlashesError
from invaders.sources.files.labelled import LabelledRecording, Origin, origin_of, read_labelled
from invaders.sources.files.mne_formats import NotContinuousError
from invaders.sources.files.recording import FORMATS, file_digest, is_recording, read_recording
from invaders.sources.files.xdf import is_xdf

# BIDS keeps other forms of the same recordings here.
_PASSED_OVER = ("derivatives", "sourcedata", "__MACOSX")


def find_recordings(paths: Sequence[Path], warn: Callable[[str], None] = lambda _: None) -> list[Path]:
    """The files given, in order, with each folder replaced by the recordings and sessions in and below it."""
    found: list[Path] = []
    for path in paths:
        if not path.exists():
            raise InvadersError(f"There is no file or folder {path}. Check its name.")
        if not path.is_dir():
            found.append(path)
        elif inside := sorted(file for file in _files_in(path, warn) if _is_eeg(file)):
            found += inside
        else:
            raise InvadersError(f"The folder {path} holds no recording ({', '.join(FORMATS)}, .xdf). Check its name.")
    return found


def one_recording(path: Path) -> Path:
    """The file or the session that `path` stands for. A folder stands for the only one that it holds."""
    if not path.is_dir() or is_session(path) or sessions_within(path)[0]:
        return path
    if len(found := find_recordings([path])) > 1:
        raise InvadersError(f"{path} holds {len(found)} recordings. Pass one of them, such as {found[0]}.")
    return found[0]


def read_unlabelled(path: Path, channels: str | None = None) -> LabelledRecording:
    """A recording's EEG and electrodes alone, for a file that need have no target flashes."""
    recording = read_recording(path)
    cap = identify(recording.header, recording.data, channels)
    return LabelledRecording(path, file_digest(path), recording, cap, (), recording.warnings, origin_of(path))


def _is_eeg(file: Path) -> bool:
    return is_xdf(file) or is_recording(file)


def _files_in(folder: Path, warn: Callable[[str], None]) -> Iterator[Path]:
    seen = set()
    for parent, folders, names in os.walk(
        folder, onerror=lambda error: warn(f"Cannot look into {error.filename}: {error.strerror}."), followlinks=True
    ):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _PASSED_OVER)
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
        else:
            seen.add(real)
            yield from (Path(parent, name) for name in names if not name.startswith("."))


def read_any(path: Path, channels: str | None = None) -> LabelledRecording:
    """Raises `NoFlashesError` for what a folder may well hold among usable recordings."""
    if not is_session(path):
        try:
            return read_labelled(path, channels)
        except NotContinuousError as error:
            raise NoFlashesError(str(error)) from error
    try:
        # A session folder knows its electrodes, so --channels is for the other recordings of the same command.
        session = read_session(path, channels=None if is_session(path.parent) else channels)
    except NewerFormatError:
        raise
    except InvadersError as error:
        raise NoFlashesError(str(error)) from error
    labelled = labelled_session(session)
    if session.picks and not labelled.selections:
        raise NoFlashesError(
            f"The session {session.path} has only flashes of free aim, which have no known target. Give a classic game."
        )
    if not labelled.selections:
        raise NoFlashesError(f"The session {session.path} ended before its first shot. Give another.")
    return labelled


def labelled_session(session: Session) -> LabelledRecording:
    labelled = session.labelled()
    # Another recorder's file names no player, so each counts as a person.
    origin = Origin(labelled.digest, session.pseudonym or f"x{labelled.digest[:8]}", session.simulated)
    free = ("Only its classic levels are used: in free aim the target is not known.",) * bool(session.picks)
    cut_off = bool(session.block and not session.played.finished_blocks)
    return dataclasses.replace(labelled, warnings=(*session.warnings, *free), origin=origin, cut_off=cut_off)

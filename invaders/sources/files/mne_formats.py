"""The formats that MNE reads, and what it needs to read them as labs really save them."""

import contextlib
import gzip
import io
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from invaders.errors import InvadersError
from invaders.sources.files.brainvision import is_segmented, open_brainvision
from invaders.sources.files.edf_header import EdfHeader
from invaders.sources.files.gdf import GdfFile
from invaders.sources.files.header_text import volts_in
from invaders.sources.files.state_channels import has_states, states_to_annotations

_CURE = "Copy or export it again to get the rest."
# An empty tag that points to no next one.
_FIF_END = b"\0\0\0\0\xff\xff\xff\xff"
# MNE's words for a FIF file that has no samples to begin with.
_NO_RAW = ("No raw data", "Could not find measurement data")
# MNE takes every other spelling of a unit for volts.
_UNITS_THAT_MNE_KNOWS = (b"uV", b"\xb5V", b"\x83\xcaV", b"mV")


class NotContinuousError(InvadersError):
    """A sound file that holds something other than continuous EEG."""

    def __init__(self, path: Path, content: str) -> None:
        super().__init__(f"{path} holds {content}, and no continuous EEG. Give the recording that it was made from.")


def open_raw(path: Path, kind: str) -> tuple[Any, tuple[str, ...]]:
    """An MNE Raw whose samples may not be loaded yet, and warnings. A damaged file raises any kind of error."""
    readers = {"EDF": _edf, "BDF": _edf, "GDF": _gdf, "FIF": _fif, "EEGLAB": _eeglab, "BrainVision": _brainvision}
    raw, warnings = readers[kind](path)
    return raw, warnings + (states_to_annotations(raw) if has_states(raw) else ())


def _brainvision(path: Path) -> tuple[Any, tuple[str, ...]]:
    if is_segmented(path):
        raise NotContinuousError(path, "epochs or their average")
    return open_brainvision(path)


def _edf(path: Path) -> tuple[Any, tuple[str, ...]]:
    header = EdfHeader(path)
    channels = zip(header.labels, header.units, strict=True)
    units = [unit for label, unit in channels if not re.fullmatch(rb"[EB]DF Annotations", label)]
    if header.labels and not units:
        raise NotContinuousError(path, "only annotations")
    try:
        raw = _read_edf(path, header, "utf-8")
    except Exception:  # MNE raises a bare Exception for notes that are not the UTF-8 which the format asks for
        raw = _read_edf(path, header, "latin-1")
    for index, (unit, kind) in enumerate(zip(units, raw.get_channel_types(), strict=True)):
        if kind != "stim" and unit not in _UNITS_THAT_MNE_KNOWS and (volts := volts_in(unit)) not in (None, 1.0):
            raw.load_data(verbose="error").apply_function(partial(np.multiply, volts), [index], verbose="error")
    for name in raw.ch_names:
        with contextlib.suppress(ValueError):  # not UTF-8, or the name of another channel
            if not name.isascii():
                raw.rename_channels({name: name.encode("latin-1").decode()}, verbose="error")
    warnings = _cut_short(raw, header.duration_s)
    if header.is_discontinuous:
        warnings += ("the file is marked discontinuous. Its pieces are joined, and times count as if it had no break.",)
    return raw, warnings


def _read_edf(path: Path, header: EdfHeader, encoding: str) -> Any:
    """MNE takes a zero byte for part of a label or a unit, so it is given such a file with spaces in their place."""
    import mne

    read = mne.io.read_raw_bdf if path.suffix.lower() == ".bdf" else mne.io.read_raw_edf
    if not header.has_zero_bytes:
        return read(path, encoding=encoding, verbose="error")
    mended = io.BytesIO(path.read_bytes())
    mended.write(header.padded_with_spaces)
    mended.seek(0)
    return read(mended, preload=True, encoding=encoding, verbose="error")


def _gdf(path: Path) -> tuple[Any, tuple[str, ...]]:
    file = GdfFile(path)
    if not file.channels:
        raise NotContinuousError(path, "only events")
    raw, promised_s = file.raw()
    return raw, _cut_short(raw, promised_s)


def _cut_short(raw: Any, promised_s: float) -> tuple[str, ...]:
    if promised_s <= (duration_s := raw.n_times / raw.info["sfreq"]) + 1e-3:
        return ()
    return (f"the file is cut short: it holds {duration_s:g} s of the {promised_s:g} s in its header. {_CURE}",)


def _fif(path: Path) -> tuple[Any, tuple[str, ...]]:
    import mne

    try:
        raw = mne.io.read_raw_fif(path, verbose="error")
    except ValueError as error:
        if str(error).startswith(_NO_RAW) and _ends_whole(path):
            raise NotContinuousError(path, _fif_content(path)) from None
        raise
    if _ends_whole(Path(raw.filenames[-1])):
        return raw, ()
    return raw, (f"the file is cut short after {raw.n_times / raw.info['sfreq']:g} s. {_CURE}",)


def _fif_content(path: Path) -> str:
    """`mne.what` names the first reader that does not fail, even one that finds nothing."""
    import mne

    readers: dict[str, Callable[[Path], Any]] = {
        "epochs": partial(mne.read_epochs, preload=False),
        "averages (evoked responses)": mne.read_evokeds,
        "an ICA solution": mne.preprocessing.read_ica,
        "only events": lambda path: len(mne.read_events(path)),
        "only annotations": mne.read_annotations,
        "a covariance": mne.read_cov,
        "electrode positions": mne.channels.read_dig_fif,
    }
    for content, read in readers.items():
        with mne.use_log_level("error"), contextlib.suppress(Exception):
            if read(path):
                return content
    return "something else of MNE's, such as a head model or a header alone"


def _ends_whole(path: Path) -> bool:
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        file.seek(-len(_FIF_END), 2)
        return file.read() == _FIF_END


def _eeglab(path: Path) -> tuple[Any, tuple[str, ...]]:
    import mne

    try:
        return mne.io.read_raw_eeglab(path, verbose="error"), ()
    except (TypeError, NotImplementedError) as error:
        if "number of trials" in str(error):
            raise NotContinuousError(path, "epochs") from None
        if "ALLEEG" in str(error):
            raise InvadersError(f"{path} holds several data sets (ALLEEG). Save one of them from EEGLAB.") from None
        if "buffer is too small" in str(error):  # SciPy's words for text that an old MATLAB saved in another encoding
            return mne.io.read_raw_eeglab(path, uint16_codec="latin1", verbose="error"), ()
        raise

"""The formats that MNE reads, and what it needs to read them as labs really save them."""

import contextlib
import gzip
import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from invaders.errors import InvadersError
from invaders.sources.files.brainvision import is_segmented, open_brainvision

_CURE = "Copy or export it again to get the rest."
# An empty tag that points to no next one.
_FIF_END = b"\0\0\0\0\xff\xff\xff\xff"
# MNE's words for a FIF file that has no samples to begin with.
_NO_RAW = ("No raw data", "Could not find measurement data")
_GDF2_PATIENT = slice(8, 74)
# Spellings of microvolts that MNE takes for volts.
_MICROVOLTS = ("µV".encode(), "μV".encode(), b"uv", b"UV")
# No EEG moves by this much from one sample to the next.
_ABSURD_STEP_V = 0.01


class NotContinuousError(InvadersError):
    """A sound file that holds something other than continuous EEG."""

    def __init__(self, path: Path, content: str) -> None:
        super().__init__(f"{path} holds {content}, and no continuous EEG. Give the recording that it was made from.")


def open_raw(path: Path, kind: str) -> tuple[Any, tuple[str, ...]]:
    """An MNE Raw whose samples may not be loaded yet, and warnings. A damaged file raises any kind of error."""
    if kind == "BrainVision":
        if is_segmented(path):
            raise NotContinuousError(path, "epochs or their average")
        return open_brainvision(path)
    return {"EDF": _edf, "BDF": _edf, "GDF": _gdf, "FIF": _fif, "EEGLAB": _eeglab}[kind](path)


def _edf(path: Path) -> tuple[Any, tuple[str, ...]]:
    import mne

    with path.open("rb") as file:
        start = file.read(256).decode("latin-1").replace("\0", " ")
        count = max(0, int(start[252:256]))
        fields = file.read(104 * count)
    labels = [fields[16 * index :][:16].strip() for index in range(count)]
    signals = [index for index, label in enumerate(labels) if not re.fullmatch(rb"[EB]DF Annotations", label)]
    if count and not signals:
        raise NotContinuousError(path, "only annotations")
    try:
        raw = mne.io.read_raw(path, verbose="error")
    except Exception:  # MNE raises a bare Exception for notes that are not the UTF-8 which the format asks for
        raw = mne.io.read_raw(path, encoding="latin-1", verbose="error")
    units = [fields[96 * count + 8 * index :][:8].strip() for index in signals]
    if misread := [index for index, unit in enumerate(units) if unit in _MICROVOLTS]:
        _scale_down(raw, misread)
    for name in raw.ch_names:
        with contextlib.suppress(ValueError):  # not UTF-8, or the name of another channel
            if not name.isascii():
                raw.rename_channels({name: name.encode("latin-1").decode()}, verbose="error")
    duration_s, promised_s = raw.n_times / raw.info["sfreq"], int(start[236:244]) * float(start[244:252])
    if promised_s > duration_s + 1e-3:
        held = f"it holds {duration_s:g} s of the {promised_s:g} s in its header"
        return raw, (f"the file is cut short: {held}. {_CURE}",)
    if start[195:197] == "+D":
        return raw, ("the file is marked discontinuous. Its pieces are joined, and times count as if it had no break.",)
    return raw, ()


def _gdf(path: Path) -> tuple[Any, tuple[str, ...]]:
    import mne

    try:
        raw = mne.io.read_raw_gdf(path, preload=True, verbose="error")
    except UnicodeDecodeError:  # MNE takes the patient's name for UTF-8
        content = bytearray(path.read_bytes())
        content[_GDF2_PATIENT] = b"X X".ljust(len(content[_GDF2_PATIENT]))
        with tempfile.TemporaryDirectory(prefix="invaders-") as folder:
            Path(folder, "copy.gdf").write_bytes(content)
            raw = mne.io.read_raw_gdf(Path(folder, "copy.gdf"), preload=True, verbose="error")
    # MNE takes a unit that is missing or unknown for volts.
    steps = np.median(np.abs(np.diff(raw.get_data(stop=min(raw.n_times, 10_000)))), axis=1)
    if np.median(steps) > _ABSURD_STEP_V:
        _scale_down(raw, list(range(len(steps))))
    return raw, ()


def _scale_down(raw: Any, channels: list[int]) -> None:
    raw.load_data(verbose="error").apply_function(lambda values: values * 1e-6, channels, verbose="error")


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

"""Public P300 data sets by name, through MOABB, which downloads and keeps them."""

import contextlib
import hashlib
import logging
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from invaders.config.frozen import is_frozen
from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk
from invaders.errors import InvadersError
from invaders.sources.files.events_table import RecordedFlash
from invaders.sources.files.labelled import LabelledRecording, selections_of
from invaders.sources.files.recording import Recording, recording_of
from invaders.textfile import excerpt, folded, nearest

PREFIX = "moabb:"

_FAKE = "FakeDataset"
# MOABB's own stand-in, laid out as a P300 experiment. It is noise, and needs no network.
_FAKE_OPTIONS = {
    "paradigm": "p300",
    "event_list": ("Target", "NonTarget"),
    "channels": ("Fz", "Cz", "P3", "Pz", "P4", "Oz"),
    "n_subjects": 3,
    "duration": 20,
    "seed": 0,
}
# From tag to light, by session, where the data set's notes give it and MOABB's loader leaves it in.
_DELAYS_S = {"Cattan2019_VR": {"PC": 0.038, "VR": 0.117}}
_OTHER_TASKS = {"ErrP": "error potentials", "emergency braking": "emergency braking", "N2pc": "the N2pc"}
# MOABB 1.7 describes this visual speller (Guger et al., 2009) with the metadata of an auditory study.
_KNOWN_TO_BE_VISUAL = ("BNCI2015_003",)


class MoabbSet:
    """`moabb:BI2014a`, or `moabb:BI2014a:1-5,9` for some of its subjects."""

    def __init__(self, source: str) -> None:
        name, _, numbers = source[len(PREFIX) :].partition(":")
        with _quietly():
            self._data_set = _named(name)
        self.name = type(self._data_set).__name__
        self.subjects = _chosen(numbers, self._data_set.subject_list, source)

    @property
    def credit(self) -> str:
        return f"{self.name}, through MOABB" + (f": {self._data_set.doi}." if self._data_set.doi else ".")

    @property
    def terms(self) -> str:
        licence = _stated(self._data_set, "documentation", "license")
        return f"{self.name}: {licence}, according to MOABB." if licence else f"{self.name}: MOABB names no licence."

    @property
    def caveats(self) -> tuple[str, ...]:
        if self.name.startswith("Fake"):
            return (f"{self.name} is random noise, not EEG: do not play with this database.",)
        caveats = []
        sense = _stated(self._data_set, "experiment", "primary_modality") or "visual"
        if sense != "visual" and self.name not in _KNOWN_TO_BE_VISUAL:
            caveats.append(f"{self.name} has {sense} stimuli, says MOABB, whose response differs from that to a flash.")
        elif {"RSVP", "VEP"} & set(_stated(self._data_set, "tags", "type") or ()):
            caveats.append(f"{self.name} shows pictures in one place or motion, not flashes in a grid, says MOABB.")
        if delays_s := _DELAYS_S.get(self.name):
            delays = " and ".join(f"{1000 * delay_s:g} ms in {condition}" for condition, delay_s in delays_s.items())
            caveats.append(f"The onsets of {self.name} are corrected for its delay of {delays}.")
        elif "with software tagging" in (_stated(self._data_set, "preprocessing", "data_state") or ""):
            caveats.append(f"{self.name} was tagged by software, says MOABB, with an unknown delay and jitter.")
        return tuple(caveats)

    def read(self, subject: int) -> Iterator[LabelledRecording]:
        """Each session of one subject. MOABB keeps no groups, so the flashes have only their labels."""
        try:
            with _quietly():
                sessions = self._data_set.get_data([subject])[subject]
        except Exception as error:  # its downloaders and readers raise every kind
            raise InvadersError(
                f"MOABB could not get subject {subject} of {self.name} ({type(error).__name__}: {str(error)[:200]}). "
                "Check the network and the room in MNE's data folder, or choose other subjects, as in "
                f"{PREFIX}{self.name}:1-5,9."
            ) from error
        for session, runs in sessions.items():
            if runs:
                delay_s = _DELAYS_S.get(self.name, {}).get(session.lstrip("0123456789"), 0.0)
                yield self._joined(list(runs.values()), Path(self.name, f"sub-{subject:02}_ses-{session}"), delay_s)

    def _joined(self, runs: Sequence[Any], path: Path, delay_s: float) -> LabelledRecording:
        """Some data sets cut a session into runs of one repetition, too short to filter, so runs are joined."""
        first = runs[0]
        kinds = zip(first.ch_names, first.get_channel_types(), strict=True)
        # A bad channel may be the ground, as in BI2012.
        eeg = [name for name, kind in kinds if kind == "eeg" and name not in first.info["bads"]]
        pieces: list[np.ndarray] = []
        flashes, start_s = [], 0.0
        for raw in runs:
            run = recording_of(raw.copy().pick(eeg), path.name)
            samples = run.data.samples
            pieces.append(samples + np.nan_to_num(pieces[-1][-1] - samples[0]) if pieces else samples)
            # MOABB moves each annotation to the start of the data set's epoch.
            shift_s = start_s + delay_s - self._data_set.interval[0]
            marked = (marker for marker in run.annotations if marker.text in ("Target", "NonTarget"))
            flashes += [RecordedFlash(marker.onset_s + shift_s, marker.text == "Target") for marker in marked]
            start_s += run.duration_s
        samples = np.concatenate(pieces)
        recording = Recording(run.header, Chunk(samples, np.arange(len(samples)) / run.header.rate_hz))
        digest = hashlib.sha256(np.ascontiguousarray(samples, "<f4").data).hexdigest()
        cap = identify(recording.header, recording.data)
        return LabelledRecording(path, digest, recording, cap, selections_of(flashes, str(path)))


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    logging.getLogger("moabb").setLevel(logging.ERROR)
    with contextlib.redirect_stdout(sys.stderr), warnings.catch_warnings(action="ignore"):
        yield


def _named(name: str) -> Any:
    try:
        from moabb import datasets
        from moabb.datasets.base import BaseDataset
        from moabb.datasets.fake import FakeDataset
    except ImportError as error:
        if is_frozen():
            raise InvadersError("The app does not hold MOABB. Install the game with pip, and add moabb.") from error
        raise InvadersError("MOABB is not installed. Add it with: pip install moabb") from error
    if folded(name) == folded(_FAKE):
        return FakeDataset(**_FAKE_OPTIONS)
    kinds = {
        key: kind for key, kind in vars(datasets).items() if isinstance(kind, type) and issubclass(kind, BaseDataset)
    }
    spellings = {folded(key).replace("_", ""): key for key in kinds}
    typed = folded(name).replace("_", "").replace("braininvaders", "bi")
    if typed not in spellings:
        raise InvadersError(
            f"MOABB has no data set {excerpt(name)}. The nearest is {spellings[nearest(typed, spellings)]}."
        )
    try:
        data_set = kinds[spellings[typed]]()
    except Exception as error:  # some need arguments, a login or another package
        raise InvadersError(f"MOABB cannot open {spellings[typed]} by name alone: {error}") from error
    if data_set.paradigm != "p300" or not {"Target", "NonTarget"} <= set(data_set.event_id):
        raise InvadersError(
            f"{spellings[typed]} has no target and non-target flashes. Name a P300 set, such as BI2014a."
        )
    if task := _other_task(data_set):
        raise InvadersError(
            f"{spellings[typed]} is not a P300 task, though MOABB calls its events Target and NonTarget: it is "
            f"about {task}. Name a P300 set, such as BI2014a."
        )
    return data_set


def _stated(data_set: Any, section: str, key: str) -> Any:
    """None where the metadata is silent, as it always is in an old MOABB."""
    return getattr(getattr(getattr(data_set, "metadata", None), section, None), key, None)


def _other_task(data_set: Any) -> str | None:
    """MOABB files every evoked response of two classes under the paradigm p300, so only its tags and keywords tell."""
    name = type(data_set).__name__
    if name.startswith("ErpCore") and not name.endswith("_P3"):
        return f"the {name.rpartition('_')[2]}"
    words = [*(_stated(data_set, "tags", "type") or ()), *(_stated(data_set, "documentation", "keywords") or ())]
    return next((task for word, task in _OTHER_TASKS.items() if word in words), None)


def _chosen(numbers: str, subjects: Sequence[int], source: str) -> list[int]:
    if not numbers:
        return list(subjects)
    spans = [re.fullmatch(r"\s*(\d{1,6})(?:-(\d{1,6}))?\s*", part) for part in numbers.split(",")]
    chosen = {number for span in spans if span for number in range(int(span[1]), int(span[2] or span[1]) + 1)}
    if not all(spans) or not chosen or not chosen <= set(subjects):
        raise InvadersError(f"{source}: give subjects from {min(subjects)} to {max(subjects)}, as in 1-2,3.")
    return sorted(chosen)

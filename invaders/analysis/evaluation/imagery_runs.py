"""Recordings of cued motor imagery."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from invaders.arrays import Array
from invaders.eeg.cap import identify
from invaders.eeg.stream import Cap
from invaders.errors import InvadersError
from invaders.sources.files.recording import Recording, read_recording

# PhysioNet's names for the left and the right fist.
IMAGERY_ANNOTATIONS = ("T1", "T2")
_LISTED = 8


@dataclass(frozen=True)
class Run:
    path: Path
    recording: Recording
    cap: Cap
    trials_s: Array  # (trials, 2): when each imagery starts and ends, from the start of the file

    @property
    def samples(self) -> Array:
        """Raw EEG, (the cap's channels, times)."""
        return self.recording.data.samples[:, self.cap.indices].T

    def found(self) -> str:
        """What the file's annotations are, for a message."""
        counts = Counter(annotation.text for annotation in self.recording.annotations)
        listed = [f"{count} x {text!r}" for text, count in counts.most_common(_LISTED)]
        return ", ".join(listed + ["..."] * (len(counts) > _LISTED)) or "no annotations"


def read_run(path: Path, channels: str | None = None, imagery: tuple[str, ...] = IMAGERY_ANNOTATIONS) -> Run:
    """A recording whose annotations named in `imagery` are the trials, if it has any. All else is rest."""
    recording = read_recording(path)
    cap = identify(recording.header, recording.data, channels)
    trials = [annotation for annotation in recording.annotations if annotation.text.strip() in imagery]
    if any(trial.duration_s <= 0 for trial in trials):
        raise InvadersError(f"An imagery annotation of {path} has no duration. Give each one the length of its trial.")
    spans_s = sorted((trial.onset_s, trial.onset_s + trial.duration_s) for trial in trials)
    return Run(path, recording, cap, np.array(spans_s).reshape(-1, 2))

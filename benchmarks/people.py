"""The real recordings that the P300 benchmarks share, and for each a database that does not hold its person."""

import dataclasses
import functools
import os
import tempfile
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import stats

from invaders.analysis.database.subjects import clean, clean_repetitions, pooled
from invaders.analysis.evaluation.replay_game import play_games
from invaders.config.paths import GENERIC_DATABASE
from invaders.engine.decoding.pipeline import Pipeline
from invaders.p300.build import build_database
from invaders.p300.choice import make_decoder
from invaders.p300.database import About, load_database, save_database
from invaders.sources.files.labelled import read_labelled

P300 = Path(os.environ["INVADERS_EEG"], "p300")
SAME_LAB = sorted(P300.glob("akimpech/*_ses-1_*.edf"))
SECOND_SESSIONS = sorted(P300.glob("akimpech/*_ses-2_*.edf"))
# The one BDF file of these sets is a broken cap.
OTHER_LABS = [
    one for lab in ("bi2012", "bnci2015", "unicorn", "wadsworth") for one in sorted(P300.glob(f"{lab}/*.edf"))
]
IDLE = sorted(P300.parent.glob("idle/*_eeg.*"))
SMALL_CAP = ("Cz", "Pz", "PO7", "PO8")

SHIPPED = load_database(GENERIC_DATABASE)
CACHE = Path(__file__).parent / ".cache" / f"{SHIPPED.digest[:12]}-v{SHIPPED.manifest.version}"


def each(function, jobs):
    """`function(*job)` for each job, on all cores with one BLAS thread each."""
    return Parallel(-1)(delayed(function)(*job) for job in jobs)


def prepare_databases():
    """The shipped database, built again without each of its people. It takes minutes, so it is kept."""
    if missing := [path for path in SAME_LAB if not _file_without(path).exists()]:
        with tempfile.TemporaryDirectory() as scratch:
            paths = SAME_LAB + SECOND_SESSIONS
            people = {}
            for path, cleaned in zip(paths, each(_cleaned, [(path, scratch) for path in paths]), strict=True):
                people.setdefault(_subject(path), []).append(cleaned)
            each(_build_without, [(path, people) for path in missing])


def _subject(path):
    return path.name.split("_")[0]


def _file_without(path):
    return CACHE / f"without-{_subject(path)}.npz"


def _cleaned(path, scratch):
    return clean(read_labelled(path), Path(scratch))


def _build_without(path, people):
    channels = SHIPPED.manifest.channels
    subjects = [pooled(name, own, channels) for name, own in people.items() if name != _subject(path)]
    save_database(build_database(subjects, channels, About()), _file_without(path))


@functools.lru_cache(maxsize=1)
def load(path):
    """A recording, and a database of other people."""
    labelled = read_labelled(path)
    database = load_database(_file_without(path)) if path.parent.name == "akimpech" else SHIPPED
    assert not database.person_with(labelled.digest)
    return labelled, database


@functools.cache
def selections(path):
    """A recording's selections, each a list of (repetition, labels)."""
    labelled = read_labelled(path)
    repetitions = list(clean_repetitions(labelled))
    size = len(labelled.selections[0].repetitions)
    assert len(repetitions) == size * len(labelled.selections)
    return [repetitions[start : start + size] for start in range(0, len(repetitions), size)]


def play(labelled, database, decoder="default", adapt="supervised", **options):
    """The replay game. `options` are those of `make_decoder`."""
    return play_games(
        labelled, lambda cap: Pipeline(cap, make_decoder(decoder, database, cap.labels, **options), adapt)
    )


def with_samples(labelled, samples):
    data = dataclasses.replace(labelled.recording.data, samples=samples)
    return dataclasses.replace(labelled, recording=dataclasses.replace(labelled.recording, data=data))


def reversed_in_time(labelled):
    """EEG of the same head, in which no flash has a response."""
    return with_samples(labelled, labelled.recording.data.samples[::-1].copy())


def late(labelled, seconds):
    """The signal comes this long after the markers."""
    return with_samples(labelled, np.roll(labelled.recording.data.samples, round(seconds * labelled.cap.rate_hz), 0))


def with_small_cap(labelled):
    kept = [pair for pair in zip(labelled.cap.indices, labelled.cap.labels, strict=True) if pair[1] in SMALL_CAP]
    indices, labels = zip(*kept, strict=True)
    return dataclasses.replace(labelled, cap=dataclasses.replace(labelled.cap, indices=indices, labels=labels))


def interval(values):
    """The mean over people and half the width of its 95% confidence interval, along the first axis."""
    values = np.asarray(values, float)
    return values.mean(axis=0), stats.sem(values) * stats.t.ppf(0.975, len(values) - 1)


def shown(values, digits=2):
    mean, half = interval(values)
    return f"{mean:.{digits}f} ± {half:.{digits}f}"

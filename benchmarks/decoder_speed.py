"""Both decoders at 16 channels on one BLAS thread, the paper's beside pyRiemann.

python -m benchmarks.decoder_speed

The EEG is simulated, and so is the 16-channel database.
"""

import itertools
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from pyriemann.classification import MDM
from pyriemann.estimation import ERPCovariances
from threadpoolctl import threadpool_limits

from invaders.analysis.database.subjects import clean_repetitions
from invaders.analysis.evaluation.free_aim_game import posteriors
from invaders.analysis.evaluation.playback import Playback
from invaders.config.paths import GENERIC_DATABASE
from invaders.engine.decoding.pipeline import Pipeline
from invaders.game.grid import ALIENS
from invaders.p300.build import Subject, build_database
from invaders.p300.choice import make_decoder
from invaders.p300.database import About, Person, load_database
from invaders.p300.prototype import EPOCH_S, augmented_covariances, flash_scores
from invaders.session.journal import RepetitionShown
from invaders.sources.files.labelled import read_labelled
from invaders.sources.simulated.brain import SIMULATED_LABELS
from tests.simulation import write_recording

LABELS = (*SIMULATED_LABELS, "CPz")
ALIVE = np.ones(ALIENS, bool)
REPETITIONS = 3
RECORDINGS = (
    {"selections": 5},
    {"selections": 90, "repetitions": REPETITIONS},
    {"selections": 1, "repetitions": 134, "gaze": lambda *_: None},
)


def side_by_side(ours, theirs, runs):
    """Each is a function that prepares a call. They take turns, so that a busy moment costs both."""
    times_ms = np.empty((runs, 2))
    for run, (side, prepare) in itertools.product(range(runs), enumerate((ours, theirs))):
        call = prepare()
        start = time.perf_counter()
        call()
        times_ms[run, side] = 1000 * (time.perf_counter() - start)
    mine, peer = np.median(times_ms, axis=0)
    return f"{mine:.2f} ms, pyRiemann {peer:.2f} ms: {peer / mine:.1f}x"


def paper_beside_pyriemann(database, subject):
    repetitions = subject.repetitions[:40]
    epochs = np.concatenate([one.eeg.epochs(one.onsets_s, EPOCH_S) for one, _ in repetitions])
    labels = np.concatenate([labels for _, labels in repetitions])
    covariances, classifier = ERPCovariances(classes=[True]), MDM()

    def refit():
        classifier.fit(covariances.fit_transform(epochs, labels), labels)

    def after_a_level():
        decoder = make_decoder("paper", database, LABELS)
        for repetition, _ in repetitions[:REPETITIONS]:
            decoder.add_repetition(repetition, ALIVE)
        return lambda: decoder.learn(labels[: 12 * REPETITIONS])

    def scoring():
        fresh.next_level()
        return lambda: fresh.add_repetition(repetitions[0][0], ALIVE)

    fresh = make_decoder("paper", database, LABELS)
    fresh.add_repetition(repetitions[1][0], ALIVE)
    print(f"Paper, adapting after a level, against a refit on {len(epochs)} epochs:", end=" ")
    print(side_by_side(after_a_level, lambda: refit, 5))
    prototype, means = database.arrays["paper/prototype"], database.arrays["paper/means"]

    def theirs():
        return lambda: classifier.transform(covariances.transform(epochs[:12]))

    print("Paper, from 12 epochs to their scores:", end=" ")
    print(side_by_side(lambda: lambda: flash_scores(augmented_covariances(prototype, epochs[:12]), means), theirs, 500))
    print("The same with epoching, the checks of rank and unit, and the aliens' probabilities:", end=" ")
    print(side_by_side(scoring, theirs, 500))


def play(database, labelled):
    """For each level: the milliseconds from each repetition's last sample to its verdict, and then to adapt."""
    pipeline = Pipeline(labelled.cap, make_decoder("default", database, LABELS))
    playback = Playback(labelled.recording, pipeline.signal)
    for selection in labelled.selections:
        times_ms = []
        for repetition in selection.repetitions:
            aim = RepetitionShown(0, playback.play(repetition), frozenset(range(ALIENS)))
            start = time.perf_counter()
            pipeline.answer(aim)
            times_ms.append(1000 * (time.perf_counter() - start))
        start = time.perf_counter()
        pipeline.end_level(selection.target)
        yield [*times_ms, 1000 * (time.perf_counter() - start)]


def default_decoder(name, database, labelled):
    times_ms = np.array(list(play(database, labelled)))
    shots = times_ms[:, :-1]
    tracemalloc.start()
    held_mb = [tracemalloc.get_traced_memory()[0] / 1e6 for _ in play(database, labelled)]
    tracemalloc.stop()
    print(
        f"Default, {name}: a shot in {np.median(shots):.1f} ms (99% in {np.quantile(shots, 0.99):.1f}), adapting in "
        f"{np.median(times_ms[:, -1]):.1f} ms, {times_ms.sum() / 1000 / labelled.recording.duration_s:.2%} of a core. "
        f"Levels 5-14: {np.median(shots[4:14]):.1f} ms, {max(held_mb[4:14]):.1f} MB. "
        f"Levels 81-90: {np.median(shots[80:]):.1f} ms, {max(held_mb[80:]):.1f} MB."
    )


def free_aim(name, database, idle):
    """One pick that never ends, since nothing is watched. Only the update is timed."""
    pipeline = Pipeline(idle.cap, make_decoder("default", database, LABELS))
    times_ms, lean = [], pipeline._lean

    def timed(seek):
        start = time.perf_counter()
        if answer := lean(seek):
            times_ms.append(1000 * (time.perf_counter() - start))
        return answer

    pipeline._lean = timed
    list(posteriors(idle.selections[0].repetitions, pipeline, Playback(idle.recording, pipeline.signal)))
    first, second, *_, fifth = map(np.median, np.array_split(times_ms, 5))
    print(
        f"Free aim, {name}: an update in {np.median(times_ms):.1f} ms (99% in {np.quantile(times_ms, 0.99):.1f}). "
        f"In the first minute of a wait {first:.1f} ms, in the second {second:.1f}, in the fifth {fifth:.1f}."
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        other, player, idle = (
            read_labelled(write_recording(Path(folder), f"sub-{seed}", seed=seed, labels=LABELS, **size))
            for seed, size in enumerate(RECORDINGS)
        )
    subject = Subject(Person("other", {}, 0), list(clean_repetitions(other)))
    database = build_database([subject], LABELS, About())
    paper_beside_pyriemann(database, subject)
    for name, one in (("shipped database", load_database(GENERIC_DATABASE)), ("16-channel database", database)):
        default_decoder(name, one, player)
        free_aim(name, one, idle)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

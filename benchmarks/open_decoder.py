"""`StreamDecoder` against `evaluate --free`, and what `DefaultClassifier` loses on single epochs.

Give it recordings of people who are not in the shipped database.
"""

import dataclasses
import sys
import time
from pathlib import Path

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline

from invaders.analysis.database.subjects import clean_repetitions
from invaders.analysis.evaluation.evaluate import pipelines
from invaders.analysis.evaluation.free_aim_game import play_pick
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import games_of, score_flashes
from invaders.api import GENERIC_DATABASE, DefaultClassifier, PaperClassifier, StreamDecoder
from invaders.config.settings import Settings
from invaders.p300.database import load_database
from invaders.sources.files.labelled import read_labelled

NEW_PIPELINE = pipelines(Settings(), load_database(GENERIC_DATABASE))
# The classifiers are fitted to the first this many selections, of eight repetitions each, and tested on as many more.
SELECTIONS = 4


def picks(labelled):
    """Those of `evaluate --free` in its first game, and those of a StreamDecoder that is given all of the EEG."""
    cap, data, game = labelled.cap, labelled.recording.data, games_of(labelled)[0]
    playback = Playback(labelled.recording, (pipeline := NEW_PIPELINE(cap)).signal)
    evaluated = [play_pick(selection, pipeline, playback).shot for selection in game]
    decoder, streamed = StreamDecoder(cap.labels, cap.rate_hz), []
    decoder.add_eeg(data.samples[:, cap.indices], data.stamps_s)
    for selection in game:
        for flash in (flash for repetition in selection.repetitions[:8] for flash in repetition):
            decoder.add_flash(flash.onset_s, flash.aliens)
        streamed.append(decoder.pick())
        decoder.end_selection()
    return evaluated, streamed


def aucs(labelled):
    short = [dataclasses.replace(one, repetitions=one.repetitions[:8]) for one in labelled.selections[: 2 * SELECTIONS]]
    labelled = dataclasses.replace(labelled, selections=tuple(short))
    cut = [(one.eeg.epochs(one.onsets_s, 1.0), is_target) for one, is_target in clean_repetitions(labelled)]
    X, y = (np.concatenate(part) for part in zip(*cut, strict=True))
    half, channels = len(y) // 2, [label or "" for label in labelled.cap.labels]
    scores, labels = score_flashes(labelled, NEW_PIPELINE(labelled.cap))
    yield "default, on the stream", roc_auc_score(labels[half:], scores[half:]), None
    for name, classifier in {
        "DefaultClassifier": DefaultClassifier(channels=channels),
        "PaperClassifier": PaperClassifier(database=GENERIC_DATABASE, channels=channels),
        "xDAWN": make_pipeline(XdawnCovariances(2, estimator="lwf"), TangentSpace(), LogisticRegression()),
    }.items():
        classifier.fit(X[:half], y[:half])
        began_s = time.process_time()
        auc = roc_auc_score(y[half:], classifier.decision_function(X[half:]))
        yield name, auc, 1000 * (time.process_time() - began_s) / len(y[half:])


if __name__ == "__main__":
    for path in sys.argv[1:]:
        evaluated, streamed = picks(labelled := read_labelled(Path(path)))
        same = sum(one == other for one, other in zip(evaluated, streamed, strict=True))
        print(f"{path}\n  {same} of {len(evaluated)} picks are the same: {evaluated}, {streamed}", flush=True)
        for name, auc, took_ms in aucs(labelled):
            print(f"  {name}: AUC {auc:.3f}" + (f", {took_ms:.1f} ms an epoch" if took_ms else ""), flush=True)

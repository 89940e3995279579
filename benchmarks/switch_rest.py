"""The brain-switch trained with rest, on the people of $INVADERS_EEG/imagery who have runs of rest.

It is trained on runs 4 and 8 with R01 (open eyes) as rest. Hits are scored on run 12, and triggers on R02 (closed
eyes). No player rests so, and each half of R01 is therefore also scored by a switch that had the other half as rest.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.switch_curve import add_electrodes_option, any_cap, read
from invaders.analysis.evaluation.switch_evaluation import evaluate_switch, train_switch
from invaders.config.settings import DetectorName
from invaders.eeg.stream import Chunk


def people_with_rest():
    return [
        str(path)[: -len("R02.edf")] for path in sorted(Path(os.environ["INVADERS_EEG"], "imagery").glob("S*R02.edf"))
    ]


def runs_of(person, electrodes=()):
    return [read(Path(f"{person}R{run:02}.edf"), electrodes) for run in (1, 2, 4, 8, 12)]


def halves(run):
    data, middle = run.recording.data, len(run.recording.data.stamps_s) // 2
    parts = (Chunk(data.samples[part], data.stamps_s[part]) for part in (slice(middle), slice(middle, None)))
    return [replace(run, recording=replace(run.recording, data=part)) for part in parts]


def with_open_eyes(opened, runs, detector):
    """The evaluation of each half of the rest, by a switch that was given the other."""
    first, second = halves(opened)
    return [
        evaluate_switch(unseen, detector, train_switch(runs, detector, rests=[seen])[0])
        for seen, unseen in ((first, second), (second, first))
    ]


def measure(person, given):
    """The figures by name, and the verdict of the training."""
    opened, closed, *runs, test = runs_of(person, given.electrodes)
    memory, result = train_switch(runs, given.detector, rests=[] if given.without_rest else [opened])
    score = evaluate_switch(test, given.detector, memory).score
    figures = {"hit rate": score.hit_rate, "false in run 12": score.false_per_minute}
    figures["closed eyes"] = evaluate_switch(closed, given.detector, memory).score.false_per_minute
    if given.without_rest:
        figures["open eyes"] = evaluate_switch(opened, given.detector, memory).score.false_per_minute
    elif not given.quick:
        unseen = with_open_eyes(opened, runs, given.detector)
        figures["open eyes"] = np.mean([half.score.false_per_minute for half in unseen])
    expected = "" if result.rest_per_minute is None else f", expects {result.rest_per_minute:.1f} at rest"
    return figures, result.outcome + expected


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--detector", choices=get_args(DetectorName), default="default")
    parser.add_argument("--without-rest", action="store_true", help="train on the trials alone")
    parser.add_argument("--quick", action="store_true", help="leave out open eyes, which take two more trainings")
    add_electrodes_option(parser)
    given = parser.parse_args()
    print("Triggers are counted a minute; ± is the standard error over people")
    rows = []
    for person in people_with_rest():
        figures, verdict = measure(person, given)
        rows.append(figures)
        print(Path(person).name, *(f"{name} {figure:.2f} " for name, figure in figures.items()), verdict, flush=True)
    for name in rows[0]:
        figures = [row[name] for row in rows]
        print(f"{name}: {np.mean(figures):.2f} ± {np.std(figures, ddof=1) / np.sqrt(len(rows)):.2f}")


if __name__ == "__main__":
    with threadpool_limits(1), any_cap():
        main()

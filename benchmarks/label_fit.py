"""How often the test of labels against EEG is right, on the real recordings as they are and spoilt.

python -m benchmarks.label_fit
"""

import dataclasses
import os
import re
from collections import Counter
from pathlib import Path

import numpy as np

from invaders.analysis.evaluation.label_fit import label_warnings
from invaders.analysis.recordings import find_recordings, read_any

SHIFTS_S = (-30.0, -1.0, -0.4, 0.7, 5.0)
SHUFFLES = 15


def rebuilt(labelled, change):
    selections = [
        dataclasses.replace(one, repetitions=tuple(tuple(change(run)) for run in one.repetitions))
        for one in labelled.selections
    ]
    return dataclasses.replace(labelled, selections=tuple(selections))


def shifted(labelled, shift_s, from_s=0.0):
    def change(run):
        return (dataclasses.replace(one, onset_s=one.onset_s + shift_s * (run[0].onset_s >= from_s)) for one in run)

    return rebuilt(labelled, change)


def shuffled(labelled, random):
    def change(run):
        labels = random.permutation([one.is_target for one in run])
        return (dataclasses.replace(one, is_target=bool(label)) for one, label in zip(run, labels, strict=True))

    return rebuilt(labelled, change)


def verdict(labelled):
    said = " ".join(label_warnings(labelled))
    return next((word for word in ("are shifted", "on the way", "no delay") if word in said), "nothing"), said


def main():
    root, random = Path(os.environ["INVADERS_EEG"]), np.random.default_rng(1)
    counts, errors_s = Counter(), []
    for path in find_recordings([root / "p300", root / "idle"]):
        labelled = read_any(path)
        watched = [one for one in labelled.selections if not one.idle]
        counts["as it is", verdict(labelled)[0]] += 1
        targets = np.cumsum([sum(flash.is_target for run in one.repetitions for flash in run) for one in watched])
        short = dataclasses.replace(labelled, selections=tuple(watched[: np.searchsorted(targets, 60) + 1]))
        counts["its first 60 targets or so", verdict(short)[0]] += 1
        middle_s = watched[len(watched) // 2].repetitions[0][0].onset_s
        counts["second half shifted by 2 s", verdict(shifted(labelled, 2.0, middle_s))[0]] += 1
        for shift_s in SHIFTS_S:
            word, said = verdict(shifted(labelled, -shift_s))
            counts[f"shifted by {shift_s:g} s", word] += 1
            errors_s += [abs(float(found) - shift_s) for found in re.findall(r"adds about (\S+) s", said)]
        for _ in range(SHUFFLES):
            counts["shuffled", verdict(shuffled(labelled, random))[0]] += 1
    for (case, word), count in sorted(counts.items()):
        print(f"{case:30}{word:15}{count}")
    print(f"The shift that is named is out by {np.median(errors_s):.2f} s (median), {max(errors_s):.2f} s at most.")


if __name__ == "__main__":
    main()

"""The warm-up's verdict on real recordings, each person measured with a database that does not hold them.

python -m benchmarks.warm_up

The recordings flash rows and columns at their own pace, so the seconds here are not those of a steered warm-up.
"""

import dataclasses
from collections import Counter

import numpy as np

from benchmarks import people
from benchmarks.quick_picks import QuickPicks
from invaders.game.free_aim import sure_of
from invaders.p300.choice import make_decoder
from invaders.p300.strength import grade, is_settled

LONGEST_S, LONGEST_SELECTION_S = 60.0, 15.0
CONSUMER_CAP = sorted(people.P300.glob("epocx/*.edf"))


def with_electrodes(labelled, labels):
    indices = tuple(labelled.cap.indices[labelled.cap.labels.index(label)] for label in labels)
    return dataclasses.replace(labelled, cap=dataclasses.replace(labelled.cap, indices=indices, labels=labels))


# A row's recordings, and what is done to them.
ROWS = {
    "Same lab": (people.SAME_LAB, None),
    "Same lab, reversed in time": (people.SAME_LAB, people.reversed_in_time),
    "Same lab, Fz, C3 and C4 only": (people.SAME_LAB[::2], lambda one: with_electrodes(one, ("Fz", "C3", "C4"))),
    "Emotiv Epoc X": (CONSUMER_CAP, None),
    "Other labs": (people.OTHER_LABS, None),
}


def warm_up(labelled, database):
    """The seconds of flashing so far and the strength, after each selection until the warm-up would end."""
    decoder = make_decoder("default", database, labelled.cap.labels)
    player, seconds, course = QuickPicks(labelled, decoder), 0.0, []
    for selection in labelled.selections:
        took_s = 0.0
        for took_s, chances in player.chances(selection.repetitions):
            if sure_of(chances) == selection.target or took_s >= min(LONGEST_SELECTION_S, LONGEST_S - seconds):
                break
        decoder.learn_target(selection.target)
        decoder.next_level()
        seconds += took_s
        course.append((seconds, decoder.strength()))
        if is_settled(decoder.strength()) or seconds >= LONGEST_S:
            break
    return course


def measure(path, row):
    labelled, database = people.load(path)
    change = ROWS[row][1]
    return warm_up(change(labelled) if change else labelled, database)[-1]


def main():
    people.prepare_databases()
    print("| | Clear | Weak | None | Median seconds | Median d' |\n" + "|---" * 6 + "|")
    for row, (paths, _) in ROWS.items():
        seconds, strengths = zip(*people.each(measure, [(path, row) for path in paths]), strict=True)
        grades = Counter(map(grade, strengths))
        print(
            f"| {row} | {grades['clear']} | {grades['weak']} | {grades['none']} | {np.median(seconds):.0f} "
            f"| {np.median([one.d_prime for one in strengths]):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()

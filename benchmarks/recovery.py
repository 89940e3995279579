"""Whether free aim recovers from picks that misled it, and whether its probabilities are honest at every pace.

python -m benchmarks.recovery         Real picks after three picks made by blinking, and after a minute on the table
python -m benchmarks.recovery pace    The share of wrong picks in bnci2015, by the time between flashes
"""

import sys

import numpy as np

from benchmarks import people
from benchmarks.free_aim import picks_of
from benchmarks.quick_picks import play_picks
from invaders.analysis.evaluation.free_aim_game import FreeAimScore
from invaders.analysis.evaluation.replay_game import games_of
from invaders.p300.choice import make_decoder

MISLEADING, PICKS = 3, 6
PACED = [path for path in people.OTHER_LABS if path.parent.name == "bnci2015"]
BLINK_UV, BLINK_FROM_S, BLINK_TO_S = 80.0, 0.35, 0.6
# The share of a blink at Fz that reaches each other electrode.
BLINK_SPREAD = {"Fz": 1.0, "C3": 0.4, "Cz": 0.45, "C4": 0.4, "P3": 0.2, "Pz": 0.2, "P4": 0.2}


def blinking(labelled):
    """The player blinks after every flash of the target."""
    samples, rate_hz = labelled.recording.data.samples.copy(), labelled.cap.rate_hz
    sizes = BLINK_UV * np.array([BLINK_SPREAD.get(label, 0.0) for label in labelled.cap.labels])
    blink = np.outer(np.hanning(round((BLINK_TO_S - BLINK_FROM_S) * rate_hz)), sizes)
    flashes = (flash for selection in labelled.selections for one in selection.repetitions for flash in one)
    for flash in (flash for flash in flashes if flash.is_target):
        start = round((flash.onset_s + BLINK_FROM_S) * rate_hz)
        samples[start : start + len(blink), labelled.cap.indices] += blink
    return people.with_samples(labelled, samples)


def on_the_table(labelled, noise_uv):
    """Each electrode has noise of its own, and no EEG."""
    noise = np.random.default_rng(0).standard_normal(labelled.recording.data.samples.shape)
    return people.with_samples(labelled, noise_uv * noise)


MISHAPS = {
    "Nothing": None,
    "Three picks by blinking": blinking,
    "On the table, 3 µV of noise": lambda one: on_the_table(one, 3.0),
    "On the table, 40 µV of noise": lambda one: on_the_table(one, 40.0),
}


def after(path, mishap, new_session=False):
    """The real picks that follow the mishap. A new session starts from the memory that the mishap left."""
    labelled, database = people.load(path)
    decoder = make_decoder("default", database, labelled.cap.labels)
    if change := MISHAPS[mishap]:
        play_picks(change(labelled), decoder, labelled.selections[-MISLEADING:])
    if new_session:
        decoder = make_decoder("default", database, labelled.cap.labels, memory=decoder.memory())
    return play_picks(labelled, decoder, labelled.selections[:PICKS])


def play(path):
    labelled, database = people.load(path)
    return [
        play_picks(labelled, make_decoder("default", database, labelled.cap.labels), game)
        for game in games_of(labelled)
    ]


def recovery():
    print("Right picks a minute\n| Before | Picks 1 to 3 | Picks 4 to 6 | Wrong | No shot |\n" + "|---" * 5 + "|")
    rows = [(mishap, False) for mishap in MISHAPS] + [("Three picks by blinking", True)]
    for mishap, new_session in rows:
        games = people.each(after, [(path, mishap, new_session) for path in people.SAME_LAB[::3]])
        early, late = (FreeAimScore.of([game[part] for game in games]) for part in (slice(3), slice(3, None)))
        picks = picks_of([games])
        wrong, none = sum(one.shot not in (None, one.target) for one in picks), sum(one.shot is None for one in picks)
        name = mishap + ", in the session before" * new_session
        print(f"| {name} | {early.right_per_minute:.1f} | {late.right_per_minute:.1f} | {wrong} | {none} |", flush=True)


def pace():
    print("| Recording | Between flashes | Picks | Shots | Wrong | Chance stated |\n" + "|---" * 6 + "|")
    for path, games in zip(PACED, people.each(play, [(path,) for path in PACED]), strict=True):
        onsets_s = [flash.onset_s for flash in people.load(path)[0].selections[0].repetitions[0]]
        shots = [pick for pick in picks_of([games]) if pick.chance]
        print(
            f"| {path.parent.name} {path.name[:6]} | {1000 * np.median(np.diff(onsets_s)):.0f} ms "
            f"| {len(picks_of([games]))} | {len(shots)} | {sum(one.shot != one.target for one in shots)} "
            f"| {np.mean([one.chance for one in shots]):.0%} |"
        )


if __name__ == "__main__":
    people.prepare_databases()
    {"": recovery, "pace": pace}["".join(sys.argv[1:])]()

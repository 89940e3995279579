"""The replay game with free aim on the real recordings, each person scored with a database that does not hold them.

python -m benchmarks.free_aim         Right and wrong picks, shots at nothing, and whether the chances are honest
python -m benchmarks.free_aim wait    A pick after five idle minutes, beside the same pick after none
python -m benchmarks.free_aim few     With six aliens left, as late in a wave
"""

import dataclasses
import itertools
import sys

import numpy as np

from benchmarks import people
from invaders.analysis.evaluation.free_aim_game import FreeAimScore, play_free_games, play_pick, posteriors
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import games_of
from invaders.engine.decoding.pipeline import Pipeline
from invaders.game.free_aim import sure_of
from invaders.game.grid import ALIENS
from invaders.p300.choice import make_decoder

IDLE_S = 300
WAITED_PICKS = 2
FEW = 6


def new_pipeline(cap, database):
    return Pipeline(cap, make_decoder("default", database, cap.labels))


def play(path, backwards=False):
    labelled, database = people.load(path)
    if backwards:
        labelled = dataclasses.replace(people.reversed_in_time(labelled), selections=tuple(games_of(labelled)[0]))
    return play_free_games(labelled, lambda cap: new_pipeline(cap, database))


def picks_of(everybody):
    return [pick for games in everybody for game in games for pick in game]


def print_shots_at_nothing(name, picks):
    shots, minutes = sum(pick.shot is not None for pick in picks), sum(pick.seconds for pick in picks) / 60
    print(f"{name}: {shots} shots in {minutes:.1f} minutes, or {shots / minutes:.3f} a minute", flush=True)


def accuracy():
    print("| | Right | Wrong | Right picks a minute | Chance stated | Shots that were right |\n" + "|---" * 6 + "|")
    for name, paths in (("Same lab", people.SAME_LAB), ("Other labs", people.OTHER_LABS)):
        played = people.each(play, [(path,) for path in paths])
        scores = np.array([dataclasses.astuple(FreeAimScore.of(games))[:3] for games in played])
        stated, hit = np.mean([(one.chance, one.shot == one.target) for one in picks_of(played) if one.chance], axis=0)
        print(f"| {name} | {' | '.join(people.shown(one, 3) for one in scores.T)} | {stated:.3f} | {hit:.3f} |")
        print("Right, by person:", *np.round(scores[:, 0], 2), flush=True)
    picks = picks_of(people.each(play, [(path,) for path in people.IDLE]))
    watched = [pick for pick in picks if pick.target is not None]
    right, shots = sum(one.shot == one.target for one in watched), sum(one.shot is not None for one in watched)
    print(f"The idle set, watching: {right} right and {shots - right} wrong of {len(watched)}")
    print_shots_at_nothing("The idle set, ignoring", [pick for pick in picks if pick.target is None])
    print_shots_at_nothing("Reversed in time", picks_of(people.each(play, [(path, True) for path in people.SAME_LAB])))


def after_idling(labelled, selection, idle_s):
    """A recording and its repetitions, in which the selection comes with no break after the EEG reversed in time."""
    data, rate_hz = labelled.recording.data, labelled.cap.rate_hz
    first = selection.repetitions[0]
    period_s = (first[-1].onset_s - first[0].onset_s) * len(first) / (len(first) - 1)
    start, before = round(first[0].onset_s * rate_hz), round((idle_s + 5) * rate_hz)
    # A mirror at the selection's start makes no step in the signal.
    samples = np.pad(data.samples[start:], ((before, 0), (0, 0)), "reflect")
    stamps_s = data.stamps_s[start] + (np.arange(len(samples)) - before) / rate_hz
    recording = dataclasses.replace(
        labelled.recording, data=dataclasses.replace(data, samples=samples, stamps_s=stamps_s)
    )
    orders = itertools.cycle(one for other in labelled.selections for one in other.repetitions)
    idle = [
        tuple(
            dataclasses.replace(lit, onset_s=timed.onset_s - earlier * period_s)
            for timed, lit in zip(first, next(orders), strict=True)
        )
        for earlier in range(round(idle_s / period_s), 0, -1)
    ]
    return recording, [*idle, *selection.repetitions], period_s


def waited(path, number, idle_s):
    """The repetitions from the start of watching to the shot, and whether it was right."""
    labelled, database = people.load(path)
    selection = labelled.selections[number]
    recording, repetitions, period_s = after_idling(labelled, selection, idle_s)
    pipeline, began_s = new_pipeline(labelled.cap, database), selection.repetitions[0][0].onset_s
    for posterior in posteriors(repetitions, pipeline, Playback(recording, pipeline.signal)):
        if posterior.until_s > began_s and (shot := sure_of(posterior.belief.posterior)) is not None:
            return (posterior.until_s - began_s) / period_s, shot == selection.target
    return np.nan, False


def wait():
    jobs = list(itertools.product(people.SAME_LAB, range(WAITED_PICKS)))
    fresh, late = (np.array(people.each(waited, [(*job, idle_s) for job in jobs])) for idle_s in (0, IDLE_S))
    for name, picks in (("With no wait", fresh), (f"After {IDLE_S} s", late)):
        right, shots = picks[:, 1].sum(), np.isfinite(picks[:, 0]).sum()
        print(f"{name}: {right:.0f} right and {shots - right:.0f} wrong of {len(picks)}")
    more = (late - fresh)[fresh[:, 1] * late[:, 1] == 1, 0]
    print(f"Of {len(more)} picks that were right both ways: {people.shown(more)} repetitions more", end=", ")
    print(f"median {np.median(more):.2f}:", *np.round(np.sort(more), 1))


def play_with_few(path):
    """One game in which only the target and five other aliens live. The other flashes stand for the decoys."""
    labelled, database = people.load(path)
    pipeline, random = new_pipeline(labelled.cap, database), np.random.default_rng(0)
    playback, picks = Playback(labelled.recording, pipeline.signal), []
    in_order = [one for one in labelled.selections if one.idle or one.target is not None]
    for selection in in_order if path in people.IDLE else games_of(labelled)[0]:
        aliens = sorted(random.permutation(ALIENS).tolist(), key=lambda alien: alien != selection.target)
        picks.append(play_pick(selection, pipeline, playback, frozenset(aliens[:FEW])))
    return picks


def few():
    for name, paths in (("Same lab", people.SAME_LAB), ("Other labs", people.OTHER_LABS), ("Idle set", people.IDLE)):
        picks = picks_of([people.each(play_with_few, [(path,) for path in paths])])
        print(f"{name}: {FreeAimScore.of([picks])}", flush=True)
    print_shots_at_nothing("The idle set, ignoring", [pick for pick in picks if pick.target is None])


if __name__ == "__main__":
    people.prepare_databases()
    {"": accuracy, "wait": wait, "few": few}["".join(sys.argv[1:])]()

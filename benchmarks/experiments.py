"""The experiments of Barachant and Congedo (arXiv:1409.0107), on the same-lab recordings.

python -m benchmarks.experiments

Prints the tables of docs/results.md and draws docs/images/experiments.png.
"""

import dataclasses
import functools
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks import people
from benchmarks.baselines import METHODS, Published, calibrated, epochs_of, fitted, from_database, labels_of
from invaders.analysis.evaluation.replay_game import auc
from invaders.engine.games.stopping import RepetitionRule
from invaders.game.grid import ALIENS
from invaders.game.rules import SHOTS_PER_LEVEL, Level
from invaders.p300.decoder import Belief, Flash

SIZES = (2, 5, 10, 20, 40)
DELAYS_MS = (-55, -28, 0, 28, 55)
JITTERS_MS = (0, 28, 55)
FIGURE = Path(__file__).parent.parent / "docs" / "images" / "experiments.png"


def halves(path):
    """The first half of the selections, cut into levels, to calibrate; a level of each of the rest, to test."""
    whole = people.selections(path)
    first, second = whole[: len(whole) // 2], whole[len(whole) // 2 :]
    train = [one[start : start + 5] for one in first for start in range(0, len(one), 5)]
    return train, [one[:SHOTS_PER_LEVEL] for one in second]


def first_repetitions(levels, count):
    return [levels[0][:count]] if count < 5 else levels[: count // 5]


def mistimed(levels, error_s):
    def wrong(repetition):
        flashes = tuple(Flash(flash.time_s - error_s(), flash.aliens) for flash in repetition.flashes)
        return dataclasses.replace(repetition, flashes=flashes)

    return [[(wrong(repetition), labels) for repetition, labels in level] for level in levels]


def repetitions_needed(scores, levels):
    """The game's rules on summed flash scores."""
    results = []
    for level, own in zip(levels, scores.reshape(len(levels), SHOTS_PER_LEVEL, -1), strict=True):
        lit = np.array([repetition.lit(ALIENS) for repetition, _ in level])
        played = Level(1, int((level[0][1] @ lit[0].astype(int)).argmax()))
        summed = np.einsum("rf,rfa->ra", own, lit).cumsum(axis=0)
        list(RepetitionRule().play(played, ({1: Belief(tuple(evidence), (), 0.0)} for evidence in summed)))
        results.append(played.repetitions_needed)
    return np.mean(results)


def one_person(path):
    """{(experiment, method): a value, or one for each step of the experiment}"""
    (labelled, database), (train, test), results = people.load(path), halves(path), {}

    def score(scorer, levels=test):
        return auc(scorer(levels), labels_of(levels))

    strangers = [one[::4] for other in people.SAME_LAB if other != path for one in people.selections(other)]
    for method in METHODS:
        scorer, rng = calibrated(method, train, database), np.random.default_rng(0)
        whole = auc(scores := scorer(test), labels_of(test))
        results["AUC, calibrated", method] = whole
        results["Repetitions a level, calibrated", method] = repetitions_needed(scores, test)
        generic = from_database(method, database) if method in METHODS[:2] else calibrated(method, strangers, None)
        results["AUC, from other people", method] = score(generic)
        results["size", method] = [score(calibrated(method, first_repetitions(train, n), database)) for n in SIZES]
        results["delay", method] = [
            score(scorer, mistimed(test, lambda ms=ms: ms / 1000)) if ms else whole for ms in DELAYS_MS
        ]
        results["jitter", method] = [
            score(scorer, mistimed(test, functools.partial(rng.uniform, -ms / 1000, ms / 1000))) if ms else whole
            for ms in JITTERS_MS
        ]
        if (later := path.with_name(path.name.replace("ses-1", "ses-2"))).exists():
            results["AUC, from own earlier session", method] = score(scorer, halves(later)[1])
            results["AUC, same sessions, from other people", method] = score(generic, halves(later)[1])

    # The database is in microvolts, and a recording in its own unit.
    unit = epochs_of(test).std() / np.median(database.arrays["people/amplitude"])
    borrowed = {"other people": database.arrays["paper/prototype"] * unit, "another montage": other_labs_prototype()}
    for source, prototype in borrowed.items():
        results[f"AUC, calibrated, P1 from {source}", "paper"] = score(fitted(Published(prototype), train))
    for method in METHODS[:2]:
        games = [[one.level.repetitions_needed for one in game] for game in people.play(labelled, database, method)]
        results["level", method] = [*np.mean(games, axis=0), np.nan][:9]
    same = dataclasses.replace(labelled, selections=labelled.selections[-len(test) :])
    game = people.play(same, database)[0]
    results["Repetitions, same levels, no calibration", "default"] = np.mean([x.level.repetitions_needed for x in game])
    return results


def other_labs_prototype():
    levels = people.selections(next(path for path in people.OTHER_LABS if path.parent.name == "bi2012"))
    return epochs_of(levels)[labels_of(levels)].mean(axis=0)


PANELS = {
    "size": (SIZES, "Repetitions of calibration", "AUC"),
    "delay": (DELAYS_MS, "Delay added after calibration (ms)", "AUC"),
    "jitter": (JITTERS_MS, "Largest jitter, either way (ms)", "AUC"),
    "level": (range(1, 10), "Level, with no calibration", "Repetitions"),
}


def draw(results):
    figure = Figure(figsize=(10, 7), layout="constrained")
    for axes, (name, (steps, across, up)) in zip(figure.subplots(2, 2).flat, PANELS.items(), strict=True):
        for method in METHODS:
            if values := [row for row in results.get((name, method), []) if not np.isnan(row).any()]:
                mean, half = people.interval(values)
                axes.plot(steps, mean, "o-", label=method)
                axes.fill_between(steps, mean - half, mean + half, alpha=0.12)
                print(name, method, *(f"{step}: {value:.3f}" for step, value in zip(steps, mean, strict=True)))
        axes.set(xlabel=across, ylabel=up, xticks=list(steps))
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(FIGURE, dpi=90)


def main():
    people.prepare_databases()
    results = {}
    for person in people.each(one_person, [(path,) for path in people.SAME_LAB]):
        for key, value in person.items():
            results.setdefault(key, []).append(value)
    print(f"| | {' | '.join(METHODS)} |\n|{'---|' * (len(METHODS) + 1)}")
    for name in sorted({name for name, _ in results} - set(PANELS)):
        cells = [people.shown(results[name, method]) if (name, method) in results else "" for method in METHODS]
        print(f"| {name} | {' | '.join(cells)} |")
    draw(results)


if __name__ == "__main__":
    main()

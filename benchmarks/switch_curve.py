"""Hits against false triggers of the brain-switch on $INVADERS_EEG/imagery, beside triggers at random times."""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from invaders.analysis.evaluation.imagery_runs import read_run
from invaders.analysis.evaluation.switch_evaluation import evaluate_switch, train_switch
from invaders.imagery.choice import choose_method
from invaders.imagery.guard import ArtefactMonitor
from invaders.imagery.memory import from_memory
from invaders.imagery.scoring import are_hits, score_triggers
from invaders.imagery.switch import look_at
from invaders.imagery.trigger import CAUTIONS, Evidence, Trigger
from invaders.imagery.windows import Windows

RUNS = (4, 8, 12)
SITES = {
    "motor": ("FC3", "FC4", "C3", "C1", "C2", "C4", "CP3", "CP4"),
    # The control. They see the cue, and little of the hand areas.
    "occipital": ("PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2"),
}
COLOURS = {"default": "tab:blue", "paper": "tab:orange"}


def read(path, electrodes):
    run = read_run(path)
    electrodes = [label for name in electrodes for label in SITES.get(name, [name])]
    labels = tuple(label if not electrodes or label in electrodes else None for label in run.cap.labels)
    return replace(run, cap=replace(run.cap, labels=labels))


def add_electrodes_option(parser):
    parser.add_argument("--electrodes", nargs="+", default=[], help=f"use only these, or one of {', '.join(SITES)}")


def any_cap():
    """The game refuses a cap with no motor electrode, which the control is."""
    return mock.patch("invaders.engine.decoding.switch_stage.covers_motor_cortex", return_value=True)


def sweep(run, detector, memory):
    """The triggers at each of CAUTIONS, from scores that are worked out once. They must agree with the game's."""
    labels = sorted(filter(None, run.cap.labels))
    method = choose_method(detector, labels, run.cap.rate_hz)
    learnt = from_memory(memory, method, labels).calibration
    windows = Windows(len(labels), round(method.detector.window_s * method.rate_hz), method.step)
    monitor, evidence = ArtefactMonitor(learnt.guard, method.step_s), Evidence(method, learnt.separation)
    steps = []
    for window in windows.slide(run.samples[[run.cap.labels.index(label) for label in labels]]):
        look = look_at(method, window)
        score = float(method.detector.scores(learnt.detector, look.features[None])[0])
        clean = method.published or monitor.is_clean(look.guarded)
        value = score if method.published else evidence.update(score / learnt.spread if clean else None)
        steps.append((windows.heard / method.rate_hz, value, clean))
    triggers = [Trigger(method, learnt.separation, caution) for caution in CAUTIONS]
    swept = [np.array([time_s for time_s, *step in steps if trigger.update(*step)]) for trigger in triggers]
    live = evaluate_switch(run, detector, memory).triggers_s
    np.testing.assert_allclose(swept[np.abs(CAUTIONS - learnt.caution).argmin()], live, atol=0.01)
    return live, swept


def rates(triggers_s, run):
    score = score_triggers(triggers_s, run.trials_s, run.recording.duration_s)
    return score.false_per_minute, score.hit_rate, score.precision


def at_random(run, count, random):
    draws = np.sort(random.uniform(0, run.recording.duration_s, (100, count)))
    return np.mean([rates(triggers_s, run) for triggers_s in draws], axis=0)


def measure(detector, people):
    points, curves, held, delays_s, outcomes = [], [], [], [], []
    for *training, test in people:
        memory, result = train_switch(training, detector)
        live, swept = sweep(test, detector, memory)
        points.append(rates(live, test))
        curves.append([rates(triggers_s, test) for triggers_s in swept])
        held.append((result.false_per_minute, result.hit_rate))
        outcomes.append(result.outcome)
        hits_s = live[are_hits(live, test.trials_s)]
        delays_s += [hit_s - test.trials_s[test.trials_s[:, 0] <= hit_s, 0].max() for hit_s in hits_s]
    (false, hit, precision), errors = np.mean(points, axis=0), np.std(points, axis=0, ddof=1) / np.sqrt(len(points))
    print(
        f"\n{detector}: hit rate {hit:.2f} ± {errors[1]:.2f} ({np.min(points, axis=0)[1]:.2f} to "
        f"{np.max(points, axis=0)[1]:.2f}), {false:.2f} ± {errors[0]:.2f} false a minute, precision {precision:.2f}, "
        f"median delay {np.median(delays_s):.1f} s"
    )
    print("training foretold {1:.2f} with {0:.2f}:".format(*np.mean(held, axis=0)), *sorted(outcomes))
    curve = np.mean(curves, axis=0)
    print("caution  hit rate  false a minute")
    for caution, (false, hit, _) in list(zip(CAUTIONS, curve, strict=True))[::2]:
        print(f"{caution:7.2f}  {hit:8.2f}  {false:14.2f}")
    return np.array(points), curve


def draw(results, chance, path):
    figure = Figure((7, 4.6), layout="constrained")
    axes = figure.subplots()
    for detector, (points, curve) in results.items():
        axes.plot(*curve.T[:2], color=COLOURS[detector], label=f"{detector}, caution -0.5 to 2")
        axes.plot(*points.T[:2], ".", color=COLOURS[detector], alpha=0.35)
        axes.plot(*points.mean(axis=0)[:2], "o", color=COLOURS[detector], markeredgecolor="black")
    axes.plot(*chance.T[:2], "--", color="grey", label="triggers at random times")
    axes.plot([], "o", color="white", markeredgecolor="black", label="as trained, mean")
    axes.plot([], ".", color="grey", label="as trained, one person")
    axes.set(xlabel="False triggers a minute", ylabel="Hit rate", xlim=(-0.1, 6), ylim=(0, 1.03))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--test-run", type=int, choices=RUNS, default=12, help="the other two are for training")
    parser.add_argument("--detector", choices=COLOURS, help="only this one")
    add_electrodes_option(parser)
    parser.add_argument("--plot", type=Path, help="an image to write")
    given = parser.parse_args()
    folder = Path(os.environ["INVADERS_EEG"], "imagery")
    order = sorted(RUNS, key=lambda number: number == given.test_run)
    people = [
        [read(folder / f"{last.name[:4]}R{number:02}.edf", given.electrodes) for number in order]
        for last in sorted(folder.glob("S*R12.edf"))
    ]
    print(f"{len(people)} people, run {given.test_run}; ± is the standard error over people")
    results = {name: measure(name, people) for name in COLOURS if given.detector in (None, name)}
    random = np.random.default_rng(0)
    chance = np.mean([[at_random(runs[-1], count, random) for count in range(0, 25, 4)] for runs in people], axis=0)
    print("\n12 random triggers: {:.2f} false a minute, hit rate {:.2f}, precision {:.2f}".format(*chance[3]))
    if given.plot:
        draw(results, chance, given.plot)


if __name__ == "__main__":
    with threadpool_limits(1), any_cap():
        main()

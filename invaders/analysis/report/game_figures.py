"""The figures that show the game: scores, levels, timing and the brain-switch."""

import itertools
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from invaders.analysis.report.decoding import Decoding
from invaders.analysis.report.style import GREY, OTHER, TARGET, new_figure
from invaders.arrays import Array
from invaders.game.frames import FrameTiming
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.session.levels import LoggedLevel


def scores_figure(decoding: Decoding) -> Figure:
    figure = new_figure(2.9)
    spread, roc = figure.subplots(1, 2, width_ratios=(2.3, 1))
    scores, is_target = decoding.scores, decoding.is_target
    edges = np.histogram_bin_edges(scores, int(np.clip(np.sqrt(len(scores)), 8, 40))).tolist()
    for name, chosen, colour in (("Target", is_target, TARGET), ("Non-target", ~is_target, OTHER)):
        label = f"{name} (n = {chosen.sum()})"
        spread.hist(scores[chosen], edges, density=True, histtype="stepfilled", alpha=0.45, color=colour, label=label)
    spread.set(xlabel="Score of a single flash", ylabel="Density")
    spread.legend()
    thresholds = np.append(np.inf, np.unique(scores)[::-1])
    false, true = (
        1 - np.searchsorted(np.sort(scores[chosen]), thresholds) / chosen.sum() for chosen in (~is_target, is_target)
    )
    roc.plot([0, 1], [0, 1], color=GREY, linewidth=0.7, linestyle="--")
    roc.plot(false, true, color="black", clip_on=False)
    roc.set(xlabel="False positive rate", ylabel="True positive rate", xlim=(0, 1), ylim=(0, 1), aspect="equal")
    return figure


def levels_figure(levels: Sequence[LoggedLevel], decoding: Decoding | None) -> Figure:
    paths: dict[str, Array] = {}
    if decoding:
        paths["Adaptation"] = np.array([belief.adaptation for belief in decoding.beliefs])
        delays_ms = 1000 * np.array([belief.delay_s for belief in decoding.beliefs], float)
        if np.isfinite(delays_ms).any():
            paths["Delay (ms)"] = delays_ms
    figure = new_figure(2.4 + 1.3 * len(paths))
    panels = figure.subplots(1 + len(paths), sharex=True, squeeze=False, height_ratios=[1.5] + [1] * len(paths))[:, 0]
    for outcome, colour in (("hit", OTHER), ("lost", TARGET), ("unfinished", GREY)):
        if bars := {number: len(one.counted) for number, one in enumerate(levels, 1) if one.outcome == outcome}:
            panels[0].bar(list(bars), list(bars.values()), 0.7, color=colour, label=outcome.capitalize())
    most = max(SHOTS_PER_LEVEL, *(len(one.counted) for one in levels))
    panels[0].set(ylabel="Repetitions", ylim=(0, most), xlim=(0.4, len(levels) + 0.6))
    figure.legend(loc="outside upper right", ncols=3)
    for axes, (name, values) in zip(panels[1:], paths.items(), strict=True):
        assert decoding
        axes.plot(decoding.places, values, ".-", color="black", markersize=4, linewidth=0.8, clip_on=False)
        axes.set(ylabel=name, ylim=(0, 1) if name == "Adaptation" else (np.nanmin(values) - 20, np.nanmax(values) + 20))
    for number, (before, level) in enumerate(itertools.pairwise(levels), 2):
        for axes in panels if level.game != before.game else ():
            axes.axvline(number - 0.5, color=GREY, linewidth=0.7, linestyle="--")
    panels[-1].set_xlabel("Level" if levels[-1].game == 1 else "Level, counted through all games")
    _whole_numbers(panels[-1])
    figure.align_ylabels()
    return figure


def _whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def timing_figure(intervals_ms: Array, timings: Sequence[FrameTiming]) -> Figure:
    figure = new_figure(2.5)
    panels = figure.subplots(1, 1 + bool(timings), squeeze=False)[0]
    panels[0].hist(intervals_ms, 60, range=(intervals_ms.min() - 5, intervals_ms.max() + 5), color=OTHER)
    panels[0].set(xlabel="From one flash to the next (ms)", ylabel="Flashes")
    if timings:
        numbers = np.arange(1, len(timings) + 1)
        longest_ms = np.array([1000 * timing.longest_s for timing in timings])
        dropped = np.array([timing.dropped > 0 for timing in timings])
        panels[1].axhline(1000 / timings[-1].refresh_hz, color=GREY, linewidth=0.7, label="One refresh")
        panels[1].plot(numbers[~dropped], longest_ms[~dropped], ".", color=OTHER)
        if dropped.any():
            panels[1].plot(numbers[dropped], longest_ms[dropped], "x", color=TARGET, label="With dropped frames")
        panels[1].set(xlabel="Repetition", ylabel="Longest frame (ms)", ylim=(0, 1.35 * longest_ms.max() or 1))
        panels[1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panels[1].legend(loc="upper right", ncols=2)
    return figure


def switch_figure(trials_s: Sequence[tuple[float, float]], triggers_s: Sequence[float]) -> Figure:
    figure = new_figure(1.4)
    axes = figure.add_subplot(xlabel="Time in the session (s)", yticks=[], ylim=(0, 1))
    spans_s = [(start_s, end_s - start_s) for start_s, end_s in trials_s]
    axes.broken_barh(spans_s, (0, 0.7), color=OTHER, alpha=0.35, linewidth=0, label="Imagery trial")
    axes.vlines(triggers_s, 0, 1, color=TARGET, label="Trigger")
    axes.spines["left"].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2)
    return figure

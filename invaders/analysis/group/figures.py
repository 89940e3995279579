"""The figures of the page across participants."""

import itertools
import math
import textwrap

import numpy as np
from matplotlib.figure import Figure

from invaders.analysis.group.measures import P300_WINDOW_S, SHOWN_SITES
from invaders.analysis.group.summary import OUTCOMES, Summary, mean_and_margin
from invaders.analysis.report.eeg_figures import time_axis
from invaders.analysis.report.responses import TIMES_S
from invaders.analysis.report.style import GREY, OTHER, TARGET, new_figure

# The rest of Okabe and Ito's palette.
_COLOURS = (OTHER, TARGET, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_VISIT_STYLES = ("-", "--", ":", "-.")


def _colours(summary: Summary) -> dict[str, str]:
    """A condition has the same colour at every visit, and practice is grey."""
    names = dict.fromkeys(summary.name(one) for one in summary.conditions if not summary.places[one].practice)
    colours = dict(zip(names, itertools.cycle(_COLOURS), strict=False))
    return {one: colours.get(summary.name(one), GREY) for one in summary.conditions}


def outcomes_figure(summary: Summary) -> Figure | None:
    """Of the measures that are not the same for all."""
    seen = {
        one: {value for name in summary.conditions for value in summary.values(one, name).values()} for one in OUTCOMES
    }
    if not (measures := [one for one in OUTCOMES if len(seen[one]) > 1]):
        return None
    columns = 3 if len(measures) in (1, 2, 3, 5, 6, 9) else 4
    rows, colours = math.ceil(len(measures) / columns), _colours(summary)
    figure = new_figure((2.5 if len(summary.visits) == 1 else 2.9) * rows)
    for panel, measure in enumerate(measures, 1):
        names = [name for name in summary.conditions if summary.values(measure, name)]
        slanted = len(names) * max(map(len, names)) > 90 // columns
        axes = figure.add_subplot(rows, columns, panel, title=measure.title, xlim=(-0.5, len(names) - 0.5))
        values = [summary.values(measure, name) for name in names]
        for person in dict.fromkeys(person for some in values for person in some):
            own = [some.get(person, np.nan) for some in values]
            axes.plot(own, ".-", color=GREY, linewidth=0.6, markersize=3, alpha=0.6)
        for place, name in enumerate(names):
            if estimate := summary.estimate(measure, name):
                axes.plot([place + 0.12] * 2, estimate.interval or [np.nan] * 2, color=colours[name], linewidth=2)
                axes.plot(place + 0.12, estimate.mean, "o", color=colours[name])
        labels = [textwrap.fill(name, 20) for name in names]
        axes.set_xticks(range(len(names)), labels, rotation=35 * slanted, ha="right" if slanted else "center")
    return figure


def grand_average_figure(summary: Summary) -> Figure | None:
    compared = [name for name in summary.conditions if not summary.places[name].practice]
    sites = [site for site in SHOWN_SITES if any(len(summary.waves(site, name)) for name in compared)]
    if not sites:
        return None
    figure = new_figure(5.0)
    panels = figure.subplots(2, len(sites), sharex=True, sharey="row", squeeze=False)
    lines = {}
    for site, (above, below) in zip(sites, panels.T, strict=True):
        above.set_title(site)
        for axes in (above, below):
            time_axis(axes)
            axes.set_xticks([0, 300, 600])
        below.axvspan(*(1000 * edge_s for edge_s in P300_WINDOW_S), color=GREY, alpha=0.12, linewidth=0)
        for name, colour in _colours(summary).items():
            if name in compared and len(waves := summary.waves(site, name)):
                style = _VISIT_STYLES[summary.visits.index(summary.places[name].visit) % len(_VISIT_STYLES)]
                above.plot(1000 * TIMES_S, waves[:, 0].mean(axis=0), color=colour, linewidth=0.5, linestyle=style)
                above.plot(1000 * TIMES_S, waves[:, 1].mean(axis=0), color=colour, linestyle=style)
                mean, margin = mean_and_margin(waves[:, 1] - waves[:, 0])
                below.fill_between(1000 * TIMES_S, mean - margin, mean + margin, color=colour, alpha=0.15, linewidth=0)
                [lines[name]] = below.plot(1000 * TIMES_S, mean, color=colour, linestyle=style)
    panels[0, 0].set_ylabel("Response (µV)")
    panels[1, 0].set_ylabel("Difference (µV)")
    figure.supxlabel("Time from the flash (ms)", fontsize=9)
    # A label that begins with an underscore would be dropped.
    figure.legend(lines.values(), [f" {name}" for name in lines], loc="outside upper right", ncols=min(len(lines), 4))
    return figure

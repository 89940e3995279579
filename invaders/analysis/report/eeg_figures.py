"""The figures that show the EEG: responses, scalp maps and channel quality."""

import math
from collections.abc import Sequence

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from invaders.analysis.report.channels import GRADES, Channels
from invaders.analysis.report.responses import TIMES_S, Responses
from invaders.analysis.report.style import BAD, GOOD, GREY, NOISY, OTHER, TARGET, new_figure
from invaders.arrays import Array
from invaders.eeg.electrodes import positions
from invaders.eeg.montage import match

MAP_TIMES_MS = (150, 200, 250, 300, 350, 400, 500, 600)
MAP_WINDOW_MS = 50

_TIMES_MS = 1000 * TIMES_S
_PANELS = ("Fz", "Cz", "Pz", "Oz", "C3", "C4", "P3", "P4", "PO7", "PO8", "F3", "F4", "T7", "T8", "CPz", "POz")
_HEAD_M = 0.095
_WILD_RATIO = 2.5


def _flat(labels: Sequence[str]) -> Array:
    """Seen from above, with distance from the vertex kept and the nasion on the head's circle."""
    x, y, z = positions(labels).T
    radius, bearing = _HEAD_M * np.arccos(np.clip(z, -1, 1)) / (np.pi / 2), np.arctan2(y, x)
    return np.column_stack([radius * np.cos(bearing), radius * np.sin(bearing)])


def front_to_back(labels: Sequence[str | None]) -> list[int]:
    def place(index: int) -> tuple[float, ...]:
        if not (label := labels[index]):
            return (math.inf,)
        x, y, z = positions([label])[0]
        return -round(math.degrees(math.atan2(y, math.hypot(x, z))) / 18), x

    return sorted(range(len(labels)), key=place)


def time_axis(axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)
    axes.set_xlim(-200, 800)


def responses_figure(responses: Responses, channels: Channels, labels: Sequence[str | None]) -> Figure:
    wanted = [*match(labels, _PANELS).values(), *range(len(labels))]
    chosen = list(dict.fromkeys(wanted))[: len(_PANELS)]
    shown = [index for index in front_to_back(labels) if index in chosen]
    columns = min(len(shown), 5 if len(shown) in (5, 9, 10, 13, 14, 15) else 4)
    rows = math.ceil(len(shown) / columns)
    figure = new_figure(0.7 + 1.7 * rows)
    kinds = (("Non-target", responses.other, OTHER), ("Target", responses.target, TARGET))
    reaches = np.max([(np.abs(one.mean) + one.margin)[shown].max(axis=1) for _, one, _ in kinds], axis=0)
    # A wild channel would flatten all the others, so it gets a scale of its own.
    shared = reaches[reaches <= _WILD_RATIO * np.median(reaches)].max()
    for panel, index in enumerate(shown):
        wild, reach = reaches[panel] > shared, 1.05 * max(shared, reaches[panel]) or 1.0
        axes = figure.add_subplot(rows, columns, panel + 1, ylim=(-reach, reach), xticks=[0, 300, 600])
        time_axis(axes)
        for name, average, colour in kinds:
            mean, margin = average.mean[index], average.margin[index]
            axes.fill_between(_TIMES_MS, mean - margin, mean + margin, color=colour, alpha=0.2, linewidth=0)
            axes.plot(_TIMES_MS, mean, color=colour, label=f"{name} (n = {average.epochs})")
        notes = ", ".join(["bad"] * (not channels.good[index]) + ["own scale"] * bool(wild))
        axes.set_title(channels.names[index] + (f" ({notes})" if notes else ""), pad=2)
        axes.tick_params(labelleft=panel % columns == 0 or wild)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2, reverse=True)
    figure.supxlabel("Time from the flash marker (ms)", fontsize=9)
    figure.supylabel(f"Amplitude ({responses.unit})", fontsize=9)
    return figure


def mapped_channels(channels: Channels, labels: Sequence[str | None]) -> list[int]:
    """The good electrodes of known position, if they span an area; else none."""
    placed = {label: index for index, label in enumerate(labels) if label and channels.good[index]}
    if len(placed) < 4:
        return []
    points, first = np.unique(_flat(list(placed)).round(4), axis=0, return_index=True)
    spanning = len(points) >= 4 and np.linalg.matrix_rank(points - points.mean(axis=0), tol=0.01) == 2
    return sorted(np.array(list(placed.values()))[first].tolist()) if spanning else []


def difference_figure(responses: Responses, channels: Channels, labels: Sequence[str | None]) -> Figure:
    mapped = mapped_channels(channels, labels)
    figure = new_figure(4.3 if mapped else 2.7)
    rows = figure.add_gridspec(2, 1, height_ratios=(1.5, 2.8)) if mapped else figure.add_gridspec(1, 1)
    axes = figure.add_subfigure(rows[-1]).add_subplot(
        xlabel="Time from the flash marker (ms)", ylabel=f"Difference ({responses.unit})"
    )
    time_axis(axes)
    difference = responses.difference[channels.good if channels.good.any() else slice(None)]
    axes.plot(_TIMES_MS, difference.T, color=GREY, linewidth=0.7)[0].set_label("Each channel")
    axes.plot(_TIMES_MS, np.sqrt((difference**2).mean(axis=0)), color="black", label="Root mean square")
    axes.legend(loc="upper left", frameon=True, edgecolor="none")
    if not mapped:
        return figure
    above = figure.add_subfigure(rows[0])
    points = _flat([labels[index] or "" for index in mapped])
    windows = np.abs(_TIMES_MS - np.array(MAP_TIMES_MS)[:, None]) <= MAP_WINDOW_MS / 2
    maps = [responses.difference[mapped][:, window].mean(axis=1) for window in windows]
    reach = float(np.abs(maps).max()) or 1.0
    heads = above.subplots(1, len(maps))
    for head, time_ms, values in zip(heads, MAP_TIMES_MS, maps, strict=True):
        image, _ = mne.viz.plot_topomap(
            values,
            points,
            axes=head,
            sphere=_HEAD_M,
            extrapolate="local",
            vlim=(-reach, reach),
            cmap="RdBu_r",
            contours=0,
            show=False,
        )
        head.set_title(f"{time_ms} ms")
        axes.axvline(time_ms, color=GREY, linewidth=0.5, linestyle=":")
    above.colorbar(image, ax=heads, shrink=0.6, aspect=10, pad=0.015, label=responses.unit)
    return figure


def quality_figure(channels: Channels, labels: Sequence[str | None], start_s: float) -> Figure:
    order, colours = front_to_back(labels), (GOOD, NOISY, BAD)
    figure = new_figure(1.0 + (0.17 if len(order) <= 32 else 0.12) * len(order))
    axes = figure.add_subplot(xlabel="Time in the session (s)")
    spans_s = channels.spans_s - start_s
    # Between two windows there is a cell that stays blank, and that only an outage makes wide enough to see.
    spans_s[:-1, 1] = np.where(spans_s[1:, 0] - spans_s[:-1, 1] < 0.2, spans_s[1:, 0], spans_s[:-1, 1])
    cells = np.full((len(order), 2 * len(spans_s) - 1), np.nan)
    cells[:, ::2] = channels.grades[:, order].T
    edges_s, rows = np.maximum.accumulate(spans_s.ravel()), np.arange(len(order) + 1) - 0.5
    axes.pcolormesh(edges_s, rows, cells, cmap=ListedColormap(colours), vmin=0, vmax=2, rasterized=True)
    axes.hlines(rows, edges_s[0], edges_s[-1], color="white", linewidth=0.8)
    axes.set_yticks(range(len(order)), [channels.names[index] for index in order], fontsize=8)
    axes.invert_yaxis()
    patches = [Patch(color=colour, label=grade) for grade, colour in zip(GRADES, colours, strict=True)]
    figure.legend(handles=patches, loc="outside upper right", ncols=3)
    return figure

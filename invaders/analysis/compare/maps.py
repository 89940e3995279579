"""The two figures of a pair of tasks: power on the cortex, and connections."""

import io
import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyArrowPatch

from invaders.analysis.compare.contrast import ALPHA
from invaders.analysis.compare.pairs import Pair
from invaders.analysis.compare.views import View, area_centres_mm, view
from invaders.arrays import Array
from invaders.imagery.network.head import template_head
from invaders.imagery.network.spectra import BANDS_HZ

BAND_NAMES = [f"{low}\N{EN DASH}{high} Hz" for low, high in BANDS_HZ]
BAND_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#8e44ad", "#c99700")
_WIDTH_IN, _DPI = 10, 200
_GAP_MM = 6
_NODE_MM = 4.5
_DASHES = (0, (4, 1.2))


def power_map(pair: Pair) -> bytes:
    """A JPEG with a row for each band."""
    views = {name: view(name, inflated=True) for name in ("Left", "Left, medial", "Top", "Right, medial", "Right")}
    # The scale reaches at least the threshold, so that noise does not look strong.
    limit = max(float(np.abs(pair.area_t).max()), pair.threshold, 1) * 1.05
    scale = ScalarMappable(Normalize(-limit, limit), colormaps["RdBu_r"])
    figure = Figure((_WIDTH_IN, 10.2), _DPI)
    grid = figure.add_gridspec(len(BANDS_HZ), 1, left=0.04, right=1, bottom=0.075, top=0.97, hspace=0.03)
    for band, (t, p) in enumerate(zip(pair.area_t, pair.area_p, strict=True)):
        axes = figure.add_subplot(grid[band])
        pictures = [shown.paint(scale.to_rgba(t)[:, :3], p <= ALPHA) for shown in views.values()]
        _side_by_side(axes, views, pictures, titled=band == 0)
        axes.text(
            -0.012, 0.5, BAND_NAMES[band], transform=axes.transAxes, rotation=90, ha="right", va="center", size=11
        )
    bar = figure.colorbar(scale, figure.add_axes((0.3, 0.046, 0.44, 0.013)), orientation="horizontal")
    bar.set_label(f"t of log power, {_short(pair.tasks[1])} minus {_short(pair.tasks[0])}", parse_math=False)
    for sign in (-1, 1):
        bar.ax.axvline(sign * pair.threshold, color="black", linewidth=1.5)
    return _jpeg(figure)


def connection_map(pair: Pair) -> bytes:
    """A JPEG of the cortex as if it were glass."""
    names = template_head().area_names
    views = {name: view(name, inflated=False) for name in ("Left", "Top", "Back")}
    figure = Figure((_WIDTH_IN, 4.5), _DPI)
    axes = figure.add_axes((0, 0.08, 1, 0.85))
    pictures = [1 - 0.55 * (1 - shown.paint(np.ones((len(names), 3)))) for shown in views.values()]
    offsets = _side_by_side(axes, views, pictures, titled=True)
    ends = sorted({area for connection in pair.connections for area in connection.areas})
    for shown, offset in zip(views.values(), offsets, strict=True):
        places = dict(zip(ends, _apart(area_centres_mm()[ends] @ shown.axes[:2].T + offset).tolist(), strict=True))
        for connection in reversed(pair.connections):
            arc = FancyArrowPatch(
                places[connection.areas[0]],
                places[connection.areas[1]],
                arrowstyle="-",
                connectionstyle=f"arc3,rad={0.1 * connection.band - 0.15}",  # two bands of one pair stay apart
                color=BAND_COLOURS[connection.band],
                linewidth=1.6 if connection.p <= ALPHA else 0.7,
                linestyle="-" if connection.t > 0 else _DASHES,
                capstyle="butt",
            )
            axes.add_patch(arc)
        for area, (x, y) in places.items():
            side, number = names[area].split()
            axes.add_patch(Circle((x, y), _NODE_MM, facecolor="white", edgecolor="0.2", linewidth=0.6, zorder=3))
            axes.text(x, y, side[0].upper() + number, size=5.5, ha="center", va="center_baseline", zorder=4)
    keys = [Line2D([], [], color=colour, label=band) for colour, band in zip(BAND_COLOURS, BAND_NAMES, strict=True)]
    keys += [
        Line2D([], [], color="0.2", linestyle=_DASHES, label=f"higher in {_short(pair.tasks[0])}"),
        Line2D([], [], color="0.2", label=f"higher in {_short(pair.tasks[1])}"),
    ]
    legend = figure.legend(handles=keys, loc="lower center", ncols=len(keys), frameon=False, fontsize=8.5)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return _jpeg(figure)


def _side_by_side(axes: Axes, views: dict[str, View], pictures: Sequence[Array], *, titled: bool) -> list[Array]:
    """Draw the views at one scale. Gives how far each was moved, in millimetres."""
    height = max(shown.extent_mm[3] - shown.extent_mm[2] for shown in views.values())
    offsets, x = [], 0.0
    for (name, shown), picture in zip(views.items(), pictures, strict=True):
        left, right, bottom, top = shown.extent_mm
        extent = (x, x + right - left, (bottom - top) / 2, (top - bottom) / 2)
        axes.imshow(np.rint(255 * picture).astype(np.uint8), extent=extent)
        if titled:
            axes.text(x + (right - left) / 2, height / 2 + 2, name, ha="center", va="bottom", size=11)
        offsets.append(np.array([x - left, -(bottom + top) / 2]))
        x += right - left + _GAP_MM
    axes.set(xlim=(-_GAP_MM, x), ylim=(-height / 2, height / 2))
    axes.set_axis_off()
    return offsets


def _apart(places: Array) -> Array:
    """Nudge nodes until none covers another."""
    for _ in range(50):
        gaps = places[:, None] - places
        distances = np.linalg.norm(gaps, axis=2, keepdims=True) + 1e-9
        places = places + 0.3 * np.sum(gaps / distances * (2.3 * _NODE_MM - distances).clip(0), axis=1)
    return places


def _short(task: str) -> str:
    return task if len(task) <= 16 else f"{task[:15]}\N{HORIZONTAL ELLIPSIS}"


def _jpeg(figure: Figure) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        # The font lacks some scripts. The page's captions give the tasks' names in any.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(content, format="jpeg", pil_kwargs={"quality": 93, "subsampling": 0})
    return content.getvalue()

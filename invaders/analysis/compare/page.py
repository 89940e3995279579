"""A comparison as one self-contained page, and as JSON."""

import base64
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import jinja2
import numpy as np

from invaders import __version__
from invaders.analysis.compare import maps
from invaders.analysis.compare.contrast import ALPHA, PERMUTATIONS
from invaders.analysis.compare.pairs import FEATURE_SETS, Pair
from invaders.analysis.compare.task_runs import TaskRuns
from invaders.config.paths import ASSETS
from invaders.imagery.network.head import HEAD_FOLDER, template_head
from invaders.imagery.network.spectra import BANDS_HZ

_AREAS_LISTED = 20


def describe(runs: TaskRuns, pairs: Sequence[Pair]) -> dict[str, Any]:
    names = template_head().area_names
    return {
        "runs": [str(path) for path in runs.paths],
        "electrodes": runs.electrodes,
        "bands_hz": BANDS_HZ,
        "areas": names,
        "pairs": [
            {
                "tasks": pair.tasks,
                "trials": pair.trials,
                "accuracy": {name: asdict(accuracy) for name, accuracy in pair.accuracy.items()},
                "power": {"t": pair.area_t.round(3).tolist(), "p": pair.area_p.tolist()},
                "connections": [
                    {
                        "areas": [names[area] for area in connection.areas],
                        "band_hz": BANDS_HZ[connection.band],
                        "t": round(connection.t, 3),
                        "p": connection.p,
                    }
                    for connection in pair.connections
                ],
            }
            for pair in pairs
        ],
    }


def render(runs: TaskRuns, pairs: Sequence[Pair], warnings: Sequence[str]) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string((ASSETS / "compare.html").read_text(encoding="utf-8"))
    return template.render(
        runs=runs,
        sections=[_section(pair) for pair in pairs],
        warnings=warnings,
        feature_sets=FEATURE_SETS,
        areas=template_head().area_names,
        bands=maps.BAND_NAMES,
        alpha=ALPHA,
        permutations=PERMUTATIONS,
        version=__version__,
        licence=(HEAD_FOLDER / "LICENSE-FreeSurfer.txt").read_text(encoding="utf-8"),
    )


def _section(pair: Pair) -> dict[str, Any]:
    order = np.argsort(-np.abs(pair.area_t), axis=None, kind="stable")[:_AREAS_LISTED]
    return {
        "pair": pair,
        "power_jpeg": base64.b64encode(maps.power_map(pair)).decode(),
        "connections_jpeg": base64.b64encode(maps.connection_map(pair)).decode(),
        "strongest": list(zip(*np.unravel_index(order, pair.area_t.shape), strict=True)),
        "areas_passing": int((pair.area_p <= ALPHA).any(axis=0).sum()),
        "connections_passing": sum(connection.p <= ALPHA for connection in pair.connections),
    }

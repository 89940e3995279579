"""The template head: fsaverage's cortex, its Brodmann areas, and the lead field of a three-layer BEM."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from invaders.arrays import Array, Indices
from invaders.config.paths import ASSETS

HEAD_FOLDER = ASSETS / "head"
SIDES = ("left", "right")


@dataclass(frozen=True)
class Surface:
    """The cortical mesh, for drawing. Each array's first axis is the hemisphere."""

    pial_mm: Array  # (2, vertices, 3): x right, y front, z up
    inflated_mm: Array
    depth: Array  # (2, vertices); positive in a sulcus
    triangles: Indices
    areas: Indices  # (2, vertices), into Head.area_names; -1 on the medial wall


@dataclass(frozen=True)
class Head:
    electrodes: tuple[str, ...]
    area_names: tuple[str, ...]  # such as "left 4"
    dipole_areas: Indices  # into area_names
    surface: Surface
    _mixing: Array
    _components: Array

    def lead_field(self, electrodes: Sequence[str]) -> Array:
        """Volts for each ampere-metre, (electrodes, dipoles), against the average of these electrodes."""
        rows = self._mixing[[self.electrodes.index(name) for name in electrodes]].astype(float)
        return (rows - rows.mean(axis=0)) @ self._components

    def dipoles(self, area: int) -> Indices:
        return np.flatnonzero(self.dipole_areas == area)


@functools.cache
def template_head() -> Head:
    with np.load(HEAD_FOLDER / "fsaverage.npz", allow_pickle=False) as stored:
        brodmann = stored["brodmann"]
        names: list[str] = []
        areas = np.full(brodmann.shape, -1, np.intp)
        for side, numbers in enumerate(brodmann):
            for number in np.unique(numbers[numbers > 0]):
                areas[side, numbers == number] = len(names)
                names.append(f"{SIDES[side]} {number}")
        surface = Surface(
            stored["pial_mm"].astype(float),
            stored["inflated_mm"].astype(float),
            stored["depth"].astype(float),
            stored["triangles"].astype(np.intp),
            areas,
        )
        return Head(
            tuple(stored["electrodes"].tolist()),
            tuple(names),
            np.take_along_axis(areas, stored["dipole_vertices"], axis=1).ravel(),
            surface,
            stored["mixing"],
            stored["components"],
        )

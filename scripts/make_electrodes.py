"""Write assets/electrodes.json, so that the game can place electrodes without importing MNE.

Positions are MNE-Python's spherical 10-05 montage (BSD 3-Clause): unit vectors, x right, y front, z up.
"""

import json

import mne
import numpy as np

from invaders.config.paths import ASSETS

positions = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
# The montage has no ear lobes or mastoids. They lie a little below the nearest electrodes of its lowest ring.
below = np.array([0, 0, -0.2])
positions |= {
    name: positions[above] / np.linalg.norm(positions[above]) + below
    for name, above in (("A1", "T9"), ("A2", "T10"), ("M1", "TP9"), ("M2", "TP10"))
}
lines = (
    f"{json.dumps(name)}: {(np.round(xyz / np.linalg.norm(xyz), 4) + 0.0).tolist()}" for name, xyz in positions.items()
)
(ASSETS / "electrodes.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")

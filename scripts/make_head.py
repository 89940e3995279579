"""Write assets/head/fsaverage.npz, the template head of the network detector, from installed packages alone.

It needs MNE-Python 1.13 or later, `pip install nilearn` and Debian's `mricron-data` (or the path of MRIcron's
brodmann.nii.gz as the argument). assets/head/NOTICE.md gives the terms of each.
"""

import json
import sys
from pathlib import Path

import mne
import nibabel
import numpy as np
from mne.io.constants import FIFF
from nilearn.datasets import load_fsaverage, load_fsaverage_data
from scipy.interpolate import RBFInterpolator
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from invaders.config.paths import ASSETS
from invaders.eeg.electrodes import positions

ATLAS = Path("/usr/share/mricron/templates/brodmann.nii.gz")
MNE_HEAD = Path(mne.__file__).parent / "data" / "fsaverage"
DIPOLES_A_HEMISPHERE = 5000
CONDUCTIVITY_S_M = (0.3, 0.006, 0.3)  # brain, skull, scalp: MNE's defaults
SKULL_M = 0.006
RANK = 160  # of the stored lead field
SMALLEST_AREA = 20  # vertices


def spread(points, count):
    """`count` of the points, each as far as possible from those before it."""
    chosen, distances = [0], np.full(len(points), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, np.linalg.norm(points - points[chosen[-1]], axis=1))
        chosen.append(int(distances.argmax()))
    return np.sort(chosen)


def normals(points, triangles):
    corners = points[triangles]
    total = np.zeros_like(points)
    np.add.at(total, triangles, np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, None])
    return total / np.linalg.norm(total, axis=1, keepdims=True)


def brodmann(atlas, points_mm, triangles, cortex):
    """Each vertex's area: that of the nearest labelled voxel, tidied by its neighbours' vote; 0 off the cortex."""
    volume = np.asarray(atlas.dataobj).astype(int)
    voxels = np.argwhere(volume)
    # fsaverage lies in MNI305 space and the atlas in MNI152; the two differ by less than the atlas's own error.
    voxels_mm, labels = nibabel.affines.apply_affine(atlas.affine, voxels), volume[tuple(voxels.T)]
    numbers = labels[KDTree(voxels_mm).query(points_mm)[1]] * cortex
    edges = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    neighbours = coo_array((np.ones(triangles.size), edges)).tocsr()
    for _ in range(2):
        votes = np.eye(volume.max() + 1)[numbers] * cortex[:, None]
        numbers = (neighbours @ votes + 1.5 * votes).argmax(axis=1) * cortex
    # A thin area can fall between the vertices. It takes those that its voxels lie nearest to.
    vertices, same_side = np.flatnonzero(cortex), voxels_mm[:, 0] * points_mm[:, 0].mean() > 0
    for number in np.unique(labels):
        if np.sum(numbers == number) < SMALLEST_AREA:
            nearest = KDTree(points_mm[cortex]).query(voxels_mm[same_side & (labels == number)], k=8)[1]
            numbers[vertices[np.argsort(-np.bincount(nearest.ravel()), kind="stable")[:SMALLEST_AREA]]] = number
    return numbers


def conductor():
    """Three layers. MNE carries no outer skull, so it is put 6 mm outside the inner one, or halfway to the scalp."""
    scalp = mne.read_bem_surfaces(MNE_HEAD / "fsaverage-head.fif")[0]
    inner = mne.bem._ico_downsample(mne.read_bem_surfaces(MNE_HEAD / "fsaverage-inner_skull-bem.fif")[0], 4)
    on_scalp = mne.surface._project_onto_surface(inner["rr"], scalp, project_rrs=True)[2]
    thickness = np.minimum(SKULL_M, np.linalg.norm(on_scalp - inner["rr"], axis=1) / 2)
    outward = inner["rr"] - inner["rr"].mean(axis=0)  # the mesh's own normals fold over at the skull's base
    outer = inner["rr"] + thickness[:, None] * outward / np.linalg.norm(outward, axis=1, keepdims=True)
    layers = [(scalp["rr"], scalp["tris"]), (outer, inner["tris"]), (inner["rr"], inner["tris"])]
    surfaces = mne.bem._surfaces_to_bem(
        [{"rr": points * 1000, "tris": triangles} for points, triangles in layers],
        [FIFF.FIFFV_BEM_SURF_ID_HEAD, FIFF.FIFFV_BEM_SURF_ID_SKULL, FIFF.FIFFV_BEM_SURF_ID_BRAIN],
        CONDUCTIVITY_S_M[::-1],
    )
    return mne.make_bem_solution(surfaces)


def electrodes():
    """Every standard name's place on fsaverage. Those that MNE leaves out follow their neighbours on the sphere."""
    names = list(json.loads((ASSETS / "electrodes.json").read_text(encoding="utf-8")))
    known = mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]
    warp = RBFInterpolator(positions(list(known)), np.array(list(known.values())), smoothing=1e-6)
    return {name: known.get(name, warp(positions([name]))[0]) for name in names}


def lead_field(places, points_m, directions):
    """Volts for each ampere-metre, (electrodes, dipoles), against the average of all electrodes."""
    to_mri = mne.read_trans(MNE_HEAD / "fsaverage-trans.fif")
    to_head = mne.transforms.invert_transform(to_mri)
    info = mne.create_info(list(places), 100, "eeg")
    in_head = {name: mne.transforms.apply_trans(to_head, place) for name, place in places.items()}
    info.set_montage(mne.channels.make_dig_montage(in_head, coord_frame="head"))
    space = mne.setup_volume_source_space(pos={"rr": points_m, "nn": directions})
    forward = mne.make_forward_solution(info, to_mri, space, conductor(), meg=False)
    assert forward["nsource"] == len(points_m), "some dipoles lie outside the inner skull"
    free = forward["sol"]["data"].reshape(len(places), -1, 3)
    gain = np.einsum("edx,dx->ed", free, mne.transforms.apply_trans(to_head, directions, move=False))
    return gain - gain.mean(axis=0)


def main():
    mne.set_log_level("error")
    atlas = nibabel.load(sys.argv[1] if sys.argv[1:] else ATLAS)
    meshes, depth = load_fsaverage("fsaverage5"), load_fsaverage_data("fsaverage5", data_type="sulcal").data.parts
    halves = []
    for side in ("left", "right"):
        white, pial, inflated, sphere, flat = (
            meshes[kind].parts[side] for kind in ("white_matter", "pial", "inflated", "sphere", "flat")
        )
        points_mm = white.coordinates.astype(float)
        cortex = np.isin(np.arange(len(points_mm)), flat.faces)  # the flat map leaves out the medial wall
        numbers = brodmann(atlas, pial.coordinates, white.faces, cortex)
        vertices = np.flatnonzero(cortex)[spread(sphere.coordinates[cortex], DIPOLES_A_HEMISPHERE)]
        halves.append(
            {
                "points_m": points_mm[vertices] / 1000,
                "directions": normals(points_mm, white.faces)[vertices],
                "dipole_vertices": vertices.astype(np.int16),
                "brodmann": numbers.astype(np.uint8),
                "pial_mm": pial.coordinates.astype(np.float16),
                "inflated_mm": inflated.coordinates.astype(np.float16),
                "depth": depth[side].astype(np.float16),
                "triangles": white.faces.astype(np.int16),
            }
        )
    arrays = {name: np.stack([half[name] for half in halves]) for name in halves[0]}
    places = electrodes()
    gain = lead_field(places, arrays.pop("points_m").reshape(-1, 3), arrays.pop("directions").reshape(-1, 3))

    # The skull blurs so much that few components hold the lead field, and the weak ones need few digits.
    left, values, right = np.linalg.svd(gain, full_matrices=False)
    step = 1e-3 * np.sqrt(np.mean(gain**2) * len(gain) / RANK)
    mixing = (left[:, :RANK] * step).astype(np.float32)
    components = np.rint(values[:RANK, None] * right[:RANK] / step).astype(np.int16)
    error = np.linalg.norm(mixing @ components - gain) / np.linalg.norm(gain)
    path = ASSETS / "head" / "fsaverage.npz"
    np.savez_compressed(path, electrodes=list(places), mixing=mixing, components=components, **arrays)
    print(f"{gain.shape} lead field, stored to {error:.2%}, in {path.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()

import json
import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from invaders.config.paths import ASSETS
from invaders.eeg.electrodes import positions
from invaders.imagery.network.head import HEAD_FOLDER, template_head
from invaders.imagery.network.inverse import Cortex, minimum_norm
from invaders.imagery.network.spectra import Welch
from invaders.sources.simulated.brain import SIMULATED_LABELS
from tests.cortical_simulation import CAP, rhythm, scalp
from tests.direct_route import direct_network


@pytest.fixture(scope="module")
def cortex():
    return Cortex(CAP)


def test_the_head_is_whole_and_small():
    head = template_head()
    assert set(head.electrodes) == set(json.loads((ASSETS / "electrodes.json").read_text()))
    assert len(head.dipole_areas) == 10_000
    assert set(head.dipole_areas) == set(range(82))
    assert sum(path.stat().st_size for path in HEAD_FOLDER.iterdir()) < 15e6


@pytest.mark.parametrize(
    ("area", "electrodes"),
    [("left 4", {"C1", "C3", "CP1", "CP3"}), ("right 4", {"C2", "C4", "CP2", "CP4"}), ("left 17", {"O1", "Oz"})],
)
def test_an_area_shows_most_at_the_electrodes_over_it(area, electrodes):
    head = template_head()
    gain = head.lead_field(CAP)[:, head.dipoles(head.area_names.index(area))]
    assert CAP[np.linalg.norm(gain, axis=1).argmax()] in electrodes


def test_every_electrode_sees_what_its_neighbours_see():
    head = template_head()
    gain = head.lead_field(head.electrodes)[:, ::10]
    likest = (np.corrcoef(gain) - np.eye(len(gain))).argmax(axis=1)
    places = positions(head.electrodes)
    assert np.degrees(np.arccos(np.sum(places * places[likest], axis=1))).max() < 20


def test_the_inverse_is_the_papers():
    gain = template_head().lead_field(SIMULATED_LABELS)
    weight = np.linalg.norm(gain, 2) ** 2 / 10
    expected = gain.T @ np.linalg.inv(gain @ gain.T + weight * np.eye(len(gain)))
    np.testing.assert_allclose(minimum_norm(gain), expected, atol=1e-9 * np.abs(expected).max())


@given(st.integers(0, 99), st.sampled_from([100, 128, 160, 256, 500]))
def test_cross_spectra_are_scipys(seed, rate_hz):
    first, second = signals = np.random.default_rng(seed).standard_normal((2, 2 * rate_hz))
    frequencies_hz, expected = signal.csd(
        second, first, rate_hz, nperseg=rate_hz // 2, nfft=6 * rate_hz, detrend="linear"
    )
    middles_hz = [(5, 7), (9, 11), (15 + 5 / 6, 17.5, 20 - 5 / 6), range(21, 30, 2), range(31, 40, 2)]
    for band, middles in zip(Welch(rate_hz).coefficients(signals), middles_hz, strict=True):
        at = [np.abs(frequencies_hz - middle).argmin() for middle in middles]
        assert band[0] @ band[1].conj() == pytest.approx(expected[at].mean())


@pytest.mark.parametrize(("electrodes", "tolerance"), [(CAP, 0.01), (SIMULATED_LABELS, 0.001)], ids=["64", "15"])
def test_features_equal_those_from_source_time_courses(electrodes, tolerance):
    random = np.random.default_rng(1)
    eeg = scalp(random, 320, {"left 4": rhythm(random, 320, 160)})[[CAP.index(name) for name in electrodes]]
    welch, cortex = Welch(160), Cortex(electrodes)
    power, coherence = direct_network(minimum_norm(template_head().lead_field(electrodes)), welch, eeg)
    np.testing.assert_allclose(cortex.power(welch.coefficients(eeg)), power, rtol=1e-4)
    errors = np.abs(cortex.coherence(welch.coefficients(eeg)) - coherence)
    assert errors.max() < tolerance
    assert errors.mean() < 1e-4


@pytest.mark.parametrize("area", ["left 4", "right 4"])
def test_dipoles_of_a_motor_area_are_found_there(cortex, area):
    """Raw power peaks on the nearest crown, which may be of the next area. Against rest it is sharper."""
    random, head, welch = np.random.default_rng(2), template_head(), Welch(100)
    gain, band = head.lead_field(CAP), slice(1, 2)
    rest = cortex.power(welch.coefficients(scalp(random, 6000))[band])[0]
    raw, relative = [], []
    for dipole in head.dipoles(head.area_names.index(area))[::3]:
        eeg = np.outer(gain[:, dipole] / gain[:, dipole].std(), 3 * rhythm(random, 200, 100)) + scalp(random, 200)
        power = cortex.power(welch.coefficients(eeg)[band])[0]
        raw.append(head.area_names[head.dipole_areas[power.argmax()]])
        relative.append(head.area_names[head.dipole_areas[(power / rest).argmax()]])
    assert statistics.mode(raw) == statistics.mode(relative) == area
    sensorimotor = {area.replace("4", number) for number in ("1", "2", "3", "4", "5", "6", "43")}
    assert np.mean([found in sensorimotor for found in raw]) > 0.8
    assert np.mean([found in sensorimotor for found in relative]) > 0.9

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from invaders.errors import InvadersError
from invaders.imagery.network import svm
from invaders.imagery.network.detector import NetworkDetector
from invaders.sources.simulated.brain import SIMULATED_LABELS, SimulatedBrain

WINDOW = SimulatedBrain(0).render(512).T


@pytest.fixture(scope="module")
def detector():
    return NetworkDetector(SIMULATED_LABELS, 256)


@pytest.mark.long
@given(unit=st.integers(-9, 6), offset=st.floats(-1e6, 1e6), reference=st.integers(0, 14))
def test_unit_offset_and_reference_only_shift_log_power(detector, unit, offset, reference):
    changed = (WINDOW - WINDOW[reference] + offset * np.arange(15)[:, None]) * 10.0**unit
    shift = np.where(np.arange(50_000 + 5 * 82 * 81 // 2) < 50_000, 2 * unit * np.log(10), 0)
    np.testing.assert_allclose(detector.features(changed), detector.features(WINDOW) + shift, atol=1e-3)


def test_order_and_channels_without_a_place_change_nothing(detector):
    other = NetworkDetector([None, *SIMULATED_LABELS[::-1], "Cz", "EOG"], 256)
    noise = np.random.default_rng(0).normal(0, 1e4, (3, 512))
    features = other.features(np.vstack([noise[:1], WINDOW[::-1], noise[1:]]))
    assert other.channels.tolist() == list(range(1, 16))
    np.testing.assert_allclose(features, detector.features(WINDOW), atol=1e-3)


@pytest.mark.filterwarnings("error")
def test_a_flat_window_has_finite_features(detector):
    assert np.isfinite(detector.features(np.full((15, 512), 7.0))).all()
    assert np.isfinite(detector.sensor_features(np.zeros((15, 512)))).all()


@pytest.mark.long
@pytest.mark.parametrize("rate_hz", [100, 499.7])
def test_it_learns_simulated_imagery(rate_hz):
    brain, detector = SimulatedBrain(3, rate_hz=rate_hz), NetworkDetector(SIMULATED_LABELS, rate_hz)
    imagery, features = np.arange(60) % 2 == 1, []
    for imagining in imagery:
        brain.imagine(imagining)
        features.append(detector.features(brain.render(round(3 * rate_hz))[-round(2 * rate_hz) :].T))
    model = detector.fit(np.array(features[:40]), imagery[:40])
    assert np.mean((detector.scores(model, np.array(features[40:])) > 0) == imagery[40:]) >= 0.9
    assert all(value.dtype == float for value in model.values())


def test_the_svm_is_scikit_learns_on_standardised_features():
    random = np.random.default_rng(0)
    features, positive = random.normal(5, random.uniform(0.1, 9, 5000), (40, 5000)), np.arange(30) < 10
    features[:, 0] = 3
    expected = make_pipeline(StandardScaler(), SVC(C=svm.COST / 5000, kernel="linear", class_weight="balanced"))
    expected.fit(features[:30], positive)
    scores = svm.scores(svm.fit(features[:30], positive), features[30:])
    np.testing.assert_allclose(scores, expected.decision_function(features[30:]), atol=2e-3)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (("TP9", "AF7", "AF8", "TP10"), "Too few electrodes"),
        ((None,) * 32, "place only 0 of these 32"),
        (("Cz",) * 16, "place only 1 of these 16"),
    ],
)
def test_a_cap_that_will_not_do_is_sent_to_the_default_detector(labels, cause):
    with pytest.raises(InvadersError, match=f"{cause}.*--detector default"):
        NetworkDetector(labels, 256)


def test_a_rate_too_low_for_the_top_band_is_refused():
    with pytest.raises(InvadersError, match="up to 40 Hz"):
        NetworkDetector(SIMULATED_LABELS, 64)


def test_heavy_imports_wait_until_they_are_needed():
    code = """
import sys
import invaders.cli.main
assert not [name for name in sys.modules if name.startswith("invaders.imagery.network")]
from invaders.imagery.network.detector import NetworkDetector
NetworkDetector("Fp1 Fp2 F3 F4 C3 Cz C4 P3 Pz P4 O1 O2".split(), 128)
assert not {"mne", "sklearn", "matplotlib", "nilearn"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)

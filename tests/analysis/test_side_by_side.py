"""`invaders.api.score_classifier`."""

import shutil
import warnings
from typing import ClassVar

import numpy as np
import pytest
from sklearn.base import BaseEstimator
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import RidgeClassifier

from invaders.api import read_epochs, score_classifier
from invaders.sources.simulated.brain import SimulatedBrain
from tests.in_process import invoke_json
from tests.sessions import write_session
from tests.studies import LABELS


class Spy(BaseEstimator):
    fitted: ClassVar = []

    def fit(self, X, y):
        self.fitted.append((X, y))
        self.template_ = X[y == 1].mean(axis=0) - X[y == 0].mean(axis=0)
        return self

    def decision_function(self, X):
        return np.tensordot(X, self.template_, 2)


@pytest.fixture(scope="module")
def sessions(tmp_path_factory):
    """Two of one person, and one of another whose cap is in another order and has one more electrode."""
    folder = tmp_path_factory.mktemp("sessions")
    caps = [("p0000000a", LABELS), ("p0000000a", LABELS), ("p0000000b", ("C3", *LABELS[::-1]))]
    return [
        write_session(folder, seed=seed, pseudonym=who, simulated=False, brain=SimulatedBrain(seed, 8.0, cap, 128.0))
        for seed, (who, cap) in enumerate(caps)
    ]


@pytest.mark.long
def test_it_is_trained_on_other_people_alone_and_stands_beside_ours(sessions):
    Spy.fitted.clear()
    table = score_classifier(Spy(), sessions[0], train=sessions)
    [(X, y)], other = Spy.fitted, read_epochs(sessions[2])
    np.testing.assert_allclose(X, 1e6 * other.get_data(list(LABELS)), atol=1e-3)
    assert list(y) == list(other.events[:, 2] - 1)
    assert list(zip(table.decoder, table.adapts, strict=True)) == [
        ("classifier", False),
        ("default", False),
        ("default", True),
    ]
    assert table.auc[0] > 0.9
    assert table.auc[2] == invoke_json("evaluate", sessions[0])["recordings"][0]["auc"]


@pytest.mark.long
def test_the_default_decoder_beside_it_gets_the_same_electrodes(sessions):
    with pytest.warns(UserWarning, match="only the 6 of its 7 electrodes"):
        table = score_classifier(Spy(), sessions[2], train=sessions[0], refit=True)
    assert list(zip(table.decoder, table.electrodes, strict=True)) == [
        ("classifier", 6),
        ("default", 6),
        ("default", 7),
    ]
    bare = shutil.copy(sessions[2] / "recording.xdf", sessions[2].parent / "bare.xdf")
    [narrow] = invoke_json("evaluate", bare, "--channels", ",".join(("-", *LABELS[::-1])))["recordings"]
    assert table.auc[1] == pytest.approx(narrow["auc"], abs=1e-3)


def test_with_nobody_else_it_learns_only_from_finished_levels(sessions):
    Spy.fitted.clear()
    with pytest.warns(UserWarning, match="nobody else"):
        table = score_classifier(Spy(), sessions[0])
    flashes = read_epochs(sessions[0]).metadata.groupby("selection").size()
    assert [len(y) for _, y in Spy.fitted[:2]] == list(flashes.cumsum()[:2])
    assert table.adapts.all()


@pytest.mark.parametrize(("classifier", "least", "most"), [(RidgeClassifier(), 0.8, 1), (DummyClassifier(), 0.5, 0.5)])
def test_a_plain_classifier_gets_a_table_and_its_due(sessions, classifier, least, most):
    with warnings.catch_warnings(action="ignore"):
        assert least <= score_classifier(classifier, sessions[2], train=sessions).auc[0] <= most

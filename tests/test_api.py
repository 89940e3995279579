import re
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score

from invaders.api import GENERIC_DATABASE, InvadersError, PaperClassifier, read_epochs, read_raw
from invaders.game.rules import Game
from invaders.sources.simulated.brain import SimulatedBrain
from tests.in_process import invoke, invoke_json
from tests.sessions import Rehearsal, write_session

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")
EXAMPLES = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8"), re.S)


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    options = {"levels": 9, "outages": (3,), "labels": LABELS, "rate_hz": 128.0, "decoder": "paper"}
    folder = write_session(tmp_path_factory.mktemp("api"), **options)
    return folder.rename(folder.with_name("my-session"))


@pytest.fixture(scope="module")
def epochs(session):
    return read_epochs(session)


@pytest.mark.long
def test_the_examples_in_the_docs_run(session, monkeypatch):
    monkeypatch.chdir(session.parent)
    names = {}
    exec("\n".join(example for example in EXAMPLES if "moabb" not in example), names)
    assert names["evoked"].nave == len(names["epochs"]["target"])
    assert 2e-6 < np.abs(names["difference"].data).max() < 100e-6
    assert names["calibrated"].mean() > 0.75
    assert names["adapted"].mean() > 0.75


@pytest.mark.long
@pytest.mark.filterwarnings("ignore")
def test_the_moabb_example_runs_on_the_fake_data_set(tmp_path, monkeypatch):
    for name in ("MNE_DATA", "_MNE_FAKE_HOME_DIR", "MOABB_RESULTS"):
        monkeypatch.setenv(name, str(tmp_path))
    pytest.importorskip("moabb")
    monkeypatch.chdir(tmp_path)
    names = {"PaperClassifier": PaperClassifier}
    exec(next(example for example in EXAMPLES if "moabb" in example), names)
    assert len(names["results"]) == 2
    assert names["results"]["score"].between(0.2, 0.8).all()


class OddHeadset(SimulatedBrain):
    """In volts on an offset, with a dead electrode, and a last channel that marks each target flash."""

    def __init__(self):
        super().__init__(0, strength=2.0, labels=(*LABELS, "T7"), rate_hz=250.0)
        self._marks, self._sent = [], 0

    def see(self, sample):
        self._marks.append(sample)
        super().see(sample)

    def render(self, count):
        samples = super().render(count) * 1e-6 + 1e-3
        samples[:, 0] = 0
        samples[:, -1] = np.isin(self._sent + np.arange(count), self._marks)
        self._sent += count
        return samples


def test_raw_keeps_events_on_their_samples_through_an_outage_and_is_in_volts(tmp_path):
    rehearsal = Rehearsal(tmp_path, decoder="paper")
    rehearsal.connect(OddHeadset(), labels=(*LABELS, "=Trigger\t1"), channel_types=("EEG",) * 6 + ("Stim",), units=())
    rehearsal.play(Game(3, 0), outages=(2,))
    raw = read_raw(folder := rehearsal.close())
    assert raw.ch_names == [*LABELS, "misc7_Trigger_1"]
    assert (raw.info["bads"], raw.info["sfreq"]) == (["Fz"], 250)
    assert raw.get_data("Pz").mean() == pytest.approx(1e-3, rel=0.05)
    marks_s = raw.times[raw.get_data("misc")[0] == 1]
    targets_s = raw.annotations.onset[raw.annotations.description == "target"]
    (gap,) = raw.annotations[raw.annotations.description == "BAD_ACQ_SKIP"]
    assert gap["duration"] == pytest.approx(1.2, abs=0.01)
    assert (targets_s > gap["onset"]).sum() >= 4
    assert np.abs(targets_s[:, None] - marks_s).min(axis=1).max() < 0.004
    invoke("export", folder, "--out", tmp_path / "bids")
    assert invoke_json("evaluate", tmp_path / "bids", "--decoder", "paper")["recordings"][0]["auc"] > 0.7


def test_epochs_have_the_asked_span_and_say_where_they_come_from(session, epochs):
    wide = read_epochs(session, tmin=-0.25, tmax=1.2)
    assert (epochs.get_data().shape[1:], wide.times[0]) == ((6, 128), -0.25)
    np.testing.assert_allclose(wide.get_data()[..., 32:160], epochs.get_data())
    assert len(epochs["nontarget"]) == 5 * len(epochs["target"])
    assert len(epochs["selection == 9 and repetition == 1"]) == 12
    with pytest.raises(ValueError, match="read_raw"):
        read_epochs(session, tmax=3)
    with pytest.raises(InvadersError, match="no session"):
        read_raw(session / "gone")


def test_the_classifier_scores_as_pyriemanns_pipeline_does(epochs):
    from pyriemann.classification import MDM
    from pyriemann.estimation import ERPCovariances

    X, y = epochs.get_data() * 1e6, epochs.events[:, 2]
    covariances = ERPCovariances(classes=[2]).fit(X[:96], y[:96]).transform(X)
    distances = MDM().fit(covariances[:96], y[:96]).transform(covariances[96:])
    scores = PaperClassifier().fit(X[:96], y[:96]).decision_function(X[96:])
    # The game's small shrinkage is the only difference.
    np.testing.assert_allclose(scores, distances[:, 0] - distances[:, 1], atol=0.02)


@pytest.mark.parametrize("options", [{}, {"database": GENERIC_DATABASE, "channels": LABELS}])
def test_the_classifier_minds_neither_the_unit_nor_the_labels_names_nor_the_batch(epochs, options):
    X, is_target = epochs.get_data(), epochs.events[:, 2] == 2
    fitted = clone(PaperClassifier(**options)).fit(X[:96], is_target[:96])
    scores = fitted.decision_function(X[96:])
    assert roc_auc_score(is_target[96:], scores) > 0.75
    np.testing.assert_allclose(fitted.decision_function(X[96:97]), scores[:1], atol=1e-6)
    other = PaperClassifier(**options).fit(X[:96] * 1e6, np.where(is_target, "odd", "usual")[:96])
    np.testing.assert_allclose(other.decision_function(X[96:] * 1e6), -scores, atol=1e-5)
    assert np.array_equal(other.predict(X[96:] * 1e6) == "odd", scores > 0)


@pytest.mark.filterwarnings("error")
def test_the_classifier_keeps_its_target_however_the_classes_are_balanced(epochs):
    X, is_target = epochs.get_data(), epochs.events[:, 2] == 2

    def scores(labels, nontargets, **options):
        taught = [*np.flatnonzero(is_target)[:12], *np.flatnonzero(~is_target)[:nontargets]]
        return PaperClassifier(**options).fit(X[taught], labels[taught]).decision_function(X[-12:])

    for nontargets in (11, 12, 13):
        np.testing.assert_array_equal(scores(is_target, nontargets), scores(is_target, nontargets, pos_label=True))
    named = np.where(is_target, "odd", "usual")
    np.testing.assert_allclose(scores(named, 5, pos_label="odd"), -scores(is_target, 5, pos_label=True))
    for labels, nontargets, taken in ((named, 13, "'usual'"), (is_target, 5, "False")):
        with pytest.warns(UserWarning, match=f"{taken} is taken as the target"):
            scores(labels, nontargets)
    with pytest.raises(ValueError, match="not one of the classes"):
        scores(named, 12, pos_label=1)


@pytest.mark.long
def test_an_export_is_read_as_its_session_is_and_so_is_any_file_with_a_table(tmp_path):
    rehearsal = Rehearsal(tmp_path)
    rehearsal.connect(SimulatedBrain(0, 4.0, LABELS, 128.0))
    rehearsal.play(Game(2, 0))
    rehearsal.pick([7], patience=3)
    invoke("export", folder := rehearsal.close(), "--out", root := tmp_path / "bids")
    logged, exported = read_raw(folder), read_raw(root)
    np.testing.assert_allclose(exported.get_data(), logged.get_data(), atol=1e-9)
    assert list(exported.annotations.description) == list(logged.annotations.description)
    np.testing.assert_allclose(exported.annotations.onset, logged.annotations.onset, atol=1e-5)
    for free_aim in (False, True):
        ours, theirs = read_epochs(folder, free_aim=free_aim), read_epochs(root, free_aim=free_aim)
        assert theirs.metadata.equals(ours.metadata)
        assert np.corrcoef(ours.get_data().ravel(), theirs.get_data().ravel())[0, 1] > 0.98

    logged.rename_channels(lambda name: f"lead {LABELS.index(name)}").save(file := tmp_path / "lab_raw.fif")
    (table := next(root.rglob("*_events.tsv"))).rename(tmp_path / "lab_events.tsv")
    classic = read_epochs(folder)
    assert list(read_epochs(file, channels=",".join(LABELS)).events[:, 2]) == list(classic.events[:, 2])
    assert list(read_raw(file, channels=",".join(LABELS)).annotations.description).count("target") == len(
        classic["target"]
    )
    with pytest.raises(InvadersError, match="no free aim"):
        read_epochs(file, free_aim=True)
    table.write_text("onset\tduration\ttrial_type\nsoon\t0\ttarget\n")
    with pytest.raises(InvadersError, match="line 2"):
        read_raw(root)


def test_the_classifier_refuses_as_scikit_learn_does(epochs):
    X, y = epochs.get_data()[:24], epochs.events[:24, 2]
    with pytest.raises(NotFittedError):
        PaperClassifier().predict(X)
    for classifier, data, labels, message in (
        (PaperClassifier(), X[:, 0], y, "epochs, channels, times"),
        (PaperClassifier(), X, y * 0, "two classes"),
        (PaperClassifier(database=GENERIC_DATABASE), X, y, "`channels` must name"),
        (PaperClassifier(database=GENERIC_DATABASE, channels=LABELS), X[..., :64], y, "128 Hz"),
    ):
        with pytest.raises(ValueError, match=message):
            classifier.fit(data, labels)


def test_a_saved_classifier_is_made_of_the_classes_and_attributes_that_released_ones_name():
    """joblib stores each object's module, class and attributes, so renaming any breaks the files that users have."""
    epochs = np.random.default_rng(0).standard_normal((24, 3, 128))
    fitted = PaperClassifier(database=GENERIC_DATABASE, channels=["Cz", "Pz", "Oz"])
    fitted.fit(epochs, np.arange(24) % 6 == 0)
    parts = (fitted, fitted._decoder, fitted._decoder._classes, fitted._decoder._unit)
    assert {f"{type(one).__module__}.{type(one).__name__}": " ".join(sorted(vars(one))) for one in parts} == {
        "invaders.analysis.classifier.PaperClassifier": "_decoder _shape _target channels classes_ database pos_label",
        "invaders.p300.paper.PaperDecoder": (
            "_alpha _classes _epochs _evidence _heard _lit _means _pairs _prototype _start _unit"
        ),
        "invaders.p300.means.ClassMeans": "_generic _own counts",
        "invaders.p300.unit.Unit": "_exponents _usual_spread gain",
    }

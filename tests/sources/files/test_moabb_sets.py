"""No test here downloads anything: they use MOABB's fake data set, and a made-up file in BI2012's layout."""

import socket
import sys

import mne
import numpy as np
import pytest
from scipy.io import savemat

from invaders.errors import InvadersError
from invaders.sources.files.moabb_sets import MoabbSet
from tests.in_process import invoke, invoke_json


@pytest.fixture
def datasets(tmp_path, monkeypatch):
    for name in ("MNE_DATA", "_MNE_FAKE_HOME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    # Another version of MOABB might download by a route that these tests do not replace.
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("a test reached for the network"))
    return pytest.importorskip("moabb.datasets")


@pytest.mark.long
def test_a_database_is_built_from_a_data_set_by_name(datasets, tmp_path):
    out = tmp_path / "public.npz"
    invoke("db", "build", "moabb:FakeDataset:2", "--out", out)
    said = invoke("db", "build", "moabb:fakedataset:1-2", "--add-to", out, "--out", out).stderr
    described = invoke_json("db", "info", out)
    people = [(one["name"], len(one["recordings"]), one["flashes"]) for one in described["people"]]
    assert people == [("FakeDataset/sub-02", 2, 240), ("FakeDataset/sub-01", 2, 240)]
    assert "already holds it, as FakeDataset/sub-02" in said
    assert "random noise" in described["about"][0]["caveats"][0]


def test_brain_invaders_flashes_keep_their_place_through_moabbs_loader_and_the_join(datasets, tmp_path, monkeypatch):
    columns = np.random.default_rng(0).normal(0, 5, (1280, 20))
    columns[:, 18:] = 0
    flashes = np.arange(128, 1152, 32)
    columns[flashes, 18], columns[flashes[::6], 19] = 1, 1
    columns[flashes[::6] + 40, 1:18] += 500
    for run in ("training", "online"):
        savemat(tmp_path / f"{run}.mat", {run: columns})
    monkeypatch.setattr(datasets.BI2012, "nemar_id", None, raising=False)
    monkeypatch.setattr(datasets.BI2012, "data_path", lambda *_, **__: list(map(str, tmp_path.glob("*.mat"))))
    source = MoabbSet("moabb:BrainInvaders2012:3")
    (labelled,) = source.read(3)
    read = [flash for selection in labelled.selections for flash in selection.repetitions[0]]
    pz = labelled.recording.data.samples[:, labelled.cap.labels.index("Pz")]
    assert len(read) == 2 * len(flashes)
    assert [pz[round(flash.onset_s * 128) + 40] > 400 for flash in read] == [flash.is_target for flash in read]
    assert (len(labelled.cap.labels), "Fz" in labelled.cap.labels) == (16, False)
    assert (labelled.person_name, source.subjects) == ("BI2012/sub-03", [3])
    assert "zenodo" in source.credit
    assert "CC-BY" in source.terms


def test_each_condition_of_the_vr_set_is_corrected_for_the_delay_that_moabb_states(datasets, monkeypatch):
    info = mne.create_info(["Cz", "Pz"], 500.0, "eeg")
    raw = mne.io.RawArray(np.random.default_rng(0).normal(0, 1e-5, (2, 2000)), info, verbose="error")
    raw.set_annotations(mne.Annotations([1.0, 2.0], 1.0, ["Target", "NonTarget"]))
    monkeypatch.setattr(datasets.Cattan2019_VR, "get_data", lambda *_: {1: {"0VR": {"0": raw}, "1PC": {"0": raw}}})
    vr, pc = (one.selections[0].repetitions[0][0].onset_s for one in MoabbSet("moabb:Cattan2019_VR").read(1))
    assert (vr, pc) == pytest.approx((1.117, 1.038))
    assert "~38 ms in PC, ~117 ms in VR" in datasets.Cattan2019_VR().metadata.preprocessing.notes


def test_a_p300_set_that_is_not_of_flashes_has_a_caveat(datasets):
    assert "auditory" in MoabbSet("moabb:BNCI2015_009").caveats[0]
    assert MoabbSet("moabb:BNCI2015_003").caveats == MoabbSet("moabb:ErpCore2021_P3").caveats == ()


def test_a_failed_download_is_one_message(datasets, monkeypatch):
    def offline(*_):
        raise ConnectionError("no route")

    monkeypatch.setattr(datasets.BI2014a, "get_data", offline)
    with pytest.raises(InvadersError, match=r"subject 1 of BI2014a.*no route.*Check the network"):
        list(MoabbSet("moabb:BI2014a").read(1))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("moabb:BI2104a", "nearest is BI2014a"),
        ("moabb:BNCI2014_001", "no target and non-target"),
        ("moabb:ErpCore2021_N170", "not a P300 task.*the N170"),
        ("moabb:BNCI2015_013", "not a P300 task.*error potentials"),
        ("moabb:BNCI2016_002", "not a P300 task.*emergency braking"),
        ("moabb:BI2012:26", "subjects from 1 to 25"),
        ("moabb:BI2012:one", "subjects from 1 to 25"),
    ],
)
def test_a_wrong_name_is_refused(datasets, source, message):
    with pytest.raises(InvadersError, match=message):
        MoabbSet(source)


def test_without_moabb_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "moabb", None)
    with pytest.raises(InvadersError, match="pip install moabb"):
        MoabbSet("moabb:BI2012")

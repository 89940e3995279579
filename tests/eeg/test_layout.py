"""A wrong name is worse than none."""

import numpy as np
import pytest

from invaders.eeg.layout import find_layout
from invaders.eeg.presets import presets
from invaders.eeg.quality import assess
from invaders.eeg.stream import Header
from tests.outlets import background

COUNT = np.arange(500.0)
NOISE = np.random.default_rng(0).normal(size=(500, 3))
TILT = np.array([0.02, -0.95, -0.31]) + 0.002 * NOISE
UNICORN_REST = np.column_stack([TILT, 0.06 * NOISE, 0 * COUNT + 86.7, COUNT, 0 * COUNT + 1])


def layout(*columns, name="Cap", labels=None, rate_hz=250):
    samples = np.column_stack(columns) if columns else eeg(len(labels))
    return find_layout(Header(name, tuple(labels or [""] * samples.shape[1]), rate_hz), samples, None)


def eeg(count):
    return background(count, 2, 250)


def named(key, first=0):
    return dict(enumerate(presets()[key].labels.split(), first))


def pins(count, prefix=""):
    return [f"{prefix}{'ABCDEFGH'[number // 32]}{number % 32 + 1}" for number in range(count)]


def test_a_unicorn_is_known_by_its_name_or_by_its_other_channels_and_the_evidence_is_shown():
    for trigger in (0 * COUNT, COUNT % 100 == 0):
        recorder = layout(eeg(8), trigger, name="UnicornRecorderRawDataLSLStream")
        assert recorder.electrodes == named("unicorn")
        assert "From its name" in recorder.warnings[0]
    renamed = layout(eeg(8), UNICORN_REST)
    assert renamed.electrodes == named("unicorn")
    assert "battery" in renamed.warnings[0]


@pytest.mark.parametrize(
    ("columns", "name", "count"),
    [
        ((eeg(17),), "Cap", 17),
        ((eeg(16), COUNT % 250 == 0), "Cap", 16),
        ((eeg(15), COUNT, 0 * COUNT + 1), "Cap", 15),
        ((eeg(4),), "Museum", 4),
        ((eeg(14),), "epochs", 14),
        ((eeg(14),), "emotive faces", 14),
        ((eeg(5),), "InsightLab", 5),
        ((eeg(8),), "Crown Street", 8),
        ((eeg(14) + np.linspace(-2e4, 28_400, 14),), "Cap", 14),
    ],
)
def test_no_layout_is_guessed_from_what_many_devices_share(columns, name, count):
    assert layout(*columns, name=name).electrodes == dict.fromkeys(range(count))


@pytest.mark.parametrize(
    "rest",
    [
        pytest.param(TILT, id="acceleration in g"),
        pytest.param(9.81 * TILT, id="in metres"),
        pytest.param(UNICORN_REST, id="and rotation"),
        pytest.param((1000 * TILT[::10]).repeat(10, axis=0), id="repeated"),
        pytest.param(TILT * (COUNT[:, None] % 10 == 0), id="padded with zeros"),
        pytest.param(np.column_stack([TILT[::10].repeat(10, axis=0), 512 + 9 * NOISE]), id="and spare inputs"),
        pytest.param(np.column_stack([np.float32(1.8e9 + COUNT / 250), 0 * COUNT]), id="Unix time, then no marker"),
        pytest.param(4 * COUNT + 9 * NOISE[:, 0], id="uneven milliseconds"),
        pytest.param(COUNT // 2 % 64, id="packets of two"),
        pytest.param(COUNT % 4, id="a counter of two bits"),
        pytest.param(np.where(COUNT % 100, np.nan, 7), id="markers among NaN"),
    ],
)
def test_what_a_board_sends_beside_its_electrodes_is_left_out(rest):
    dead_last = (eeg(8) + 3e4) * [1, 1, 1, 1, 1, 1, 1, 0]
    assert layout(COUNT % 256, dead_last, rest).electrodes == dict.fromkeys(range(1, 9))
    assert layout(COUNT % 256, dead_last, rest, name="Cyton").electrodes == named("openbci-cyton", 1)


@pytest.mark.parametrize(("eeg_unit", "gravity"), [(1, 1000), (1, 16384), (1e-6, 1)])
def test_an_accelerometer_is_known_in_other_units(eeg_unit, gravity):
    assert list(layout(eeg_unit * eeg(8), gravity * TILT).electrodes) == list(range(8))


@pytest.mark.parametrize(
    "samples",
    [
        pytest.param(np.round(eeg(8) * [1, 0.05, 1, 0.03, 1, 1, 1, 1]), id="coarse and quiet"),
        pytest.param(np.round(800 + 3 * np.sin(COUNT[:, None] / 20 + np.arange(8))), id="slow, in whole counts"),
        pytest.param(eeg(8) + 577, id="offsets that add up to 1000"),
        pytest.param(eeg(8) / 1e6 + 0.577, id="volts whose offsets add up to 1"),
        pytest.param(eeg(8)[::2].repeat(2, axis=0), id="each sample twice"),
        pytest.param(np.minimum(eeg(8), [99, -12, 99, 99, 99, 99, 99, 99]), id="mostly railed"),
        pytest.param(eeg(8) + 4 * COUNT[:, None] / 10, id="drifting"),
        pytest.param(1000 * eeg(8) + 7e8, id="nanovolts"),
    ],
)
def test_odd_electrodes_are_kept(samples):
    assert list(layout(samples).electrodes) == list(range(8))


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ("Fp1-F7 F7-T3 T3-T5 P3-O1", [None] * 4),
        ("Fz_Cz Cz:Pz Pz/Oz C3-A2", [None, None, None, "C3"]),
        ("Fz-Cz Pz-Cz Oz-Cz", ["Fz", "Pz", "Oz"]),
        ("C3-TP10 C4-TP9 T3(T7)", ["C3", "C4", "T7"]),
    ],
)
def test_a_difference_of_two_electrodes_is_neither_unless_all_share_the_second(labels, names):
    found = layout(labels=labels.split())
    assert list(found.electrodes.values()) == names
    assert ["Bipolar" in one for one in found.warnings] == [True] * (None in names)


@pytest.mark.parametrize("prefix", ["", "1-", "2-", "Box1_", "EEG "])
def test_pins_are_not_the_electrodes_that_are_spelt_alike(prefix):
    assert layout(labels=["Trig1", *pins(32, prefix)]).electrodes == named("biosemi-32", 1)
    assert layout(labels=pins(128, prefix)).electrodes == named("biosemi-128")
    for labels in (pins(256, prefix), pins(96, prefix)[64:], pins(16, prefix), pins(32, prefix) + pins(32, "Box2_")):
        found = layout(labels=labels)
        assert not any(found.electrodes.values())
        assert "pins" in found.warnings[0]


def test_electrodes_behind_a_prefix_or_beside_numbered_inputs_keep_their_names():
    found = layout(labels=["Box1_C3", "Box1_Cz", "A1", "F3", "F11", "E1", "E2"])
    assert list(found.electrodes.values()) == ["C3", "Cz", "A1", "F3", None, None, None]
    for labels in ("C1 C2 C3 C4 Cz", "C3 C4 F3 F4", "O1 O2", "O1 O2 P1 P2 P3 P4"):
        assert list(layout(labels=labels.split()).electrodes.values()) == labels.split()


@pytest.mark.parametrize(
    "labels",
    [
        "Box1_C3 Box1_C4 Box2_F3",
        "A19 A23 C3 F3",
        "C0 C1 C2 C3 Trigger",
        "P1 P2 P3 P4 P5 P6 P7 P8",
        "T1 T2 T3 T4 O1 O2 O3 O4",
        "F7-01 F8-02 Fp1-F8 F8-F7",
        "A1-T3 T3-C3 C3-Cz",
    ],
)
def test_labels_that_only_look_like_electrodes_name_none(labels):
    assert not any(layout(labels=labels.split()).electrodes.values())


@pytest.mark.parametrize(
    "railed",
    [
        pytest.param(np.where(COUNT == 0, 0, 187500.0), id="after a zero"),
        pytest.param(np.where(COUNT % 100 < 5, 0, 187500.02), id="with dropouts"),
        pytest.param(np.where(COUNT % 100 < 50, 8388607, -8388608), id="from rail to rail"),
        pytest.param(np.where(COUNT < 40, np.round(900 + 20 * NOISE[:, 0]), 1000), id="drifting to a low rail"),
        pytest.param(np.minimum(187000 + 10 * COUNT, 187500), id="climbing steadily"),
        pytest.param(0 * COUNT + 2.0**31 - 256, id="in 32-bit counts"),
    ],
)
@pytest.mark.parametrize("rows", [[7], [2, 3, 4]])
def test_an_electrode_at_the_rail_keeps_its_place_and_is_graded_bad(railed, rows):
    samples = eeg(8)
    samples[:, rows] = railed[:, None]
    assert layout(samples, name="obci_eeg1").electrodes == named("openbci-cyton")
    assert [at for at, one in enumerate(assess(samples.T, 250)) if one.grade == "bad"] == rows


def test_a_sample_of_zeros_does_not_turn_a_stuck_electrode_into_a_trigger():
    samples = eeg(8)
    samples[:, 7], samples[0] = 3200, 0
    assert list(layout(COUNT, samples).electrodes) == list(range(1, 9))


@pytest.mark.parametrize("idle", [255, 1835263])
def test_a_trigger_that_rests_high_is_no_railed_electrode(idle):
    assert list(layout(eeg(8), idle - (COUNT % 40 < 5) * (1 + COUNT // 40)).electrodes) == list(range(8))

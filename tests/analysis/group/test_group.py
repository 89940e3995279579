"""The table across participants, on brains whose responses are known."""

import csv
import shutil
import warnings

import numpy as np
import pytest
from scipy import stats

from invaders.analysis.group.measures import bits
from invaders.analysis.group.summary import OUTCOMES, Summary
from invaders.analysis.group.table import read_group
from invaders.api import read_epochs, study_epochs
from invaders.sources.simulated.brain import SimulatedBrain
from tests.in_process import invoke, refused
from tests.sessions import INTERVAL_S, write_session
from tests.studies import LABELS, sit

HOSTILE = '=1+1 <img src=x> $\\a$ "_'
PROTOCOL = f"""name = "size"
order = "balanced"
seed = 1
levels = 2
repetitions = 3
[[block]]
condition = "early"
[[block]]
condition = '{HOSTILE}'
"""
# The height in microvolts and the time in seconds of a narrow wave at Pz.
WAVES = {"early": (60.0, 0.3), HOSTILE: (90.0, 0.42)}
WIDTH_S = 0.03


class KnownBrain(SimulatedBrain):
    def __init__(self, seed, condition, sign=1, flat=None):
        super().__init__(seed, 4.0, LABELS, 128.0)
        self._sign, self._flat = sign, flat
        height, time_s = WAVES[condition]
        times_s = np.arange(len(self._response)) / 128
        self._response[:, LABELS.index("Pz")] = height * np.exp(-0.5 * ((times_s - time_s) / WIDTH_S) ** 2)

    def see(self, sample):
        self._overlay.add(sample, self._response)

    def render(self, count):
        return self._sign * super().render(count) * (np.array(LABELS) != self._flat)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (protocol := folder / "size.toml").write_text(PROTOCOL)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INVADERS_HOME", str(folder / "home"))
        sit(protocol, "007", folder / "data", blocks=1, cut=True, brain=KnownBrain, spoiled=[2])
        [again] = sit(protocol, "007", folder / "data", brain=KnownBrain)
        sit(protocol, "P2", folder / "data", brain=lambda *given: KnownBrain(*given, flat="PO7"))
        sit(protocol, "P3", folder / "data", blocks=1, simulated=True)
    shutil.copytree(again, folder / "data" / "backup" / again.name)
    (folder / "data" / "participants.csv").write_text("Code;Age;Group\n7;31,5;@home\n")
    return folder / "data"


@pytest.fixture(scope="module")
def group(study):
    return read_group(study)


def test_each_block_counts_once_and_what_is_left_out_is_said(group):
    counts = [
        (row.participant, row.levels, row.spoiled_repetitions, row.dropped_frames, row.bad_channel_names)
        for row in group.rows
    ]
    assert counts == [
        ("007", 2, 0, 0, ""),
        ("007", 2, 1, 3, ""),
        ("P2", 2, 0, 0, "PO7"),
        ("P2", 2, 0, 0, "PO7"),
        ("P3", 2, 0, 0, ""),
    ]
    notes = " ".join(group.notes)
    for said in ("block 2 of 007", "was cut off", "is a copy of", "P3 has finished 1 of 2", "in no mean or figure: P3"):
        assert said in notes


def test_the_p300_is_the_one_that_was_planted(group):
    for row in group.rows[:4]:
        height, time_s = WAVES[row.condition]
        assert row.p300_channel == "Pz"
        assert row.p300_latency_ms == pytest.approx(1000 * time_s, abs=12)
        # Neighbouring targets fall into the baseline and into the non-targets' epochs.
        assert row.p300_amplitude_uv == pytest.approx(height * WIDTH_S * np.sqrt(2 * np.pi) / 0.25, rel=0.35)


def test_bits_are_wolpaws_over_the_whole_time_of_a_level(group):
    assert [bits(1.0), bits(1 / 36), bits(0.0), bits(0.9, 2)] == pytest.approx([np.log2(36), 0, 0, 0.531], abs=1e-3)
    row = group.rows[-1]
    assert (row.repetitions, row.first_shot_accuracy) == (3, 1)
    assert 2 + 36 * INTERVAL_S < row.first_shot_s < 2 + 36 * INTERVAL_S + 3 * 1.7
    assert row.bits_per_minute == pytest.approx(60 * np.log2(36) / row.first_shot_s)


def test_intervals_are_over_real_people(group):
    summary, [amplitude] = Summary(group), [one for one in OUTCOMES if one.column == "p300_amplitude_uv"]
    early, late = ([row.p300_amplitude_uv for row in group.rows[:4] if row.condition == one] for one in WAVES)
    assert summary.estimate(amplitude, "early").interval == pytest.approx(
        stats.ttest_1samp(early, 0).confidence_interval()
    )
    paired = stats.ttest_rel(late, early).confidence_interval()
    assert summary.difference(amplitude, "early", HOSTILE).interval == pytest.approx(paired)
    assert summary.waves("Pz", "early").shape[0] == summary.people == 2


def test_the_labs_words_stay_text(study, tmp_path):
    (tmp_path / "mine.csv").write_text("participant,age\n")
    assert "left alone" in refused("report", study, "--out", tmp_path / "mine.html")
    invoke("report", study, "--out", tmp_path / "page.html")
    assert "<img src=x>" not in (tmp_path / "page.html").read_text(encoding="utf-8")
    first = next(csv.DictReader((tmp_path / "page.csv").read_text().splitlines()))
    assert [first[key] for key in ("participant", "condition", "age", "group")] == [
        "007",
        "'" + HOSTILE,
        "31.5",
        "'@home",
    ]


def test_a_block_too_short_for_a_p300_says_so(tmp_path):
    (protocol := tmp_path / "short.toml").write_text('levels = 1\nrepetitions = 1\n[[block]]\ncondition = "brief"')
    sit(protocol, "P1", tmp_path / "data")
    group = read_group(tmp_path / "data")
    assert [(row.levels, row.p300_amplitude_uv) for row in group.rows] == [(1, None)]
    assert group.notes == ["P1 has no P300 in brief, as no session has two clean repetitions."]


def test_epochs_have_their_conditions(study, capsys):
    with warnings.catch_warnings(action="ignore"):
        first, second, _ = study_epochs(study)
    assert not capsys.readouterr().out
    assert first.metadata.groupby(["participant", "condition", "block"]).size().to_dict() == {
        ("007", "early", 1): 72,
        ("007", HOSTILE, 2): 72,
    }
    assert second.info["bads"] == ["PO7"]
    for condition, (_, time_s) in WAVES.items():
        evoked = first[first.metadata.condition == condition]["target"].average()
        assert evoked.copy().pick("Pz").get_peak(mode="pos")[1] == pytest.approx(time_s, abs=0.04)
    assert set(read_epochs(next(study.glob("backup/*"))).metadata.condition) == {HOSTILE}


def test_a_resumed_study_is_exported_by_visit_and_block_and_only_once(study, tmp_path):
    root = tmp_path / "bids"
    said = invoke("export", study, "--out", root, "--author", "Lab A", "--author", "Lab B", "--licence", "CC0").stderr
    assert "Block 2 of 007 was cut off" in said
    assert "has no row for P2, P3" in said
    runs = sorted(file.name.replace("_task-braininvaders", "") for file in root.glob("sub-007/*/eeg/*.vhdr"))
    assert runs == [f"sub-007_ses-01_{run}_eeg.vhdr" for run in ("acq-sitting1_run-02", "run-01", "run-02")]
    rows = csv.DictReader(
        next(root.glob("sub-007/ses-01/eeg/*invaders_run-02_events.tsv")).read_text().splitlines(), delimiter="\t"
    )
    assert {row["condition"] for row in rows if row["trial_type"] == "target"} == {"'" + HOSTILE}
    assert "sub-007\t31.5\t'@home\n" in (root / "participants.tsv").read_text()
    assert '"Lab B"' in (root / "dataset_description.json").read_text()

    (protocol := tmp_path / "other.toml").write_text('levels = 1\n[[block]]\ncondition = "x"')
    sit(protocol, "007", tmp_path / "other")
    assert "participant of another study" in refused("export", tmp_path / "other", "--out", root)


def test_an_inverted_signal_is_said_and_turned_over(tmp_path):
    class Inverted(SimulatedBrain):
        def render(self, count):
            return -super().render(count)

    folder = write_session(tmp_path / "all", levels=3, brain=Inverted(1, 3.0, LABELS, 128.0))
    usual = write_session(tmp_path / "all", levels=3, brain=SimulatedBrain(1, 3.0, LABELS, 128.0))
    for command in ("replay", "evaluate"):
        assert ["is inverted" in invoke(command, one).stderr for one in (folder, usual)] == [True, False]
    invoke("report", folder)
    assert "The signal is inverted" in (folder / "report.html").read_text(encoding="utf-8")
    rows = read_group(tmp_path / "all").rows
    assert sorted(row.inverted for row in rows) == [False, True]
    assert all(row.p300_amplitude_uv > 0 and row.condition == "play" for row in rows)

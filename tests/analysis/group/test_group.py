"""The table across participants, on brains whose responses are known."""

import csv
import json
import shutil
import warnings

import numpy as np
import pandas
import pytest
from scipy import stats
from sklearn.metrics import roc_auc_score

from invaders.analysis.group.page import write_group_report
from invaders.analysis.group.summary import OUTCOMES, Summary
from invaders.analysis.group.table import read_group
from invaders.api import read_epochs, study_epochs
from invaders.sources.simulated.brain import SimulatedBrain
from tests.in_process import invoke, refused
from tests.sessions import write_session
from tests.studies import LABELS, sit

pytestmark = pytest.mark.long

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
        ("007", 2, 1, 3, ""),
        ("007", 2, 0, 0, ""),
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


def test_conditions_keep_the_protocols_order_and_the_methods_say_what_was_done(study, group, tmp_path):
    assert Summary(group).conditions == [row.condition for row in group.rows[:2]] == ["early", HOSTILE]
    write_group_report(group, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    for said in (
        "4 sessions of 2 participants",
        f"recorded at 128 Hz from 6 electrodes ({', '.join(LABELS)})",
        "for 3 repetitions, and then one shot",
        "Of 25 classic repetitions, 1 had to be excluded and played again (late frames: 1)",
        "PO7 in 2 of 4 sessions",
        "played again later are excluded (1)",
        "simulated EEG are excluded (1)",
    ):
        assert said in page


def test_a_pinned_block_is_in_no_difference_even_if_its_session_does_not_say_practice(tmp_path):
    blocks = ('"slow"\npinned = true', '"slow"', '"fast"')
    (protocol := tmp_path / "pace.toml").write_text(
        "levels = 1\n" + "".join(f"[[block]]\ncondition = {one}\n" for one in blocks)
    )
    described = sit(protocol, "P1", tmp_path / "data")[0] / "session.json"
    described.write_text(described.read_text().replace('"practice": true', '"practice": false'))
    summary = Summary(read_group(tmp_path / "data"))
    assert (summary.conditions, summary.pairs) == (["slow (practice)", "slow", "fast"], [("slow", "fast")])


def test_unlike_sessions_are_not_pooled_in_silence(tmp_path):
    for settings in ({}, {"decoder": "paper", "interval_ms": 130.0}):
        write_session(tmp_path, levels=1, pseudonym="p0000000a", labels=LABELS, rate_hz=128.0, **settings)
    pooled = [note for note in read_group(tmp_path).notes if "pools" in note]
    assert len(pooled) == 2
    assert "decoder: default for p0000000a; paper for p0000000a" in pooled[0]
    assert "interval_ms: 188 for p0000000a; 130 for p0000000a" in pooled[1]


def test_tidy_tables_give_the_reports_figures_keep_text_and_replace_only_their_own_kind(study, group, tmp_path):
    flashes, selections, mine = (tmp_path / name for name in ("flashes.csv", "selections.csv", "mine.csv"))
    said = invoke("export", study, "--flashes", flashes, "--selections", selections).stderr
    assert "was cut off" in said
    for table in (flashes, selections):
        rows = list(csv.DictReader(table.read_text().splitlines()))
        assert list(json.loads(table.with_suffix(".json").read_bytes()))[1:] == list(rows[0])
        assert {(row["condition"], row["age"], row["group"]) for row in rows if row["participant"] == "007"} == {
            (condition, "31.5", "'@home") for condition in ("early", "'" + HOSTILE)
        }
    table = pandas.read_csv(flashes)
    assert (len(table), table.score.count(), table.spoiled.value_counts().to_dict()) == (372, 360, {"frames": 12})
    scored, levels = table.dropna(subset="score"), pandas.read_csv(selections)
    for row in group.rows:
        flashed, played = (
            one[(one.participant == row.participant) & (one.block == row.block)] for one in (scored, levels)
        )
        assert (row.auc, row.repetitions, row.first_shot_accuracy, row.first_shot_s) == pytest.approx(
            (
                roc_auc_score(flashed.is_target, flashed.score),
                played.repetitions.mean(),
                played.correct.mean(),
                3.7 + played.seconds.mean(),
            )
        )
    invoke("export", next(study.glob("backup/*")), "--flashes", flashes, "--out", tmp_path / "bids")
    events = pandas.read_csv(next(tmp_path.glob("bids/**/*_events.tsv")), sep="\t").query("group > 0")
    assert list(pandas.read_csv(flashes).onset) == pytest.approx(list(events.onset), abs=1e-5)

    mine.write_text("participant,visit,condition\n")
    (tmp_path / "notes.json").write_text("{}")
    for taken in (mine, selections, tmp_path / "notes.csv"):
        assert "left alone" in refused("export", study, "--flashes", taken)
    assert "same file" in refused("export", study, "--flashes", flashes, "--selections", flashes)
    assert "ends in .csv" in refused("export", study, "--flashes", tmp_path)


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
    second = list(csv.DictReader((tmp_path / "page.csv").read_text().splitlines()))[1]
    assert [second[key] for key in ("participant", "condition", "age", "group")] == [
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

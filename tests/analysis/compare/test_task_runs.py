import numpy as np
import pytest

from invaders.analysis.compare.pairs import task_pairs
from invaders.analysis.compare.task_runs import parse_tasks, read_task_runs
from invaders.errors import InvadersError
from invaders.sources.simulated.brain import SIMULATED_LABELS
from tests.cortical_simulation import write_run

TWO_TASKS = [(0, 4, "a"), (4, 4, "b")]


@pytest.fixture
def run(tmp_path):
    random = np.random.default_rng(0)

    def write(name, annotations=TWO_TASKS, labels=SIMULATED_LABELS, change=lambda eeg: None):
        eeg = random.standard_normal((len(labels), 2400))
        change(eeg)
        return write_run(tmp_path / f"{name}_raw.fif", eeg, annotations, labels=labels)

    return write


def read(*paths, tasks=None):
    warnings = []
    return read_task_runs(paths, tasks and parse_tasks(tasks), None, warnings.append), "\n".join(warnings)


def test_windows_lie_within_one_trial_and_avoid_bad_spans(run):
    def clock(eeg):
        eeg[0] = np.arange(2400) / 100 + eeg[0] * np.tile([0, 1], 1200)

    annotations = [
        (0, 4, "a"),
        (0, 4, "a"),
        (4, 6, "b"),
        (9, 0.2, "BAD_blink"),
        (11, 1, "cue"),
        (12, 5, "a"),
        (16, 5, "badminton"),
    ]
    runs, _ = read(run("one", annotations, change=clock), run("two"))
    starts = [
        (trial.task, [round(window[0, 0] / 10, 2) for window in trial.windows])
        for trial in runs.trials
        if trial.run == 0
    ]
    assert starts == [("a", [0.5, 2]), ("b", [5, 6.5]), ("a", [12, 13.5]), ("badminton", [17.5, 19])]


def test_tasks_are_picked_named_and_merged(run):
    annotations = [(0, 3, "T0"), (3, 3, "T1"), (6, 3, "T2"), (9, 3, "T3")]
    runs, _ = read(run("one", annotations), run("two", annotations), tasks="T0=rest, T1=imagery, T2=imagery")
    assert runs.tasks == ["rest", "imagery"]
    assert [trial.task for trial in runs.trials] == ["rest", "imagery", "imagery"] * 2


@pytest.mark.parametrize("text", ["", "T0", "T0=a,T1=a", "T0=,T1", "T0=a,T0=b,T1"])
def test_tasks_that_make_no_pair_are_refused(text):
    with pytest.raises(InvadersError, match="two tasks or more"):
        parse_tasks(text)


def test_runs_are_matched_by_electrode_and_broken_ones_left_out(run):
    def spoil(eeg):
        eeg[0] = 0
        eeg[1] *= 100
        eeg[3] += 1000

    runs, warnings = read(run("one"), run("two", labels=SIMULATED_LABELS[::-1][:-1], change=spoil))
    assert runs.electrodes == list(SIMULATED_LABELS[1:-2])
    assert "lacks them: Fpz" in warnings
    assert "in some run: T7, T8" in warnings
    assert runs.electrodes[runs.trials[-1].windows[0].mean(axis=1).argmax()] == "F3"


def test_a_pair_uses_the_runs_that_hold_both_tasks(run):
    runs, warnings = read(run("one"), run("rest", [(0, 20, "a")]), run("two", [*TWO_TASKS, (8, 4, "c")]))
    assert "rest_raw.fif is left out" in warnings
    assert "No trial of 'c' in one_raw.fif" in warnings
    skipped = []
    assert task_pairs(runs, skipped.append) == {("a", "b"): [0, 1, 2, 3]}
    assert len(skipped) == 2


def test_runs_that_cannot_be_compared_are_refused_with_the_cause(run, tmp_path):
    one, copy = run("one"), tmp_path / "copy_raw.fif"
    copy.write_bytes(one.read_bytes())
    for paths, cause in [
        ([one], "two runs or more"),
        ([one, copy], "same EEG"),
        ([run("S001R04"), run("S002R04")], "2 people"),
        ([run("sub-01_run-1"), run("sub-02_run-1")], "2 people"),
        ([one, run("bare", [])], "bare_raw.fif has no annotations"),
        ([one, run("marks", [(1, 0, "a"), (5, 0, "b")])], "with a duration"),
        ([one, run("small", labels=SIMULATED_LABELS[:8])], "small_raw.fif: Too few electrodes.*--detector default"),
        ([one, run("other", [(0, 4, "c"), (4, 4, "d")])], "same two tasks"),
    ]:
        with pytest.raises(InvadersError, match=cause):
            task_pairs(read(*paths)[0], print)

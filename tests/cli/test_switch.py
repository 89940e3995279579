import subprocess
import time

import mne
import numpy as np
import pytest

from invaders.analysis.evaluation.imagery_runs import read_run
from invaders.analysis.evaluation.switch_evaluation import evaluate_switch, train_switch
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.engine.decoding.switch_messages import Listen, SwitchReading
from invaders.sources.live.lsl import LslSource
from invaders.sources.simulated.brain import SimulatedBrain
from tests.commands import INVADERS
from tests.imagining import Player
from tests.in_process import invoke, invoke_json, refused

pytestmark = pytest.mark.long

LABELS = ("F3", "F4", "C3", "Cz", "C4", "Pz")


def write_run(path, trials, names=("T0", "T1"), labels=LABELS, rest_s=4, annotated=True):
    brain, parts, notes = SimulatedBrain(trials, labels=labels, rate_hz=128), [], mne.Annotations([], [], [])
    for imagining in [False, True] * trials + [False]:
        seconds = 4 if imagining else rest_s
        notes.append(sum(map(len, parts)) / 128, seconds, names[imagining])
        brain.imagine(imagining)
        parts.append(brain.render(seconds * 128))
    raw = mne.io.RawArray(1e-6 * np.vstack(parts).T, mne.create_info(labels, 128, "eeg"), verbose=False)
    raw.set_annotations(notes if annotated else None).save(path, verbose="error")
    return path


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    first, second = write_run(folder / "a.fif", 4), write_run(folder / "b.fif", 5)
    return ["switch", "evaluate", "--train", first, "--train", second, "--test"]


@pytest.mark.parametrize("detector", ["default", "paper"])
def test_triggers_are_timed_from_the_start_and_owe_nothing_to_the_test_labels(runs, tmp_path, detector):
    labelled, bare = (
        write_run(tmp_path / "t.fif", 3, rest_s=7),
        write_run(tmp_path / "u.fif", 3, rest_s=7, annotated=False),
    )
    result = invoke_json(*runs, labelled, "--detector", detector)
    assert result == {
        "triggers": pytest.approx([9, 20, 31], abs=1),
        "hit_rate": 1,
        "precision": 1,
        "false_per_minute": 0,
        "expected_per_minute_of_rest": None,
    }
    blind = invoke_json(*runs, bare, "--detector", detector)
    assert blind["triggers"] == result["triggers"]
    assert blind["false_per_minute"] == pytest.approx(4.5, abs=0.01)


def test_caution_delays_the_triggers_and_has_limits(runs):
    eager, wary = (invoke_json(*runs, runs[3], "--caution", caution)["triggers"] for caution in (-0.5, 1))
    assert eager[0] < wary[0]
    assert "--caution cannot be" in refused(*runs, runs[3], "--caution", "nan")


def test_the_table_comes_with_a_warning_if_the_test_run_was_learnt_from(runs):
    done = invoke(*runs, runs[3])
    assert "Held back" in done.stdout
    assert "also a training run" in done.stderr


def test_runs_that_will_not_do_are_refused_with_what_was_found(runs, tmp_path):
    def alone(path, *more):
        return ["switch", "evaluate", "--train", path, "--test", path, *more]

    named = write_run(tmp_path / "named.fif", 8, names=("pause", "fist"))
    assert "9 x 'pause', 8 x 'fist'" in refused(*alone(named))
    assert invoke_json(*alone(named, "--imagery", "fist"))["hit_rate"] == 1
    assert "8 imagery trials or more, and found 4" in refused(*alone(runs[3]))
    back = write_run(tmp_path / "back.fif", 8, labels=("Pz", "Oz"))
    assert "motor cortex" in refused(*alone(back))
    assert "same electrodes" in refused(*runs, back)
    assert "nowhere.edf" in refused(*runs, tmp_path / "nowhere.edf")


@pytest.mark.parametrize("detector", ["default", "paper"])
def test_a_rest_sets_the_threshold_and_a_test_run_may_be_all_rest(runs, tmp_path, detector):
    rest, test = write_run(tmp_path / "rest.fif", 0, rest_s=30), write_run(tmp_path / "test.fif", 0, rest_s=10)
    result = invoke_json(*runs, test, "--rest", rest, "--detector", detector)
    assert (result["triggers"], result["hit_rate"]) == ([], 0)
    assert 0 <= result["expected_per_minute_of_rest"] <= 2


def test_a_rest_that_will_not_do_is_refused_and_one_that_is_tested_on_is_warned_of(runs, tmp_path):
    def with_rest(name, **how):
        return [*runs, runs[3], "--rest", write_run(tmp_path / name, 0, **how)]

    assert "has 5 imagery trials" in refused(*runs, runs[3], "--rest", runs[5])
    assert "lasts 10.0 s" in refused(*with_rest("short.fif", rest_s=10))
    assert "same electrodes" in refused(*with_rest("other.fif", rest_s=30, labels=LABELS[1:]))
    assert "nowhere.edf" in refused(*runs, runs[3], "--rest", tmp_path / "nowhere.edf")
    rest = write_run(tmp_path / "rest.fif", 0, rest_s=30)
    done = invoke(*runs, rest, "--rest", rest)
    assert "also a training run" in done.stderr
    assert "a minute of rest" in done.stdout


def test_enter_makes_the_amplifier_imagine_over_lsl():
    player = Player()
    player.train(8)
    player.stage.handle(Listen(True))
    connection, deadline = SourceConnection(LslSource("Imaginer")), time.monotonic() + 60

    def hear_until(condition):
        readings = []
        while not condition(readings):
            assert time.monotonic() < deadline
            reports = [report for message in connection.poll(0.05) for report in player.stage.handle(message)]
            readings += [report for report in reports if isinstance(report, SwitchReading)]
        return readings

    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*INVADERS, "amplifier", "--name", "Imaginer"], text=True, **pipes) as amplifier:
        try:
            assert "Streaming" in amplifier.stderr.readline()
            assert not any(reading.fired for reading in hear_until(lambda readings: len(readings) >= 25))
            print(file=amplifier.stdin, flush=True)
            hear_until(lambda readings: any(reading.fired for reading in readings))
        finally:
            connection.close()
            amplifier.kill()


def test_a_real_person(real_eeg):
    first, second, test = (real_eeg / f"imagery/S007R{run:02}.edf" for run in (4, 8, 12))
    result = invoke_json("switch", "evaluate", "--train", first, "--train", second, "--test", test)
    assert result["hit_rate"] >= 0.65
    assert result["false_per_minute"] <= 2.25


def test_a_real_person_at_rest(real_eeg):
    rest, closed, *runs, test = (read_run(real_eeg / f"imagery/S002R{run:02}.edf") for run in (1, 2, 4, 8, 12))
    memory, _ = train_switch(runs, "default", rests=[rest])
    assert len(evaluate_switch(closed, "default", memory).triggers_s) == 0
    assert evaluate_switch(test, "default", memory).score.hit_rate >= 0.4

import os
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import welch

from invaders.analysis.evaluation.stand_in import acted_out, fit_strength, opening_auc
from invaders.config.paths import GENERIC_DATABASE
from invaders.game.events import Flashed, LevelStarted, TrialStarted
from invaders.p300.database import load_database
from invaders.sources.files.labelled import read_labelled
from invaders.sources.live.loopback import keep_lsl_on_loopback
from invaders.sources.simulated.amplifier import Amplifier
from invaders.sources.simulated.brain import SIMULATED_LABELS, SimulatedBrain
from invaders.sources.simulated.recorded_brain import RecordedBrain
from tests.simulation import write_recording


def power(samples, label, low_hz, high_hz):
    hz, density = welch(samples[:, SIMULATED_LABELS.index(label)], 256, nperseg=512)
    return density[(hz >= low_hz) & (hz <= high_hz)].mean()


def response_of(make_brain):
    watching, idle = make_brain(), make_brain()
    watching.see(0)
    return watching.render(256) - idle.render(256)


def test_the_simulated_eeg_does_not_depend_on_how_it_is_chunked():
    whole, pieces = SimulatedBrain(1), SimulatedBrain(1)
    for brain in (whole, pieces):
        brain.see(100)
    assert np.allclose(whole.render(3000), np.vstack([pieces.render(count) for count in [1, 149] * 20]))


def test_it_has_a_falling_spectrum_alpha_and_blinks():
    samples = SimulatedBrain(0).render(256 * 60)
    assert power(samples, "Cz", 2, 4) > 5 * power(samples, "Cz", 30, 40)
    assert power(samples, "Oz", 9, 11) > 2 * power(samples, "Oz", 6, 7)
    assert samples[:, SIMULATED_LABELS.index("Fpz")].max() > 1.5 * samples[:, SIMULATED_LABELS.index("Pz")].max()


def test_imagery_weakens_mu_and_beta_over_the_motor_cortex_only():
    resting, imagining = SimulatedBrain(0), SimulatedBrain(0)
    imagining.imagine(True)
    rest, imagery = resting.render(256 * 30), imagining.render(256 * 30)
    for band_hz in ((10, 13), (17, 25)):
        assert power(imagery, "C3", *band_hz) < 0.5 * power(rest, "C3", *band_hz)
        assert power(imagery, "Oz", *band_hz) == pytest.approx(power(rest, "Oz", *band_hz), rel=0.05)


def test_a_recorded_brain_answers_with_the_recorded_persons_response(tmp_path):
    labelled = read_labelled(write_recording(tmp_path, selections=6, strength=4))
    given, found = response_of(lambda: SimulatedBrain(0, 4)), response_of(lambda: RecordedBrain(labelled))
    assert np.corrcoef(given.ravel(), found.ravel())[0, 1] > 0.8
    brain = RecordedBrain(labelled)
    looped = brain.render(3 * len(labelled.recording.data.stamps_s))
    assert np.abs(np.diff(looped, axis=0)).max() < 1.2 * np.abs(np.diff(labelled.recording.data.samples, axis=0)).max()


def test_a_response_is_half_the_size_when_it_comes_soon_after_another(tmp_path):
    recorded = RecordedBrain(read_labelled(write_recording(tmp_path, selections=1)))

    def second_response(gap):
        once, twice = recorded.scaled(1), recorded.scaled(1)
        for brain, sample in ((once, 0), (twice, 0), (twice, gap)):
            brain.see(sample)
        return np.linalg.norm(twice.render(512) - once.render(512))

    assert second_response(49) / second_response(192) == pytest.approx(0.51, abs=0.01)


@pytest.mark.long
def test_a_recorded_brain_is_scaled_until_it_is_no_easier_to_read_than_the_person(tmp_path):
    labelled = read_labelled(write_recording(tmp_path, selections=5, strength=0.5))
    brain, database = RecordedBrain(labelled), load_database(GENERIC_DATABASE)
    fit = fit_strength(brain, labelled, database)
    whole, scaled = (opening_auc(acted_out(brain.scaled(one, 0.6), labelled), database) for one in (1, fit.strength))
    assert whole > fit.auc + 0.08
    assert scaled == pytest.approx(fit.auc, abs=0.06)


class NotingBrain:
    header = SimulatedBrain(0).header

    def __init__(self):
        self.seen, self.imagining = [], False

    def see(self, sample):
        self.seen.append(sample)

    def imagine(self, imagining):
        self.imagining = imagining


@pytest.mark.parametrize(("watch", "answers"), [(None, [1, 1]), (7, [0, 1])])
def test_the_amplifier_answers_the_target_or_the_alien_that_it_was_told_to_watch(watch, answers):
    brain, counts = NotingBrain(), []
    amplifier = Amplifier(brain, "noting", watch=watch)
    for flash in (Flashed(1, 1, 1, (0, 1), True), Flashed(1, 1, 2, (6, 7), False)):
        amplifier.answer(flash, 0.0)
        counts.append(len(brain.seen))
    amplifier.answer(TrialStarted(1), 0.0)
    assert (counts, brain.imagining) == (answers, True)


def test_the_amplifier_watches_a_cue_and_nothing_at_rest():
    amplifier, counts = Amplifier(brain := NotingBrain(), "noting"), []
    for level in (LevelStarted(1, 7, "pick"), LevelStarted(2, None, "pick", rest=True)):
        for event in (level, Flashed(level.level, 1, 1, (0, 1), None), Flashed(level.level, 1, 2, (6, 7), None)):
            amplifier.answer(event, 0.0)
        counts.append(len(brain.seen))
    assert counts == [1, 1]


def test_loopback_is_set_up_only_where_there_is_no_configuration(monkeypatch):
    given = os.environ["LSLAPICFG"]
    keep_lsl_on_loopback()
    assert os.environ["LSLAPICFG"] == given
    monkeypatch.delenv("LSLAPICFG")
    keep_lsl_on_loopback()
    assert "ResolveScope = machine" in Path(os.environ["LSLAPICFG"]).read_text()

"""`invaders.api.StreamDecoder` and `DefaultClassifier`."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.metrics import roc_auc_score

from invaders.analysis.evaluation.replay_game import games_of
from invaders.analysis.recordings import read_any
from invaders.api import DefaultClassifier, InvadersError, StreamDecoder, read_epochs
from invaders.sources.simulated.brain import SimulatedBrain
from tests.in_process import invoke_json
from tests.simulation import write_recording

pytestmark = pytest.mark.long

LABELS = ("Fz", "Cz", "Pz", "PO7", "Oz", "PO8")
RATE_HZ = 128


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return write_recording(tmp_path_factory.mktemp("eeg"), strength=2.5, labels=LABELS, rate_hz=RATE_HZ)


def picks(labelled, size):
    """Each pick with its probability, when the EEG comes in chunks of this size and the flashes follow their chunk."""
    data, decoder, sent = labelled.recording.data, StreamDecoder(LABELS, RATE_HZ), 0
    for selection in games_of(labelled)[0]:
        flashes = [flash for repetition in selection.repetitions for flash in repetition]
        while True:
            while flashes and sent and flashes[0].onset_s <= data.stamps_s[:sent][-1]:
                decoder.add_flash(flashes[0].onset_s, flashes.pop(0).aliens)
            if decoder.pick() is not None or sent >= len(data.stamps_s):
                break
            decoder.add_eeg(data.samples[sent : sent + size], data.stamps_s[sent : sent + size])
            sent += size
        yield decoder.pick(), max(decoder._selector.posterior)
        decoder.end_selection()


def test_chunks_of_any_size_give_the_picks_of_evaluate(recording):
    [game] = invoke_json("evaluate", "--free", recording)["recordings"][0]["games"]
    single, odd, whole = (list(picks(read_any(recording), size)) for size in (1, 777, 10**6))
    assert single == odd == whole
    assert [shot for shot, _ in whole] == [one["shot"] for one in game] == [one["target"] for one in game]
    # `evaluate` leaves out the EEG between two levels, so its filter starts elsewhere.
    assert [chance for _, chance in whole] == pytest.approx([one["chance"] for one in game], abs=0.02)


def select(decoder, watched):
    """The flashes that a simulated brain needs to select an item, when the decoder chooses them."""
    brain, flashes = SimulatedBrain(0, 3.0, LABELS, RATE_HZ), []
    decoder.add_eeg(brain.render(256), np.arange(256) / RATE_HZ)
    for first in range(256, 256 + 24 * 150, 24):
        flashes.append(lit := decoder.next_flash())
        decoder.add_flash(first / RATE_HZ, lit)
        if watched in lit:
            brain.see(first)
        decoder.add_eeg(brain.render(24), np.arange(first, first + 24) / RATE_HZ)
        if decoder.pick() is not None:
            break
    return flashes


@pytest.mark.parametrize("items", [2, 5, 72])
def test_it_steers_to_the_watched_item(items):
    decoder = StreamDecoder(LABELS, RATE_HZ, items, positions=[divmod(item, 8) for item in range(items)], seed=0)
    assert decoder.probabilities().tolist() == [0.5 / items] * items
    flashes = select(decoder, items - 1)
    assert decoder.pick() == decoder.probabilities().argmax() == items - 1
    assert max(map(len, flashes)) <= max(1, items // 6)
    assert not any(item + 8 in lit for lit in flashes for item in lit)


def test_what_it_has_learnt_is_saved_and_replaces_no_other_file(tmp_path):
    decoder, path = StreamDecoder(LABELS, RATE_HZ, 6, seed=0), tmp_path / "ada.npz"
    decoder.save(path)
    select(decoder, 3)
    decoder.end_selection(3)
    decoder.save(path)
    StreamDecoder(LABELS[::-1], 256, 72, memory=path).save(again := tmp_path / "again.npz")
    with np.load(path) as first, np.load(again) as second:
        assert first["memory/sums"].any()
        assert all(np.allclose(first[name], second[name]) for name in first.files)

    np.savez(other := tmp_path / "results.npz", scores=np.ones(3))
    before = other.read_bytes()
    with pytest.raises(InvadersError, match="left as it is"):
        decoder.save(other)
    with pytest.raises(InvadersError, match=r"results\.npz"):
        StreamDecoder(LABELS, RATE_HZ, memory=other)
    assert other.read_bytes() == before


@pytest.mark.parametrize(
    ("misuse", "said"),
    [
        (lambda _: StreamDecoder(["1", "2"], 256), "must name a 10-05 electrode"),
        (lambda _: StreamDecoder(LABELS, 256, 1), "items must be from 2"),
        (lambda _: StreamDecoder(LABELS, 256, 3, positions=[[0, 0]]), "an x and a y for each"),
        (lambda one: one.add_eeg(np.ones((6, 50)), np.arange(50)), r"must be \(times, 6 channels\)"),
        (lambda one: one.add_eeg(np.ones((999, 6)), 1000 * np.arange(999) / RATE_HZ), "stamps in seconds"),
        (lambda one: one.add_flash(1.0, [-1]), "not one of 0 to 3"),
        (lambda one: one.add_flash(1.0, [True, False, False, False]), "flatnonzero"),
        (lambda one: [one.add_flash(at, [0]) for at in (2.0, 1.0)], "later stamp"),
        (lambda one: one.end_selection(4), "target must be one of 0 to 3"),
    ],
)
def test_misuse_is_explained(misuse, said):
    with pytest.raises(ValueError, match=said):
        misuse(StreamDecoder(LABELS, RATE_HZ, 4))


def test_flashes_with_no_eeg_around_them_give_a_warning_and_no_evidence():
    decoder = StreamDecoder(LABELS, RATE_HZ, 4)
    decoder.add_eeg(SimulatedBrain(0, 1.0, LABELS, RATE_HZ).render(640), 500 + np.arange(640) / RATE_HZ)
    decoder.add_flash(2.0, [1])
    with pytest.warns(UserWarning, match="stamps from one clock"):
        assert decoder.probabilities().tolist() == [0.125] * 4


def test_it_loads_neither_pygame_nor_lsl():
    program = (
        "import sys; from invaders.api import StreamDecoder; StreamDecoder(['Cz'], 256).next_flash();"
        "assert not {'pygame', 'pylsl'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_classifier_scores_each_epoch_by_itself(recording):
    epochs = read_epochs(recording)
    X, y = epochs.get_data(), np.where(epochs.events[:, 2] == 2, "Target", "NonTarget")
    fitted = clone(DefaultClassifier(channels=epochs.ch_names)).fit(X[:192], y[:192])
    scores = fitted.decision_function(X[192:264])
    assert roc_auc_score(y[192:264], scores) > 0.9
    assert fitted.decision_function(X[[200, 195]]).tolist() == scores[[8, 3]].tolist()
    assert np.mean(fitted.predict(X[192:216]) == y[192:216]) > 0.8

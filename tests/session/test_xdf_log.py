"""A log with an outage, as the field's readers take it."""

import datetime
import io

import numpy as np
import pytest
import pyxdf

from invaders.eeg.stream import Chunk, Header
from invaders.session.xdf_log import XdfLog

STARTED = datetime.datetime(2024, 5, 6, 7, 8, 9, tzinfo=datetime.timezone(datetime.timedelta(hours=2)))


def loaded(true_s, size):
    log, stamps_s = XdfLog(STARTED), true_s + np.random.default_rng(0).uniform(-0.004, 0.004, len(true_s))
    for at in range(0, len(true_s), size):
        part_s = stamps_s[at : at + size]
        log.add_samples(Header("Cap", ("Cz",), 250.0), Chunk(np.zeros((len(part_s), 1)), part_s))
    log.end()
    for at, patch in log.patches.items():
        log.pending[at : at + len(patch)] = patch
    (_, eeg), header = pyxdf.load_xdf(io.BytesIO(log.pending))
    return eeg, header


@pytest.mark.parametrize("size", [50, 64], ids=["between chunks", "within a chunk"])
@pytest.mark.parametrize(
    ("gaps_s", "flagged"), [((2.5, 60), False), ((0.2, 0), True), ((1.99, 0), True), ((60, 0.2), True)]
)
def test_only_a_gap_that_readers_would_smooth_over_is_flagged(gaps_s, flagged, size):
    true_s = 100 + np.arange(7500) / 250 + np.repeat(np.cumsum([0, *gaps_s]), 2500)
    eeg, _ = loaded(true_s, size)
    assert eeg["info"]["desc"][0]["synchronization"][0]["can_drop_samples"] == [str(flagged).lower()]
    np.testing.assert_allclose(eeg["time_stamps"], true_s, rtol=0, atol=0.0041 if flagged else 0.0005)
    assert flagged or eeg["info"]["effective_srate"] == pytest.approx(250, abs=0.02)


def test_the_date_is_spelt_as_labrecorder_does():
    assert loaded(np.arange(10) / 250, 10)[1]["info"]["datetime"] == ["2024-05-06T07:08:09+0200"]

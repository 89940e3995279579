import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from invaders.eeg.clock import fit_clock
from invaders.sources.boards.catalogue import boards
from invaders.sources.boards.counter import PacketCounter

RATE_HZ = 250


def through_counter(numbering, came, pieces, garble=None):
    """Samples that hold their own number, stamped in bursts of 48 ms."""
    numbers = (came // numbering.samples * numbering.step % numbering.modulus).astype(float)
    if garble:
        numbers[garble] = (numbers[garble] + 100) % numbering.modulus
    stamps_s = (came // 12 + 1) * 12 / RATE_HZ
    counter = PacketCounter(numbering, RATE_HZ)
    parts = np.array_split(np.arange(len(came)), pieces)
    filled = [counter.filled(came[part, None].astype(float), numbers[part], stamps_s[part]) for part in parts]
    return np.concatenate([one for one, _ in filled])[:, 0], np.concatenate([one for _, one in filled]), counter


@pytest.mark.parametrize("board", ["cyton", "cyton-daisy", "unicorn", "muse-2", "ganglion"])
@given(seed=st.integers(0, 1000), pieces=st.integers(1, 100), share=st.floats(0, 0.3), hole=st.integers(0, 100))
def test_each_sample_keeps_its_place_whatever_is_lost(board, seed, pieces, share, hole):
    numbering = boards()[board].counter
    kept = np.random.default_rng(seed).random(1200 // numbering.samples) >= share
    kept[30 : 30 + hole // numbering.samples] = False
    kept[[0, -1]] = True
    came = np.flatnonzero(np.repeat(kept, numbering.samples))
    samples, stamps_s, counter = through_counter(numbering, came, pieces)
    assert np.array_equal(np.flatnonzero(~np.isnan(samples)), came)
    assert counter.lost == 1200 - len(came)
    assert np.ptp(fit_clock(stamps_s, RATE_HZ) - np.arange(1200) / RATE_HZ) < 0.02


@given(lost=st.integers(1, 40), pieces=st.integers(1, 300))
def test_a_muses_loss_is_counted_though_the_gap_is_spread_over_the_next_packets_stamps(lost, pieces):
    packets = np.delete(np.arange(100), slice(30, 30 + lost))
    came = (12 * packets[:, None] + np.arange(12)).ravel()
    stamps_s = np.interp(np.arange(len(came)), np.arange(-1, len(came), 12), np.append(-1, came[11::12]) / 256)
    counter = PacketCounter(boards()["muse-2"].counter, 256)
    parts = np.array_split(np.arange(len(came)), pieces)
    filled = [counter.filled(came[part, None] * 1.0, came[part] // 12 * 1.0, stamps_s[part]) for part in parts]
    assert counter.lost == 12 * lost
    assert np.concatenate([one for _, one in filled]) == pytest.approx(np.arange(1200) / 256)


def test_a_garbled_number_is_no_loss():
    samples, _, counter = through_counter(boards()["cyton"].counter, np.arange(1000), 50, garble=500)
    assert (len(samples), counter.lost) == (1000, 0)

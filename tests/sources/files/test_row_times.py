"""A row's time must be that of its sample, whatever happened to the rows before it."""

import numpy as np
import pytest

from invaders.sources.files.row_times import nominal_rate, row_times

# Each board's rate, the samples in a turn of its counter, and the number that it gives the nth sample.
BOARDS = {
    "Cyton": (250, 256, lambda n: n % 256),
    "Daisy": (125, 128, lambda n: (2 * n + 1) % 256),
    "Ganglion 2": (200, 201, lambda n: (n % 201 + 1) // 2),
    "Ganglion 2 with no accelerometer": (200, 201, lambda n: (n % 201 + 1) // 2 + 100 * (n % 201 > 0)),
    "Ganglion 3": (200, 200, lambda n: 100 + n // 2 % 100),
    "Ganglion in an old GUI": (200, 201, lambda n: n % 201),
    "Emotiv": (128, 128, lambda n: n % 128),
    "Unicorn": (250, 0, lambda n: n + 5000),
}
EEG = np.random.default_rng(0).normal(0, 20, (9000, 2))


def arrivals_s(numbers, rate_hz, burst, seed=0):
    """The rows of a burst are stamped together, a little after the last of them was sampled."""
    bursts = numbers // burst
    return 1.7e9 + (bursts + 1) * burst / rate_hz + np.random.default_rng(seed).exponential(0.002, 10**5)[bursts]


def placed(counter, stamps_s, rate_hz, samples=None):
    """The sample number that each row is given, and the warnings."""
    samples = EEG[: len(stamps_s if counter is None else counter)] if samples is None else samples
    times = row_times(samples, None if counter is None else 1.0 * counter, stamps_s, rate_hz)
    return times.times_s * times.rate_hz, " ".join(times.warnings)


@pytest.mark.parametrize("burst", [0, 2, 24, 60])
@pytest.mark.parametrize("board", BOARDS)
def test_lost_packets_move_no_row(board, burst):
    rate_hz, _, numbering = BOARDS[board]
    numbers = np.arange(6000)
    packets = np.cumsum(np.diff(numbering(numbers), prepend=0) != 0)
    for seed in range(4):
        random = np.random.default_rng(seed)
        lost = [at + one for at in random.integers(200, packets[-1], 25) for one in range(random.choice([1, 1, 2, 9]))]
        left = numbers[~np.isin(packets, lost)]
        found, said = placed(numbering(left), arrivals_s(left, rate_hz, burst, seed) if burst else None, rate_hz)
        np.testing.assert_allclose(found, left, atol=1e-6)
        assert "missing" in said


@pytest.mark.parametrize("burst", [2, 24, 120])
@pytest.mark.parametrize("board", ["Cyton", "Ganglion 2", "Ganglion 3"])
def test_a_loss_of_whole_turns_and_more_is_counted_exactly(board, burst):
    rate_hz, turn, numbering = BOARDS[board]
    for lost in (180, turn, turn + 20, 3 * turn + 100):
        left = np.delete(np.arange(6000), 12 * turn + turn % 2 + np.arange(lost))
        found, _ = placed(numbering(left), arrivals_s(left, rate_hz, burst), rate_hz)
        np.testing.assert_allclose(found, left, atol=1e-6)


@pytest.mark.parametrize("pause_s", [0.1, 0.4, 0.7, 26, 900])
@pytest.mark.parametrize("board", BOARDS)
def test_a_restart_lasts_as_long_as_the_stamps_say(board, pause_s):
    rate_hz, _, numbering = BOARDS[board]
    before, after = np.arange(1320), np.arange(2400)
    later_s = 1320 / rate_hz + pause_s
    stamps_s = np.append(arrivals_s(before, rate_hz, 12), later_s + arrivals_s(after, rate_hz, 12, 1))
    found, _ = placed(numbering(np.append(before, after)), stamps_s, rate_hz)
    np.testing.assert_allclose(found, np.append(before, later_s * rate_hz + after), atol=3)


@pytest.mark.parametrize("burst", [0, 1, 120])
@pytest.mark.parametrize(("stale", "first"), [([199, 200, 201, 202], 0), ([252, 253], 0), ([0], 46), ([7, 8, 9], 90)])
def test_stale_packets_at_the_start_are_no_loss(stale, first, burst):
    rows = np.arange(3000)
    counter = np.append(stale, (first + rows) % 256)[:3000]
    found, said = placed(counter, arrivals_s(rows, 250, burst) if burst else None, 250)
    np.testing.assert_allclose(found, rows)
    assert not said


@pytest.mark.parametrize("has_stamps", [True, False])
def test_repeated_and_stale_packets_take_no_time_and_a_garbled_number_is_no_loss(has_stamps):
    numbers = np.r_[:500, 496:1000, 999, 999, 1000:3000]
    counter, samples = numbers % 256, EEG[numbers]
    counter[1004:1006], samples[1004:1006], counter[2000] = (17, 18), EEG[-2:], 3
    stamps_s = arrivals_s(np.maximum.accumulate(numbers), 250, 10) if has_stamps else None
    times = row_times(samples, 1.0 * counter, stamps_s, 250)
    np.testing.assert_allclose(times.times_s * 250, numbers)
    np.testing.assert_array_equal(samples[times.kept], EEG[:3000])
    assert times.warnings[0].startswith("6 rows are left out")


def test_a_stall_that_catches_up_is_no_loss():
    rows = np.arange(5000)
    stamps_s = arrivals_s(rows, 250, 10)
    stamps_s[2000:2300] = stamps_s[2300]
    np.testing.assert_allclose(placed(None, stamps_s, 250)[0], rows)
    stamps_s[2000:3300] = stamps_s[3300]
    np.testing.assert_allclose(placed(rows % 256, stamps_s, 250)[0], rows)


def test_a_row_with_no_number_is_no_loss():
    rows = np.arange(2000)
    counter = np.where(np.isin(rows, [0, 700, 701, 1999]), np.nan, rows % 256)
    np.testing.assert_allclose(placed(counter, rows / 250, 250)[0], rows)


def test_a_drifting_clock_and_late_deliveries_neither_hide_a_loss_nor_make_one():
    for seed in range(10):
        random = np.random.default_rng(seed)
        lost = [at + one for at in random.integers(300, 8900, 12) for one in range(random.choice([1, 5, 40]))]
        left = np.setdiff1d(np.arange(9000), lost)
        late_s = random.exponential(0.03, 9000)[left // 30]
        stamps_s = np.maximum.accumulate(arrivals_s(left, random.uniform(249, 251), 30, seed) + late_s)
        np.testing.assert_allclose(placed(left % 256, stamps_s, 250)[0], left)


def test_a_restart_of_unknown_length_is_joined_and_said():
    rows = np.append(np.arange(1500), np.arange(1000))
    for counter, stamps_s in ((rows % 256, None), (rows + 1, None), (None, rows / 250)):
        found, said = placed(counter, stamps_s, 250)
        np.testing.assert_allclose(found, np.arange(2500))
        assert "starts again at 6.000 s" in said


def test_a_run_of_another_day_follows_ten_seconds_later():
    rows = np.arange(2560)
    found, said = placed(None, 1.7e9 + np.append(rows, 365 * 86400 * 256 + rows) / 256, 0)
    np.testing.assert_allclose(found, np.append(rows, 5119 + rows), atol=0.01)
    assert "2 runs" in said
    assert "19.996 s" in said


def test_the_rate_is_told_by_a_short_file_and_by_one_with_losses():
    rows = np.arange(1560)
    assert nominal_rate(0.48 * np.maximum(rows // 120, 1) + 1e-5 * rows) == 250
    assert nominal_rate((rows / 256 + 0.19 * np.exp(-rows / 300)).round(3)) == 256
    # With 2.5% lost, 250 rows come a second.
    assert nominal_rate((rows / 256)[rows // 12 % 40 != 9].round(3)) == 256
    assert nominal_rate(rows / 173.61) == pytest.approx(173.61)

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from invaders.eeg.clock import without_steps_back
from invaders.eeg.steps import Delivery, LiveClock
from invaders.eeg.stream import joined

TIMES_S = 5000 + np.arange(3000) / 250
NUMBERS = np.arange(3000)
seeds, bursts = st.integers(0, 10_000), st.sampled_from([4, 12, 30])
steps = st.sampled_from([-3600, -5, -1, -0.2, -0.07, 0.07, 0.2, 1, 5, 3600])


def heard(stamps_s, burst, seed=0, *, late_s=0.0, kept=slice(None), unix_s=1.8e9, on_arrival=False):
    """The chunks of a stream whose samples were taken at `TIMES_S`, and the error of each sample's time."""
    clock, chunks, rng = LiveClock("Cap", same_computer=True), [], np.random.default_rng(seed)
    arrivals_s = np.maximum.accumulate(TIMES_S + late_s + rng.exponential(0.003, 3000))
    for some in np.split(NUMBERS[kept], np.arange(burst, len(NUMBERS[kept]), burst)):
        at_s = arrivals_s[some[-1]]
        sent_s = stamps_s[some] + on_arrival * (at_s - TIMES_S[some[-1]])
        chunks += clock.timed(Delivery(some[:, None], sent_s, at_s, 0.0, at_s + (unix_s + 0 * TIMES_S)[some[-1]]))
    assert np.array_equal(joined(chunks).samples[:, 0], NUMBERS[kept])
    return chunks, np.concatenate([one.stamps_s + one.offset_s for one in chunks]) - TIMES_S[kept]


def said(chunks):
    return [one.warning for one in chunks if one.warning]


@given(seeds, bursts, steps, st.integers(600, 2400))
def test_a_step_moves_no_sample_and_is_told_once(seed, burst, step_s, at):
    stamps_s = TIMES_S + step_s * (at <= NUMBERS)
    chunks, errors_s = heard(stamps_s, burst, seed)
    assert np.abs(errors_s).max() < 0.004
    assert np.array_equal(np.concatenate([one.stamps_s for one in chunks]), stamps_s)
    (warning,) = said(chunks)
    assert f"{'back' if step_s < 0 else 'forward'} by {abs(step_s):.2f} s" in warning
    assert np.ptp(np.diff(joined(chunks).stamps_s)) < 0.004


@given(seeds, bursts, steps)
def test_so_is_one_in_stamps_that_are_taken_on_arrival(seed, burst, step_s):
    chunks, errors_s = heard(TIMES_S + step_s * (NUMBERS >= 1200), burst, seed, on_arrival=True)
    assert abs(np.median(errors_s[1200:])) < 0.01
    assert len(said(chunks)) == 1


@pytest.mark.parametrize("step_s", [-1, 0.3, 1])
def test_a_step_is_mended_with_a_loss_or_a_stall_or_when_it_is_this_computer_s_own(step_s):
    stepped_s = step_s * (NUMBERS >= 1200)
    for stamps_s, fault in [
        (TIMES_S + stepped_s, {"kept": (NUMBERS < 1200) | (NUMBERS >= 1320)}),
        (TIMES_S + stepped_s, {"late_s": 0.4 * (NUMBERS == 1200)}),
        (TIMES_S + 1.8e9 + stepped_s, {"unix_s": 1.8e9 + stepped_s}),
        (TIMES_S + stepped_s - step_s * (NUMBERS >= 1800), {}),
    ]:
        assert np.abs(heard(stamps_s, 12, **fault)[1][1400:]).max() < 0.012, fault


@pytest.mark.long
@given(seeds, bursts, st.booleans())
@example(147, 12, False)
@example(13, 30, False)
def test_losses_stalls_a_slower_link_and_stray_stamps_are_no_steps(seed, burst, on_arrival):
    rng = np.random.default_rng(seed)
    kept = (rng.random(50) > 0.15).repeat(60) | (NUMBERS >= 2520)
    late_s = (rng.random(3000) < 0.002) * rng.uniform(0, 0.8, 3000) + 0.2 * (rng.integers(3000) < NUMBERS)
    strays = (rng.random(100) < 0.05).repeat(30) & (NUMBERS < 2700)
    stray_s = np.where(strays, rng.choice([-0.1, 0.06, np.nan, 1e3]), 0)
    for stamps_s, fault in [(TIMES_S, {"kept": kept, "late_s": late_s}), (TIMES_S + stray_s, {})]:
        chunks, _ = heard(stamps_s, burst, seed, on_arrival=on_arrival, **fault)
        assert not any(one.step_s for one in chunks)


@pytest.mark.parametrize(("shift_s", "words"), [(-1, "1.0 s behind"), (0.4, "0.4 s ahead")])
def test_stamps_that_are_off_from_the_start_are_warned_of(shift_s, words):
    (warning,) = said(heard(TIMES_S + shift_s, 12)[0])
    assert words in warning


@given(seeds, st.sampled_from([0, 0.1, 1, 100]))
def test_a_recording_s_step_back_is_taken_out_and_its_jitter_and_losses_are_left(seed, step_s):
    late_s = np.random.default_rng(seed).exponential(0.01, 300).repeat(10)
    stamps_s = TIMES_S + late_s + 0.5 * (NUMBERS > 2200)
    mended_s, steps_s = without_steps_back(stamps_s - step_s * (NUMBERS >= 1200), 250)
    assert len(steps_s) == bool(step_s)
    assert np.abs(mended_s - stamps_s).max() < 0.01

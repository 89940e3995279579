"""The default decoder's maths against the slow, direct way."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import multivariate_normal

from invaders.eeg.segment import RATE_HZ
from invaders.p300 import background
from invaders.p300.delay import DELAYS, delay_prior
from invaders.p300.expectation import expected_sizes, spill
from invaders.p300.response_prior import TIMES, ResponsePrior
from invaders.p300.waveform import Statistics, Waveform


def test_the_odds_of_each_delay_and_polarity_against_nothing_are_the_gaussian_marginal_likelihood(monkeypatch):
    monkeypatch.setattr(Waveform, "_allow_a_jump", lambda _: None)
    rng, channels, length = np.random.default_rng(0), 2, 512
    basis = 0.1 * rng.standard_normal((channels, len(TIMES), 5))
    prior = ResponsePrior(basis, rng.standard_normal(5), np.empty(0), np.empty(0))
    nothing = np.zeros((channels, len(TIMES)))
    waveform = Waveform(prior, delay_prior(None), Statistics(nothing, nothing))
    samples, starts, sizes = rng.standard_normal((channels, length)), 40 + 24 * np.arange(12), rng.standard_normal(12)
    white = background.Whitened(np.arange(channels), np.eye(channels), samples, np.ones(length))
    waveform.add_epochs(white, starts, starts / RATE_HZ, 0)

    direct = np.log(np.outer([0.98, 0.02], delay_prior(None)))
    for index, delay in enumerate(DELAYS):
        design = np.zeros((channels, length, 5))
        for start, size in zip(starts, sizes, strict=True):
            design[:, start + delay + TIMES] += size * prior.basis
        design, seen = design[:, 2::4].reshape(-1, 5), samples[:, 2::4].ravel()
        law = multivariate_normal(design @ prior.mean, np.eye(len(seen)) + design @ design.T)
        direct[:, index] += law.logpdf([seen, -seen])
    nobody = multivariate_normal(np.zeros(len(seen))).logpdf(seen)
    assert np.allclose(waveform.log_odds(sizes[:, None])[0, 0], direct - nobody)
    waveform.learn(sizes[:, None], np.ones((1, 1)))
    assert np.allclose(np.log(waveform.set_up / waveform.set_up[0, 0]), direct - direct[0, 0])


@given(st.integers(0), st.integers(1, 5))
def test_the_filter_makes_an_autoregression_white(seed, channels):
    rng = np.random.default_rng(seed)
    sources = lfilter([1], [1, 0, 0, 0, -rng.uniform(-0.8, 0.8)], rng.standard_normal((channels, 20_000)))
    samples = (np.eye(channels) + 0.2 * rng.standard_normal((channels, channels))) @ sources
    ones = np.ones(samples.shape[1])
    white = background.filtered(background.whitening_filter(background.lag_covariances(samples, ones)), samples)
    lags = background.lag_covariances(white, ones)
    assert np.allclose(lags[0], np.eye(channels), atol=0.05)
    assert np.abs(lags[1:]).max() < 0.05


@given(st.integers(0))
def test_a_flash_is_expected_to_evoke_less_soon_after_another_and_a_little_from_a_neighbour(seed):
    lit = np.zeros((5, 36), bool)
    alien = seed % 30
    lit[[0, 1, 4], alien] = lit[2, alien + 6] = True
    sizes = expected_sizes(np.array([0, 0.2, 0.4, 0.6, 3.0]), lit, spill(lit))
    first, soon, neighbour, other, rested = sizes[:, alien]
    assert np.isclose(rested, first, atol=1e-3)
    assert first > soon > neighbour > other
    assert np.allclose(sizes.sum(axis=0), 0)

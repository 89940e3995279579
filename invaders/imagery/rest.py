"""How often a switch fires by itself, from a stretch of the player's rest that it was not fitted on."""

from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array, Mask
from invaders.imagery.choice import Method
from invaders.imagery.guard import ArtefactMonitor
from invaders.imagery.switch import Calibration, Look
from invaders.imagery.trigger import CAUTIONS, SETTLE_S, Evidence, Trigger, thresholds

# The threshold is set so that a resting player with open eyes can expect this many triggers, or fewer.
MOST_PER_MINUTE = 2.0
LEAST_CLEAN_S = 20.0
# The evidence's slope is taken over this long, so that the jitter from window to window does not count.
_SLOPE_S = 0.5


def rates_at_rest(method: Method, calibration: Calibration, rests: Sequence[Sequence[Look]]) -> Array:
    """Triggers a minute at each of `CAUTIONS`; empty if too little of the rest is clean."""
    scored = [_evidence_at_rest(method, calibration, rest) for rest in rests if rest]
    if sum(clean.sum() for _, clean in scored) * method.step_s < LEAST_CLEAN_S:
        return np.empty(0)
    evidence, clean = (np.concatenate(parts) for parts in zip(*scored, strict=True))
    if method.published:
        # The paper's caution is a hold time, so its triggers can only be counted.
        counts = [len(Trigger(method, calibration.separation, caution).run(evidence, clean)) for caution in CAUTIONS]
        rates = np.array(counts) * 60 / (clean.sum() * method.step_s)
    else:
        rates = expected_rates(np.where(clean, evidence, np.nan), method.step_s, calibration.separation)
    # Too low a threshold is seldom armed again, which must not pass for stillness.
    return np.maximum.accumulate(rates[::-1])[::-1]


def expected_rates(evidence: Array, step_s: float, separation: float) -> Array:
    """Triggers a minute at each of `CAUTIONS` of a Gaussian process like `evidence`, which is NaN where unknown.

    A minute holds too few triggers to count, but enough EEG for a mean, a spread and a slope. From these, Rice's
    formula gives the wait for a rise through the threshold, and then the wait for a fall that arms the switch again.
    """
    lag = max(1, round(_SLOPE_S / step_s))
    spread = np.nanstd(evidence) + 1e-9
    slope = np.sqrt(np.nanmean((evidence[lag:] - evidence[:-lag]) ** 2)) / (lag * step_s)
    levels = np.array([thresholds(separation, caution) for caution in CAUTIONS])
    heights = np.clip([1, -1] * (levels - np.nanmean(evidence)) / spread, 0, 30)
    rates: Array = 60 * slope / (2 * np.pi * spread) / np.exp(heights**2 / 2).sum(axis=1)
    return rates


def least_caution(rates: Array) -> float:
    """The caution at which the rates fall to `MOST_PER_MINUTE`, or the highest there is."""
    too_many = int(np.sum(rates > MOST_PER_MINUTE))
    around = slice(max(too_many - 1, 0), too_many + 1)
    return float(np.interp(-MOST_PER_MINUTE, -rates[around], CAUTIONS[around]))


def _evidence_at_rest(method: Method, calibration: Calibration, rest: Sequence[Look]) -> tuple[Array, Mask]:
    """The evidence of a switch that is turned on at the start of the rest, and where it counts."""
    monitor = ArtefactMonitor(calibration.guard, method.step_s)
    clean = np.array([np.any(look.guarded) if method.published else monitor.is_clean(look.guarded) for look in rest])
    scores = np.array([method.detector.scores(calibration.detector, look.features[None])[0] for look in rest])
    if method.published:
        return scores, clean
    evidence = Evidence(method, calibration.separation).run(scores / calibration.spread, clean)
    return evidence, clean & (np.cumsum(clean) * method.step_s > SETTLE_S)

"""Learn a player's switch from their trials, and find out how well it works on trials that it has not seen."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import stdtr

from invaders.arrays import Array, Mask
from invaders.imagery.choice import Method
from invaders.imagery.detector import Model
from invaders.imagery.guard import ArtefactMonitor
from invaders.imagery.idling import AlphaCeiling, fit_ceiling
from invaders.imagery.rest import least_caution, rates_at_rest
from invaders.imagery.scoring import GRACE_S, Score, are_hits
from invaders.imagery.switch import Calibration
from invaders.imagery.training_data import TrainingData
from invaders.imagery.trigger import CAUTIONS, Evidence, Trigger

LEAST_TRIALS = 3
FOLDS = 6

Shortfall: TypeAlias = Literal["too_few_trials", "poor_signal"]

# Windows nearer to each other than this share of their length add time to a fit, and nothing else.
_FIT_SPACING = 0.3
_LEAST_SEPARATION = 0.3
# A few minutes hold too few false triggers to tune on. So they only raise the caution from its usual value, and
# only when there are too many of them.
_USUAL_CAUTION = {"default": 0.25, "network": 0.5, "paper": 0.0}
_MOST_FALSE_PER_MINUTE = 2.0
_SIGNIFICANCE = 0.025


@dataclass(frozen=True)
class Learnt:
    calibration: Calibration
    held_back: Score  # at the caution that training chose
    curve: Array  # held-back hits, and false triggers, at each of CAUTIONS
    better_than_chance: bool
    # Triggers a minute of rest at each of CAUTIONS. None if the training had no rest; empty if too little was clean.
    at_rest: Array | None = None

    def rest_per_minute(self, caution: float | None) -> float | None:
        if self.at_rest is None or not len(self.at_rest):
            return None
        return float(np.interp(self.calibration.caution if caution is None else caution, CAUTIONS, self.at_rest))

    def score(self, caution: float | None) -> Score:
        """How the held-back trials would have gone at about this caution."""
        if caution is None:
            return self.held_back
        hits, false = self.curve[:, np.abs(CAUTIONS - caution).argmin()]
        return replace(self.held_back, hits=int(hits), false=int(false))


def learn(method: Method, training_data: TrainingData, folds: int = FOLDS) -> Learnt | Shortfall:
    """Each of `folds` runs of neighbouring trials is scored by a detector and a caution that owe nothing to it.

    The caution comes from the long rests, if there are any, and else from the other runs.
    """
    trials_s = np.array(training_data.trials_s)
    if len(trials_s) < LEAST_TRIALS:
        return "too_few_trials"
    if not training_data.looks:
        return "poor_signal"
    guarded = np.array([look.guarded for look in training_data.looks])
    spacing = max(1, round(_FIT_SPACING * method.detector.window_s / method.step_s))
    guard = method.guard.fit(guarded[::spacing])
    is_clean = np.any if method.published else ArtefactMonitor(guard, method.step_s).is_clean
    clean = np.array([is_clean(window) for window in guarded])
    imagery, rest = (clean & labelled for labelled in training_data.labels(method.detector.window_s))
    times_s = np.array(training_data.times_s)
    # A trial goes with the rest before it.
    trial_of = np.searchsorted(trials_s[:-1, 1] + GRACE_S, times_s)
    fitted = (imagery | rest) & (np.arange(len(clean)) % spacing == 0)
    sound = np.intersect1d(trial_of[imagery & fitted], trial_of[rest & fitted])
    if len(sound) < LEAST_TRIALS:
        return "poor_signal"
    folds = min(folds, len(sound))
    fold_of = np.minimum(np.searchsorted(sound, trial_of) * folds // len(sound), folds - 1)

    def fit(chosen: Mask) -> Model:
        return method.detector.fit(_features(training_data, chosen), imagery[chosen])

    scores = np.zeros(len(clean))
    overlap = np.ones(2 * round(method.detector.window_s / method.step_s) - 1)
    for fold in range(folds):
        held = fold_of == fold
        touched = np.convolve(held, overlap)[len(overlap) // 2 :][: len(held)] > 0
        if not ((fitted & ~touched & imagery).any() and (fitted & ~touched & rest).any()):
            return "poor_signal"
        scores[held] = method.detector.scores(fit(fitted & ~touched), _features(training_data, held))

    spread = float(np.sqrt((scores[rest].var() + scores[imagery].var()) / 2)) or 1.0
    separation = max(float(scores[imagery].mean() - scores[rest].mean()) / spread, _LEAST_SEPARATION)
    calibration = Calibration(fit(fitted), guard, spread, separation, _USUAL_CAUTION[method.name])
    evidence = scores if method.published else Evidence(method, separation).run(scores / spread, clean)
    at_rest = rates_at_rest(method, calibration, training_data.rests) if training_data.rests else None
    able = clean.copy()
    if training_data.rests and not method.published:
        calibration = replace(calibration, ceiling=fit_ceiling(method, guarded, imagery))
        for fold in range(folds):
            ceiling = AlphaCeiling(method, fit_ceiling(method, guarded, imagery & (fold_of != fold)))
            able[fold_of == fold] &= [ceiling.allows(window) for window in guarded[fold_of == fold]]

    def count(caution: float) -> Array:
        """Hits, and false triggers, in each fold."""
        fired, counts = Trigger(method, separation, caution).run(evidence, able), np.zeros((2, folds))
        np.add.at(counts, (np.where(are_hits(times_s[fired], trials_s), 0, 1), fold_of[fired]), 1)
        return counts

    counts = np.stack([count(caution) for caution in CAUTIONS.tolist()], axis=-1)
    if at_rest is not None and len(at_rest):
        caution = max(calibration.caution, least_caution(at_rest))
        hits, false = count(caution).sum(axis=1)
    else:
        caution, hits, false = _from_trials(method, counts, np.bincount(fold_of) * method.step_s / 60)
    means = (np.array([scores[kind & (trial_of == k)].mean() for k in sound]) for kind in (imagery, rest))
    return Learnt(
        replace(calibration, caution=caution),
        Score(len(trials_s), int(hits), int(false), len(clean) * method.step_s),
        counts.sum(axis=1),
        _is_above_chance(*means),
        at_rest,
    )


def _features(training_data: TrainingData, chosen: Mask) -> Array:
    return np.array([training_data.looks[index].features for index in np.flatnonzero(chosen)])


def _from_trials(method: Method, counts: Array, minutes: Array) -> tuple[float, float, float]:
    """A caution, and the hits and false triggers when each fold takes its caution from the others."""
    folds, all_false = range(len(minutes)), counts[1].sum(axis=0)
    unseen = [_chosen(method, all_false - counts[1, fold], minutes.sum() - minutes[fold]) for fold in folds]
    hits, false = counts[:, folds, unseen].sum(axis=1)
    return float(CAUTIONS[_chosen(method, all_false, minutes.sum())]), hits, false


def _chosen(method: Method, false: Array, minutes: float) -> int:
    """The index of a caution, given the false triggers at each."""
    if method.published:
        return int(np.searchsorted(CAUTIONS, 0.0))
    # Neighbours are pooled, since the counts are small.
    too_many = gaussian_filter1d(false, 1.0, mode="nearest") > _MOST_FALSE_PER_MINUTE * minutes
    too_low = np.flatnonzero(too_many | (_USUAL_CAUTION[method.name] > CAUTIONS))
    return min(int(too_low[-1]) + 1, len(CAUTIONS) - 1)


def _is_above_chance(imagery: Array, rest: Array) -> bool:
    """A one-sided t-test of the trials' mean held-back scores against those of the rests."""
    # Two trials that are alike by chance each raise the other's score, which doubles the variance of the mean.
    error = np.sqrt(2 * (imagery.var(ddof=1) + rest.var(ddof=1)) / len(rest))
    return bool(error > 0 and stdtr(2 * len(rest) - 2, (rest.mean() - imagery.mean()) / error) < _SIGNIFICANCE)

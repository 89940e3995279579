"""Learn a player's switch from their trials, and find out how well it works on trials that it has not seen."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import stdtr

from invaders.arrays import Array, Indices, Mask
from invaders.imagery.choice import Method
from invaders.imagery.detector import Model
from invaders.imagery.guard import ArtefactMonitor
from invaders.imagery.scoring import GRACE_S, Score, are_hits
from invaders.imagery.switch import Calibration
from invaders.imagery.training_data import TrainingData
from invaders.imagery.trigger import Evidence, Trigger

LEAST_TRIALS = 3
FOLDS = 6
# The values of `Trigger`'s caution that training tries.
CAUTIONS = np.linspace(-0.5, 2.0, 21)

Shortfall: TypeAlias = Literal["too_few_trials", "poor_signal"]

# Windows nearer to each other than this share of their length add time to a fit, and nothing else.
_FIT_SPACING = 0.3
_LEAST_SEPARATION = 0.3
# A few minutes hold too few false triggers to tune on. So they only raise the caution from its usual value, and
# only when there are too many of them.
_USUAL_CAUTION = {"default": 0.25, "network": 0.5}
_MOST_FALSE_PER_MINUTE = 2.0
_SIGNIFICANCE = 0.025


@dataclass(frozen=True)
class Learnt:
    calibration: Calibration
    held_back: Score  # at the caution that training chose
    curve: Array  # held-back hits, and false triggers, at each of CAUTIONS
    better_than_chance: bool

    def score(self, caution: float | None) -> Score:
        """How the held-back trials would have gone at about this caution."""
        if caution is None:
            return self.held_back
        hits, false = self.curve[:, np.abs(CAUTIONS - caution).argmin()]
        return replace(self.held_back, hits=int(hits), false=int(false))


def learn(method: Method, training_data: TrainingData, folds: int = FOLDS) -> Learnt | Shortfall:
    """Each of `folds` runs of neighbouring trials is scored by a detector and a caution from the other runs."""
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
    evidence = scores if method.published else _smoothed(Evidence(method, separation), scores / spread, clean)
    counts = np.zeros((2, folds, len(CAUTIONS)))  # hits, and false triggers
    for column, caution in enumerate(CAUTIONS.tolist()):
        fired = _fired(Trigger(method, separation, caution), evidence, clean)
        np.add.at(counts[..., column], (np.where(are_hits(times_s[fired], trials_s), 0, 1), fold_of[fired]), 1)
    curve, minutes = counts.sum(axis=1), np.bincount(fold_of) * method.step_s / 60
    unseen = [_chosen(method, curve[1] - counts[1, fold], minutes.sum() - minutes[fold]) for fold in range(folds)]
    hits, false = counts[:, range(folds), unseen].sum(axis=1)
    caution = float(CAUTIONS[_chosen(method, curve[1], minutes.sum())])
    means = (np.array([scores[kind & (trial_of == k)].mean() for k in sound]) for kind in (imagery, rest))
    return Learnt(
        Calibration(fit(fitted), guard, spread, separation, caution),
        Score(len(trials_s), int(hits), int(false), len(clean) * method.step_s),
        curve,
        _is_above_chance(*means),
    )


def _smoothed(evidence: Evidence, scores: Array, clean: Mask) -> Array:
    return np.array([evidence.update(score if ok else None) for score, ok in zip(scores.tolist(), clean, strict=True)])


def _features(training_data: TrainingData, chosen: Mask) -> Array:
    return np.array([training_data.looks[index].features for index in np.flatnonzero(chosen)])


def _fired(trigger: Trigger, evidence: Array, clean: Mask) -> Indices:
    return np.flatnonzero([trigger.update(*step) for step in zip(evidence.tolist(), clean.tolist(), strict=True)])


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

"""From a score for each window to evidence, and from evidence to triggers."""

import math
from collections import deque

import numpy as np

from invaders.arrays import Array, Indices, Mask
from invaders.imagery.choice import Method

# The values of `Trigger`'s caution that training tries.
CAUTIONS = np.linspace(-0.5, 2.0, 21)
# The rhythms weaken about this long after a person decides to imagine.
REACTION_S = 0.5
# The stretch of EEG behind each value of the evidence, its windows included: a trial of 4 s, less the reaction.
_SPAN_S = 3.5
# How fast the level of rest is followed, as it drifts with alertness.
_DRIFT_S = 5.0
# At the start, and after an artefact that outlasts the span, the level of rest is measured anew for this long.
SETTLE_S = 1.5
# Nobody imagines for longer than this to pick an item, so such a stretch is a new level of rest.
_LONGEST_IMAGERY_S = 8.0
# In the place of a window with an artefact stand the scores before it, which fade in this time.
_FADE_S = 2.0
_OUTLYING = 2.5
_LEAST_THRESHOLD = 0.2
_HYSTERESIS = 0.15
_HOLD_S = 0.2
_REARM_S = 0.3
_PUBLISHED_HOLD_S = 1.0


def smoothed_windows(method: Method) -> int:
    return max(1, round((_SPAN_S - method.detector.window_s) / method.step_s))


def thresholds(separation: float, caution: float) -> tuple[float, float]:
    """The evidence above which the switch fires, and that below which it is armed again."""
    firing = max(separation / 2 + caution, _LEAST_THRESHOLD)
    return firing, min(firing - _HYSTERESIS, separation / 2)


class Evidence:
    """Smooths scores that have a spread of 1, and that training found `separation` higher in imagery than in rest."""

    def __init__(self, method: Method, separation: float) -> None:
        self._method = method
        self._separation = separation
        self._smoothed = smoothed_windows(method)
        self._recent = deque([0.0] * 2 * self._smoothed, maxlen=2 * self._smoothed)
        self._rest = 0.0
        self._followed_s = 0.0
        self._blocked_s = 0.0
        self._lately = 0.0  # the scores of the last second or so
        self._imagined_s = 0.0

    @property
    def settled(self) -> bool:
        return self._followed_s >= SETTLE_S

    def update(self, score: float | None) -> float:
        """`score` is None for a window with an artefact."""
        step_s = self._method.step_s
        self._blocked_s = min(max(self._blocked_s + (step_s if score is None else -step_s), 0), _SPAN_S)
        if self._blocked_s >= _SPAN_S:
            self._followed_s = self._lately = 0.0
        if score is None:
            self._lately *= 1 - step_s / _FADE_S
            self._recent.append(self._lately)
        elif self.settled:
            self._recent.append(min(max(score - self._rest, -_OUTLYING), self._separation + _OUTLYING))
            self._follow_rest(score - self._rest)
        else:
            self._recent.append(0.0)
            self._followed_s += step_s
            self._rest += (score - self._rest) * step_s / self._followed_s
        return sum(list(self._recent)[-self._smoothed :]) / self._smoothed

    def run(self, scores: Array, clean: Mask) -> Array:
        return np.array([self.update(score if ok else None) for score, ok in zip(scores.tolist(), clean, strict=True)])

    def _follow_rest(self, score: float) -> None:
        # A plain running mean would sink while the player is busy and come back while they rest. The threshold
        # from a busy training would then lie in the middle of a resting player's noise.
        step_s, separation = self._method.step_s, self._separation
        self._lately += step_s * (self._recent[-1] - self._lately)
        imagining = (1 + math.tanh(separation * (self._lately - separation / 2))) / 2
        self._imagined_s = self._imagined_s + step_s if imagining > 0.5 else 0.0
        explained = imagining * separation if self._imagined_s < _LONGEST_IMAGERY_S else 0.0
        limit = separation + _OUTLYING
        self._followed_s = min(self._followed_s + step_s, _DRIFT_S)
        self._rest += step_s / self._followed_s * min(max(score - explained, -limit), limit)

    def began_ago_s(self) -> float:
        """The likeliest moment of a change from rest to imagery."""
        support = np.cumsum(np.array(self._recent)[::-1] - self._separation / 2)
        return float(support.argmax()) * self._method.step_s + self._method.detector.window_s / 2 + REACTION_S / 2


class Trigger:
    """Fires after unbroken imagery, and is armed again by unbroken rest.

    `caution` trades hits for false triggers. It raises the threshold from halfway between rest and imagery, or, in
    the paper's method, adds seconds to the hold.
    """

    def __init__(self, method: Method, separation: float, caution: float) -> None:
        if method.published:
            self._threshold = self._release = 0.0
            holds_s = _PUBLISHED_HOLD_S + caution, _PUBLISHED_HOLD_S
        else:
            self._threshold, self._release = thresholds(separation, caution)
            holds_s = _HOLD_S, _REARM_S
        self._hold, self._rearm = (max(1, round(hold_s / method.step_s)) for hold_s in holds_s)
        self.armed = True
        self.held = 0
        self._rested = 0

    def update(self, evidence: float, clean: bool) -> bool:
        self.held = self.held + 1 if clean and evidence > self._threshold else 0
        self._rested = self._rested + 1 if evidence <= self._release else 0
        fired = self.armed and self.held >= self._hold
        self.armed = not fired and (self.armed or self._rested >= self._rearm)
        return fired

    def run(self, evidence: Array, clean: Mask) -> Indices:
        """The windows at which it fires."""
        return np.flatnonzero([self.update(*step) for step in zip(evidence.tolist(), clean.tolist(), strict=True)])

    def level(self, evidence: float) -> float:
        """How near it is to firing, from 0 to 1."""
        return min(max(evidence / self._threshold if self._threshold else self.held / self._hold, 0.0), 1.0)

"""The windows and the trials of one training."""

import numpy as np

from invaders.arrays import Mask
from invaders.imagery.switch import Look
from invaders.imagery.trigger import REACTION_S

# A player may walk away from a self-paced screen. No more of one rest, or of one trial, is kept than this.
_LONGEST_S = 60.0
# Nor more than this of all the long rests together.
LONGEST_REST_S = 300.0
_SHORTEST_TRIAL_S = 1.0
# A window has a label only if its middle is this share of its length away from a change.
_MARGIN = 0.15


class TrainingData:
    """Its clock is the windows that it has kept, so it runs on across a break in the stream."""

    def __init__(self) -> None:
        self.looks: list[Look] = []
        self.times_s: list[float] = []  # when each window ends
        self.trials_s: list[tuple[float, float]] = []
        self.rests: list[list[Look]] = []  # long stretches with no trial, which are off the clock and never fitted on
        self.paused = False
        self._resting = False
        self._now_s = 0.0
        self._changed_s = 0.0
        self._in_trial = False

    def add(self, look: Look, step_s: float) -> None:
        if self.paused:
            return
        if self._resting:
            if sum(map(len, self.rests)) * step_s < LONGEST_REST_S:
                self.rests[-1].append(look)
        elif self._now_s - self._changed_s < _LONGEST_S:
            self._now_s += step_s
            self.looks.append(look)
            self.times_s.append(self._now_s)

    def set_rest(self, on: bool) -> None:
        if on and not self._resting:
            self.rests.append([])
        self._resting = on

    def set_trial(self, on: bool) -> None:
        """A key pressed by mistake, and at once let go, makes no trial."""
        if on == self._in_trial:
            return
        if self._in_trial and self._now_s - self._changed_s >= _SHORTEST_TRIAL_S:
            self.trials_s.append((self._changed_s, self._now_s))
        self._in_trial, self._changed_s = on, self._now_s

    def labels(self, window_s: float) -> tuple[Mask, Mask]:
        """Which windows are surely imagery, and which are surely rest."""
        middles_s = np.array(self.times_s)[:, None] - window_s / 2 - REACTION_S
        starts_s, ends_s = np.array(self.trials_s).T
        depth_s = np.minimum(middles_s - starts_s, ends_s - middles_s).max(axis=1)
        return depth_s >= _MARGIN * window_s, depth_s <= -_MARGIN * window_s

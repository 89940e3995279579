"""What the player is watching now, given that they may start, stop or change their mind at any flash.

This is Bayesian change-point detection (Adams and MacKay, arXiv:0710.3742) over a few lengths of the current gaze.
"""

import numpy as np

from invaders.arrays import Array, Mask

# How many flashes ago the gaze may have settled. Each length stands for those around it.
_LENGTHS = (12, 24, 36, 54, 78, 108, 150, 210)
# No evidence is older than this, so neither memory nor work grows with the wait. At the pace of steered flashes it
# is 36 s, most of which a weak signal may need.
KEPT_FLASHES = 288
# That the player is already watching when a pick begins.
_AT_FIRST = 0.5
# The chances at each flash: to start watching, to stop, and to move to another alien.
_START, _STOP, _MOVE = 0.003, 0.001, 0.002


class Gaze:
    """Odds are logarithms, and relative to a player who has watched nothing since the pick began."""

    def __init__(self) -> None:
        self._nothing = np.log(1 - _AT_FIRST)
        self._watching = np.log(_AT_FIRST)
        self._settling: list[float] = []  # for each flash kept, the odds of all before it and that a gaze settles there
        self._opening = np.log(_AT_FIRST)  # the same for the oldest flash kept, with gazes that settled earlier
        self._dropped = 0

    def advance(self, flashes: int) -> None:
        """This many more flashes have been shown."""
        for _ in range(flashes):
            self._settling.append(np.logaddexp(self._nothing + np.log(_START), self._watching + np.log(_MOVE)))
            self._nothing = np.logaddexp(self._nothing + np.log1p(-_START), self._watching + np.log(_STOP))
        if (extra := len(self._settling) - KEPT_FLASHES) > 0:
            del self._settling[:extra]
            self._dropped += extra

    @property
    def firsts(self) -> list[int]:
        """The flashes from which the current gaze may date, oldest first."""
        count = len(self._settling)
        return [0, *(count - length for length in reversed(_LENGTHS) if count - length >= _LENGTHS[0] // 2)]

    def log_joint(self, evidence: Array, alive: Mask, *, in_menu: bool = False) -> tuple[Array, float]:
        """Of each (first, alien), whose log-likelihood ratios are `evidence`, and of nothing. They sum to 1."""
        firsts, count = np.array(self.firsts), len(self._settling)
        edges = np.concatenate([[0], (firsts[1:] + firsts[:-1]) / 2, [count]])
        prior = np.array(self._settling)[firsts] + np.log(np.diff(edges))
        if not self._dropped:
            prior[0] = np.logaddexp(prior[0], self._opening)
        prior += (count - firsts) * np.log1p(-_STOP - _MOVE)
        # Each alien has its share of a full grid, so that noise picks the last one no sooner than any one of many.
        # A menu's items are all that there ever was to choose from.
        choices = alive.sum() if in_menu else len(alive)
        joint = np.where(alive, evidence + prior[:, None] - np.log(choices), -np.inf)
        self._watching = np.logaddexp.reduce(joint, axis=None)
        total = np.logaddexp(self._watching, self._nothing)
        return joint - total, float(self._nothing - total)

"""Choose each flash from the decoder's present belief. Nothing here can know the target.

The hypotheses are the items and watching nothing. The chance of confusing two of them is at most `sqrt(p_i p_j)`, and
a flash that lights only one of the two lowers that bound (Bhattacharyya's). Each flash is the set of items that lowers
such a sum over all pairs most, allowing for the flashes whose EEG has not been decoded yet.
"""

import random
from collections import deque
from collections.abc import Sequence

import numpy as np

from invaders.arrays import Array, Mask
from invaders.eeg.refractory import recovered
from invaders.p300.decoder import Flash

MOST_LIT = 6
# No item flashes a fourth time within this long. What it has over a second allows for a flash that begins up to two
# frames before the time it was chosen for, and for one that goes out a frame late.
_THREE_FLASHES_S = 1.06
# An item rests after a flash, since a second response so soon would be small. The rest is drawn from this range: in a
# steady rhythm a flash would be no surprise, and a late response to one item would look like a prompt one to the next.
_REST_S = (0.3, 0.55)
# The bound's own exponent, a half, gives the many unlikely items too much of a say against the few likely ones.
_EXPONENT = 0.75
# An eighth of the squared d' that is assumed of one flash. The choice hardly depends on it.
_SEPARATION = 2 / 8
# The part of a response that tells most lies between these times after its flash.
_RESPONSE_FROM_S, _RESPONSE_UNTIL_S = 0.2, 0.6
# Older flashes are forgotten even if they were never decoded. They may belong to an earlier pick.
_REMEMBERED_S = 2.0
# The share of the belief that is spread evenly, since the player may turn to any item at any time.
_DOUBT = 0.01
# Each item's weight varies at random by this share, which breaks ties and keeps the order from being foreseen.
_JITTER = 0.1


class Steering:
    """Keep one for as long as the same places flash: it remembers their flashes from one pick to the next."""

    def __init__(
        self,
        items: int,
        rng: random.Random,
        *,
        most_lit: int = MOST_LIT,
        columns: int | None = None,
        neighbours: Mask | None = None,
    ) -> None:
        """Neighbours are never lit together.

        If the items fill a grid of so many `columns` row by row, they share a side. Else `neighbours` marks the pairs.
        """
        self._rng = np.random.default_rng(rng.getrandbits(64))
        self._most_lit = most_lit
        self._onsets_s = np.full((3, items), -np.inf)  # of each item's last three flashes, the latest first
        self._rested_s = np.full(items, -np.inf)
        self._recent: deque[tuple[float, Array]] = deque()  # onsets, with the response's size under each hypothesis
        self._excludes: Mask = np.eye(items, dtype=bool) | (False if neighbours is None else neighbours)
        if columns:
            down, across = np.divmod(np.arange(items), columns)
            self._excludes = np.abs(down[:, None] - down) + np.abs(across[:, None] - across) <= 1

    @property
    def latest_s(self) -> float:
        """The onset of the latest flash, or minus infinity."""
        return self._recent[-1][0] if self._recent else -np.inf

    def next_flash(
        self, time_s: float, available: frozenset[int], posteriors: Sequence[Sequence[float]], decoded_until_s: float
    ) -> tuple[int, ...]:
        """The items to light at `time_s`. With none, the beat is a decoy's or stays blank.

        `posteriors` has one entry for each player: the chance that they are watching each item, from the EEG up to
        `decoded_until_s`. What those chances lack of 1 is the chance that they are watching nothing. An entry is
        empty until that player's decoder has answered. Each player has an equal say.
        """
        present = np.zeros(self._onsets_s.shape[1], bool)
        present[list(available)] = True
        since_s = time_s - self._onsets_s
        free = present & (time_s >= self._rested_s) & (since_s[2] >= _THREE_FLASHES_S)
        if not free.any():
            return ()
        unresolved = self._unresolved(time_s, decoded_until_s)
        jitter = 1 + _JITTER * self._rng.uniform(-1, 1, len(unresolved))
        confusions = np.zeros_like(unresolved)
        for posterior in posteriors or [()]:
            weights = jitter * _hypotheses(posterior, present) ** _EXPONENT
            own = np.outer(weights, weights) * unresolved
            confusions += own / own.sum()
        return self._best_set(confusions, recovered(since_s[0]), free)

    def shown(self, flash: Flash) -> None:
        """Tell it of every flash, with its real onset, before the next is chosen."""
        lit = list(flash.aliens)
        sizes = np.zeros(self._onsets_s.shape[1] + 1)
        sizes[lit] = recovered(flash.time_s - self._onsets_s[0, lit])
        self._recent.append((flash.time_s, sizes))
        self._onsets_s[1:, lit] = self._onsets_s[:-1, lit]
        self._onsets_s[0, lit] = flash.time_s
        self._rested_s[lit] = flash.time_s + self._rng.uniform(*_REST_S, len(lit))
        while self._recent[0][0] < flash.time_s - _REMEMBERED_S:
            self._recent.popleft()

    def _unresolved(self, time_s: float, decoded_until_s: float) -> Array:
        """For each pair of hypotheses, the share of their confusion that the flashes still being decoded will leave."""
        onsets_s = np.array([onset_s for onset_s, _ in self._recent])
        sizes = np.array([sizes for _, sizes in self._recent]).reshape(-1, self._onsets_s.shape[1] + 1)
        undecoded = np.interp(decoded_until_s - onsets_s, (_RESPONSE_FROM_S, _RESPONSE_UNTIL_S), (1, 0))
        products = sizes.T * (undecoded * (onsets_s >= time_s - _REMEMBERED_S)) @ sizes
        distances = np.diag(products)[:, None] + np.diag(products) - 2 * products
        return np.exp(-_SEPARATION * distances) - np.eye(len(distances))

    def _best_set(self, confusions: Array, sizes: Array, free: Mask) -> tuple[int, ...]:
        """Add the item that lowers the confusion most, for as long as one does."""
        alone = -np.expm1(-_SEPARATION * sizes**2)
        gains = np.where(free, alone * confusions[:-1].sum(axis=1), -np.inf)
        chosen: list[int] = []
        while len(chosen) < self._most_lit and gains[best := int(gains.argmax())] > 0:
            chosen.append(best)
            together = -np.expm1(-_SEPARATION * (sizes - sizes[best]) ** 2)
            gains += confusions[best, :-1] * (together - alone - alone[best])
            gains[self._excludes[best]] = -np.inf
        return tuple(sorted(chosen))


def _hypotheses(posterior: Sequence[float], present: Mask) -> Array:
    """The chance of each item, and last that of watching nothing."""
    even = np.append(present / present.sum(), 1) / 2
    if not len(posterior):
        return even
    chances = np.clip(np.nan_to_num(np.asarray(posterior, float)), 0, 1) * present
    return (1 - _DOUBT) * np.append(chances, max(0.0, 1 - chances.sum())) + _DOUBT * even

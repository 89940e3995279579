"""Which markers are the flashes, in a stream that marks trials, responses and ends of flashes too."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from invaders.analysis.diagnostics.light_delay import FEWEST_FLASHES, LightDelay
from invaders.arrays import Array

_MOST_KINDS = 16
_WORD = re.compile(r"[^\W_]+")
_SAME_DELAY_S = 0.008
_AT_ONCE_S = 0.002
# Other markers that explain this share of the flashes could as well be the right ones.
_RIVAL = 0.4


@dataclass(frozen=True)
class Train:
    """Markers of one stream."""

    stream: str
    kinds: dict[str, Array]  # the times of each, the most common first

    @property
    def times_s(self) -> Array:
        """Some programs send several markers for one flash."""
        times_s = np.sort(np.concatenate([np.empty(0), *self.kinds.values()]))
        return times_s[np.diff(times_s, prepend=-np.inf) > _AT_ONCE_S]

    def only(self, kinds: Sequence[str]) -> "Train":
        return Train(self.stream, {kind: times_s for kind, times_s in self.kinds.items() if kind in kinds})


@dataclass(frozen=True)
class Fit:
    train: Train
    light: LightDelay

    @property
    def delay_s(self) -> float:
        return float(np.median(self.light.delays_s))

    @property
    def merit(self) -> int:
        """The flashes that the markers explain, less the markers that have no flash of their own."""
        return 2 * self.light.edges - (self.light.flashes - self.light.refused)


def train_of(stream: str, times_s: Array, codes: Sequence[str]) -> Train:
    """Rare codes are sorted into wider kinds: `###` for 107, `trial #`, `show *.png`, and `others` for the rest."""
    kinds = [code.strip() for code in codes]
    words = Counter(word for kind in kinds for word in set(_WORD.findall(re.sub(r"\d+", "#", kind))))
    widenings: list[Callable[[str], str]] = [
        lambda kind: "#" * len(kind) if kind.isdigit() else re.sub(r"\d+(\.\d+)?", "#", kind),
        lambda kind: _WORD.sub(lambda word: word[0] if words[word[0]] >= FEWEST_FLASHES else "*", kind),
        lambda _: "others",
    ]
    for widened in widenings:
        counts = Counter(kinds).most_common(_MOST_KINDS)
        common = {kind for kind, count in counts if count >= FEWEST_FLASHES}
        kinds = [kind if kind in common else widened(kind) for kind in kinds]
    each = np.array(kinds, object)
    return Train(stream, {kind: times_s[each == kind] for kind, _ in Counter(kinds).most_common()})


def fits_of(train: Train, measure: Callable[[Array], LightDelay | None]) -> list[Fit]:
    """Each kind, and the sets of kinds that may be the flashes together, where the light follows them."""
    tried: dict[frozenset[str], Fit | None] = {}

    def fit(kinds: Sequence[str]) -> Fit | None:
        if frozenset(kinds) not in tried:
            some = train.only(kinds)
            tried[frozenset(kinds)] = Fit(some, light) if (light := measure(some.times_s)) else None
        return tried[frozenset(kinds)]

    names = list(train.kinds)
    alone = {kind: found for kind in names if (found := fit([kind]))}
    for count in range(2, len(names) + 1):
        fit(names[:count])
    for single in alone.values():
        fit([kind for kind, other in alone.items() if abs(other.delay_s - single.delay_s) < _SAME_DELAY_S])
    fit(list(alone))
    return [found for found in tried.values() if found]


def contenders(fits: Sequence[Fit]) -> list[Fit]:
    """The best fit, then those of other markers that give other delays and are good enough to be the right ones."""
    best, *rest = sorted(fits, key=lambda fit: (-fit.merit, float(fit.light.delays_s.std())))
    found = [best]
    for fit in rest:
        if fit.merit >= _RIVAL * best.merit and all(_disagree(fit, other) for other in found):
            found.append(fit)
    return found


def other_delay_s(fit: Fit, measure: Callable[[Array], LightDelay | None]) -> float | None:
    """The delay of the markers that the fit leaves over, if they could as well be the flashes."""
    rest = measure(fit.light.unseen_s)
    return float(np.median(rest.delays_s)) if rest and rest.edges >= _RIVAL * fit.light.edges else None


def _disagree(first: Fit, second: Fit) -> bool:
    shared = first.train.stream == second.train.stream and first.train.kinds.keys() & second.train.kinds.keys()
    return not shared and abs(first.delay_s - second.delay_s) >= _SAME_DELAY_S

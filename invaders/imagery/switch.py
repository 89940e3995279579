"""A trained switch at work."""

from dataclasses import dataclass, field

from invaders.arrays import Array
from invaders.imagery.choice import Method
from invaders.imagery.detector import Model
from invaders.imagery.guard import ArtefactMonitor
from invaders.imagery.idling import AlphaCeiling
from invaders.imagery.trigger import REACTION_S, Evidence, Trigger
from invaders.imagery.windows import mended

# From this height of the bar on, a trigger may be on its way.
_RISING = 0.5
# The bar stays this low while the brain idles, for then nothing can fire.
_IDLING = 0.4


@dataclass(frozen=True)
class Look:
    """What is kept of one window."""

    features: Array
    guarded: Array  # the guard's features


def look_at(method: Method, window: Array) -> Look:
    window = mended(window)
    return Look(method.detector.features(window), method.guard.features(window))


@dataclass(frozen=True)
class Calibration:
    """All that training learns."""

    detector: Model
    guard: Model
    spread: float  # of held-back scores about their class's mean; the unit of the two below
    separation: float  # from rest to imagery
    caution: float
    ceiling: Model = field(default_factory=dict)  # on the alpha rhythm; empty if the training had no rest


@dataclass(frozen=True)
class Reading:
    level: float
    fired: bool
    rising: bool
    began_ago_s: float
    blocked: bool
    needs_rest: bool


class Switch:
    """It takes the stream's first seconds as rest, so make a new one after a stretch that it has not heard."""

    def __init__(self, method: Method, calibration: Calibration, caution: float | None = None) -> None:
        self._method = method
        self._calibration = calibration
        self._monitor = ArtefactMonitor(calibration.guard, method.step_s)
        self._ceiling = AlphaCeiling(method, calibration.ceiling)
        self._evidence = Evidence(method, calibration.separation)
        self._trigger = Trigger(method, calibration.separation, calibration.caution if caution is None else caution)

    def update(self, look: Look) -> Reading:
        method, learnt, trigger = self._method, self._calibration, self._trigger
        clean = self._monitor.is_clean(look.guarded)
        score = float(method.detector.scores(learnt.detector, look.features[None])[0])
        allowed = self._ceiling.allows(look.guarded)
        if method.published:
            evidence, fired = score, trigger.update(score, clean=True)
            began_ago_s = trigger.held * method.step_s + method.detector.window_s / 2 + REACTION_S / 2
        else:
            evidence = self._evidence.update(score / learnt.spread if clean else None)
            fired = trigger.update(evidence, clean and allowed)
            began_ago_s = self._evidence.began_ago_s()
        level = trigger.level(evidence) if allowed else min(trigger.level(evidence), _IDLING)
        ready = trigger.armed and (method.published or self._evidence.settled)
        rising = ready and level >= _RISING
        return Reading(level, fired, rising, began_ago_s if fired or rising else 0.0, not clean, not ready)

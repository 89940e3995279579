"""A trained switch as named float arrays, to be kept with a player."""

from collections.abc import Mapping, Sequence

import numpy as np

from invaders.arrays import Array
from invaders.eeg.electrodes import positions
from invaders.imagery.choice import Method
from invaders.imagery.detector import Model
from invaders.imagery.scoring import Score
from invaders.imagery.switch import Calibration, Switch, look_at
from invaders.imagery.training import Learnt
from invaders.imagery.trigger import CAUTIONS

# A training with rest has two more things to keep.
_WITHOUT_REST, _WITH_REST = 1.0, 2.0


def to_memory(learnt: Learnt, method: Method, labels: Sequence[str]) -> dict[str, Array]:
    kept, score = learnt.calibration, learnt.held_back
    return {
        "version": np.array([_WITHOUT_REST if learnt.at_rest is None else _WITH_REST]),
        "positions": positions(labels),
        "scale": np.array([kept.spread, kept.separation, kept.caution]),
        "curve": learnt.curve,
        "held_back": np.array([score.trials, score.hits, score.false, score.duration_s, learnt.better_than_chance]),
        **({} if learnt.at_rest is None else {"at_rest": learnt.at_rest}),
        **{f"ceiling_{name}": array for name, array in kept.ceiling.items()},
        **{f"guard_{name}": array for name, array in kept.guard.items()},
        **{f"{method.name}_{name}": array for name, array in kept.detector.items()},
    }


def from_memory(memory: Mapping[str, Array], method: Method, labels: Sequence[str]) -> Learnt | None:
    """None if it is of other electrodes, another detector or another version, or is damaged."""

    def model(prefix: str) -> Model:
        return {name.removeprefix(prefix): array for name, array in memory.items() if name.startswith(prefix)}

    try:
        same_cap = memory["positions"].shape == (len(labels), 3) and np.allclose(memory["positions"], positions(labels))
        version = memory["version"].item()
        if not (
            same_cap and version in (_WITHOUT_REST, _WITH_REST) and all(np.isfinite(a).all() for a in memory.values())
        ):
            return None
        at_rest = memory["at_rest"] if version == _WITH_REST else None
        if at_rest is not None and at_rest.shape not in ((0,), CAUTIONS.shape):
            return None
        spread, separation, caution = memory["scale"].tolist()
        calibration = Calibration(
            model(f"{method.name}_"), model("guard_"), spread, separation, caution, model("ceiling_")
        )
        trials, hits, false, duration_s, better_than_chance = memory["held_back"].tolist()
        curve = memory["curve"].reshape(2, len(CAUTIONS))
        # Only the detector knows what shapes it needs, so the arrays are tried on a window.
        shape = len(labels), round(method.detector.window_s * method.rate_hz)
        Switch(method, calibration).update(look_at(method, np.random.default_rng(0).standard_normal(shape)))
    except (LookupError, TypeError, ValueError, ArithmeticError):
        return None
    if min(calibration.spread, calibration.separation, duration_s) <= 0:
        return None
    score = Score(int(trials), int(hits), int(false), duration_s)
    return Learnt(calibration, score, curve, bool(better_than_chance), at_rest)

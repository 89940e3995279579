"""What spectators watch between visitors: one pick by a simulated brain, replayed step by step.

`python -m scripts.make_explainer` records that pick through the real decoder. No visitor is ever replayed.
"""

import functools
from typing import NamedTuple

import msgspec

from invaders.config.paths import ASSETS
from invaders.game.events import Shot
from invaders.game.grid import SIDE
from invaders.game.levels import LevelDesign
from invaders.p300.decoder import Response
from invaders.ui.operator.scene import plain_figure
from invaders.ui.operator.state import Scene

RECORDING = ASSETS / "explainer.json"
# The steps of the explanation, by the name of their text, and their seconds.
STEPS = {"watch": 4.0, "flash": 6.0, "answer": 5.5, "evidence": 7.0, "fire": 4.5}
# A group stays lit for many times longer than in the game, so that the replay does not flash.
_GROUP_S = 1.5


class RecordedPick(msgspec.Struct, frozen=True):
    watched: int
    shot: Shot
    beliefs: tuple[tuple[float, ...], ...]  # after each flash, the probability of each alien
    response: Response
    trace: tuple[float, ...]  # a few seconds of the EEG, from -1 to 1


class Moment(NamedTuple):
    step: str
    scene: Scene
    belief: dict[int, float]
    group: tuple[int, ...]  # the aliens that are shown as flashing
    response: Response | None


@functools.cache
def recorded_pick() -> RecordedPick:
    return msgspec.json.decode(RECORDING.read_bytes(), type=RecordedPick)


def moment_at(time_s: float, designs: tuple[LevelDesign, ...]) -> Moment:
    """The explanation starts again when it is over, in the next level's world."""
    pick = recorded_pick()
    turn, within_s = divmod(time_s, sum(STEPS.values()))
    for step, lasts_s in STEPS.items():  # noqa: B007 (the step at which it stops is used below)
        if within_s < lasts_s:
            break
        within_s -= lasts_s
    design, fired = designs[int(turn) % len(designs)], step == "fire"
    aliens = {alien: plain_figure(design, alien, place) for alien, place in enumerate(design.formation.places())}
    if fired:
        del aliens[pick.shot.alien]
    row, column = divmod(pick.watched, SIDE)
    rows = [tuple(range(SIDE * (one % SIDE), SIDE * (one % SIDE + 1))) for one in (row + 2, row - 1, row)]
    columns = [tuple(range(one % SIDE, SIDE * SIDE, SIDE)) for one in (column + 2, column - 2, column)]
    groups = {"flash": [rows[0], columns[0], rows[1], columns[1]], "answer": [rows[2]] * 2 + [columns[2]] * 2}
    # The last belief stays up for the end of its step.
    flash = min(int(1.25 * len(pick.beliefs) * within_s / lasts_s), len(pick.beliefs) - 1)
    return Moment(
        step,
        Scene(design, aliens, volley=(pick.shot,) * fired),
        dict(enumerate(pick.beliefs[flash])) if step == "evidence" else {},
        groups[step][int(within_s / _GROUP_S) % 4] if step in groups else (),
        None if step in ("watch", "flash") else pick.response,
    )

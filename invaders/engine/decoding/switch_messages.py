"""What passes between the window and the brain-switch.

Commands carry no time: each takes effect at the newest sample that the decoder thread has heard.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from invaders.session.journal import TrainingResult

# The training protocol: a long rest, and then trials. The player starts each when they like, once they have rested.
LONG_REST_S = 60.0
TRAINING_TRIALS = 20
TRIAL_S = 4.0
LEAST_REST_S = 4.0

SwitchState: TypeAlias = Literal["untrained", "training", "ready", "unavailable"]
SwitchReason: TypeAlias = Literal[
    "other_cap",  # untrained: what the player has was learnt with other electrodes, units or detector
    "no_motor_electrodes",  # unavailable: the cap has nothing over the motor cortex
    "detector_refused",  # unavailable: this detector cannot work with this cap
]


@dataclass(frozen=True)
class Listen:
    """Start or stop the flow of `SwitchReading`s. It is off at first. Imagery from before does not fire it."""

    on: bool


@dataclass(frozen=True)
class BeginTraining:
    """Readings flow until the training is finished or cancelled. Time outside trials is the rest between them."""


@dataclass(frozen=True)
class Rest:
    """A long rest starts or stops. Nothing is fitted on it, and it sets the threshold."""

    on: bool


@dataclass(frozen=True)
class Practise:
    """While this is on nothing is recorded, and the readings are those of a switch fitted on the trials so far."""

    on: bool


@dataclass(frozen=True)
class Trial:
    """The player starts or stops imagining."""

    on: bool


@dataclass(frozen=True)
class FinishTraining:
    """The answer is a `TrainingResult`, a moment later, and then a `SwitchStatus`."""


@dataclass(frozen=True)
class CancelTraining:
    """Drop the trials and go back to what the player had before. The answer is a `SwitchStatus`."""


@dataclass(frozen=True)
class SwitchStatus:
    """Sent on each connection and whenever the state changes."""

    state: SwitchState
    reason: SwitchReason | None = None
    detail: str = ""  # in English: the cause and the cure of `unavailable`
    result: TrainingResult | None = None  # how its training went; a weak switch is `ready`, one at chance is not


@dataclass(frozen=True)
class SwitchReading:
    """About ten a second. In training the bar stays empty until the first `Practise`."""

    level: float  # the bar, from 0 to 1; it fires at 1
    fired: bool
    rising: bool = False  # a trigger may be on its way, so a menu's highlight should wait
    began_ago_s: float = 0.0  # if `fired` or `rising`, how long ago the imagery began, as best the switch can tell
    blocked: bool = False  # the guard sees an artefact or a loose electrode
    needs_rest: bool = False  # it has just fired or started, and cannot fire until it has heard some rest


SwitchCommand: TypeAlias = Listen | BeginTraining | Rest | Trial | Practise | FinishTraining | CancelTraining
SwitchReport: TypeAlias = SwitchStatus | SwitchReading | TrainingResult

"""Detectors by name."""

from collections.abc import Sequence
from dataclasses import dataclass

from invaders.config.settings import DetectorName
from invaders.errors import InvadersError
from invaders.imagery.default import DefaultDetector
from invaders.imagery.detector import Detector
from invaders.imagery.guard import Guard
from invaders.imagery.paper import PaperDetector

_LEAST_RATE_HZ = 90.0


@dataclass(frozen=True)
class Method:
    """A detector, and how the switch runs it on one stream."""

    name: DetectorName
    detector: Detector
    guard: Guard
    rate_hz: float
    step: int  # samples from one window to the next

    @property
    def step_s(self) -> float:
        return self.step / self.rate_hz

    @property
    def published(self) -> bool:
        """The paper has its own guard and two fixed hold times, and no smoothing or threshold."""
        return self.name == "paper"


def choose_method(name: DetectorName, labels: Sequence[str | None], rate_hz: float) -> Method:
    if rate_hz < _LEAST_RATE_HZ:
        raise InvadersError(
            f"The brain-switch needs {_LEAST_RATE_HZ:g} samples a second or more, and this EEG has {rate_hz:.0f}. "
            "Raise the amplifier's rate."
        )
    detector: Detector
    if name == "network":
        from invaders.imagery.network.detector import NetworkDetector

        detector = NetworkDetector(tuple(labels), rate_hz)
    else:
        detector = (PaperDetector if name == "paper" else DefaultDetector)(labels, rate_hz)
    # A window of the network detector costs a hundred times as much, in time and in memory.
    step_s = 0.25 if name == "network" else 0.1
    return Method(name, detector, Guard(detector.channels, rate_hz), rate_hz, round(step_s * rate_hz))

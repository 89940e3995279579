"""A simulated brain at the brain-switch's stage, with no thread and no clock."""

import numpy as np

from invaders.eeg.stream import Cap, Chunk
from invaders.engine.decoding.switch_messages import (
    BeginTraining,
    FinishTraining,
    Listen,
    Practise,
    Rest,
    SwitchReading,
    Trial,
)
from invaders.engine.decoding.switch_stage import SwitchStage
from invaders.session.journal import Connected
from invaders.sources.simulated.brain import SIMULATED_LABELS, SimulatedBrain


class Player:
    def __init__(self, detector="default", memory=None, seed=0, labels=SIMULATED_LABELS, rate_hz=100, caution=None):
        self.brain = SimulatedBrain(seed, labels=labels, rate_hz=rate_hz)
        self.memory = {}
        self.stage = SwitchStage(detector, memory, self.memory.update, caution=caution)
        cap = Cap(tuple(range(len(labels))), labels, rate_hz)
        (self.status,) = self.stage.handle(Connected(self.brain.header, cap))

    def chunk(self, seconds, imagining=False, spoil=None):
        """`spoil` is given the samples, (times, channels), and returns others."""
        rate_hz = self.brain.header.rate_hz
        self.brain.imagine(imagining)
        samples = self.brain.render(round(seconds * rate_hz))
        return Chunk(spoil(samples) if spoil else samples, np.arange(len(samples)) / rate_hz)

    def hear(self, seconds, imagining=False, spoil=None):
        """The readings of so many seconds."""
        reports = self.stage.handle(self.chunk(seconds, imagining, spoil))
        self.status = next((one for one in reversed(reports) if not isinstance(one, SwitchReading)), self.status)
        return [one for one in reports if isinstance(one, SwitchReading)]

    def listen(self):
        self.stage.handle(Listen(True))
        self.hear(4)
        return self

    def train(self, trials, imagining=True, spoil=None, rest_s=0, spoil_rest=None, practise_at=None):
        """The result. `trial_readings` then holds the readings of each trial, and `practised` those of the break."""
        self.stage.handle(BeginTraining())
        if rest_s:
            self.stage.handle(Rest(True))
            self.hear(rest_s, spoil=spoil_rest)
            self.stage.handle(Rest(False))
        self.trial_readings = []
        for trial in range(trials):
            if trial == practise_at:
                self.stage.handle(Practise(True))
                self.practised = self.hear(6) + self.hear(4, imagining=True) + self.hear(4)
                self.stage.handle(Practise(False))
            self.hear(4, spoil=spoil)
            self.stage.handle(Trial(True))
            self.trial_readings.append(self.hear(4, imagining, spoil))
            self.stage.handle(Trial(False))
        self.hear(4, spoil=spoil)
        result, self.status = self.stage.handle(FinishTraining())
        return result


def triggers(readings):
    return sum(reading.fired for reading in readings)

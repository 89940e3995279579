"""The LSL streams on which the game and `invaders decode` publish what the decoder believes and selects."""

import uuid
from collections.abc import Sequence

from invaders.eeg.likeness import PROBABILITIES_TYPE
from invaders.game.grid import ALIENS
from invaders.sources.live.liblsl import pylsl


class ProbabilityOutlet:
    """Sending only queues the sample, so it can be done between two frames."""

    def __init__(self, name: str, items: int) -> None:
        info = pylsl.StreamInfo(name, PROBABILITIES_TYPE, items, 0.0, "float32", f"brain-invaders-{uuid.uuid4()}")
        info.set_channel_labels([f"item {item}" for item in range(items)])
        self._outlet = pylsl.StreamOutlet(info)

    def send(self, probabilities: Sequence[float]) -> None:
        self._outlet.push_sample(list(probabilities))


class PlayersProbabilities:
    """An outlet for each player. They stay open until the program ends, so that a recorder keeps them."""

    def __init__(self, players: int) -> None:
        self._outlets: dict[int, ProbabilityOutlet] = {}
        for player in range(1, players + 1):
            self.of(player)

    def of(self, player: int) -> ProbabilityOutlet:
        if player not in self._outlets:
            name = "BrainInvadersProbabilities" if player == 1 else "BrainInvadersPartnerProbabilities"
            self._outlets[player] = ProbabilityOutlet(name, ALIENS)
        return self._outlets[player]


class DecisionOutlet:
    def __init__(self) -> None:
        info = pylsl.StreamInfo("BrainInvadersDecisions", "Markers", 1, 0.0, "string", f"brain-invaders-{uuid.uuid4()}")
        self._outlet = pylsl.StreamOutlet(info)

    def send(self, marker: str) -> None:
        self._outlet.push_sample([marker])

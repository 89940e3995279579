"""Start a stage from what it has learnt of the player, and keep what it goes on to learn."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from invaders.engine.decoding.messages import Message, Report
from invaders.engine.decoding.thread import Stage
from invaders.p300.decoder import Memory
from invaders.session.block_start import BlockStart
from invaders.session.journal import Connected
from invaders.session.players import Player

NewStage: TypeAlias = Callable[[Memory | None, Callable[[Memory], None]], Stage]


class MemoryKeeper:
    """A player has one memory for their own brain and another for simulated ones. The first connection says which."""

    def __init__(
        self,
        new_stage: NewStage,
        player: Player | BlockStart | None,
        slot: str,
        keep: Callable[[tuple[str, Memory]], None],
    ) -> None:
        """Raises InvadersError if a stored memory cannot be read, so that it is never overwritten."""
        self._new_stage = new_stage
        self._keep = keep
        self._slots = {False: slot, True: f"{slot}-simulated"}
        self._memories = {kind: player.recall(name) if player else None for kind, name in self._slots.items()}
        self._kinds: list[bool] = []  # whether each connection was simulated
        self._early: list[Message] = []
        self._stage = new_stage(self.first_memory(), self._remember)

    def first_memory(self) -> Memory | None:
        return self._memories[any(self._kinds[:1])]

    def handle(self, message: Message) -> Sequence[Report]:
        if isinstance(message, Connected):
            self._kinds.append(message.header.simulated)
            if self._kinds == [True]:
                self._stage = self._new_stage(self.first_memory(), self._remember)
                for early in self._early:
                    self._stage.handle(early)
        elif not self._kinds:
            self._early.append(message)
        return self._stage.handle(message)

    def _remember(self, memory: Memory) -> None:
        if len(set(self._kinds)) == 1:
            self._keep((self._slots[self._kinds[0]], {name: array.copy() for name, array in memory.items()}))

"""What a study gives the session of one block, and what that session leaves for the next."""

from dataclasses import dataclass
from pathlib import Path

from invaders.config.paths import write_atomically
from invaders.game.rules import Procedure
from invaders.p300.decoder import Memory
from invaders.session.layout import StudyBlock
from invaders.session.players import Player
from invaders.session.versioned import memory_bytes, read_memory


@dataclass(frozen=True)
class BlockStart:
    described: StudyBlock
    player: Player  # by which `forget` finds the participant; no memory is kept under it
    protocol: str  # as it was written
    continues: tuple[Path, ...] = ()  # the sessions whose learning its decoder may take up, the latest first

    @property
    def procedure(self) -> Procedure:
        block = self.described
        return Procedure(block.repetitions, block.feedback, block.cued, block.at_rest, block.limit_s)

    def recall(self, slot: str) -> Memory | None:
        path = next((path for folder in self.continues if (path := _learnt(folder, slot)).exists()), None)
        return read_memory(path, "Restore it from a backup.") if path else None


def keep_learnt(folder: Path, slot: str, memory: Memory) -> None:
    write_atomically(_learnt(folder, slot), memory_bytes(memory))


def _learnt(folder: Path, slot: str) -> Path:
    return folder / f"learnt-{slot}.npz"

"""Where in a study a session belongs: its visit, its condition, and whether it was practice."""

import contextlib
from dataclasses import dataclass

from invaders.errors import InvadersError
from invaders.session import layout
from invaders.session.logged import Session
from invaders.study.protocol import Block, blocks_in_outline

# The condition of a session that is of no study.
NO_CONDITION = "play"


@dataclass(frozen=True)
class Place:
    """The sessions of one person that share a place are pooled in one row of the report."""

    visit: int
    condition: str
    practice: bool


class Protocols:
    """Reads the copy of the protocol that each session of a study holds, once for each version of it."""

    def __init__(self) -> None:
        self._blocks: dict[str, list[Block]] = {}
        self._conditions: dict[str, dict[str, None]] = {}  # by study, in the order written

    def place_of(self, session: Session) -> Place:
        if not (block := session.block):
            return Place(1, session.team or NO_CONDITION, practice=False)
        if not self._blocks.get(block.protocol_digest):
            with contextlib.suppress(InvadersError):
                self._blocks[block.protocol_digest] = blocks = blocks_in_outline(session.path / layout.PROTOCOL)
                self._conditions.setdefault(block.study, {}).update(dict.fromkeys(one.condition for one in blocks))
        # The first release did not log which blocks were practice. Those keep their place, so the protocol tells.
        written = self._blocks.get(block.protocol_digest, [])[block.number - 1 : block.number]
        practice = block.practice or any(one.is_practice and one.condition == block.condition for one in written)
        return Place(block.visit, block.condition, practice)

    def rank(self, study: str | None, condition: str) -> int:
        """Where the study's protocol first names the condition. One that it does not name comes last."""
        written = list(self._conditions.get(study or "", ()))
        return written.index(condition) if condition in written else len(written)

"""Free aim for flashing menus, beside the game's own.

A menu may open in the middle of a level or a pick, whose evidence must outlast it, and its buttons are not the stimulus
that the game has to learn. So each pick of a menu is decoded by a copy of the player's decoder, which is then dropped.
"""

import copy

from invaders.engine.messages import Leaning, Seek, Unusable
from invaders.engine.pipeline import Pipeline
from invaders.p300.decoder import FreeAimDecoder


class MenuDecoder:
    def __init__(self) -> None:
        self._ticket: int | None = None
        self._pipeline: Pipeline | None = None

    def see(self, seek: Seek, game: Pipeline) -> None:
        if not self._pipeline or seek.ticket != self._ticket or self._pipeline.signal is not game.signal:
            self._ticket, self._pipeline = seek.ticket, Pipeline(game.signal.cap, copy.deepcopy(game.decoder), "off")
            self._pipeline.signal = game.signal
            self._pipeline.end_level(None)
            if isinstance(self._pipeline.decoder, FreeAimDecoder):
                self._pipeline.decoder.leave_grid()
        self._pipeline.see(seek)

    def leanings(self) -> list[Leaning | Unusable]:
        return [*self._pipeline.leanings()] if self._pipeline else []

"""One person under the cap: their decoder thread, what it remembers of them, and their log."""

import logging
import math
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from invaders.config.settings import Settings
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.memory_keeper import MemoryKeeper
from invaders.engine.decoding.messages import Message, Report, as_logged
from invaders.engine.decoding.monitor_stage import MonitorStage
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.engine.decoding.thread import DecoderThread, Stage
from invaders.p300.choice import decoder_for
from invaders.p300.database import Database
from invaders.p300.decoder import Memory
from invaders.session.background_writer import BackgroundWriter
from invaders.session.block_start import BlockStart
from invaders.session.journal import Connected, End, Lost
from invaders.session.layout import Pair, new_pseudonym
from invaders.session.players import PlayerStore, decoder_slot, player_named, switch_slot
from invaders.session.writer import Item, SessionWriter
from invaders.sources.live.sender import printable
from invaders.sources.source import Source

# For a headset that is started after the game, or whose link is still being made.
_PATIENCE_S = 12.0
_NOTICE_S = 12.0


class PlayerSession:
    """Everything here but `close` returns at once, so the window may call it between two frames."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        source: Source,
        block: BlockStart | None = None,
        pair: Pair | None = None,
    ) -> None:
        """Raises InvadersError, having started and written nothing, if the player's files cannot be read."""
        player = block.player if block else None if settings.player is None else player_named(settings.player)
        slot = decoder_slot(settings.decoder, database)
        p300_stage = MemoryKeeper(partial(_p300_stage, settings, database), block or player, slot, self._keep)
        stages: list[Stage] = [p300_stage, MonitorStage()]
        if settings.menu != "keyboard":
            # Only a player who asked for the switch waits for its imports.
            from invaders.engine.decoding.switch_stage import SwitchStage

            new_switch = partial(SwitchStage, settings.detector, caution=settings.caution)
            stages.append(MemoryKeeper(new_switch, player, switch_slot(settings.detector), self._keep))

        self.pseudonym = player.pseudonym if player else new_pseudonym()
        self._writer = SessionWriter(settings, database, self.pseudonym, p300_stage.first_memory, block, pair)
        self._block = block
        self._first_memory = p300_stage.first_memory
        self.learnt: dict[str, Memory] = {}  # in a study, by slot; whole once the session is closed
        self._memories: BackgroundWriter[tuple[str, Memory]] | None = None
        self._log: BackgroundWriter[Item] | None = None
        if settings.record:
            if player:
                self._memories = BackgroundWriter(PlayerStore(player, self._writer.parent), "The player")
            self._log = BackgroundWriter(self._writer, "The session")
        self._connected = False
        self._notice = "", 0.0
        # At a booth the headset may well be off between two visitors.
        connection = SourceConnection(source, settings.channels, math.inf if settings.booth else _PATIENCE_S)
        self.decoder = DecoderThread(connection, stages, self._note)
        self.decoder.start()

    def log(self, item: Item) -> None:
        if self._log:
            self._log.put(item, item.samples.nbytes if isinstance(item, Chunk) else 0)

    @property
    def returning(self) -> bool:
        """Whether the decoder began from what it had learnt of this player before."""
        return self._first_memory() is not None

    @property
    def folder(self) -> Path | None:
        """Where the session is being recorded; None if it is not."""
        return self._writer.folder if self._log and not self._log.warning else None

    @property
    def warning(self) -> str | None:
        """What has gone wrong with storing things, if anything. The game goes on."""
        return next((writer.warning for writer in (self._log, self._memories) if writer and writer.warning), None)

    @property
    def notice(self) -> str:
        """What the source has lately had to say, such as that its clock stepped."""
        text, until_s = self._notice
        return text if time.monotonic() < until_s else ""

    def close(self) -> None:
        self.decoder.stop()
        self.log(End())
        for background_writer in (self._memories, self._log):
            if background_writer:
                background_writer.close()

    def _note(self, message: Message | Report) -> None:
        self._connected |= isinstance(message, Connected)
        if isinstance(message, Chunk) and message.warning:
            self._notice = message.warning, time.monotonic() + _NOTICE_S
            logging.getLogger(__name__).warning("Warning: %s", printable(message.warning))
        elif isinstance(message, Lost) and self._connected:
            logging.getLogger(__name__).warning("Paused: %s", printable(message.message))
        if (self._connected or not isinstance(message, Lost)) and (entry := as_logged(message)) is not None:
            self.log(entry)

    def _keep(self, memory: tuple[str, Memory]) -> None:
        if self._block:
            self.learnt.update([memory])
        elif self._memories:
            self._memories.put(memory)


def _p300_stage(
    settings: Settings, database: Database, memory: Memory | None, remember: Callable[[Memory], None]
) -> Stage:
    return P300Stage(partial(decoder_for, settings, database), settings.adapt, memory=memory, remember=remember)

"""Write a session folder as the session goes on. Whatever moment it stops at, what is on disk can be read."""

import contextlib
import dataclasses
import itertools
import os
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

import msgspec
import numpy as np

from invaders.config.paths import ASSETS, home, move
from invaders.config.settings import Settings
from invaders.eeg.stream import Chunk, Header, joined
from invaders.errors import InvadersError
from invaders.game.frames import FrameTiming
from invaders.p300.database import Database, save_database
from invaders.p300.decoder import Memory
from invaders.session import layout, register
from invaders.session.achieved_timing import achieved_timing
from invaders.session.block_start import BlockStart
from invaders.session.journal import Connected, End, Entry, Frames, Samples
from invaders.session.levels import Marker
from invaders.session.versioned import json_bytes, memory_bytes
from invaders.session.xdf_log import XdfLog

Item: TypeAlias = Entry | Chunk | Marker | FrameTiming


class SessionWriter:
    """It has no thread. After `flush` has failed it may be called again, and nothing is lost or written twice."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        pseudonym: str,
        memory: Callable[[], Memory | None],
        block: BlockStart | None = None,
        pair: layout.Pair | None = None,
    ) -> None:
        """`memory` is asked, once there is EEG, for what the decoder began with."""
        self.parent = layout.sessions_folder(settings.out)
        self.folder: Path | None = None
        self._settings = settings
        self._database = database
        self._pseudonym = pseudonym
        self._memory = memory
        self._block = block.described if block else None
        self._pair = pair
        self._copies = _designs(settings) | ({layout.PROTOCOL: block.protocol.encode()} if block else {})
        self._timings: list[FrameTiming] = []
        self._ended = False
        self._early: list[Item] = []
        self._description: layout.Description | None = None
        self._xdf: XdfLog | None = None
        self._header: Header | None = None
        self._lines = bytearray()
        self._sizes = {layout.JOURNAL: 0, layout.RECORDING: 0}

    def add(self, items: Sequence[Item]) -> None:
        if self._xdf is None:
            self._early += items
            if not any(isinstance(item, Chunk) for item in items):
                return
            returning = self._memory() is not None
            self._description = layout.describe(
                self._settings,
                self._pseudonym,
                self._database.digest,
                returning=returning,
                block=self._block,
                pair=self._pair,
            )
            self._xdf, items, self._early = XdfLog(self._description.started), self._early, []
        for offset_s, run in itertools.groupby(items, lambda item: item.offset_s if isinstance(item, Chunk) else None):
            if offset_s is None:
                for item in run:
                    self._add_one(self._xdf, item)
            elif chunks := [item for item in run if isinstance(item, Chunk) and len(item.stamps_s)]:
                self._add_chunks(self._xdf, chunks)

    def _add_one(self, xdf: XdfLog, item: Item) -> None:
        match item:
            case Marker():
                xdf.add_marker(item.event, item.time_s)
            case Connected(header=header, cap=cap):
                self._header = header
                warnings = tuple(one.replace(str(home()), "$INVADERS_HOME") for one in cap.warnings)
                cap = dataclasses.replace(cap, warnings=warnings)
                self._add_line(Connected(dataclasses.replace(header, xml=""), cap))
            case FrameTiming():
                self._timings.append(item)
                self._add_line(Frames(item))
            case End():
                self._ended = True
                xdf.end()
                self._add_line(item)
            case _:
                self._add_line(item)

    def _add_chunks(self, xdf: XdfLog, chunks: list[Chunk]) -> None:
        assert self._header
        stream = xdf.add_samples(self._header, joined(chunks))
        sizes = [len(chunk.stamps_s) for chunk in chunks]
        self._add_line(Samples(stream, float(chunks[0].stamps_s[0]), chunks[0].offset_s, sizes))

    def _add_line(self, entry: object) -> None:
        self._lines += _ENCODER.encode(entry) + b"\n"

    def flush(self) -> None:
        """Put all that has been added on the disk itself. Raises OSError."""
        if self._xdf is None:
            return
        if self.folder is None:
            self.folder = self._create(self._xdf)
        # The journal goes first, so that every shot in the recording can be replayed.
        self._append(self.folder / layout.JOURNAL, self._lines, {})
        self._append(self.folder / layout.RECORDING, self._xdf.pending, self._xdf.patches)
        if self._ended:
            (self.folder / layout.TIMING).write_bytes(json_bytes(achieved_timing(self._timings)))

    def _append(self, path: Path, content: bytearray, patches: dict[int, bytes]) -> None:
        if not (content or patches):
            return
        size = self._sizes[path.name]
        try:
            # Opened each time, so that a folder which has been removed or unplugged is noticed.
            with path.open("r+b") as file:
                for at, part in [(size, bytes(content)), *patches.items()]:
                    file.seek(at)
                    file.write(part)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            os.truncate(path, size)
            raise
        self._sizes[path.name] += len(content)
        content.clear()
        patches.clear()

    def _create(self, xdf: XdfLog) -> Path:
        """The folder is made under a hidden name, so that it appears whole."""
        assert self._description
        files = {
            layout.DESCRIPTION: json_bytes(self._description),
            layout.JOURNAL: bytes(self._lines),
            layout.RECORDING: bytes(xdf.pending),
            **self._copies,
        }
        if (memory := self._memory()) is not None:
            files[layout.MEMORY] = memory_bytes(memory)
        draft, folder = self._reserve(self._description.folder_name)
        try:
            for name, content in files.items():
                with (draft / name).open("xb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            _keep_database(self._database, draft / layout.DATABASE)
            _sync_folder(draft)
            move(draft, folder)
        except OSError:
            shutil.rmtree(draft, ignore_errors=True)
            raise
        _sync_folder(self.parent)
        register.note(self._pseudonym, "session", folder, self._description.started)
        self._sizes = {name: len(files[name]) for name in self._sizes}
        self._lines.clear()
        xdf.pending.clear()
        return folder

    def _reserve(self, stem: str) -> tuple[Path, Path]:
        self.parent.mkdir(parents=True, exist_ok=True)
        names = (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))
        name = next(name for name in names if not any((self.parent / one).exists() for one in (f".{name}", name)))
        (self.parent / f".{name}").mkdir()
        return self.parent / f".{name}", self.parent / name


def _designs(settings: Settings) -> dict[str, bytes]:
    """The levels and waves that are played with, which may be edited or upgraded later."""
    copies = {}
    for name, own in ((layout.LEVELS, settings.level_file), (layout.WAVES, settings.wave_file)):
        # The game has read it already, and plays on if it has since been moved.
        with contextlib.suppress(OSError):
            copies[name] = (Path(own).expanduser() if own else ASSETS / name).read_bytes()
    return copies


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError(type(value))


_ENCODER = msgspec.json.Encoder(enc_hook=_plain)


def _keep_database(database: Database, path: Path) -> None:
    """A copy, since the original may be rebuilt or upgraded. It decodes alike but names none of its people."""
    people = tuple(
        msgspec.structs.replace(person, name=f"person {number}", recordings=dict.fromkeys(person.recordings, ""))
        for number, person in enumerate(database.manifest.people, 1)
    )
    manifest = msgspec.structs.replace(database.manifest, people=people)
    try:
        save_database(dataclasses.replace(database, manifest=manifest), path)
    except InvadersError as error:
        raise error.__cause__ or error from None


def _sync_folder(folder: Path) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError:
        pass  # Windows and some network disks cannot, and the files themselves are already safe.

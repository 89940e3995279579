"""What the default decoder has learnt about a person, in a file that its user names."""

import os
from pathlib import Path

import numpy as np

from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.p300.choice import make_decoder
from invaders.p300.database import Database
from invaders.p300.decoder import Memory
from invaders.session.players import decoder_slot
from invaders.session.versioned import memory_bytes, read_memory

# The array that says which decoder and database the others belong to.
_SLOT = "slot"


def save_memory(path: Path, memory: Memory, database: Database) -> None:
    """It replaces an earlier memory or an empty file, and nothing else."""
    if os.path.isfile(path) and path.stat().st_size:  # noqa: PTH113 (it never raises)
        _read(path, "It is left as it is. Save under another name.")
    try:
        write_atomically(path, memory_bytes({**memory, _SLOT: _slot(database)}))
    except OSError as error:
        raise InvadersError(f"Cannot write {path}: {error.strerror}. Save it elsewhere.") from error


def load_memory(path: Path, database: Database) -> Memory:
    if not os.path.isfile(path):  # noqa: PTH113
        raise InvadersError(f"There is no file {path}. Check the path, or start without a memory.")
    memory = dict(_read(path, "Give another file, or start without a memory."))
    if not np.array_equal(memory.pop(_SLOT), _slot(database)):
        raise InvadersError(f"{path} was learnt with another database. Use that database, or start without a memory.")
    for name, fresh in make_decoder("default", database, database.manifest.channels).memory().items():
        saved = memory.get(name)
        if saved is None or saved.shape != fresh.shape or saved.dtype.kind not in "fiu" or not np.isfinite(saved).all():
            raise InvadersError(f"{path} is damaged. Restore it from a backup, or start without a memory.")
    return memory


def _read(path: Path, cure: str) -> Memory:
    if _SLOT not in (memory := read_memory(path, f"It may not be a memory that the decoder saved. {cure}")):
        raise InvadersError(f"{path} is not a memory that StreamDecoder or `invaders decode` saved. {cure}")
    return memory


def _slot(database: Database) -> np.ndarray:
    return np.frombuffer(decoder_slot("default", database).encode(), np.uint8)

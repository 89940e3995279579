"""The generic database on disk: a NumPy archive of summary statistics with a JSON manifest."""

import hashlib
import io
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from invaders.arrays import Array
from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.p300.expectation import COMPONENTS

FORMAT_VERSION = 2

_ARRAYS = (
    "paper/prototype",  # P1: (channels, times)
    "paper/means",  # non-target and target, of the covariances of [P1; X]
    "aligned/means",  # the same for aligned EEG, under P1's main time courses
    "people/paper_means",
    "people/aligned_means",
    "people/amplitude",  # in microvolts
    "people/lags",  # the background's lag covariances
    "people/response",  # target minus non-target: (channels, times)
)
# Since version 2: (components, channels, times). It is zero for a person whose surround is not known.
SURROUND = "people/surround"


class About(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Whose data a database holds, and on what terms."""

    credit: str = ""
    terms: str = ""
    caveats: tuple[str, ...] = ()


class Person(msgspec.Struct, frozen=True):
    name: str
    recordings: dict[str, str]  # SHA-256 of the file, to its name
    flashes: int


class Manifest(msgspec.Struct, frozen=True):
    version: int
    channels: tuple[str, ...]
    rate_hz: int
    band_hz: tuple[float, float]
    people: tuple[Person, ...]
    about: tuple[About, ...]
    shapes: dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Database:
    manifest: Manifest
    arrays: Mapping[str, Array]  # a name that begins with "people/" has one row a person

    @property
    def digest(self) -> str:
        """A hash that tells databases apart. Sessions store it, so it covers only the statistics of version 1."""
        digest = hashlib.sha256(" ".join(self.manifest.channels).encode())
        for name in sorted(_ARRAYS):
            digest.update(self.arrays[name].astype("<f8").tobytes())
        return digest.hexdigest()

    def person_with(self, recording_digest: str) -> str | None:
        return next((one.name for one in self.manifest.people if recording_digest in one.recordings), None)


def save_database(database: Database, path: Path) -> None:
    manifest = np.frombuffer(msgspec.json.encode(database.manifest), np.uint8)
    content = io.BytesIO()
    np.savez_compressed(content, allow_pickle=False, manifest=manifest, **database.arrays)
    try:
        write_atomically(path, content.getvalue())
    except OSError as error:
        raise InvadersError(f"Cannot write the database {path}: {error.strerror}.") from error


def load_database(path: Path) -> Database:
    cure = "Pass another with --db, or make one with `invaders db build`."
    if not path.is_file():
        raise InvadersError(f"There is no database at {path}. {cure}")
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            described = msgspec.json.decode(archive["manifest"].tobytes())
            if described["version"] > FORMAT_VERSION:
                raise InvadersError(
                    f"The database {path} has format version {described['version']}, and this program reads "
                    f"up to {FORMAT_VERSION}. Upgrade Brain Invaders."
                )
            manifest = msgspec.convert(described, Manifest)
            names = (*_ARRAYS, SURROUND) if manifest.version > 1 else _ARRAYS
            arrays = {name: archive[name].astype(np.float64) for name in names}
        for name, array in arrays.items():
            if array.shape != manifest.shapes[name] or not np.isfinite(array).all():
                raise ValueError(f"{name} does not fit the manifest")
        arrays.setdefault(SURROUND, np.stack([0 * arrays["people/response"]] * COMPONENTS, axis=1))
    except PermissionError as error:
        raise InvadersError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InvadersError(f"{path} is damaged, or is not a database ({error}). {cure}") from error
    return Database(manifest, arrays)

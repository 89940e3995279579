"""Where shipped data and the user's own data live."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the data inside the package; a checkout keeps it beside the package.
_SHIPPED = _PACKAGE if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent

ASSETS = _SHIPPED / "assets"
GENERIC_DATABASE = _SHIPPED / "calibration_db" / "generic.npz"


def home() -> Path:
    """The folder for sessions, players, scores and remembered choices. `INVADERS_HOME` moves it."""
    return Path(os.environ.get("INVADERS_HOME") or platformdirs.user_data_dir("brain-invaders", False))


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` so that a crash leaves the old content or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

"""Where shipped data and the user's own data live."""

import os
import re
from pathlib import Path

import platformdirs

from invaders.errors import InvadersError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the data inside the package; a checkout keeps it beside the package.
_SHIPPED = _PACKAGE if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent

ASSETS = _SHIPPED / "assets"
GENERIC_DATABASE = _SHIPPED / "calibration_db" / "generic.npz"


def home() -> Path:
    """The folder for sessions, players, scores and remembered choices. `INVADERS_HOME` moves it."""
    return Path(os.environ.get("INVADERS_HOME") or platformdirs.user_data_dir("brain-invaders", False))


def typed_path(text: str | Path) -> Path:
    """A path as somebody typed it, where no shell may have expanded its `~`."""
    path = Path(text)
    if not re.match("~.", first := path.parts[0] if path.parts else ""):
        return path.expanduser()
    if os.path.lexists(first):
        return path.absolute()
    if not os.path.isdir(os.path.expanduser(first)):  # noqa: PTH111, PTH112 (these never raise)
        raise InvadersError(f"{text} is in the home of a user {first[1:]}, who is unknown. Is it ~/{str(text)[1:]}?")
    return path.expanduser()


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

"""Where shipped data and the user's own data live."""

import os
import re
import time
from pathlib import Path

import platformdirs

from invaders.config.windows_names import on_windows
from invaders.errors import InvadersError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the data inside the package; a checkout keeps it beside the package.
_SHIPPED = _PACKAGE if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent

ASSETS = _SHIPPED / "assets"
GENERIC_DATABASE = _SHIPPED / "calibration_db" / "generic.npz"

_MOVE_PAUSES_S = (0.05, 0.1, 0.25, 0.6, 1.0) if os.name == "nt" else ()


def home() -> Path:
    """The folder for sessions, players, scores and remembered choices. `INVADERS_HOME` moves it."""
    return system_path(os.environ.get("INVADERS_HOME") or platformdirs.user_data_dir("brain-invaders", False))


def system_path(text: str | Path) -> Path:
    """The path that this system means by `text`. Raises InvadersError if no file can have it."""
    return Path(on_windows(str(text)) if os.name == "nt" else text)


def typed_path(text: str | Path) -> Path:
    """A path as somebody typed it, where no shell may have expanded its `~`."""
    path = system_path(text)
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
        move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move(source: Path, target: Path) -> None:
    """Windows moves no file that is open, nor its folder, and a virus scanner opens each new file for a moment."""
    for pause_s in _MOVE_PAUSES_S:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause_s)
    source.replace(target)

"""Put a launcher with an icon in this user's menu, or take it out."""

import io
import os
import re
import sys
from pathlib import Path

import pygame
from PIL import Image

from invaders.config.frozen import is_frozen, windowed_program
from invaders.config.paths import write_atomically
from invaders.errors import InvadersError
from invaders.session.own_files import check_replaceable
from invaders.ui.art.sprites import icon
from invaders.ui.launcher.windows_shortcut import write_shortcut
from invaders.ui.words import Words

_NAME = "Brain Invaders"
_ID = "brain-invaders"
# -P keeps a folder named `invaders`, where the launcher starts, from being taken for the game.
_ARGUMENTS = ("-P", "-m", "invaders.cli.windowed")
_ICON_SIZES = (32, 64, 256)


def add_launcher() -> Path:
    """It starts the Python or the app that is running now, so `invaders` need not be on the desktop's PATH."""
    launcher, picture = _places()
    python = Path(sys.executable)
    try:
        check_replaceable(launcher, "launcher", "Move it away, and run this again.")
        if launcher.suffix == ".lnk":
            write_atomically(picture, windows_icon())
            launcher.parent.mkdir(parents=True, exist_ok=True)
            windowed = windowed_program() if is_frozen() else python.with_name("pythonw.exe")
            program = windowed if windowed.is_file() else python
            write_shortcut(launcher, program, " ".join(_ARGUMENTS), picture, Words("en")("title.tagline"))
        else:
            write_atomically(picture, _png(_ICON_SIZES[-1]))
            write_atomically(launcher, os.fsencode(_desktop_entry(python, picture)))
    except OSError as error:
        raise InvadersError(
            f"The launcher cannot be written to {launcher.parent} ({error.strerror}). Check that the folder is yours."
        ) from error
    return launcher


def remove_launcher() -> Path | None:
    """Where it was, if there was one."""
    launcher, picture = _places()
    was_there = launcher.exists()
    try:
        check_replaceable(launcher, "launcher", "Delete it by hand if you do not want it.")
        launcher.unlink(missing_ok=True)
        picture.unlink(missing_ok=True)
    except OSError as error:
        raise InvadersError(f"{error.filename} cannot be removed ({error.strerror}). Delete it by hand.") from error
    return launcher if was_there else None


def windows_icon() -> bytes:
    content = io.BytesIO()
    *smaller, largest = [Image.open(io.BytesIO(_png(size))) for size in _ICON_SIZES]
    largest.save(content, "ICO", sizes=[(size, size) for size in _ICON_SIZES], append_images=smaller)
    return content.getvalue()


def _places() -> tuple[Path, Path]:
    """The launcher and its icon."""
    if sys.platform == "darwin":
        raise InvadersError("There is no launcher for macOS. Use the app, or type `invaders` in a terminal.")
    if sys.platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
        return roaming / "Microsoft/Windows/Start Menu/Programs" / f"{_NAME}.lnk", roaming / _ID / f"{_ID}.ico"
    given = Path(os.environ.get("XDG_DATA_HOME", ""))
    data = given if given.is_absolute() else Path.home() / ".local/share"
    return data / "applications" / f"{_ID}.desktop", data / "icons/hicolor/256x256/apps" / f"{_ID}.png"


def _png(size: int) -> bytes:
    content = io.BytesIO()
    pygame.image.save(pygame.transform.scale(icon(), (size, size)), content, "icon.png")
    return content.getvalue()


def _desktop_entry(python: Path, picture: Path) -> str:
    """By freedesktop.org's specification, which escapes a command once as a command and again as a value."""
    quoted = '"' + re.sub(r'(["`$\\])', r"\\\1", str(python)).replace("%", "%%") + '"'
    keys = {
        "Type": "Application",
        "Name": _NAME,
        "Comment": Words("en")("title.tagline"),
        "Comment[fr]": Words("fr")("title.tagline"),
        "Exec": " ".join((quoted, *_ARGUMENTS)),
        "Icon": str(picture),
        "Terminal": "false",
        "Categories": "Game;ArcadeGame;",
        "Keywords": "EEG;BCI;P300;",
    }
    lines = [f"{key}={value}".replace("\\", r"\\").replace("\n", r"\n") for key, value in keys.items()]
    return "\n".join(["[Desktop Entry]", *lines, ""])

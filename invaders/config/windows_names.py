"""Windows takes some names for devices, forbids some signs in them, and drops a dot or a space from their end."""

import os
import re
from pathlib import PureWindowsPath

from invaders.errors import InvadersError

_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|COM[1-9¹²³]|LPT[1-9¹²³]) *(\..*)?", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\0-\x1f]')
_VERBATIM = "\\\\?\\"


def on_windows(text: str) -> str:
    """The path that Windows means by `text`. Raises InvadersError if no file can have it."""
    if text.startswith(_VERBATIM):
        return text
    typed = PureWindowsPath(text)
    path = PureWindowsPath(typed.anchor)
    for part in typed.parts[bool(typed.anchor) :]:
        if sign := _FORBIDDEN.search(part):
            # The shells hand on `"my data\"` as `my data"`.
            hint = " Inside quotes, end a folder's name with no backslash." * (sign[0] == '"')
            shown = re.sub(r"[\0-\x1f]", "?", text)
            raise InvadersError(f"{shown} cannot be a path, for Windows allows no {sign[0]!r} in a name.{hint}")
        # Windows drops a space only from the last part, so it could make such a folder and then not find it.
        path /= part if part == ".." else part.rstrip(". ")
        # Windows 11 lets files have some of these names.
        if (device := _DEVICE.fullmatch(path.name)) and not (os.path.isdir(path) or os.path.isfile(path)):  # noqa: PTH112, PTH113 (these never raise)
            raise InvadersError(
                f"{text} cannot be a path, for Windows keeps the name {device[1].upper()} for a device. "
                "Give another name."
            )
    return str(path)

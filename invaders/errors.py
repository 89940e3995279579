"""The one kind of error that is shown to people."""

import ctypes
import os
import re
import sys
from pathlib import Path

_GENERIC_READ, _OPEN_EXISTING, _SHARING_VIOLATION = 1 << 31, 3, 32


class InvadersError(Exception):
    """An input cannot be used. The message says why and what to do, and the commands show it with no traceback.

    If it is raised `from` an error about a file that another program holds open, the message gives that cause instead.
    """

    def __str__(self) -> str:
        if held := held_file(self.__cause__):
            return f"{held} is open in another program. Close it there, and try again."
        return super().__str__()


def held_file(error: BaseException | None) -> Path | None:
    """The open file that made Windows refuse, if one did. Python mostly reports that as a lack of permission."""
    if sys.platform != "win32" or not isinstance(error, PermissionError):
        return None
    paths = [Path(os.fsdecode(name)) for name in (error.filename2, error.filename) if name]
    if error.filename2:  # one open file keeps a whole folder from being renamed
        paths += paths[-1].rglob("*")
    return next(filter(_is_open, paths), None)


def _is_open(path: Path) -> bool:
    if sys.platform != "win32":
        raise NotImplementedError
    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    kernel.CreateFileW.restype = ctypes.c_ssize_t
    handle = kernel.CreateFileW(str(path), _GENERIC_READ, 0, None, _OPEN_EXISTING, 0, None)
    if handle == -1:
        return ctypes.get_last_error() == _SHARING_VIOLATION
    kernel.CloseHandle(ctypes.c_void_p(handle))
    return False


def in_plain_words(error: Exception) -> str:
    """What msgspec found wrong with a JSON document, without its types and patterns."""
    if missing := re.search(r"missing required field `(\w+)`", str(error)):
        return f'"{missing[1]}" is missing'
    if wrong := re.search(r"at `\$\.([^`]+)`$", str(error)):
        return f'"{wrong[1]}" has a value that it cannot have'
    return "it is cut short, or is not what the game wrote"

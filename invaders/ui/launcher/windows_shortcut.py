"""Have Windows write a .lnk file, through its IShellLinkW. A lab may have barred PowerShell."""

import ctypes
import sys
import uuid
from pathlib import Path

_SHELL_LINK, _I_SHELL_LINK, _I_PERSIST_FILE = (
    uuid.UUID(f"{number:08X}-0000-0000-C000-000000000046").bytes_le for number in (0x21401, 0x214F9, 0x10B)
)
_IN_PROCESS = 1
# Places in the interfaces' tables of methods.
_QUERY_INTERFACE, _RELEASE, _SAVE = 0, 2, 6
_SET_DESCRIPTION, _SET_WORKING_DIRECTORY, _SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 7, 9, 11, 17, 20


def write_shortcut(path: Path, program: Path, arguments: str, icon: Path, description: str) -> None:
    """Raises OSError."""
    if sys.platform != "win32":
        raise NotImplementedError

    def call(interface: ctypes.c_void_p, place: int, *values: object) -> None:
        methods = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p))).contents
        kinds = [{str: ctypes.c_wchar_p, int: ctypes.c_int}.get(type(value), ctypes.c_void_p) for value in values]
        ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *kinds)(methods[place])(interface, *values)

    ole, link, file = ctypes.OleDLL("ole32"), ctypes.c_void_p(), ctypes.c_void_p()
    ole.CoInitialize(None)
    ole.CoCreateInstance(_SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK, ctypes.byref(link))
    call(link, _SET_PATH, str(program))
    call(link, _SET_ARGUMENTS, arguments)
    call(link, _SET_DESCRIPTION, description)
    call(link, _SET_WORKING_DIRECTORY, str(Path.home()))
    call(link, _SET_ICON_LOCATION, str(icon), 0)
    call(link, _QUERY_INTERFACE, _I_PERSIST_FILE, ctypes.byref(file))
    call(file, _SAVE, str(path), 1)
    for interface in (file, link):
        call(interface, _RELEASE)

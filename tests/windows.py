"""For tests of what only Windows does."""

import contextlib
import ctypes
import sys

import pytest

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is Windows' own behaviour")


@contextlib.contextmanager
def held_open(path, *, readable=False):
    """As a recorder holds a file, or, if `readable`, as a spreadsheet or a virus scanner does."""
    kernel = ctypes.WinDLL("kernel32")
    kernel.CreateFileW.restype = ctypes.c_ssize_t
    handle = kernel.CreateFileW(str(path), 1 << 31, int(readable), None, 3, 0, None)
    assert handle != -1
    try:
        yield
    finally:
        kernel.CloseHandle(ctypes.c_void_p(handle))

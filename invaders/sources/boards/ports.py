"""Serial ports: list them, and say why one cannot be had. BrainFlow gives one error for every cause."""

import contextlib
import errno
import os
import re
import stat
import sys
from pathlib import Path
from typing import NamedTuple

from serial.tools import list_ports

from invaders.errors import InvadersError
from invaders.sources.source import DiagnosedError
from invaders.textfile import printable

# Some makes give every dongle the serial number 1.
_SHORTEST_SERIAL_NUMBER = 6


class SerialPort(NamedTuple):
    device: str  # for --port
    description: str
    usb_id: str  # the same in any socket; empty unless it is this dongle's alone


def serial_ports() -> list[SerialPort]:
    """Those on USB first. None is opened."""
    return [
        SerialPort(
            port.device,
            "" if port.description == "n/a" else printable(port.description),
            f"{port.vid}:{port.pid}:{port.serial_number}" * (len(port.serial_number or "") >= _SHORTEST_SERIAL_NUMBER),
        )
        for port in sorted(list_ports.comports(), key=lambda port: (port.vid is None, port))
        # Linux lists sockets that the computer may not even have.
        if not re.fullmatch(r"/dev/ttyS\d+", port.device)
    ]


def ports_found() -> str:
    listed = [f"{port.device} ({port.description})" if port.description else port.device for port in serial_ports()]
    return f"Found: {', '.join(listed)}." if listed else "No serial port was found."


def port_named(port: str) -> str:
    """As BrainFlow needs it. On macOS it would wait for ever on a port's /dev/tty twin."""
    if com := re.fullmatch(r"(?:\\\\\.\\)?(com\d+):?", port, re.IGNORECASE):
        return com[1].upper()
    return re.sub(r"^/dev/tty\.", "/dev/cu.", f"/dev/{port}" if re.fullmatch(r"(tty|cu\.)[\w.-]+", port) else port)


class Port:
    """The port of one dongle, which may come back under another name when it is plugged in again."""

    def __init__(self, device: str) -> None:
        self.device = device
        self._usb_id = ""
        self._was_there = False
        self._held = contextlib.ExitStack()

    def is_there(self) -> bool:
        if sys.platform == "win32":
            return self.device in [port.device for port in serial_ports()]
        return os.path.exists(self.device)  # noqa: PTH110 (it never raises)

    def check(self) -> None:
        """Raises if the dongle is not there."""
        if not self.is_there():
            raise self._absent()

    def take(self, stream_name: str) -> None:
        """Keep other programs out until `release`, or raise with the reason why the board cannot be opened."""
        if self._usb_id:
            # Its old name may by now be that of the partner's dongle.
            if not (found := [port.device for port in serial_ports() if port.usb_id == self._usb_id]):
                raise self._absent()
            self.device = found[0]
        self.check()
        try:
            self._lock()
        except OSError as error:
            self.release()
            raise self._refusal(error, stream_name) from error
        self._was_there, real = True, os.path.realpath(self.device)
        self._usb_id = next((port.usb_id for port in serial_ports() if port.device in (self.device, real)), "")

    def release(self) -> None:
        self._held.close()

    def _lock(self) -> None:
        if sys.platform == "win32":
            # Windows gives a port to one program at a time.
            os.close(os.open(rf"\\.\{self.device}", os.O_RDWR))
        else:
            if not stat.S_ISCHR(Path(self.device).stat().st_mode):
                raise OSError(errno.ENOTTY, "")
            # Elsewhere two may open it, and each then gets half of the bytes. Not all of them take the lock.
            if _users(self.device):
                raise OSError(errno.EBUSY, "")
            self.hold()

    def hold(self) -> None:
        """Take the lock that other programs respect, until `release`. Raises OSError."""
        if sys.platform != "win32":
            import fcntl

            descriptor = os.open(self.device, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
            self._held.callback(os.close, descriptor)
            if not os.isatty(descriptor):
                raise OSError(errno.ENOTTY, "")
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _absent(self) -> DiagnosedError:
        if self._was_there:
            return DiagnosedError(f"The dongle on {self.device} was unplugged. Plug it in again.")
        return DiagnosedError(
            f"There is no serial port {self.device}. Plug in the dongle, or give --port another. {ports_found()}"
        )

    def _refusal(self, error: OSError, stream_name: str) -> Exception:
        denied = isinstance(error, PermissionError)
        if error.errno in (errno.EBUSY, errno.EAGAIN) or (denied and sys.platform == "win32"):
            return DiagnosedError(
                f"{self.device} is in use by {' and '.join(_users(self.device)) or 'another program'}. Close the "
                "program that has the board, such as the OpenBCI GUI. If that is Brain Invaders, you can instead "
                f"take the EEG from it with --stream {stream_name}."
            )
        if denied:
            return InvadersError(f"You are not permitted to open {self.device}. {_permission_cure(self.device)}")
        if error.errno == errno.ENOTTY:
            return InvadersError(f"{self.device} is not a serial port. Give --port the dongle's. {ports_found()}")
        return DiagnosedError(f"{self.device} cannot be opened ({error.strerror}). Unplug the dongle, and plug it in.")


def _permission_cure(device: str) -> str:
    with contextlib.suppress(OSError, KeyError):
        path = Path(device)
        if sys.platform == "linux" and path.stat().st_gid and path.stat().st_mode & stat.S_IRGRP:
            return f"Run `sudo usermod -aG {path.group()} $USER`, then log out and in again."
    return f"Run `sudo chown $USER {device}`, which lasts until the dongle is unplugged."


def _users(device: str) -> list[str]:
    """The other programs that have it open, as far as Linux tells this user."""
    real, users = os.path.realpath(device), []
    for process in Path("/proc").glob("[0-9]*") if sys.platform == "linux" else ():
        with contextlib.suppress(OSError):
            files = {str(link.readlink()) for link in (process / "fd").iterdir() if link.is_symlink()}
            # Whoever makes a virtual port, as socat does, holds both of its ends.
            is_maker = real.startswith("/dev/pts/") and files & {"/dev/ptmx", "/dev/pts/ptmx"}
            if real in files and not is_maker:
                name = (process / "comm").read_text(errors="replace").strip()
                users.append(f"{printable(name)} (process {process.name})")
    return users

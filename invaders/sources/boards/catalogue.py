"""The boards of assets/boards.toml, and a user's choice of one. None of this needs BrainFlow."""

import functools
import hashlib
import ipaddress
import re
import socket
import sys
from dataclasses import dataclass
from typing import Literal, TypeAlias

import msgspec

from invaders.config.paths import ASSETS
from invaders.errors import InvadersError
from invaders.sources.boards.ports import port_named, ports_found
from invaders.textfile import excerpt, nearest

SOURCE_ID_PREFIX = "brain-invaders-board-"

_AddressKind: TypeAlias = Literal["mac", "ip", "serial"]

_ADDRESSES = {"mac": "Bluetooth address", "ip": "IP address", "serial": "serial number or name"}
_PARAMETERS = {"mac": "mac_address", "ip": "ip_address", "serial": "serial_number"}
_MAC = re.compile(r"[0-9A-F]{2}([:-][0-9A-F]{2}){5}", re.IGNORECASE)
# What macOS gives in place of a Bluetooth address.
_UUID = re.compile(r"[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}", re.IGNORECASE)
_SYSTEMS = {"darwin": "macOS", "linux": "Linux", "win32": "Windows"}
_FIRST_WIFI_PORT = 6789
# BrainFlow copies these into buffers of a fixed size.
_MOST_CHARACTERS = 200


class Numbering(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    modulus: int
    step: int = 1
    samples: int = 1


class Board(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    title: str
    link: Literal["serial", "wifi", "bluetooth", "network", "none"]
    searches: bool = False
    address: tuple[_AddressKind, ...] = ()
    ignores_address: bool = False
    hand_wired: bool = False
    counter: Numbering | None = None
    other_info: str = ""
    daisy: bool | None = None
    bled112: bool = False
    not_on: tuple[str, ...] = ()
    libraries: dict[str, str] = {}

    @property
    def needs_port(self) -> bool:
        return self.link == "serial"

    @property
    def needs_address(self) -> bool:
        return self.link == "wifi"

    @property
    def address_in_words(self) -> str:
        return ", ".join(_ADDRESSES[kind] for kind in self.address)

    @property
    def unsupported(self) -> str | None:
        """The cause and the cure, if BrainFlow has no driver for it on this system."""
        if sys.platform not in self.not_on:
            return None
        others = " or ".join(name for system, name in _SYSTEMS.items() if system not in self.not_on)
        return (
            f"BrainFlow does not support the {self.title} on {_SYSTEMS[sys.platform]}. "
            f"Open it on a computer with {others}, or send its EEG over LSL from one and give --stream."
        )


@functools.cache
def boards() -> dict[str, Board]:
    return msgspec.toml.decode((ASSETS / "boards.toml").read_bytes(), type=dict[str, Board])


@dataclass(frozen=True)
class BoardChoice:
    """Made by `choose_board`."""

    name: str
    port: str = ""
    address: str = ""

    @property
    def board(self) -> Board:
        return boards()[self.name]

    @property
    def brainflow_name(self) -> str:
        return f"{self.name.upper().replace('-', '_')}_BOARD"

    @property
    def stream_name(self) -> str:
        return f"BrainFlow-{self.name}"

    @property
    def source_id(self) -> str:
        """The same at each launch, so that a recorder finds the stream again, and never that of another computer."""
        digest = hashlib.sha256(ascii((socket.gethostname(), self.name, self.port, self.address)).encode())
        return SOURCE_ID_PREFIX + digest.hexdigest()[:12]

    @property
    def stream_key(self) -> str:
        """Tells its LSL stream from that of another board of the same make."""
        return f"{self.stream_name}#{self.source_id}"

    @property
    def parameters(self) -> dict[str, str | int]:
        """The fields of BrainFlowInputParams."""
        parameters: dict[str, str | int] = {"serial_port": self.port} if self.port else {}
        if self.address:
            kind = _kind_of(self.address)
            # BrainFlow compares letter case, and its Bluetooth library writes addresses in lower case on Windows only.
            lower = kind == "mac" and sys.platform == "win32"
            parameters[_PARAMETERS[kind]] = self.address.lower() if lower else self.address
        if self.board.other_info:
            parameters["other_info"] = self.board.other_info
        if self.board.link == "wifi":
            # The shield sends to a port of this computer, and two shields need two.
            parameters["ip_port"] = _FIRST_WIFI_PORT + int(ipaddress.IPv4Address(self.address)) % 256
        return parameters


def choose_board(name: str, port: str | None = None, address: str | None = None) -> BoardChoice:
    """Refuses a port or an address that the board does not take, since BrainFlow would open whichever it found."""
    spellings = {_plain(known): known for known in boards()}
    if _plain(name) not in spellings:
        raise InvadersError(
            f"There is no board {excerpt(name)}. The nearest is {nearest(name, boards())}, "
            "and `invaders boards` lists them all."
        )
    name, port, address = spellings[_plain(name)], (port or "").strip(), (address or "").strip()
    board = boards()[name]
    if len(port) > _MOST_CHARACTERS or len(address) > _MOST_CHARACTERS or not (port + address).isprintable():
        raise InvadersError(f"Give --port and --address up to {_MOST_CHARACTERS} printable characters.")
    if board.needs_port and not port:
        raise InvadersError(f"--board {name} needs --port, the serial port of its dongle or cable. {ports_found()}")
    if port and not board.needs_port:
        other = f", or use --board {name}-bled with that dongle" if f"{name}-bled" in boards() else ""
        raise InvadersError(f"--board {name} has no serial port. Leave out --port{other}.")
    if board.needs_address and not address:
        raise InvadersError(f"--board {name} needs --address: the shield's, which on its own network is 192.168.4.1.")
    if address and not board.address:
        raise InvadersError(f"--board {name} takes no address. Leave out --address.")
    if address and _kind_of(address) not in board.address:
        raise InvadersError(f"--address cannot be {excerpt(address)}. Give the {name}'s {board.address_in_words}.")
    if _MAC.fullmatch(address):
        address = address.replace("-", ":")
    return BoardChoice(name, port_named(port), address.upper() if _kind_of(address) == "mac" else address)


def _plain(name: str) -> str:
    """`cyton-daisy`, `CytonDaisy` and `CYTON_DAISY_BOARD` are one."""
    return re.sub(r"[\W_]", "", name.lower()).removesuffix("board")


def _kind_of(address: str) -> _AddressKind:
    if _MAC.fullmatch(address) or _UUID.fullmatch(address):
        return "mac"
    try:
        ipaddress.IPv4Address(address)
    except ValueError:
        return "serial"
    return "ip"

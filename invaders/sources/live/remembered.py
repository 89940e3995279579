"""The `--channels` that was last given for each live stream, one small file a stream."""

import contextlib
import dataclasses
import hashlib
import json
from pathlib import Path

import msgspec
import numpy as np

from invaders.config.paths import home, write_atomically
from invaders.eeg.cap import identify
from invaders.eeg.layout import AUTOMATIC, find_layout
from invaders.eeg.stream import Cap, Chunk, Header
from invaders.errors import InvadersError


class _Choice(msgspec.Struct, frozen=True):
    version: int
    stream: str  # for whoever opens the file
    channels: str


def identify_as_chosen(header: Header, probe: Chunk, channels: str | None, *, remember: bool) -> Cap:
    """The cap by the user's `--channels`, or else by those that they last gave for this stream."""
    if channels:
        cap = identify(header, probe, channels)
        return _warned(cap, _remember(header, channels) if remember else None)
    if remembered := _remembered(header):
        with contextlib.suppress(InvadersError):
            cap = identify(header, probe, remembered)
            return _warned(cap, f"Using --channels {remembered}, as last time. --channels auto forgets it.")
    return identify(header, probe)


def names_as_chosen(header: Header, channels: str | None) -> list[str | None] | None:
    """The electrode that the user has put on each channel, now or last time, for a source that labels its own stream.

    None if they have made no choice.
    """
    choice, electrodes = channels or _remembered(header) or AUTOMATIC, None
    if choice.strip().lower() != AUTOMATIC:
        electrodes = find_layout(header, np.zeros((2, len(header.labels))), choice).electrodes
    if channels:
        _remember(header, channels)
    return [electrodes.get(index) for index in range(len(header.labels))] if electrodes else None


def _warned(cap: Cap, warning: str | None) -> Cap:
    return dataclasses.replace(cap, warnings=(warning, *cap.warnings)) if warning else cap


def _remember(header: Header, channels: str) -> str | None:
    """Store the choice, or forget it if it is `auto`. Returns a warning if that failed."""
    if not header.xml:
        return None
    try:
        if channels.strip().lower() == AUTOMATIC:
            _path(header).unlink(missing_ok=True)
        else:
            write_atomically(_path(header), msgspec.json.encode(_Choice(1, header.name, channels)))
    except OSError as error:
        return f"--channels cannot be remembered in {_path(header).parent} ({error.strerror}). Give it each time."
    return None


def _remembered(header: Header) -> str | None:
    try:
        return msgspec.json.decode(_path(header).read_bytes(), type=_Choice).channels if header.xml else None
    except (OSError, msgspec.DecodeError, UnicodeError):
        return None


def _path(header: Header) -> Path:
    """A stream that comes back with other channels is another cap, and has its own file."""
    digest = hashlib.sha256(json.dumps([header.name, header.labels]).encode()).hexdigest()
    return home() / "channels" / f"{digest[:16]}.json"

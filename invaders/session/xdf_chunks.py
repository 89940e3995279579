"""The chunks of an XDF 1.0 file, as bytes: https://github.com/sccn/xdf/wiki/Specifications. pyxdf only reads."""

import datetime
import re
import struct
from collections.abc import Iterable
from xml.etree import ElementTree

import numpy as np

from invaders.arrays import Array
from invaders.eeg.stream import Header

NUMBER_TYPES = {"int8": "<i1", "int16": "<i2", "int32": "<i4", "int64": "<i8", "float32": "<f4", "double64": "<f8"}

# Of one length, so that one can take the other's place in a header that is already on disk.
NO_SAMPLES_LOST = b"<can_drop_samples>false</can_drop_samples>"
SAMPLES_LOST = b"<can_drop_samples>true</can_drop_samples> "

_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# They name a computer, and often its owner.
_PRIVATE = ("hostname", "v4address", "v6address")


def _count(number: int) -> bytes:
    return struct.pack("<BB", 1, number) if number < 256 else struct.pack("<BI", 4, number)


def _chunk(tag: int, content: bytes, stream: int | None = None) -> bytes:
    body = struct.pack("<H", tag) + (b"" if stream is None else struct.pack("<I", stream)) + content
    return _count(len(body)) + body


def _element(root: ElementTree.Element, path: str) -> ElementTree.Element:
    for tag in path.split("/"):
        root = ElementTree.SubElement(root, tag) if (found := root.find(tag)) is None else found
    return root


def _xml(root: ElementTree.Element, fields: Iterable[tuple[str, object]]) -> bytes:
    for path, value in fields:
        _element(root, path).text = str(value)
    return b'<?xml version="1.0"?>' + _NOT_XML.sub("\ufffd", ElementTree.tostring(root, "unicode")).encode()


def file_header(started: datetime.datetime) -> bytes:
    # As LabRecorder writes it. MNELAB 1.4 fails on a colon in the time zone.
    fields = {"version": "1.0", "datetime": f"{started:%Y-%m-%dT%H:%M:%S%z}"}
    return b"XDF:" + _chunk(1, _xml(ElementTree.Element("info"), fields.items()))


def stream_header(stream: int, header: Header, channel_format: str) -> bytes:
    """The source's own header where it has one, with nothing that names a computer."""
    try:
        root = ElementTree.fromstring(header.xml)
    except (ElementTree.ParseError, UnicodeError):
        root = _described(header)
    fields: dict[str, object] = {tag: "" for tag in _PRIVATE if root.find(tag) is not None}
    # pyxdf cannot read a file in which a stream has no name.
    fields["name"] = header.name or "unnamed"
    fields |= {"channel_count": len(header.labels), "channel_format": channel_format}
    lossy = "desc/synchronization/can_drop_samples"
    if channel_format != "string" and (root.findtext(lossy) or "").strip().lower() != "true":
        _element(root, lossy).clear()
        fields[lossy] = "false"
    return _chunk(2, _xml(root, fields.items()), stream)


def _described(header: Header) -> ElementTree.Element:
    root = ElementTree.Element("info")
    fields = {"type": header.type, "nominal_srate": header.rate_hz, "source_id": header.source_id}
    for tag, value in fields.items():
        _element(root, tag).text = str(value)
    if header.simulated:
        _element(root, "desc/simulated").text = "true"
    channels = _element(root, "desc/channels")
    for index in range(len(header.labels)):
        channel = ElementTree.SubElement(channels, "channel")
        for tag, values in (("label", header.labels), ("type", header.channel_types), ("unit", header.units)):
            if index < len(values):
                _element(channel, tag).text = values[index]
    return root


def samples(stream: int, values: Array, stamps_s: Array, channel_format: str) -> bytes:
    row = [("stamp_bytes", "u1"), ("stamp", "<f8"), ("values", NUMBER_TYPES[channel_format], (values.shape[1],))]
    rows = np.empty(len(stamps_s), row)
    rows["stamp_bytes"], rows["stamp"], rows["values"] = 8, stamps_s, values
    return _chunk(3, _count(len(rows)) + rows.tobytes(), stream)


def marker(stream: int, text: str, time_s: float) -> bytes:
    encoded = text.encode()
    return _chunk(3, _count(1) + struct.pack("<Bd", 8, time_s) + _count(len(encoded)) + encoded, stream)


def clock_offset(stream: int, stamp_s: float, offset_s: float) -> bytes:
    return _chunk(4, struct.pack("<dd", stamp_s, offset_s), stream)


def boundary() -> bytes:
    """Where a reader picks up again after damage."""
    return _chunk(5, _BOUNDARY)


def stream_footer(stream: int, first_s: float, last_s: float, count: int) -> bytes:
    fields = {"first_timestamp": first_s, "last_timestamp": last_s, "sample_count": count}
    return _chunk(6, _xml(ElementTree.Element("info"), fields.items()), stream)

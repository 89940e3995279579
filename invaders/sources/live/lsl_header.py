"""Read the XML in which an LSL stream describes itself, live or in an XDF file."""

import math
from xml.etree import ElementTree

from invaders.eeg.stream import Header

# Far above any amplifier. It stops a damaged header from filling the memory.
_MOST_CHANNELS = 1_000_000


def parse_header(xml: str) -> Header:
    """Raises ValueError if this is not a stream's header."""
    try:
        info = ElementTree.fromstring(xml)
    except ElementTree.ParseError as error:
        raise ValueError(f"its header is not XML ({error})") from error
    count = int(_text(info, "channel_count"))
    if not 0 <= count <= _MOST_CHANNELS:
        raise ValueError(f"its header gives {count} channels")
    rate_hz = float(_text(info, "nominal_srate").replace(",", ".") or 0)
    # Enobio leaves out the `channels` level, and calls a label a name.
    described = info.findall("desc/channels/channel") or info.findall("desc/channel")

    def column(*tags: str) -> tuple[str, ...]:
        values = [next(filter(None, (_text(channel, tag) for tag in tags)), "") for channel in described[:count]]
        return (*values, *[""] * (count - len(values)))

    return Header(
        name=info.findtext("name") or "",
        labels=column("label", "name"),
        rate_hz=rate_hz if math.isfinite(rate_hz) and rate_hz > 0 else 0.0,
        type=_text(info, "type"),
        channel_types=column("type"),
        units=column("unit"),
        source_id=_text(info, "source_id"),
        channel_format=_text(info, "channel_format"),
        xml=xml,
        simulated=_text(info, "desc/simulated").lower() == "true",
    )


def _text(element: ElementTree.Element, path: str) -> str:
    return (element.findtext(path) or "").strip()

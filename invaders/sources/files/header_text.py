"""The fixed-width text fields in the headers of EDF, BDF and GDF files."""

import re
import unicodedata

_VOLTS = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "μ": 1e-6, "micro": 1e-6, "n": 1e-9, "nano": 1e-9}
_SHIFT_JIS_MU = b"\x83\xca"


def unpadded(field: bytes) -> bytes:
    """The formats ask for spaces as padding, but many programs end the text with a zero byte and leave the rest."""
    return field.lstrip(b"\0 ").partition(b"\0")[0].rstrip()


def field_text(field: bytes) -> str:
    try:
        return unpadded(field).decode()
    except UnicodeDecodeError:
        return unpadded(field).decode("latin-1")


def volts_in(unit: bytes) -> float | None:
    """The size in volts of a unit such as `uV`, `µV` or `microvolts`. None if it is not a voltage."""
    text = unicodedata.normalize("NFKC", field_text(unit.replace(_SHIFT_JIS_MU, b"u"))).lower()
    found = re.fullmatch(r"(\w*?) ?v(o(l(ts?)?)?)?", text)
    return _VOLTS.get(found[1]) if found else None

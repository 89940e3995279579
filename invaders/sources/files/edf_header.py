"""The header of an EDF or BDF file, and the same header as the format asks for it."""

from pathlib import Path

from invaders.sources.files.header_text import unpadded

_FILE_WIDTHS = (8, 80, 80, 8, 8, 8, 44, 8, 8, 4)
_CHANNEL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


class EdfHeader:
    """Raises `ValueError` for a header that makes no sense."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            fields = [file.read(width) for width in _FILE_WIDTHS]
            count = int(unpadded(fields[-1]))
            columns = [[file.read(width) for _ in range(count)] for width in _CHANNEL_WIDTHS]
        self.recording = unpadded(fields[2]).decode("latin-1")
        self.is_discontinuous = fields[6][3:5] == b"+D"
        self.duration_s = int(unpadded(fields[7])) * float(unpadded(fields[8]))
        self.labels, self.units = ([unpadded(field) for field in columns[at]] for at in (0, 2))
        fields += [field for column in columns for field in column]
        self.has_zero_bytes = any(b"\0" in field for field in fields)
        self.padded_with_spaces = b"".join(unpadded(field).ljust(len(field)) for field in fields)

"""BrainVision's three files, in whatever encoding and under whatever names they now have."""

import filecmp
import re
import tempfile
from pathlib import Path, PureWindowsPath
from typing import Any

from invaders.errors import InvadersError
from invaders.textfile import printable, read_text


def open_brainvision(path: Path) -> tuple[Any, tuple[str, ...]]:
    """An MNE Raw, and warnings. MNE is given copies of the two text files, in UTF-8 and with the true names."""
    import mne

    header = _text(path)
    if not re.search(r"^DataFile\s*=", header, re.M | re.I):
        raise ValueError("it names no DataFile")
    data, warnings = _companion(path, header, "DataFile", (".eeg", ".dat", ".seg"))
    if not data:
        raise InvadersError(
            f"{path} needs its samples, in {_named(header, 'DataFile')} or {path.stem}.eeg. Copy that file beside it."
        )
    markers, marker_warnings = _companion(path, header, "MarkerFile", (".vmrk",))
    if not markers and (named := _named(header, "MarkerFile")):
        marker_warnings = (f"its markers are not read, since {named} is missing.",)
    with tempfile.TemporaryDirectory(prefix="invaders-") as folder:
        copy = Path(folder, "copy.vhdr")
        copy.with_suffix(".vmrk").write_text(
            _text(markers) if markers else "Brain Vision Data Exchange Marker File, Version 1.0\n", "utf-8"
        )
        header = re.sub(r"^MarkerFile\s*=.*\n?", "", header, flags=re.M | re.I)
        names = f"DataFile={data.absolute()}\nMarkerFile=copy.vmrk"
        copy.write_text(re.sub(r"^DataFile\s*=.*", lambda _: names, header, flags=re.M | re.I), "utf-8")
        return mne.io.read_raw_brainvision(copy, verbose="error"), warnings + marker_warnings


def is_segmented(path: Path) -> bool:
    """Whether Analyzer has cut the recording into epochs, or averaged it."""
    return bool(re.search(r"^(SegmentationType\s*=\s*MARKERBASED|Averaged\s*=\s*YES)", _text(path), re.M | re.I))


def _text(path: Path) -> str:
    text = read_text(path, strict=False)
    if "\N{REPLACEMENT CHARACTER}" in text:
        # The format's other code page is Windows' own. Only the µ of a unit matters in it.
        text = "\n".join(line.decode("cp1252", "replace") for line in path.read_bytes().splitlines())
    return re.sub(r"^Codepage\s*=.*", "Codepage=UTF-8", text, flags=re.M | re.I)


def _named(header: str, key: str) -> str:
    found = re.search(rf"^{key}\s*=(.*)", header, re.M | re.I)
    return printable(PureWindowsPath(found[1].strip()).name) if found else ""


def _companion(path: Path, header: str, key: str, suffixes: tuple[str, ...]) -> tuple[Path | None, tuple[str, ...]]:
    """The file that the header names, or else the one that is named like the header."""
    files = [file for file in sorted(path.parent.iterdir()) if file.is_file()]
    beside = {file.name.casefold(): file for file in files} | {file.name: file for file in files}

    def found(name: str) -> Path | None:
        return beside.get(name) or beside.get(name.casefold())

    name = _named(header, key).replace("$b", path.stem)
    named, alike = found(name), next(filter(None, (found(path.stem + suffix) for suffix in suffixes)), None)
    if named and alike and named.stem != alike.stem and not filecmp.cmp(named, alike, shallow=False):
        return named, (
            f"its {key} is {named.name}, which is read, but {alike.name} differs from that. If the files were "
            f"renamed, correct {key} in the header.",
        )
    return named or alike, ()

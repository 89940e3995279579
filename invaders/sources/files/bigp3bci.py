"""What a file of the public data set bigP3BCI says about whose it is, and the terms on which it may be used."""

import re
from pathlib import Path

from invaders.sources.files.edf_header import EdfHeader

NAME = "bigP3BCI"
CREDIT = f"{NAME}: Mainsah, Fleeting, Balmat, Sellers and Collins (2025), PhysioNet, doi:10.13026/0byy-ry86."
TERMS = f"{NAME}: CC BY 4.0 (https://creativecommons.org/licenses/by/4.0/), according to MOABB."
CAVEAT = (
    f"{NAME} numbers its people within each study, so somebody who took part in two studies counts twice. The people "
    "of its studies B, F, L and N have ALS."
)

# A run is published as StudyA/A_01/SE001/Train/CB/A_01_SE001_CB_Train01.edf, where A_01 is the person.
_IN_NAME = re.compile(r"(?<![A-Z\d])([A-Z]\d?_\d\d)_SE\d{3}_.*(TRAIN|TEST)")
_IN_FOLDERS = re.compile(r".*/([A-Z]\d?_\d\d)/SE\d{3}/(TRAIN|TEST)/")


def is_bigp3bci(path: Path) -> bool:
    """By the header of a recording that has been read, so that a renamed file keeps its credit and its terms."""
    return path.suffix.lower() == ".edf" and NAME in EdfHeader(path).recording


def bigp3bci_person(path: Path) -> str | None:
    """The study and number, such as `A_01`, if the file or its folders are named as they were published."""
    found = _IN_NAME.search(path.name.upper()) or _IN_FOLDERS.match(path.as_posix().upper())
    return found[1] if found else None

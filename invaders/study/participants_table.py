"""The lab's own table of participants, as a spreadsheet saves it: a column of codes, and any others."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import register
from invaders.study.roster import read_roster
from invaders.textfile import encoding_of, excerpt, folded, read_text

_CODES = ("participant_id", "participant", "participant_code", "code", "subject", "subject_id", "sub", "sujet", "id")
# An export is made to be shared.
_IDENTIFYING = re.compile(
    r"((first|last|full|given|family|sur|participant|subject)_?)?name|nom|pr[ée]nom|initials|e_?mail.*|courriel"
    r"|(tele|télé)?phone.*|ad+ress?e?|dob|.*birth.*|.*naissance"
)
_NOTHING = ("", "n/a", "na", "#n/a", "-")
_BESIDE = ("participants.csv", "participants.tsv")


@dataclass(frozen=True)
class ParticipantsTable:
    path: Path
    headings: dict[str, str]  # as typed, by the column's name; not that of the codes
    rows: dict[str, dict[str, str]]  # by `_key` of the code, with no empty cell
    warnings: tuple[str, ...]

    def row_of(self, code: str) -> dict[str, str] | None:
        """A spreadsheet saves 007 as 7."""
        if (key := _key(code)) in self.rows or not key.isdecimal():
            return self.rows.get(key)
        return self.rows.get(key.lstrip("0") or "0")


def table_of_study(folder: Path) -> Path | None:
    """The one that the protocol names, or else one that lies in the study's folder."""
    if (roster := read_roster(folder)) and roster.table:
        return folder / register.decoded(roster.table)
    return next((folder / name for name in _BESIDE if (folder / name).is_file()), None)


def read_participants(path: Path) -> ParticipantsTable:
    text, warnings = read_text(path, strict=False), []
    if "\N{REPLACEMENT CHARACTER}" in text and encoding_of(content := path.read_bytes()) == "utf-8":
        text = re.sub(r"\r+\n|\r", "\n", content.decode("cp1252", "replace"))
        word = re.findall(r"\w*[^\0-\x7f]\w*", text)[0]
        warnings.append(
            f"{path} is not Unicode, so it is read as Western European. "
            f"If {excerpt(word)} is wrong, save it as CSV UTF-8."
        )
    header, body = _header_and_body(text, path)
    names = [folded(cell) for cell in header]
    codes = names.index(next(name for name in _CODES if name in names))
    if twice := next((name for name in names if name and names.count(name) > 1), None):
        raise InvadersError(f"{path}: two columns are named {excerpt(twice)}. Remove or rename one.")
    if private := [header[at] for at, name in enumerate(names) if _IDENTIFYING.fullmatch(name)]:
        warnings.append(f"{path}: what could identify a person is left out: {', '.join(map(excerpt, private))}.")
    kept = {
        at: name
        for at, name in enumerate(names)
        if name and at != codes and name != "participant_id" and not _IDENTIFYING.fullmatch(name)
    }
    rows: dict[str, dict[str, str]] = {}
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InvadersError(f"{path}, line {line}: there are more cells than column names. Name each column.")
        if codes < len(cells) and (key := _key(cells[codes])):
            row = {
                kept[at]: _value(cell) for at, cell in enumerate(cells) if at in kept and cell.lower() not in _NOTHING
            }
            if rows.setdefault(key, row) != row:
                raise InvadersError(f"{path}, line {line}: {excerpt(cells[codes])} has two rows. Remove one.")
    return ParticipantsTable(path, {name: header[at] for at, name in kept.items()}, rows, tuple(warnings))


def _header_and_body(text: str, path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header is the first row that names a column of codes, under the separator that gives it most columns."""
    found = []
    for separator in "\t;,|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
        rows, error = [], None
        try:
            for cells in reader:
                rows.append((reader.line_num, [" ".join(cell.split()) for cell in cells]))
        except csv.Error:
            error = f"{path}, line {rows[-1][0] + 1 if rows else 1}: a quote is out of place. Save the table again."
        heads = [at for at, (_, cells) in enumerate(rows) if any(folded(cell) in _CODES for cell in cells)]
        if (at := next((at for at in heads if sum(map(bool, rows[at][1])) > 1), None)) is not None:
            found.append((rows[at][1], rows[at + 1 :], error))
    if not found:
        raise InvadersError(
            f"{path} has no row of column names. Name the column of codes participant, and the others as you like."
        )
    header, body, error = max(found, key=lambda one: len(one[0]))
    if error:
        raise InvadersError(error)
    return header, body


def _key(code: str) -> str:
    return re.sub(r"^sub-|^'|(?<=\d)[.,]0$", "", code.strip().casefold())


def _value(cell: str) -> str:
    """A decimal comma becomes a point, unless it may as well part thousands."""
    is_decimal = re.fullmatch(r"[-+]?\d+,\d+", cell) and not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell)
    return cell.replace(",", ".") if is_decimal else cell

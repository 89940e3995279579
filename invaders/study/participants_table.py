"""The lab's own table of participants, as a spreadsheet saves it: a column of codes, and any others."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import layout, register
from invaders.study.protocol import name_and_columns
from invaders.study.roster import Roster, read_roster
from invaders.textfile import encoding_of, excerpt, folded, read_text

_CODES = ("participant_id", "participant", "participant_code", "code", "subject", "subject_id", "sub", "sujet", "id")
# Exports and reports are made to be shared, so any other column stays in the table unless the protocol lists it.
_USUAL = ("age", "sex", "handedness", "group")
_NOTHING = ("", "n/a", "na", "#n/a", "-")
_BESIDE = ("participants.csv", "participants.tsv")


@dataclass(frozen=True)
class ParticipantsTable:
    path: Path
    headings: dict[str, str]  # as typed, by the column's name; not that of the codes
    left_out: tuple[str, ...]  # the names of the columns that may not be shared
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


def _listed_columns(study: Path | None) -> tuple[tuple[str, ...], str]:
    """The study's `participant_columns`, and a sentence that says how to add one.

    They are read from the protocol as it is now, so that a column can be added or withdrawn after the last sitting.
    """
    if not study:
        return (), "Only a study's protocol can list others in participant_columns, so add them to the export by hand."
    roster, beside = read_roster(study) or Roster(), study / layout.PROTOCOL
    how = 'To share one, list it above the first block of {}, as in participant_columns = ["glasses"].'
    if beside.is_file():
        return name_and_columns(beside)[1], how.format(beside)
    if roster.protocol and (original := study / register.decoded(roster.protocol)).is_file():
        name, columns = name_and_columns(original)
        # A study's folder may have been moved next to another study's protocol.
        if name == roster.design["name"]:
            return columns, how.format(original.resolve())
    return roster.participant_columns, how.format("the protocol") + f" Then save the protocol as {beside}."


def read_participants(path: Path, study: Path | None = None) -> ParticipantsTable:
    """Only the columns that may be shared: the usual ones, and those that the protocol of `study` lists."""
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
    listed, how_to_add = _listed_columns(study)
    shared = {*_USUAL, *map(folded, listed)}
    if twice := next((name for name in names if names.count(name) > 1 and name in (*shared, names[codes])), None):
        raise InvadersError(f"{path}: two columns are named {excerpt(twice)}. Remove or rename one.")
    others = {at: name for at, name in enumerate(names) if name and name not in (names[codes], "participant_id")}
    kept = {at: name for at, name in others.items() if name in shared}
    left_out = {name: header[at] for at, name in others.items() if at not in kept}
    if left_out:
        warnings.append(
            f"These columns of {path} are left out: {', '.join(map(excerpt, left_out.values()))}. "
            f"Only {', '.join(_USUAL)} and the columns that the protocol lists are shared. {how_to_add}"
        )
    if absent := [column for column in listed if folded(column) not in names]:
        warnings.append(f"{path} has no column {' or '.join(map(excerpt, absent))}, which participant_columns lists.")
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
    return ParticipantsTable(
        path, {name: header[at] for at, name in kept.items()}, tuple(left_out), rows, tuple(warnings)
    )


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

"""Find sessions in a tree of folders, however they were sorted or renamed."""

import os
from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import layout
from invaders.sources.files.xdf import is_xdf

# A place may be as wide as a whole disk, after `--out .`.
MOST_FOLDERS = 20_000

_OF_A_SESSION = {layout.DESCRIPTION, layout.RECORDING, layout.JOURNAL, layout.MEMORY, layout.DATABASE, layout.VISIT}


@dataclass
class Found:
    sessions: list[Path] = field(default_factory=list)  # folders, with the hidden ones that a crash left half made
    recordings: list[Path] = field(default_factory=list)  # XDF files that are in no session's folder
    archives: list[Path] = field(default_factory=list)  # zip files
    arrays: list[Path] = field(default_factory=list)  # npz files that are in no session's folder, as databases are
    studies: list[Path] = field(default_factory=list)  # folders with a roster
    named: list[Path] = field(default_factory=list)  # whatever else has the word that was looked for in its name
    unreachable: dict[Path, str] = field(default_factory=dict)  # with the reason

    @property
    def problems(self) -> list[str]:
        return [f"Cannot look into {folder}: {reason}." for folder, reason in self.unreachable.items()]


def check_places(places: Iterable[Path]) -> None:
    for place in places:
        if not (os.access(place, os.R_OK) and place.is_dir()):
            raise InvadersError(f"Cannot look into {place}, so nothing was deleted. Check what you gave to --in.")


def search(
    places: Iterable[Path], *, word: str | None = None, most_folders: int | None = None, fully: Collection[Path] = ()
) -> Found:
    """In and below each place, the nearest first, through links too. `most_folders` holds for each place.

    Hidden folders are other programs', and can be vast. They are searched only below the places in `fully`.
    """
    found, seen = Found(), set()
    for place in places:
        waiting, count = deque([(place, False)]), 0
        while waiting:
            if count == most_folders:
                found.unreachable[place] = f"only the nearest {count:,} of its folders were searched"
                break
            folder, told = waiting.popleft()
            if (real := os.path.realpath(folder)) not in seen:
                seen.add(real)
                waiting += _look_into(folder, found, None if told else word, told=told, hidden=place in fully)
                count += 1
    found.sessions.sort()
    found.recordings.sort()
    return found


def _look_into(folder: Path, found: Found, word: str | None, *, told: bool, hidden: bool) -> list[tuple[Path, bool]]:
    """Returns the folders inside, each with whether it lies in something that has been listed."""
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        found.unreachable[folder] = error.strerror or "it cannot be read"
        entries = []
    names = {entry.name for entry in entries}
    # What is left when a player is forgotten may keep a session's name, but holds only files that are not the game's.
    by_name = layout.is_session_name(folder.name) and (not names or bool(names & _OF_A_SESSION))
    is_session = {layout.RECORDING, layout.JOURNAL} <= names or (
        (layout.DESCRIPTION in names or by_name) and layout.pseudonym_of(folder) is not None
    )
    found.studies += [folder] * (layout.ROSTER in names)
    if is_session:
        found.sessions.append(folder)
    elif word and word in folder.name:
        found.named.append(folder)
        told = True
    inside = []
    for entry in entries:
        path = folder / entry.name
        if os.path.isdir(path):  # noqa: PTH112 (it never raises)
            if hidden or not entry.name.startswith((".", "__")) or layout.is_session_name(entry.name):
                inside.append((path, told or is_session))
        elif not (is_session or entry.name.startswith(".")):
            found.recordings += [path] * is_xdf(path)
            found.archives += [path] * (path.suffix.lower() == ".zip")
            found.arrays += [path] * (path.suffix.lower() == ".npz")
            found.named += [path] * bool(word and not told and word in entry.name)
    return inside

"""Find all that is kept of a player, and delete it. The link from their name to their pseudonym goes last."""

import contextlib
import os
import shutil
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import layout, register
from invaders.session.finding import Found, search
from invaders.session.players import RECORD, Player, places_of
from invaders.session.register import Note
from invaders.textfile import read_start

# A place may be as wide as a whole disk, after `--out .`.
_MOST_FOLDERS = 20_000
_NAMES = {"export": "An export", "report": "A report", "database": "A database"}


@dataclass(frozen=True)
class Traces:
    sessions: list[Path]
    missing: list[Note]  # sessions that were recorded and are not found; of an older release, places with none
    others: list[str]  # what holds their EEG, or may, and is not the game's to delete
    problems: list[str]


def known_sessions(players: Sequence[Player], places: Sequence[Path]) -> Found:
    """Those in `places`, in the default folder, and wherever a player or a guest has recorded."""
    noted = [one for pseudonym in register.pseudonyms() for one in register.notes_of(pseudonym)]
    told = [*places, *places_of(players)]
    guessed = [layout.sessions_folder(), *(one.path.parent for one in noted if one.kind == "session")]
    return search([*told, *filter(os.path.lexists, guessed)], most_folders=_MOST_FOLDERS)


def traces_of(player: Player, given: Sequence[Path]) -> Traces:
    notes = register.notes_of(player.pseudonym)
    recorded = [*places_of([player]), *(one.path.parent for one in notes if one.kind == "session")]
    places = [*given, *filter(os.path.lexists, [*recorded, layout.sessions_folder()])]
    if wrong := [place for place in given if not os.access(place, os.R_OK) or not place.is_dir()]:
        raise InvadersError(f"Cannot look into {wrong[0]}, so nothing was deleted. Check what you gave to --in.")
    problems = search(places, most_folders=_MOST_FOLDERS).problems
    # Things are mostly moved or copied to somewhere near.
    near = [*map(_above, recorded), Path.cwd()]
    found = search([*places, *near], word=player.pseudonym, most_folders=_MOST_FOLDERS, fully=places)
    sessions = _theirs(player, found)
    made = {one.path: _NAMES[one.kind] for one in notes if one.kind in _NAMES}
    named = {path.absolute(): "Named for them" for path in found.named if path.stem != player.pseudonym}
    starts = {read_start(session / layout.RECORDING) for session in sessions} - {""}
    named |= {path.absolute(): "A copy of their recording" for path in found.recordings if read_start(path) in starts}
    named |= {path.absolute(): "An archive of theirs" for path in found.archives if _holds(path, player.pseudonym)}
    others = [
        f"{what}: {path}" + " (moved or deleted since)" * (not os.path.lexists(path))
        for path, what in (named | made).items()
        if not any(path.resolve().is_relative_to(session) for session in sessions)
    ]
    others += [
        f"A recording outside its session's folder, which may be theirs: {path}"
        for path in found.recordings
        if path.name == layout.RECORDING and path.absolute() not in named
    ]
    return Traces(sessions, _missing(player, notes, sessions), others, problems)


def _theirs(player: Player, found: Found) -> list[Path]:
    return [folder.resolve() for folder in found.sessions if layout.pseudonym_of(folder) == player.pseudonym]


def _holds(archive: Path, pseudonym: str) -> bool:
    # Whatever is wrong with somebody's zip file must not stop the forgetting.
    with contextlib.suppress(Exception), zipfile.ZipFile(archive) as opened:
        return any(
            pseudonym in name
            or (name.endswith(layout.DESCRIPTION) and pseudonym.encode() in opened.open(name).read(4096))
            for name in opened.namelist()
        )
    return False


def _above(place: Path) -> Path:
    return next((folder for folder in place.parents if os.path.isdir(folder)), place)  # noqa: PTH112 (it never raises)


def _older_places(player: Player, notes: Sequence[Note]) -> list[Path]:
    settled = {one.path for one in notes if one.kind == "place"}
    return [place for place in places_of([player]) if place not in settled]


def _missing(player: Player, notes: Sequence[Note], sessions: Sequence[Path]) -> list[Note]:
    # A folder whose recording was taken out does not account for that.
    whole = [one for one in sessions if os.path.lexists(one / layout.RECORDING) or not os.access(one, os.X_OK)]
    starts = {folder: layout.start_of(folder) for folder in whole}

    def is_it(one: Note, folder: Path) -> bool:
        return one.started == starts[folder] if starts[folder] else one.path.name == folder.name

    noted = [one for one in notes if one.kind == "session"]
    missing = [one for one in noted if not any(is_it(one, folder) for folder in whole)]
    older = [folder for folder in whole if not any(is_it(one, folder) for one in noted)]
    places = _older_places(player, notes)
    empty = [place for place in places if not any(folder.is_relative_to(place.resolve()) for folder in older)]
    # Each place got a session at least. One that lies in none of them, and is no copy, must be from such a place.
    at_home = {starts[one] for one in older if any(one.is_relative_to(place.resolve()) for place in places)}
    if len({starts[folder] for folder in older} - at_home) < len(empty):
        missing += [Note("place", register.encoded(place)) for place in empty]
    return missing


def forget(player: Player, traces: Traces, *, despite_missing: bool) -> list[str]:
    """Delete all that can be. Returns what could not; if there is any, or a session is missing, the name is kept."""
    failures = []
    for folder in (*sorted(traces.sessions, reverse=True), player.folder):
        try:
            _empty(folder, spare=(RECORD,) if folder == player.folder else ())
        except OSError as error:
            failures.append(f"{folder}: {error.strerror}")
    if not failures and (despite_missing or not traces.missing):
        register.keep_only(player.pseudonym, [])
        _empty(player.folder)
        return []
    # What has now been deleted must not be missed the next time.
    left = {layout.start_of(folder) for folder in traces.sessions if os.path.lexists(folder)}
    notes = [
        one
        for one in register.notes_of(player.pseudonym)
        if one.kind != "session" or one in traces.missing or one.started in left
    ]
    settled = [Note("place", place) for place in player.places]
    register.keep_only(player.pseudonym, [*notes, *(one for one in settled if one not in traces.missing)])
    return failures


def _empty(folder: Path, spare: Sequence[str] = ()) -> None:
    """Another session that was put into the folder stays, and the file that says whose it is goes last."""
    for path in sorted(folder.iterdir(), key=lambda path: path.name in (layout.DESCRIPTION, RECORD)):
        if path.is_symlink() or not path.is_dir():
            if path.name in (layout.RECORDING, layout.JOURNAL) and path.is_symlink() and path.is_file():
                path.resolve().unlink()  # it was moved to another disk, and a link left in its place
            if path.name not in spare:
                path.unlink()
        elif not search([path]).sessions:
            shutil.rmtree(path)
    if not any(folder.iterdir()):
        folder.rmdir()

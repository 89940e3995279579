"""Find all that is kept of a player, and delete the files of it that the game wrote.

The link from their name to their pseudonym goes last.
"""

import contextlib
import os
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from invaders.errors import InvadersError
from invaders.session import layout, leaderboard, own_files, register
from invaders.session.finding import MOST_FOLDERS, Found, check_places, search
from invaders.session.players import FORMAT_VERSION, RECORD, Player, all_players, places_of
from invaders.session.register import Note
from invaders.session.visit_code import code_of, pseudonym_in
from invaders.sources.files.recording import file_digest
from invaders.textfile import read_start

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
    return search([*told, *filter(os.path.lexists, guessed)], most_folders=MOST_FOLDERS)


def visitor_with(code: str, given: Sequence[Path]) -> Player | None:
    """The guest whose card has this code, if anything of theirs is known. The code stands for their name."""
    pseudonym = pseudonym_in(code)
    if not pseudonym or _is_stored(visitor := Player(FORMAT_VERSION, code_of(pseudonym), pseudonym)):
        return None
    known = (
        register.notes_of(pseudonym)
        or _theirs(visitor, known_sessions((), given))
        or leaderboard.files_with(visitor.name)
    )
    return visitor if known else None


def traces_of(player: Player, given: Sequence[Path], finished: Sequence[Path] = ()) -> Traces:
    """`finished` are sessions that they are known to have, although this computer did not record them."""
    check_places(given)
    notes = register.notes_of(player.pseudonym)
    unsettled = _older_places(player, notes)
    notes += [Note("session", register.encoded(session)) for session in finished if session.parent in unsettled]
    recorded = [*places_of([player]), *(one.path.parent for one in notes if one.kind == "session")]
    places = [*given, *filter(os.path.lexists, [*recorded, layout.sessions_folder()])]
    problems = search(places, most_folders=MOST_FOLDERS).problems
    # Things are mostly moved or copied to somewhere near.
    near = [*map(_above, recorded), Path.cwd()]
    found = search([*places, *near], word=player.pseudonym, most_folders=MOST_FOLDERS, fully=places)
    sessions = _theirs(player, found)
    made = {one.path: _NAMES[one.kind] for one in notes if one.kind in _NAMES}
    named = {path.absolute(): "Named for them" for path in found.named if path.stem != player.pseudonym}
    starts = {read_start(session / layout.RECORDING) for session in sessions} - {""}
    named |= {path.absolute(): "A copy of their recording" for path in found.recordings if read_start(path) in starts}
    named |= {path.absolute(): "An archive of theirs" for path in found.archives if _holds(path, player.pseudonym)}
    named |= _databases_with(player, sessions, found, list(made))
    folders = [*sessions, *[player.folder] * _is_stored(player)]
    own = {path for folder in folders for path in _own_files(folder, player)}
    left = {path: "Not a file that the game wrote" for folder in folders for path in _entries(folder)}
    listed = {_real(path): (what, path) for path, what in (left | named | made).items()}
    going = {*map(_real, own), *sessions, *filter(None, map(own_files.linked_original, own))}
    others = [
        f"{what}: {path}" + " (moved or deleted since)" * (not os.path.lexists(path))
        for real, (what, path) in listed.items()
        if real not in going
    ]
    others += [
        f"A recording outside its session's folder, which may be theirs: {path}"
        for path in found.recordings
        if path.name == layout.RECORDING and path.absolute() not in named
    ]
    return Traces(sessions, _missing(player, notes, sessions), others, problems)


def _real(path: Path) -> Path:
    """The same for every way to a file, but a link to it stays a file of its own."""
    return path.parent.resolve() / path.name


def _is_stored(player: Player) -> bool:
    """Somebody who played on another computer may have the name of a player of this one."""
    return any(one.pseudonym == player.pseudonym for one in all_players()[0])


def _entries(folder: Path) -> list[Path]:
    with contextlib.suppress(OSError):
        return sorted(folder.iterdir())
    return []


def _own_files(folder: Path, player: Player) -> list[Path]:
    """None, if the folder cannot be read. `forget` then fails on it, and says why."""
    with contextlib.suppress(OSError):
        return own_files.files_of_player(folder) if folder == player.folder else own_files.files_of_session(folder)
    return []


def _databases_with(player: Player, sessions: Sequence[Path], found: Found, made: Sequence[Path]) -> dict[Path, str]:
    """A session's copy of a database names nobody, so the player is known in it by the hashes of their recordings."""
    everybody = [*found.sessions, *known_sessions(all_players()[0], ()).sessions]
    copies = [folder.resolve() / layout.DATABASE for folder in everybody if folder.resolve() not in sessions]
    people = {path.absolute(): own_files.people_in(path) for path in dict.fromkeys([*made, *found.arrays, *copies])}
    digests = {
        digest for held in people.values() for one in held if player.pseudonym in one.name for digest in one.recordings
    }
    for session in sessions:
        with contextlib.suppress(OSError):
            digests.add(file_digest(session / layout.RECORDING))
    return {
        path: "A copy of a database that holds them, in another's session" if path in copies else _NAMES["database"]
        for path, held in people.items()
        if any(digests & one.recordings.keys() for one in held)
    }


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
    whole = [
        one for one in sessions if one / layout.RECORDING in _own_files(one, player) or not os.access(one, os.X_OK)
    ]
    starts = {folder: layout.start_of(folder) for folder in whole}

    def is_it(one: Note, folder: Path) -> bool:
        if not (start := starts[folder]):
            return one.path.name == folder.name
        return one.started == start if one.started else one.path.name.startswith(f"{start:%Y%m%d-%H%M%S}")

    noted = [one for one in notes if one.kind == "session"]
    missing = [one for one in noted if not any(is_it(one, folder) for folder in whole)]
    older = [folder for folder in whole if not any(is_it(one, folder) for one in noted)]
    places = _older_places(player, notes)
    accounted = {one.path.parent for one in noted if not one.started}  # by a study, which lists every session
    empty = [place for place in places if not any(folder.is_relative_to(place.resolve()) for folder in older)]
    empty = [place for place in empty if place not in accounted]
    # Each place got a session at least. One that lies in none of them, and is no copy, must be from such a place.
    at_home = {starts[one] for one in older if any(one.is_relative_to(place.resolve()) for place in places)}
    if len({starts[folder] for folder in older} - at_home) < len(empty):
        missing += [Note("place", register.encoded(place)) for place in empty]
    return missing


def forget(player: Player, traces: Traces, *, despite_missing: bool) -> list[str]:
    """Delete all that can be. Returns what could not; if there is any, or a session is missing, the name is kept."""
    failures, stored = [], _is_stored(player)
    try:
        if not stored:  # a booth's visitors are all guests
            leaderboard.forget_entries(code_of(player.pseudonym))
    except InvadersError as error:
        failures.append(f"their score. {error}")
    # All are chosen first, because a file in one folder may be a link to a file in another.
    own = {
        folder: _own_files(folder, player)
        for folder in (*sorted(traces.sessions, reverse=True), *[player.folder] * stored)
    }
    for folder, files in own.items():
        try:
            _delete(folder, [path for path in files if path.name != RECORD])
        except OSError as error:
            failures.append(f"{folder}: {error.strerror}")
    try:
        if not failures and (despite_missing or not traces.missing):
            register.keep_only(player.pseudonym, [])
            if stored:
                _delete(player.folder, [player.folder / RECORD])
        else:
            _note_what_is_left(player, traces)
    except OSError as error:
        failures += [f"{error.filename}: {error.strerror}"] * stored
    return failures


def _note_what_is_left(player: Player, traces: Traces) -> None:
    """What has now been deleted must not be missed the next time."""
    left = {layout.start_of(folder) for folder in traces.sessions if os.path.lexists(folder)}
    notes = [
        one
        for one in dict.fromkeys([*register.notes_of(player.pseudonym), *traces.missing])
        if one.kind != "place" or one not in traces.missing
        if one.kind != "session" or one in traces.missing or (one.started and one.started in left)
    ]
    settled = [Note("place", place) for place in player.places]
    register.keep_only(player.pseudonym, [*notes, *(one for one in settled if one not in traces.missing)])


def _delete(folder: Path, files: Sequence[Path]) -> None:
    """The file that says whose the folder is goes last, and the folder goes only if that leaves it empty."""
    for path in sorted(files, key=lambda path: path.name == layout.DESCRIPTION):
        if original := own_files.linked_original(path):
            original.unlink()
        path.unlink(missing_ok=True)
    if not any(folder.iterdir()):
        folder.rmdir()

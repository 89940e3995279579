"""Read a session back: one of our folders, whole or cut short, or another recorder's XDF file of our two streams."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from invaders.eeg.stream import Chunk
from invaders.errors import InvadersError
from invaders.game.events import (
    Event,
    FieldChanged,
    Flashed,
    LevelStarted,
    MenuFlashed,
    MenuPicked,
    PracticeCued,
    PracticeFlashed,
    PracticeOver,
    Shot,
    from_marker,
)
from invaders.game.grid import ALIENS
from invaders.session import layout
from invaders.session.finding import search
from invaders.session.journal import End, Entry, Samples, read_journal
from invaders.session.levels import Marker, Played
from invaders.session.logged import Session
from invaders.session.partners import first_of_a_pair
from invaders.session.rebuilding import rebuild
from invaders.sources.files.xdf import XdfStream, as_recording, is_xdf, read_xdf
from invaders.sources.files.xdf_choice import XdfStreams


def is_session(path: Path) -> bool:
    """Whether `path` is a session folder or an XDF file. It may still be unreadable."""
    return (path / layout.DESCRIPTION).is_file() or (is_xdf(path) and path.is_file())


def sessions_within(folder: Path) -> tuple[list[Path], list[str]]:
    """The sessions and other recorders' XDF files in and below a folder, and what could not be looked into."""
    found = search([folder])
    sessions = [path for path in found.sessions if path not in found.unreachable and not path.name.startswith(".")]
    whole = [path if is_session(path) else path / layout.RECORDING for path in sessions]
    return sorted([*whole, *found.recordings]), found.problems


def read_session(path: Path, *, stream: str | None = None, channels: str | None = None) -> Session:
    """`stream` and `channels` are for a bare XDF file; a folder knows what the game used."""
    path = located(path)
    if path.is_dir() and (stream or channels):
        raise InvadersError(
            f"{path} knows its stream and channels. To name others, copy {layout.RECORDING} out of it and pass that."
        )
    session = _read_folder(path) if path.is_dir() else _read_file(path, stream, channels)
    if not session.stretches:
        raise InvadersError(f"The session {path} holds no EEG.")
    if len(session.main_stretches) < len(session.stretches):
        changed = "The cap changed during the session. Only a replay uses the EEG of the cap that played less."
        session = dataclasses.replace(session, warnings=(*session.warnings, changed))
    return session


def located(path: Path) -> Path:
    """The session folder or XDF file that a path stands for."""
    try:
        if path.is_file():
            ours = path.name in (layout.RECORDING, layout.DESCRIPTION, layout.JOURNAL)
            return path.parent if ours and is_session(path.parent) else path
        if not path.is_dir():
            raise InvadersError(f"There is no session at {path}. `invaders sessions` lists them.")
        if is_session(path):
            return path
        inside, problems = sessions_within(path)
    except OSError as error:
        raise InvadersError(f"Cannot read {path}: {error.strerror}.") from error
    if problems and len(inside) < 2:
        raise InvadersError(f"{problems[0]} Check its permissions, or pass a session's own folder.")
    if first := first_of_a_pair(inside):
        return first
    if len(inside) == 1:
        return inside[0]
    if inside:
        raise InvadersError(f"{path} holds {len(inside)} sessions. Pass one of them, such as {inside[-1]}.")
    raise InvadersError(f"{path} is not a session: it has no {layout.DESCRIPTION} and no XDF file.")


def _read_folder(folder: Path) -> Session:
    description = layout.read_description(folder)
    # In the reverse of the order of writing, so that a session which is still being played can be read too.
    streams = read_xdf(folder / layout.RECORDING)
    entries, damaged_line = read_journal(folder / layout.JOURNAL)
    script = _with_samples(entries, streams)
    warnings = []
    if damaged_line:
        warnings.append(f"{layout.JOURNAL} is damaged at line {damaged_line}. The session is read up to there.")
    elif not any(isinstance(entry, End) for entry in entries):
        warnings.append("The session was cut short, or is still being played. It is read as far as it goes.")
    elif any(stream.damaged for stream in streams) or not any(isinstance(entry, End) for entry in script):
        warnings.append(f"{layout.RECORDING} was cut short or is damaged. The session is read as far as it is whole.")
    return Session(folder, description, _markers(streams[:1], 0.0), tuple(script), tuple(warnings))


def _with_samples(entries: Sequence[Entry], streams: Sequence[XdfStream]) -> list[Entry | Chunk]:
    """The journal with the very chunks that the decoder heard, for as long as the XDF file has them."""
    script: list[Entry | Chunk] = []
    taken = [0] * len(streams)
    for entry in entries:
        if not isinstance(entry, Samples):
            script.append(entry)
            continue
        index = entry.stream - 1
        if not 0 <= index < len(streams):
            break
        stream, start = streams[index], taken[index]
        if start + sum(entry.sizes) > len(stream.stamps_s):
            break
        # Samples that damage took out of the middle of the file show as another stamp in this place.
        if entry.first_stamp_s is not None and entry.first_stamp_s not in stream.stamps_s[start : start + 1]:
            break
        for size in entry.sizes:
            span = slice(taken[index], taken[index] + size)
            script.append(Chunk(stream.samples[span], stream.stamps_s[span], entry.offset_s))
            taken[index] += size
    return script


def _read_file(path: Path, stream: str | None, channels: str | None) -> Session:
    streams = XdfStreams(read_xdf(path), path)
    eeg = streams.eeg(stream)
    games, game_warnings = streams.game(eeg.longest, stream)
    runs = [as_recording(run) for run in eeg.runs if len(run.stamps_s) > 1 or run is eeg.longest]
    # The decoder's grid of samples is fixed on the game's clock, so that is the clock to replay on.
    to_game_s = float(np.median(games[0].stamps_s - games[0].times_s))
    markers = _markers(games, to_game_s)
    script = rebuild(runs, Played(markers), to_game_s, channels)
    notes = dict.fromkeys(f"{path}: {note}" for run in runs for note in run.warnings)
    warnings = (*eeg.warnings, *game_warnings, *notes)
    return Session(path, None, markers, tuple(script), warnings)


def _markers(streams: Sequence[XdfStream], to_game_s: float) -> tuple[Marker, ...]:
    return tuple(
        Marker(event, float(time_s) + to_game_s)
        for stream in sorted(streams, key=lambda stream: stream.times_s[:1].tolist())
        for text, time_s in zip(stream.strings, stream.times_s, strict=False)
        if (event := from_marker(text)) and _on_the_grid(event) and np.isfinite(time_s)
    )


def _on_the_grid(event: Event) -> bool:
    match event:
        case LevelStarted(target=alien, aliens=aliens) | PracticeCued(target=alien, aliens=aliens):
            return all(0 <= place < ALIENS for place in (alien or 0, *(aliens or ())))
        case Shot(alien=alien) | PracticeOver(target=alien) | MenuPicked(alien=alien):
            return alien is None or 0 <= alien < ALIENS
        case Flashed(aliens=aliens) | PracticeFlashed(aliens=aliens) | MenuFlashed(aliens=aliens):
            return all(0 <= alien < ALIENS for alien in aliens)
        case FieldChanged(invaders=invaders):
            return all(0 <= invader.alien < ALIENS for invader in invaders)
    return True

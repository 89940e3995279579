"""Work out from another recorder's XDF file what the decoder was told, since it has no journal."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk
from invaders.game.grid import ALIENS
from invaders.p300.decoder import Flash
from invaders.session.journal import Connection, Entry, FreeFlash, LevelEnd, Outage, PickEnd, Question
from invaders.session.levels import LoggedRepetition, Played
from invaders.sources.files.xdf import XdfStream, as_recording, eeg_stream

_CHUNK_S = 0.25


def rebuild(
    path: Path,
    streams: Sequence[XdfStream],
    played: Played,
    to_game_s: float,
    *,
    stream: str | None = None,
    channels: str | None = None,
) -> list[Entry | Chunk]:
    """`to_game_s` is added to a time on the recorder's clock."""
    timed: list[tuple[float, Entry | Chunk]] = []
    for one in _runs(streams, eeg_stream(streams, path, stream)):
        recording = as_recording(one)
        data = Chunk(recording.data.samples, recording.data.stamps_s + to_game_s)
        cap = identify(one.header, data, channels)
        arrivals_s = np.fmax.accumulate(data.stamps_s)
        timed += [(arrivals_s[0], entry) for entry in ([Outage()] if timed else []) + [Connection(one.header, cap)]]
        step = max(1, round(_CHUNK_S * cap.rate_hz))
        timed += [
            (arrivals_s[at], Chunk(data.samples[at : at + step], data.stamps_s[at : at + step]))
            for at in range(0, len(arrivals_s), step)
        ]
    timed += _commands(played)
    return [entry for _, entry in sorted(timed, key=lambda pair: pair[0])]


def _commands(played: Played) -> Iterator[tuple[float, Entry]]:
    """What the window sent to the decoder, and about when."""
    tickets = itertools.count(1)
    marked = [(level.counted, level.shots, level.target if level.finished else None) for level in played.levels]
    marked += [(practice.counted, [], practice.target) for practice in played.practices]
    for repetitions, shots, target in marked:
        for done, repetition in enumerate(repetitions):
            alive = tuple(alien for alien in range(ALIENS) if alien not in shots[:done])
            yield repetition.onsets_s[-1], Question(next(tickets), _flashes(repetition), alive)
        if repetitions:
            yield repetitions[-1].onsets_s[-1], LevelEnd(target)
    for pick, ticket in zip([*played.picks, *played.menus], tickets, strict=False):
        for repetition in pick.repetitions:
            yield from ((one.time_s, FreeFlash(ticket, one, repetition.alive)) for one in _flashes(repetition))
        yield pick.end_s, PickEnd(pick.shot.alien if pick.shot else None)


def _flashes(repetition: LoggedRepetition) -> tuple[Flash, ...]:
    return tuple(map(Flash, repetition.onsets_s, (flash.aliens for flash in repetition.flashes)))


def _runs(streams: Sequence[XdfStream], chosen: XdfStream) -> list[XdfStream]:
    """The chosen stream, and those that took its place before or after an outage, in order."""
    runs = [chosen]
    for one in streams:
        alike = (one.header.name, one.header.type) == (chosen.header.name, chosen.header.type)
        if alike and len(one.stamps_s) > 1 and one.samples.size and all(_apart(one, run) for run in runs):
            runs.append(one)
    return sorted(runs, key=lambda run: run.times_s[0])


def _apart(first: XdfStream, second: XdfStream) -> bool:
    first_s, second_s = first.times_s, second.times_s
    return bool(first_s[-1] < second_s[0] or second_s[-1] < first_s[0])

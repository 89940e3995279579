"""Work out from another recorder's XDF file what the decoder was told, since it has no journal."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from invaders.eeg.cap import identify
from invaders.eeg.stream import Chunk
from invaders.game.assistance import CHOICES
from invaders.game.grid import EVERYONE
from invaders.p300.decoder import Flash
from invaders.session.journal import Connected, Entry, FlashShown, LevelOver, Lost, PickOver, RepetitionShown
from invaders.session.levels import LoggedRepetition, Played
from invaders.sources.files.recording import Recording

_CHUNK_S = 0.25


def rebuild(
    runs: Sequence[Recording], played: Played, to_game_s: float, channels: str | None = None
) -> list[Entry | Chunk]:
    """`runs` are one headset's, between its outages. `to_game_s` is added to a time on the recorder's clock."""
    timed: list[tuple[float, Entry | Chunk]] = []
    for recording in runs:
        data = Chunk(recording.data.samples, recording.data.stamps_s + to_game_s)
        cap = identify(recording.header, data, channels)
        arrivals_s = np.fmax.accumulate(data.stamps_s)
        timed += [(arrivals_s[0], entry) for entry in ([Lost()] if timed else []) + [Connected(recording.header, cap)]]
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
    marked = [(level.counted, level.target if level.finished else None) for level in played.levels]
    marked += [(practice.counted, practice.target) for practice in played.practices if not practice.cued]
    for repetitions, target in marked:
        for done, repetition in enumerate(repetitions):
            shots = [one.shot.alien for one in repetitions[:done] if one.shot]
            alive = EVERYONE.difference(shots)
            yield repetition.onsets_s[-1], RepetitionShown(next(tickets), _flashes(repetition), alive)
        if repetitions:
            yield repetitions[-1].onsets_s[-1], LevelOver(target)
    ends: list[tuple[list[LoggedRepetition], float, Entry]] = [
        (pick.repetitions, pick.end_s, PickOver(pick.shot.alien if pick.shot else None))
        for pick in [*played.picks, *played.menus]
    ]
    ends += [
        (cue.repetitions, cue.end_s, LevelOver(cue.target if cue.heard else None))
        for cue in played.practices
        if cue.cued
    ]
    for (repetitions, end_s, over), ticket in zip(ends, tickets, strict=False):
        for repetition in repetitions:
            choices = CHOICES if repetition.assisted else None
            for flash in _flashes(repetition):
                yield flash.time_s, FlashShown(ticket, flash, repetition.alive, choices)
        yield end_s, over


def _flashes(repetition: LoggedRepetition) -> tuple[Flash, ...]:
    return tuple(map(Flash, repetition.onsets_s, (flash.aliens for flash in repetition.flashes)))

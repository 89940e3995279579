"""A session's events, as the rows of an exported table. assets/bids.json describes each kind and column."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from invaders.game.events import (
    BlockOver,
    BlockStarted,
    FieldChanged,
    GameOver,
    MenuFlashed,
    MenuPicked,
    PlayerLeft,
    RestEnded,
    RestStarted,
    TrialEnded,
    TrialStarted,
    Triggered,
    WaveOver,
    WaveStarted,
)
from invaders.session.levels import LoggedRepetition
from invaders.session.logged import Session
from invaders.sources.files.events_table import FREE_FLASH, MENU_FLASH, PRACTICE_FLASHES, SPOILED_FLASH

_OTHER_EVENTS: dict[type, str] = {
    GameOver: "game_over",
    BlockStarted: "block",
    BlockOver: "block_over",
    WaveStarted: "wave",
    FieldChanged: "field",
    WaveOver: "wave_over",
    MenuPicked: "menu_pick",  # not what was picked, which spells the player's initials
    TrialStarted: "imagery_start",
    TrialEnded: "imagery_end",
    RestStarted: "rest_start",
    RestEnded: "rest_end",
    Triggered: "trigger",
}


@dataclass(frozen=True)
class Row:
    """One event. Its fields are the columns of the exported table."""

    onset: float
    duration: float
    trial_type: str
    group: int | None = None
    selection: int | None = None
    aliens: tuple[int, ...] = ()
    game: int | None = None
    level: int | None = None
    repetition: int | None = None
    mode: str | None = None
    condition: str | None = None
    players: tuple[int, ...] = ()
    game_time: float | None = None
    on_target: int | None = None


# Only the table of a game for two has these columns.
OF_A_PAIR = ("players", "game_time")
# Only a table with cued picks has this one.
OF_CUED_PICKS = ("on_target",)


def event_rows(session: Session, onset_of: Callable[[float], float]) -> Iterator[Row]:
    """In no order. `onset_of` turns a time on the game's clock into one in the recording."""
    for row in _rows_in_game_time(session):
        yield replace(row, onset=onset_of(row.onset), game_time=row.onset if session.pair or session.team else None)


def _rows_in_game_time(session: Session) -> Iterator[Row]:
    played = session.played
    flash_s = session.description.settings.flash_ms / 1000 if session.description else 0.0
    times_s = {id(event): time_s for event, time_s in session.events}

    def flashes(repetition: LoggedRepetition, kinds: tuple[str, str], **place: Any) -> Iterator[Row]:
        """`kinds` are those of a flash that is not known to have lit a target, and of one that is."""
        for flash, time_s in zip(repetition.flashes, repetition.onsets_s, strict=True):
            at_s, kind = time_s, kinds[bool(flash.is_target)]
            yield Row(at_s, flash_s, kind, flash.group, aliens=flash.aliens, repetition=repetition.number, **place)

    place: dict[str, Any]
    for game in played.games:
        of_game = {"game": game.number, "mode": game.mode, "condition": game.block.condition if game.block else None}
        for level in game.levels:
            place = {"selection": level.selection, "level": level.number, **of_game}
            yield Row(level.start_s, 0.0, "level", aliens=(level.target,), **place)
            for one in level.repetitions:
                counts = one.heard and session.holds(one)
                yield from flashes(one, ("nontarget", "target") if counts else (SPOILED_FLASH, SPOILED_FLASH), **place)
                for shot in one.volley:
                    at_s, kind = times_s[id(shot)], "hit" if shot.hit else "miss"
                    kind = kind if level.procedure.feedback else f"unseen_{kind}"
                    yield Row(
                        at_s,
                        0.0,
                        kind,
                        aliens=(shot.alien,),
                        repetition=one.number,
                        players=shot.players or (),
                        **place,
                    )
        for pick in game.picks:
            place = {"selection": pick.selection, "level": pick.number, **of_game}
            cue = () if pick.target is None else (pick.target,)
            yield Row(pick.start_s, 0.0, "rest" if pick.rest else "pick", aliens=cue, **place)
            for row in (row for one in pick.repetitions for row in flashes(one, (FREE_FLASH, FREE_FLASH), **place)):
                yield replace(row, on_target=int(pick.target in row.aliens)) if cue else row
            if pick.timed_out:
                yield Row(pick.end_s, 0.0, "time_up", **place)
            for shot in pick.fired:
                yield Row(
                    pick.end_s,
                    0.0,
                    "shot",
                    aliens=(shot.alien,),
                    repetition=shot.repetition,
                    on_target=int(shot.alien == pick.target) if cue else None,
                    players=shot.players or (),
                    **place,
                )
    for one in (one for practice in played.practices for one in practice.repetitions):
        yield from flashes(one, PRACTICE_FLASHES)
    for one in (one for menu in played.menus for one in menu.repetitions):
        yield from flashes(one, (MENU_FLASH, MENU_FLASH))
    for event, time_s in session.events:
        if isinstance(event, MenuFlashed) and event.items is not None:
            yield Row(time_s, flash_s, MENU_FLASH, event.group, aliens=event.aliens, repetition=event.repetition)
        elif isinstance(event, PlayerLeft):
            yield Row(time_s, 0.0, "player_left", players=(event.player,))
        elif type(event) in _OTHER_EVENTS:
            there = sorted(invader.alien for invader in event.invaders) if isinstance(event, FieldChanged) else ()
            condition = event.condition if isinstance(event, BlockStarted) else None
            yield Row(time_s, 0.0, _OTHER_EVENTS[type(event)], aliens=tuple(there), condition=condition)

"""What was played, as a row for each selection and a row for each flash. Reports and tidy tables both start here.

Each field is a column of a tidy table, and is annotated with the description that is written beside that table.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

from invaders.p300.decoder import Belief
from invaders.session.levels import LoggedLevel, LoggedPick, LoggedRepetition, Played

# The game never waits this long between two flashes of a selection, unless it is paused or has lost the headset.
LONGEST_BREAK_S = 3.0

Task: TypeAlias = Literal["classic", "cued", "free", "rest"]

_Game: TypeAlias = Annotated[int, "The game within its session, counted from 1."]
_Selection: TypeAlias = Annotated[
    int, "The level or pick within its session, counted from 1. With session, it joins flashes to selections."
]
_Task: TypeAlias = Annotated[
    Task,
    "classic: a level of the classic game. cued: free aim at an alien that the participant was told to pick. "
    "free: free aim at an alien of their own choice. rest: free aim while they were told to watch no alien.",
]
_Target: TypeAlias = Annotated[
    int | None,
    "The alien that the participant was told to watch, numbered 6 * row + column from 0 at the top left. "
    "Empty if the task is free or rest.",
]


@dataclass(frozen=True, kw_only=True)
class SelectionRow:
    game: _Game
    selection: _Selection
    task: _Task
    onset: Annotated[float, "Seconds from the start of the session's EEG to the selection's first flash."]
    choices: Annotated[int, "How many aliens could be selected at its start."]
    target: _Target
    shot: Annotated[int | None, "The alien at which the first shot was fired. Empty if there was no shot."]
    correct: Annotated[
        bool | None,
        "1 if the first shot hit the target, and 0 if it missed or the time ran out. "
        "Empty if there was no target, or if the game was stopped before either happened.",
    ]
    seconds: Annotated[
        float,
        "Seconds from the first flash to the first shot, or with no shot to the end, which in rest is the last flash. "
        f"A pause in the flashes counts for at most {LONGEST_BREAK_S:g} s.",
    ]
    outcome: Annotated[
        str,
        "hit: the target was hit, in a classic level by any shot. missed: no shot hit it. shot: a shot with no target, "
        "which in rest is a false pick. timed_out: the time limit passed. unfinished: the game or wave ended first.",
    ]
    shots: Annotated[int, "How many shots were fired."]
    repetitions: Annotated[
        int | None,
        "The repetitions of a finished classic level: those until the hit, 9 if it was lost, or the number that the "
        "protocol fixed. Empty otherwise.",
    ]
    flashes: Annotated[int, "How many flashes were shown, including those of spoiled repetitions."]
    spoiled_repetitions: Annotated[int, "How many repetitions were played again, as after dropped frames or lost EEG."]


@dataclass(frozen=True, kw_only=True)
class FlashRow:
    game: _Game
    selection: _Selection
    task: _Task
    repetition: Annotated[
        int, "The repetition within its selection, from 1. One that is played again keeps its number."
    ]
    onset: Annotated[float, "Seconds from the start of the session's EEG to the flash, as in the BIDS export."]
    flash_group: Annotated[int, "Which of the 12 groups of a repetition was lit, from 1, or 0 for a steered flash."]
    aliens: Annotated[str, "The numbers of the aliens that were lit, separated by spaces."]
    target: _Target
    is_target: Annotated[bool | None, "1 if the flash lit the target, and 0 if not. Empty if there was no target."]
    score: Annotated[
        float | None,
        "The live decoder's score for this flash, given before it learnt from this level. Higher is more like a "
        "target, on a scale that depends on the decoder. Empty if the flash was spoiled, and in free aim, where the "
        "decoder weighs all the flashes of a pick together.",
    ]
    spoiled: Annotated[str | None, "Why this flash's repetition did not count. Empty if it counted."]


def task_of(selection: LoggedLevel | LoggedPick) -> Task:
    if isinstance(selection, LoggedLevel):
        return "classic"
    return "rest" if selection.rest else "free" if selection.target is None else "cued"


def selection_rows(played: Played, onset_of: Callable[[float], float] = float) -> list[SelectionRow]:
    """Of each selection that had a flash. `onset_of` turns a time on the game's clock into one in the recording."""
    times_s = {id(event): time_s for game in played.games for event, time_s in game.markers}
    rows = []
    for one in _selections(played):
        onsets_s = [onset_s for repetition in one.repetitions for onset_s in repetition.onsets_s]
        if isinstance(one, LoggedLevel):
            first = next((repetition.shot for repetition in one.repetitions if repetition.shot), None)
            end_s = times_s[id(first)] if first else onsets_s[-1]
        else:
            # The wait for the last flashes' EEG is no flashing, and would lower the rate of false picks.
            first, end_s = one.shot, onsets_s[-1] if one.rest and not one.shot else one.end_s
        outcome = _outcome(one)
        decided = one.target is not None and (first is not None or outcome == "timed_out")
        rows.append(
            SelectionRow(
                game=one.game,
                selection=one.selection,
                task=task_of(one),
                onset=onset_of(onsets_s[0]),
                choices=len(one.repetitions[0].alive),
                target=one.target,
                shot=first.alien if first else None,
                correct=bool(first and first.alien == one.target) if decided else None,
                seconds=_seconds([*(onset_s for onset_s in onsets_s if onset_s < end_s), end_s]),
                outcome=outcome,
                shots=len(one.fired),
                repetitions=one.repetitions_needed if isinstance(one, LoggedLevel) and one.finished else None,
                flashes=len(onsets_s),
                spoiled_repetitions=sum(each.spoiled not in (None, "left") for each in one.repetitions),
            )
        )
    return rows


def flash_rows(
    played: Played, beliefs: Mapping[float, Belief], onset_of: Callable[[float], float] = float
) -> Iterator[FlashRow]:
    """`beliefs` are the decoder's answers, by the first onset of the repetition that each answers."""
    for one in _selections(played):
        for repetition in one.repetitions:
            is_lost = isinstance(one, LoggedLevel) and not repetition.heard
            scores = scores_of(repetition, beliefs) or (None,) * len(repetition.flashes)
            for flash, onset_s, score in zip(repetition.flashes, repetition.onsets_s, scores, strict=True):
                yield FlashRow(
                    game=one.game,
                    selection=one.selection,
                    task=task_of(one),
                    repetition=repetition.number,
                    onset=onset_of(onset_s),
                    flash_group=flash.group,
                    aliens=" ".join(map(str, flash.aliens)),
                    target=one.target,
                    is_target=None if one.target is None else one.target in flash.aliens,
                    score=score,
                    spoiled=repetition.spoiled or ("unfinished" if is_lost else None),
                )


def scores_of(repetition: LoggedRepetition, beliefs: Mapping[float, Belief]) -> tuple[float, ...] | None:
    """A score for each flash, if the repetition counted and the decoder scored it."""
    belief = beliefs.get(repetition.onsets_s[0]) if repetition.heard else None
    return belief.flash_scores if belief and len(belief.flash_scores) == len(repetition.flashes) else None


def _selections(played: Played) -> list[LoggedLevel | LoggedPick]:
    both: list[LoggedLevel | LoggedPick] = [*played.levels, *played.picks]
    return sorted((one for one in both if one.repetitions), key=lambda one: one.selection)


def _outcome(one: LoggedLevel | LoggedPick) -> str:
    if isinstance(one, LoggedLevel):
        return "missed" if one.outcome == "lost" else one.outcome
    if not one.shot:
        return "timed_out" if one.timed_out else "unfinished"
    return "shot" if one.target is None else "hit" if one.shot.alien == one.target else "missed"


def _seconds(times_s: Sequence[float]) -> float:
    return float(sum(min(later - earlier, LONGEST_BREAK_S) for earlier, later in itertools.pairwise(times_s)))

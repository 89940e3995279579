"""Play games on a recording's flashes and EEG. docs/results.md gives the rules."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from sklearn.metrics import roc_auc_score

from invaders.analysis.evaluation.playback import Playback
from invaders.arrays import Array, Mask
from invaders.eeg.stream import Cap
from invaders.engine.decoding.pipeline import Pipeline
from invaders.engine.games.stopping import Beliefs, RepetitionRule
from invaders.game.grid import EVERYONE
from invaders.game.rules import SHOTS_PER_LEVEL, Level
from invaders.p300.decoder import Belief, Flash
from invaders.session.journal import Decision, RepetitionShown
from invaders.sources.files.labelled import LabelledRecording, Selection

NewPipeline: TypeAlias = Callable[[Cap], Pipeline]

_GAMES = 4
_LEVELS = 9


@dataclass(frozen=True)
class PlayedLevel:
    level: Level  # its number is the selection's
    beliefs: tuple[Belief, ...]  # one a shot


def games_of(labelled: LabelledRecording) -> list[list[Selection]]:
    """Up to four games, each with a later first selection and later repetitions."""
    selections = [selection for selection in labelled.selections if selection.target is not None]
    games = []
    for game in range(_GAMES):
        first, skipped = game * max(0, len(selections) - _LEVELS) // (_GAMES - 1), 2 * game
        playable = [
            dataclasses.replace(selection, repetitions=selection.repetitions[skipped:])
            for selection in selections[first : first + _LEVELS]
            if len(selection.repetitions) >= skipped + SHOTS_PER_LEVEL
        ]
        games += [playable] if playable else []
    return games


def play_games(labelled: LabelledRecording, new_pipeline: NewPipeline) -> list[list[PlayedLevel]]:
    """Each game has a new decoder."""
    games = []
    for game in games_of(labelled):
        pipeline = new_pipeline(labelled.cap)
        playback = Playback(labelled.recording, pipeline.signal)
        games.append([play_level(selection, pipeline, playback) for selection in game])
    return games


def play_level(selection: Selection, pipeline: Pipeline, playback: Playback) -> PlayedLevel:
    assert selection.target is not None
    level, beliefs = Level(selection.number, selection.target), list[Belief]()

    def evidence() -> Iterator[Beliefs]:
        for repetition in selection.repetitions:
            answer = pipeline.answer(RepetitionShown(level.repetition, playback.play(repetition), level.alive))
            if isinstance(answer, Decision):
                beliefs.append(answer.belief)
                yield {1: answer.belief}

    list(RepetitionRule().play(level, evidence()))
    pipeline.end_level(level.target)
    return PlayedLevel(level, tuple(beliefs))


def mean_repetitions(games: Sequence[Sequence[PlayedLevel]]) -> float | None:
    results = [played.level.repetitions_needed for game in games for played in game]
    return float(np.mean(results)) if results else None


def score_flashes(
    labelled: LabelledRecording, pipeline: Pipeline, note: Callable[[Belief], None] = lambda _: None
) -> tuple[Array, Mask]:
    """The score and the label of each flash. A selection is scored before the decoder learns from it."""
    playback = Playback(labelled.recording, pipeline.signal)
    scores: list[float] = []
    labels: list[bool] = []
    for selection in (one for one in labelled.selections if not one.idle):
        # Levels are no longer here than in the game.
        for start in range(0, len(selection.repetitions), SHOTS_PER_LEVEL):
            known = len(labels)
            for repetition in selection.repetitions[start : start + SHOTS_PER_LEVEL]:
                flashes = playback.play(repetition)
                if selection.target is None:
                    # With no grid, each flash stands for an alien of its own.
                    flashes = tuple(Flash(flash.time_s, (alien,)) for alien, flash in enumerate(flashes))
                if isinstance(answer := pipeline.answer(RepetitionShown(0, flashes, EVERYONE)), Decision):
                    note(answer.belief)
                    scores += answer.belief.flash_scores
                    labels += [flash.is_target for flash in repetition]
            pipeline.end_labelled(np.array(labels[known:], bool))
    return np.array(scores), np.array(labels, bool)


def auc(scores: Array, is_target: Mask) -> float | None:
    """The chance that a target outscores a non-target; None unless there are both."""
    return float(roc_auc_score(is_target, scores)) if 0 < is_target.sum() < len(is_target) else None

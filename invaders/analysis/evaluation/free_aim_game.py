"""The replay game with free aim, in which the decoder is never told a target. docs/results.md gives the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import NewPipeline, games_of
from invaders.engine.decoding.messages import Posterior
from invaders.engine.decoding.pipeline import LAG_S, Pipeline
from invaders.engine.games.stopping import FreeAimRule, Posteriors
from invaders.game.grid import EVERYONE
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.p300.decoder import Flash
from invaders.session.journal import FlashShown
from invaders.sources.files.labelled import LabelledRecording, RecordedRepetition, Selection

# What a level is charged for the shot and for choosing the next alien.
BETWEEN_PICKS_S = 2.0


@dataclass(frozen=True)
class Pick:
    selection: int
    target: int | None  # None if nobody was watching
    shot: int | None
    seconds: float  # from the first flash to the last sample used
    chance: float | None  # that the decoder gave the alien which it shot


@dataclass(frozen=True)
class FreeAimScore:
    """A figure is None if there is no level of its kind."""

    right: float | None
    wrong: float | None
    right_per_minute: float | None
    idle_shots_per_minute: float | None

    @classmethod
    def of(cls, games: Sequence[Sequence[Pick]]) -> "FreeAimScore":
        watched = [pick for game in games for pick in game if pick.target is not None]
        idle = [pick for game in games for pick in game if pick.target is None]
        right = sum(pick.shot == pick.target for pick in watched)
        wrong = sum(pick.shot not in (None, pick.target) for pick in watched)
        return cls(
            _ratio(right, len(watched)),
            _ratio(wrong, len(watched)),
            _ratio(60 * right, sum(pick.seconds + BETWEEN_PICKS_S for pick in watched)),
            _ratio(60 * sum(pick.shot is not None for pick in idle), sum(pick.seconds for pick in idle)),
        )


def _ratio(count: float, whole: float) -> float | None:
    return count / whole if whole else None


def play_free_games(labelled: LabelledRecording, new_pipeline: NewPipeline) -> list[list[Pick]]:
    """The games of the replay game. A table with idle selections, and a logged session, are one game in order."""
    if labelled.origin or any(one.idle for one in labelled.selections):
        in_order = [one for one in labelled.selections if one.idle or one.target is not None]
        games = [in_order] if in_order else []
    else:
        games = games_of(labelled)
    played = []
    for game in games:
        pipeline = new_pipeline(labelled.cap)
        playback = Playback(labelled.recording, pipeline.signal)
        played.append([play_pick(selection, pipeline, playback) for selection in game])
    return played


def play_pick(selection: Selection, pipeline: Pipeline, playback: Playback, alive: frozenset[int] = EVERYONE) -> Pick:
    repetitions = selection.repetitions[:SHOTS_PER_LEVEL]
    rule, times_s = FreeAimRule(), [repetitions[-1][-1].onset_s + LAG_S]

    def evidence() -> Iterator[Posteriors]:
        for posterior in posteriors(repetitions, pipeline, playback, alive):
            times_s.append(posterior.until_s)
            yield {1: posterior.belief.posterior}

    chance, until_s = (rule.chance, times_s[-1]) if rule.judge(evidence()) else (None, times_s[0])
    pipeline.end_pick()
    return Pick(selection.number, selection.target, rule.picks.get(1), until_s - repetitions[0][0].onset_s, chance)


def posteriors(
    repetitions: Sequence[RecordedRepetition], pipeline: Pipeline, playback: Playback, alive: frozenset[int] = EVERYONE
) -> Iterator[Posterior]:
    """Each belief that a live game would have had during these flashes."""
    flashes = [flash for repetition in repetitions for flash in repetition]
    shown = 0
    for flash in flashes:
        # The belief that is due after this flash rests on the flashes shown until then, and on no later one.
        while shown < len(flashes) and flashes[shown].onset_s <= flash.onset_s + LAG_S:
            lit = tuple(alien for alien in flashes[shown].aliens if alien in alive)
            pipeline.add_flash(FlashShown(0, Flash(flashes[shown].onset_s, lit), alive))
            shown += 1
        playback.play((flash,))
        if isinstance(answer := next(pipeline.posteriors(), None), Posterior):
            yield answer

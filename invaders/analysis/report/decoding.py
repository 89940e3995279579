"""What the decoder believed at each shot, and how well its scores told targets from other flashes."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from invaders.analysis.evaluation.replay_session import Replay
from invaders.analysis.export.tidy_rows import scores_of
from invaders.arrays import Array, Indices, Mask
from invaders.p300.decoder import Belief
from invaders.session.journal import Decision, RepetitionShown
from invaders.session.logged import Session


@dataclass(frozen=True)
class Decoding:
    beliefs: list[Belief]  # one a shot
    places: Array  # of each shot along the session: level n, counted through all games, spans n - 0.5 to n + 0.5
    scores: Array  # one a flash, as are the next two
    is_target: Mask
    shots: Indices


@dataclass(frozen=True)
class Auc:
    value: float
    interval: tuple[float, float] | None  # 95%


def beliefs_of(session: Session, replay: Replay | None) -> dict[float, Belief]:
    """The live decoder's answers by each repetition's first onset. A bare XDF file has none, and takes a replay's."""
    by_onset: dict[float, Belief] = {}
    if session.description:
        onsets_s: dict[int, float] = {}
        for entry in session.script:
            if isinstance(entry, RepetitionShown):
                onsets_s[entry.ticket] = entry.flashes[0].time_s
            elif isinstance(entry, Decision) and entry.ticket in onsets_s:
                by_onset[onsets_s[entry.ticket]] = entry.belief
    elif replay:
        by_onset = {one.onsets_s[0]: belief for level in replay.levels for one, belief in level.heard}
    return by_onset


def decoding_of(session: Session, replay: Replay | None) -> Decoding | None:
    """None with no classic shot."""
    beliefs = beliefs_of(session, replay)
    shots = [
        (number - 0.5 + (done + 0.5) / len(level.counted), repetition, beliefs[repetition.onsets_s[0]])
        for number, level in enumerate(session.levels, 1)
        for done, repetition in enumerate(level.counted)
        if scores_of(repetition, beliefs)
    ]
    if not shots:
        return None
    return Decoding(
        [belief for _, _, belief in shots],
        np.array([place for place, _, _ in shots]),
        np.concatenate([belief.flash_scores for _, _, belief in shots]),
        np.array([flash.is_target for _, repetition, _ in shots for flash in repetition.flashes]),
        np.repeat(np.arange(len(shots)), [len(repetition.flashes) for _, repetition, _ in shots]),
    )


def clustered_auc(scores: Array, is_target: Mask, clusters: Indices) -> Auc | None:
    """DeLong's variance, summed within repetitions since their epochs overlap, and an interval on the logit scale."""
    if is_target.all() or not is_target.any():
        return None
    ranks, influence = stats.rankdata(scores), np.empty(len(scores))
    beaten = (ranks[is_target] - stats.rankdata(scores[is_target])) / (~is_target).sum()
    beating = 1 - (ranks[~is_target] - stats.rankdata(scores[~is_target])) / is_target.sum()
    value = float(beaten.mean())
    influence[is_target], influence[~is_target] = (beaten - value) / len(beaten), (beating - value) / len(beating)
    sums = np.bincount(clusters, influence)
    if len(sums) < 2 or not 0 < value < 1:
        return Auc(value, None)
    error = np.sqrt(len(sums) / (len(sums) - 1) * (sums**2).sum()) / (value * (1 - value))
    low, high = special.expit(special.logit(value) + stats.t.ppf([0.025, 0.975], len(sums) - 1) * error)
    return Auc(value, (float(low), float(high)))

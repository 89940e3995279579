"""The little that is kept of each session, and what is worked out from it. docs/studies.md defines each measure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from invaders.analysis.evaluation.replay_game import auc
from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.group.people import condition_of
from invaders.analysis.report.channels import grade_channels
from invaders.analysis.report.decoding import decoding_of
from invaders.analysis.report.responses import TIMES_S, average_responses
from invaders.arrays import Array
from invaders.game.frames import FrameTiming
from invaders.game.grid import ALIENS
from invaders.session import layout
from invaders.session.journal import Frames
from invaders.session.logged import Session

SHOWN_SITES = ("Fz", "Cz", "Pz", "Oz")
P300_SITES = ("Pz", "CPz", "POz", "Cz")  # the first that a person has throughout
P300_WINDOW_S = (0.25, 0.5)


@dataclass(frozen=True)
class LevelResult:
    repetitions: int
    hit: bool
    first_hit: bool
    first_shot_s: float  # from when the target was shown


@dataclass(frozen=True)
class Measures:
    description: layout.Description | None
    condition: str
    simulated: bool
    levels: list[LevelResult]
    picks_s: list[float]  # of those that ended in a shot
    auc: float | None
    flashes: int  # that were scored
    inverted: float | None  # the chance of it, as the decoder last saw it
    waves: dict[str, Array]  # by electrode: the mean (non-target, target) response in microvolts
    epochs: tuple[int, int]  # in those two means
    spoiled: int
    timings: list[FrameTiming]
    bad_channels: list[str]


def measure(session: Session) -> Measures:
    description, channels = session.description, grade_channels(session)
    decoding = decoding_of(session, None if description else replay_session(session))
    delay_s = (description.settings.delay_ms or 0) / 1000 if description else 0.0
    responses = average_responses(session, channels.good, delay_s) if session.levels else None
    waves = {
        label: np.array([responses.other.mean[index], responses.target.mean[index]])
        for index, label in enumerate(session.cap.labels)
        if responses and responses.unit == "µV" and label and label in SHOWN_SITES + P300_SITES and channels.good[index]
    }
    times_s = {id(event): time_s for event, time_s in session.events}
    levels = []
    for level in (level for level in session.levels if level.finished and not session.team):
        first = next(one.shot for one in level.counted if one.shot)
        seconds = times_s[id(first)] - level.start_s
        levels.append(LevelResult(level.repetitions_needed, level.outcome == "hit", bool(first.hit), seconds))
    return Measures(
        description,
        condition_of(session),
        session.simulated,
        levels,
        [pick.seconds for pick in session.picks if pick.shot and not session.team],
        auc(decoding.scores, decoding.is_target) if decoding else None,
        len(decoding.scores) if decoding else 0,
        decoding.beliefs[-1].inverted if decoding else None,
        waves,
        (responses.other.epochs, responses.target.epochs) if responses else (0, 0),
        sum(one.spoiled not in (None, "left") for level in session.levels for one in level.repetitions),
        [entry.timing for entry in session.entries(Frames)],
        [name for name, good in zip(channels.names, channels.good, strict=True) if not good],
    )


def bits(accuracy: float, choices: int = ALIENS) -> float:
    """In one selection, by Wolpaw's formula; none at or below chance."""
    if accuracy <= 1 / choices:
        return 0.0
    wrong = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1)) if accuracy < 1 else 0.0
    return math.log2(choices) + accuracy * math.log2(accuracy) + wrong


def pooled_waves(sessions: Sequence[Measures], site: str) -> Array | None:
    """Every epoch weighs the same."""
    if not (having := [one for one in sessions if site in one.waves]):
        return None
    counts = np.array([one.epochs for one in having])[..., None]
    return (counts * [one.waves[site] for one in having]).sum(axis=0) / counts.sum(axis=0)


def p300_of(difference: Array) -> tuple[float, float | None]:
    """The mean in the window, which noise does not inflate, and the time in ms of the highest peak there, if any."""
    within = (P300_WINDOW_S[0] <= TIMES_S) & (P300_WINDOW_S[1] >= TIMES_S)
    peaks = [at for at in find_peaks(difference, height=0)[0] if within[at]]
    peak = max(peaks, key=difference.__getitem__, default=None)
    return float(difference[within].mean()), None if peak is None else 1000 * float(TIMES_S[peak])

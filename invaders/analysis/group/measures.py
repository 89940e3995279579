"""The little that is kept of each session, and what is worked out from it. docs/studies.md defines each measure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from invaders.analysis.evaluation.replay_game import auc
from invaders.analysis.evaluation.replay_session import replay_session
from invaders.analysis.export.tidy_rows import SelectionRow, flash_rows, selection_rows
from invaders.analysis.group.places import Place
from invaders.analysis.report.channels import grade_channels
from invaders.analysis.report.decoding import beliefs_of
from invaders.analysis.report.methods import Conduct, conduct_of
from invaders.analysis.report.responses import TIMES_S, average_responses
from invaders.arrays import Array
from invaders.session import layout
from invaders.session.logged import Session

SHOWN_SITES = ("Fz", "Cz", "Pz", "Oz")
P300_SITES = ("Pz", "CPz", "POz", "Cz")  # the first that a person has throughout
P300_WINDOW_S = (0.25, 0.5)


@dataclass(frozen=True)
class Measures:
    description: layout.Description | None
    place: Place
    conduct: Conduct
    selections: list[SelectionRow]  # none in a game for two, whose shots are neither player's own
    auc: float | None
    flashes: int  # that were scored
    inverted: float | None  # the chance of it, as the decoder last saw it
    waves: dict[str, Array]  # by electrode: the mean (non-target, target) response in microvolts
    epochs: tuple[int, int]  # in those two means


def measure(session: Session, place: Place) -> Measures:
    description, channels = session.description, grade_channels(session)
    beliefs = beliefs_of(session, None if description else replay_session(session))
    scored = [row for row in flash_rows(session.played, beliefs) if row.score is not None]
    delay_s = (description.settings.delay_ms or 0) / 1000 if description else 0.0
    responses = average_responses(session, channels.good, delay_s) if session.levels else None
    waves = {
        label: np.array([responses.other.mean[index], responses.target.mean[index]])
        for index, label in enumerate(session.cap.labels)
        if responses and responses.unit == "µV" and label and label in SHOWN_SITES + P300_SITES and channels.good[index]
    }
    # Without `onset_of`, a row's onset is on the game's clock, as the keys of the beliefs are.
    last = next((beliefs[row.onset] for row in reversed(scored) if row.onset in beliefs), None)
    return Measures(
        description,
        place,
        conduct_of(session, channels, responses),
        [] if session.team else selection_rows(session.played),
        auc(np.array([row.score for row in scored]), np.array([row.is_target for row in scored], bool)),
        len(scored),
        last.inverted if last else None,
        waves,
        (responses.other.epochs, responses.target.epochs) if responses else (0, 0),
    )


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

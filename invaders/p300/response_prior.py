"""What a stranger's whitened target response may look like on a cap, judging by the people in a database."""

from dataclasses import dataclass

import numpy as np

from invaders.arrays import Array, Indices
from invaders.eeg.electrodes import positions
from invaders.p300.background import STEP, aligner, filtered, whitening_filter
from invaders.p300.database import SURROUND, Database
from invaders.p300.expectation import COMPONENTS

# The samples after a flash that a database keeps of each person's response, and those that are evidence.
KEPT = np.arange(-64, 160)
TIMES = np.arange(6, 102, STEP)

# Each person also counts a little earlier and later, to cover the space between two delays of the search.
_SHIFTS = (-2, 0, 2)
# A few people cannot fill a covariance of this size. The rest of it is one over space times one over time.
_EMPIRICAL_SHARE = 0.25
# Another reference electrode or montage puts the usual time courses on other channels.
_OTHER_MONTAGE = 0.2
_RANK = 128
# A stranger in another lab, on another screen, shares only this much of the database's mean response. One who is
# expected to have all of it looks, with a weaker one, like nobody watching.
_ALIKE = 0.8
# The variance of that share.
_GAIN = 0.1


@dataclass(frozen=True)
class ResponsePrior:
    """The response is `basis @ z`, with z normal around `mean` and of unit covariance."""

    basis: Array  # (channels, TIMES, rank)
    mean: Array  # (rank,)
    background: Array  # the people's mean lag covariances, after alignment
    surround: Array  # (components, channels, TIMES): the people's mean, whitened


def response_prior(database: Database, rows: Indices) -> ResponsePrior:
    """For a cap that has these `rows` of the database. Each person is whitened as that cap would have seen them."""
    backgrounds, responses = [], []
    for seen in _sides(database, rows):
        for lags, response in zip(database.arrays["people/lags"], database.arrays["people/response"], strict=True):
            own = lags[:, seen[:, None], seen]
            backgrounds.append(aligner(own[0]) @ own @ aligner(own[0]))
            white = filtered(whitening_filter(own), response[seen])
            responses += [white[:, TIMES - KEPT[0] + shift] for shift in _SHIFTS]
    mean = np.mean(responses, axis=0)
    values, vectors = np.linalg.eigh(_between_people(np.array(responses) - mean, mean))
    values, vectors = np.maximum(values, 1e-9 * values[-1])[-_RANK:], vectors[:, -_RANK:]
    basis = (vectors * np.sqrt(values)).reshape(len(rows), len(TIMES), -1)
    start = _ALIKE * mean.ravel() @ vectors / np.sqrt(values)
    return ResponsePrior(basis, start, np.mean(backgrounds, axis=0), _ALIKE * _surround(database, rows))


def _surround(database: Database, rows: Indices) -> Array:
    """The mean of the people whose surround is known. It is not mirrored: other labs' agree with its sides."""
    known = database.arrays[SURROUND].any(axis=(1, 2, 3))
    if not known.any():
        return np.zeros((COMPONENTS, len(rows), len(TIMES)))
    white = []
    for lags, waves in zip(database.arrays["people/lags"][known], database.arrays[SURROUND][known], strict=True):
        whitening = whitening_filter(lags[:, rows[:, None], rows])
        white += [[filtered(whitening, wave[rows])[:, TIMES - KEPT[0] + shift] for wave in waves] for shift in _SHIFTS]
    return np.mean(white, axis=0)


def _sides(database: Database, rows: Indices) -> list[Indices]:
    """`rows`, and their mirror image if the database has it: a person with left and right swapped is as likely."""
    places = positions(database.manifest.channels)
    likeness = (places[rows] * [-1, 1, 1]) @ places.T
    return [rows, likeness.argmax(axis=1)] if likeness.max(axis=1).min() > np.cos(np.radians(5)) else [rows]


def _between_people(deviations: Array, mean: Array) -> Array:
    count, channels, _ = deviations.shape
    flat = deviations.reshape(count, -1)
    space, time = np.mean(deviations @ deviations.mT, axis=0), np.mean(deviations.mT @ deviations, axis=0)
    return (
        _EMPIRICAL_SHARE * flat.T @ flat / count
        + (1 - _EMPIRICAL_SHARE) * np.kron(space, time) / np.trace(space)
        + _GAIN * np.outer(mean, mean)
        + _OTHER_MONTAGE * np.kron(np.eye(channels) / channels, mean.T @ mean)
    )

"""A brain made from a person's recording, which answers new flashes with that person's own response."""

import numpy as np
from scipy import sparse
from scipy.signal import butter, sosfiltfilt

from invaders.arrays import Array, Indices
from invaders.eeg.stream import Header
from invaders.errors import InvadersError
from invaders.sources.files.labelled import LabelledRecording
from invaders.sources.simulated.brain import Overlay

_RESPONSE_S = 1.0
_FEWEST_TARGETS = 10


class RecordedBrain:
    """The recording without its mean responses is the background; the target response is put back on cue.

    Cutting and splicing epochs instead would leave a seam at each watched flash, which a decoder could learn.
    Since the response does not vary as a living one does, games on it are no evidence of accuracy.
    """

    def __init__(self, labelled: LabelledRecording) -> None:
        cap, data = labelled.cap, labelled.recording.data
        flashes = [flash for one in labelled.selections for repetition in one.repetitions for flash in repetition]
        onsets = np.searchsorted(data.stamps_s + data.offset_s, [flash.onset_s for flash in flashes])
        is_target = np.array([flash.is_target for flash in flashes])
        if is_target.sum() < _FEWEST_TARGETS:
            raise InvadersError(
                f"{labelled.path} has {is_target.sum()} target flashes. The amplifier needs {_FEWEST_TARGETS} or more."
            )
        eeg = np.nan_to_num(data.samples[:, cap.indices])
        steady = sosfiltfilt(butter(2, 0.3, "highpass", fs=cap.rate_hz, output="sos"), eeg, axis=0)

        # Responses overlap, so they are estimated together by least squares: one to any flash, one more to targets.
        length = round(_RESPONSE_S * cap.rate_hz)
        design = sparse.hstack([_lagged(some, length, len(eeg)) for some in (onsets, onsets[is_target])]).tocsr()
        responses = np.linalg.solve((design.T @ design).toarray() + np.eye(2 * length), design.T @ steady)
        self._background = eeg - design @ responses
        self._response = responses[length:]
        self._overlay = Overlay(eeg.shape[1])
        labels = tuple(label or "" for label in cap.labels)
        self.header = Header("RecordedBrain", labels, cap.rate_hz, units=("microvolts",) * len(labels), simulated=True)

    def see(self, sample: int) -> None:
        self._overlay.add(sample, self._response)

    def imagine(self, imagining: bool) -> None:
        """A P300 recording holds no imagery."""

    def render(self, count: int) -> Array:
        # At its end the background runs backwards, which leaves no step.
        last = len(self._background) - 1
        numbers = (self._overlay.position + np.arange(count)) % (2 * last)
        return self._background[np.minimum(numbers, 2 * last - numbers)] + self._overlay.take(count)


def _lagged(onsets: Indices, length: int, samples: int) -> sparse.coo_array:
    """(samples, length), with a 1 where a sample lies that many after an onset."""
    rows, lags = (onsets[:, None] + np.arange(length)).ravel(), np.tile(np.arange(length), len(onsets))
    inside = rows < samples
    return sparse.coo_array((np.ones(inside.sum()), (rows[inside], lags[inside])), shape=(samples, length))

"""A brain made from a person's recording, which answers new flashes with that person's own response."""

import copy

import numpy as np
from scipy import sparse
from scipy.signal import butter, sosfiltfilt

from invaders.arrays import Array, Indices
from invaders.eeg.refractory import recovered
from invaders.eeg.stream import Header
from invaders.errors import InvadersError
from invaders.sources.files.labelled import LabelledRecording
from invaders.sources.simulated.brain import Overlay, Refractoriness

_RESPONSE_S = 1.0
_FEWEST_TARGETS = 10


class RecordedBrain:
    """The recording without its mean responses is the background; the target response is put back on cue.

    Cutting and splicing epochs instead would leave a seam at each watched flash, which a decoder could learn.
    The mean response carries noise of its own, which a decoder finds again in every flash, so at full strength this
    brain is easier to read than the person. Games on it are a simulation, and no evidence of accuracy.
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
        targets = np.sort(onsets[is_target])
        sizes = recovered(np.diff(targets, prepend=-np.inf) / cap.rate_hz)
        any_flash = _lagged(onsets, np.ones(len(onsets)), length, len(eeg))
        design = sparse.hstack([any_flash, _lagged(targets, sizes, length, len(eeg))]).tocsr()
        responses = np.linalg.solve((design.T @ design).toarray() + np.eye(2 * length), design.T @ steady)
        self._background = eeg - design @ responses
        self._response = responses[length:]
        self._start = 0
        self._overlay = Overlay(eeg.shape[1])
        self._refractoriness = Refractoriness(cap.rate_hz)
        labels = tuple(label or "" for label in cap.labels)
        self.header = Header("RecordedBrain", labels, cap.rate_hz, units=("microvolts",) * len(labels), simulated=True)

    def scaled(self, strength: float, start: float = 0.0) -> "RecordedBrain":
        """A new brain whose response is `strength` times this one's, and which begins this share into the recording."""
        brain = copy.copy(self)
        brain._response, brain._start = strength * self._response, round(start * len(self._background))
        brain._overlay, brain._refractoriness = Overlay(len(self.header.labels)), Refractoriness(self.header.rate_hz)
        return brain

    def see(self, sample: int) -> None:
        self._overlay.add(sample, self._refractoriness.size_at(sample) * self._response)

    def imagine(self, imagining: bool) -> None:
        """A P300 recording holds no imagery."""

    def render(self, count: int) -> Array:
        # At its end the background runs backwards, which leaves no step.
        last = len(self._background) - 1
        numbers = (self._start + self._overlay.position + np.arange(count)) % (2 * last)
        return self._background[np.minimum(numbers, 2 * last - numbers)] + self._overlay.take(count)


def _lagged(onsets: Indices, sizes: Array, length: int, samples: int) -> sparse.coo_array:
    """(samples, length), with a flash's size where a sample lies that many after its onset."""
    rows, lags = (onsets[:, None] + np.arange(length)).ravel(), np.tile(np.arange(length), len(onsets))
    inside = rows < samples
    return sparse.coo_array((np.repeat(sizes, length)[inside], (rows[inside], lags[inside])), shape=(samples, length))

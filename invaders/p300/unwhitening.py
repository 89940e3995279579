"""From whitened responses back to waves on the scalp."""

import numpy as np
from scipy.signal import butter, sosfreqz

from invaders.arrays import Array
from invaders.eeg.segment import BAND_HZ, RATE_HZ
from invaders.p300.background import LOW_PASS, ORDER, STEP
from invaders.p300.response_prior import TIMES
from invaders.p300.responses import SHOWN, SMOOTHING_S

# Samples at the model's rate. The filters' ringing dies away within them.
_LENGTH = 128
_FREQUENCIES_HZ = np.fft.rfftfreq(_LENGTH, STEP / RATE_HZ)
_FILTERS = np.vstack([butter(5, BAND_HZ, "bandpass", fs=RATE_HZ, output="sos"), LOW_PASS])
# The causal filters bend a P300 out of shape. Taking their phase away puts each wave at its true time.
_STRAIGHTENING = np.exp(
    -1j * np.angle(sosfreqz(_FILTERS, _FREQUENCIES_HZ, fs=RATE_HZ)[1])
    - 2j * np.pi * _FREQUENCIES_HZ * TIMES[0] / RATE_HZ
    - 2 * (np.pi * _FREQUENCIES_HZ * SMOOTHING_S) ** 2
)


def on_scalp(whitening: Array, white: Array, channels: list[int]) -> Array:
    """(times, waves): the mean over `channels` of the EEG that gives each of `white`, (channels, TIMES, waves)."""
    gains = np.fft.rfft(whitening.reshape(len(whitening), ORDER + 1, -1), _LENGTH, axis=1).swapaxes(0, 1)
    mixing = np.linalg.inv(gains)[:, channels].mean(axis=1) * _STRAIGHTENING[:, None]
    spectra = np.einsum("fc,cfw->fw", mixing, np.fft.rfft(white, _LENGTH, axis=1))
    return STEP * np.fft.irfft(spectra, STEP * _LENGTH, axis=0)[:SHOWN]

"""How much a stream looks like EEG, from its header alone."""

import re

from invaders.eeg.electrodes import is_pair, standard_name
from invaders.eeg.stream import Header

_OTHER_SIGNALS = re.compile(
    r"marker|event|trig|stim|impedance|quality|acc|gyro|motion|mocap|ppg|ecg|emg|eda|gsr|nirs|gaze|audio|video"
    r"|fft|spectr|power|metric|batt|telemetry|aux|counter|valid",
    re.IGNORECASE,
)
SLOWEST_HZ = 90.0
# The type of the streams on which the game publishes what its decoder believes.
PROBABILITIES_TYPE = "Probabilities"


def is_signal(header: Header) -> bool:
    """Whether a stream carries measurements, and neither text nor a decoder's probabilities."""
    return header.channel_format != "string" and header.type != PROBABILITIES_TYPE


def eeg_likeness(header: Header) -> int:
    """0 for a stream that is not EEG, 1 for one that may be, 2 for one whose type, labels or name say so."""
    if not is_signal(header) or not header.labels or 0 < header.rate_hz < SLOWEST_HZ:
        return 0
    if "eeg" not in header.type.lower() and _OTHER_SIGNALS.search(header.type):
        return 0
    # Apps that split a device into streams give them one type, and tell them apart at the end of the name.
    suffix = re.split(r"[-_ ]", header.name)[1:][-1:]
    if suffix and _OTHER_SIGNALS.match(suffix[0]):
        return 0
    placed = sum(standard_name(label) is not None or is_pair(label) for label in header.labels)
    if placed >= 2 or header.type.lower() in ("eeg", "exg") or header.name.lower().endswith("eeg"):
        return 2
    return 1 if header.rate_hz else 0

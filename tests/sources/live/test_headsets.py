"""Each maker's LSL app, imitated on a real outlet from what its source and recordings show."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pytest

from invaders.eeg.clock import fit_clock
from invaders.eeg.presets import presets
from invaders.eeg.quality import assess
from tests.outlets import LOOP_S, Device, background, first_words, on_unix_time, streaming

UNICORN, CYTON, DAISY, EPOC, BIOSEMI = (
    presets()[key].labels for key in ("unicorn", "openbci-cyton", "openbci-daisy", "emotiv-epoc", "biosemi-32")
)
FOUR = ["Fz", "Cz", "Pz", "Oz"]


class Case(NamedTuple):
    device: Device
    electrodes: str
    first: int = 0  # the index of the first EEG channel
    warning: str = ""
    bad: tuple[int, ...] = ()
    channels: str | None = None
    beside: tuple[Device, ...] = ()
    late_s: tuple[float, float] = (-0.01, 0.01)


def unicorn(samples, numbers):
    samples[:, :8] += np.linspace(2e5, 7e5, 8)
    samples[:, 8:14] /= 1000
    samples[:, 14], samples[:, 15], samples[:, 16] = 93.3, numbers, 1
    return samples


def railed(samples, numbers):
    samples[:, 2] = -187_500
    return samples


def emotiv(samples, numbers):
    samples += 4200
    samples[:, 0], samples[:, 1], samples[:, [2, -2, -1]] = 1.8e9 + numbers / 128, numbers % 128, 0
    return samples


def losing_packets(samples, numbers):
    return samples * np.nan if numbers[0] // 12 % 20 == 7 else samples


def stepping_back(times_s):
    return times_s + 0.05 * (int(times_s[0] * 1000) % 3 == 0)


CASES = {
    "Unicorn": Case(Device("UN-2023.05.12", 17, type="Data", burst=1, shape=unicorn), UNICORN, warning="assumed"),
    "Unicorn, split": Case(Device("UN-2023.05.13_EEG", 8), UNICORN, warning="assumed"),
    "Unicorn Recorder": Case(
        Device("UnicornRecorderLSLStream", 9, type="Data", shape=lambda samples, _: samples * ([1] * 8 + [0])),
        UNICORN,
        warning="assumed",
    ),
    "OpenBCI": Case(
        Device("obci_eeg1", 8, shape=railed, stamp=stepping_back), CYTON, warning="assumed", bad=(2,), late_s=(0, 0.05)
    ),
    "OpenBCI with Daisy": Case(Device("obci_eeg2", 16, 125), DAISY, warning="assumed"),
    "Muse": Case(
        Device("Muse", ["TP9", "AF7", "AF8", "TP10", "Right AUX"], 256, burst=12, stamp=on_unix_time),
        "TP9 AF7 AF8 TP10",
        warning="back of the head",
        beside=(Device("Muse", ["X", "Y", "Z"], 52, "ACC"), Device("Muse", ["PPG1", "PPG2", "PPG3"], 64, "PPG")),
        late_s=(-0.1, 0.1),
    ),
    "BlueMuse": Case(
        Device("Muse-1A2B EEG", ["TP9", "AF7", "AF8", "TP10"], 256, burst=12, shape=losing_packets),
        "TP9 AF7 AF8 TP10",
        warning="back of the head",
    ),
    "EmotivPRO": Case(
        Device(
            "EmotivDataStream-EEG",
            ["Timestamp", "Counter", "Interpolate", *EPOC.split(), "HardwareMarker", "Markers"],
            128,
            format="double64",
            shape=emotiv,
        ),
        EPOC,
        first=3,
    ),
    "g.USBamp": Case(Device("g.USBamp-1", FOUR, 256, unit="microvolts"), "Fz Cz Pz Oz"),
    "g.NEEDaccess": Case(
        Device("g.Nautilus", ["Ch1", "Ch2", "Ch3", "Ch4", "ACC X", "Counter", "Link Quality", "Battery"], unit="uV"),
        "Fz Cz Pz Oz",
        channels="Fz,Cz,Pz,Oz",
    ),
    "LiveAmp": Case(
        Device(
            "LiveAmpSN-054203-0077",
            [*FOUR, "AUX_1", "ACC_X", "SampleCounter", "DeviceTrigger"],
            1000,
            kinds=["EEG"] * 4 + ["AUX", "ACC", "SampleCounter", "Marker"],
            burst=50,
        ),
        "Fz Cz Pz Oz",
    ),
    "BioSemi": Case(
        Device(
            "BioSemi",
            ["Trig1", *(f"A{pin}" for pin in range(1, 33)), *(f"EX{pin}" for pin in range(1, 9))],
            2048,
            burst=64,
            shape=lambda samples, numbers: samples + np.linspace(-2e4, 2e4, 41) + 40 * np.sin(numbers / 6.52)[:, None],
        ),
        BIOSEMI,
        first=1,
        warning="assumed",
    ),
    "eego": Case(
        Device("eegoSports 000312", ["Ch0", "Ch1", "Ch2", "Ch3"], 500, unit="microvolts", shape=lambda x, _: x / 1e6),
        "Fz Cz Pz Oz",
        channels="Fz,Cz,Pz,Oz",
        beside=(Device("eegoSports 000312", 4, 5, burst=1),),
    ),
    "Enobio": Case(Device("NIC-EEG", FOUR, 500, label_path="channel/name", shape=lambda x, _: x * 1e3), "Fz Cz Pz Oz"),
    "DSI": Case(
        Device(
            "WS-default",
            ["T3", "T4", "T5", "T6", "X1", "X2", "X3", "TRG"],
            300,
            burst=9,
            stamp=lambda times_s: times_s[-1] + 1e-5 * np.arange(9),
        ),
        "T7 T8 P7 P8",
        late_s=(0, 0.027),
    ),
    "OpenViBE": Case(
        Device("openvibeSignal", [""] * 14, 128, "signal", unit="unknown", shape=lambda x, _: x + 4200),
        EPOC,
        warning="assumed",
    ),
    "MNE-LSL": Case(
        Device("MNE-LSL-Player", FOUR, 160, "", None, "double64", ["eeg"] * 4, "0", shape=lambda x, _: x / 1e6),
        "Fz Cz Pz Oz",
    ),
    "Unix time in milliseconds": Case(
        Device("Phone", FOUR, stamp=lambda times_s: 1000 * on_unix_time(times_s)), "Fz Cz Pz Oz", late_s=(-0.1, 0.1)
    ),
    "whole numbers, no rate, a quoted name and a clock of its own": Case(
        Device(
            'Ada\'s "cap" & <é>',
            FOUR,
            200,
            "ExG",
            0,
            "int16",
            shape=lambda x, _: (10 * x).astype(int),
            stamp=lambda times_s: times_s + 12_345,
        ),
        "Fz Cz Pz Oz",
        late_s=(0, 0.3),
    ),
}


def check(name):
    case = CASES[name]
    with streaming(case.device, *case.beside) as start_s:
        connected, probe = first_words(case.device.name, case.channels)
    cap, electrodes = connected.cap, tuple(case.electrodes.split())
    assert cap.labels == electrodes, name
    assert cap.indices == tuple(range(case.first, case.first + len(electrodes))), name
    assert cap.rate_hz == pytest.approx(case.device.rate_hz), name
    assert [case.warning in warning for warning in cap.warnings] == [True] * bool(case.warning), name

    grades = [one.grade for one in assess(probe.samples[:, cap.indices].T, cap.rate_hz)]
    assert grades == ["bad" if index in case.bad else "good" for index in cap.indices], name

    taken_s = start_s + (first_number(case.device, probe) + np.arange(len(probe.samples))) / cap.rate_hz
    late_s = fit_clock(probe.stamps_s + probe.offset_s, cap.rate_hz) - taken_s
    assert case.late_s[0] <= np.median(late_s) <= case.late_s[1], name


def first_number(device, probe):
    """Which of the device's samples the probe begins with, found from the values."""
    loop = background(device.count, LOOP_S, device.rate_hz)
    sent = device.shape(loop, np.arange(len(loop)))[:, 3]
    came = np.nan_to_num(probe.samples[:, 3] - np.nanmean(probe.samples[:, 3]))
    return np.argmax(np.fft.irfft(np.fft.rfft(sent - sent.mean()) * np.fft.rfft(came, len(sent)).conj()))


@pytest.mark.long
def test_each_headset_s_electrodes_rate_and_clock_are_found():
    """A few at a time, since each takes three seconds, and LSL finds only 32 outlets on one computer."""
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(check, CASES))

"""A small chiptune synthesiser, which plays the scores in assets/sounds.toml."""

import functools
import math
from typing import Literal

import msgspec
import numpy as np

from invaders.arrays import Array
from invaders.config.paths import ASSETS
from invaders.textfile import read_toml

RATE_HZ = 32_000

_TABLE = 2048  # samples in one cycle of a wave
_HIGHEST_HZ = 9000  # no harmonic above this is made, so that nothing is shrill and nothing aliases
_ATTACK_S, _RELEASE_S = 0.003, 0.015
_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


class Voice(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    wave: Literal["square", "pulse", "triangle", "noise"]
    step_s: float
    volume: float
    notes: str
    decay_s: float = math.inf
    slide: float = 0  # semitones, over the length of each note
    echo_s: float = 0  # wraps round to the start, so it is for loops


@functools.cache
def scores() -> dict[str, tuple[Voice, ...]]:
    return msgspec.convert(read_toml(ASSETS / "sounds.toml"), dict[str, tuple[Voice, ...]])


def render(voices: tuple[Voice, ...], *, loop: bool = False) -> Array:
    """Mono samples from -1 to 1. In a `loop`, the shorter voices repeat until the longest ends."""
    tracks = [_track(voice) for voice in voices]
    mixed = np.zeros(max(map(len, tracks)))
    for track in tracks:
        for start in range(0, len(mixed), len(track)) if loop else (0,):
            mixed[start : start + len(track)] += track[: len(mixed) - start]
    return mixed


def _track(voice: Voice) -> Array:
    words = voice.notes.replace("|", " ").split()
    step = round(voice.step_s * RATE_HZ)
    track = np.zeros(step * len(words))
    starts = [index for index, word in enumerate(words) if word != "-"]
    note = functools.cache(functools.partial(_note, voice))
    for start, end in zip(starts, [*starts[1:], len(words)], strict=True):
        if words[start] != ".":
            track[step * start : step * end] = note(words[start], step * (end - start))
    if voice.echo_s:
        track += 0.3 * np.roll(track, round(voice.echo_s * RATE_HZ))
    return track


def _note(voice: Voice, name: str, length: int) -> Array:
    time_s = np.arange(length) / RATE_HZ
    from_a4 = _SEMITONES[name[0]] + ("#" in name) + 12 * (int(name[-1]) - 4) - 9
    pitch_hz = 440 * np.exp2((from_a4 + voice.slide * time_s / time_s[-1]) / 12)
    cycles = np.cumsum(pitch_hz) / RATE_HZ
    if voice.wave == "noise":
        levels = np.random.default_rng(0).uniform(-1, 1, int(2 * cycles[-1]) + 2)
        wave = np.interp(2 * cycles, np.arange(len(levels)), levels)
    else:
        harmonics = min(48, max(1, int(_HIGHEST_HZ / pitch_hz.max())))
        wave = _cycle(voice.wave, harmonics)[(cycles * _TABLE).astype(int) % _TABLE]
    # Every note starts and ends at zero, or it would click.
    edges = np.minimum(time_s / _ATTACK_S, time_s[::-1] / _RELEASE_S).clip(max=1)
    return voice.volume * wave * edges * np.exp(-time_s / voice.decay_s)


@functools.cache
def _cycle(wave: str, harmonics: int) -> Array:
    order = np.arange(1, harmonics + 1)
    duty = 0.25 if wave == "pulse" else 0.5
    strengths = order % 2 / order**2 if wave == "triangle" else np.sin(np.pi * duty * order) / order
    cycle = np.fft.irfft(np.r_[0, strengths], _TABLE)
    return cycle / abs(cycle).max()

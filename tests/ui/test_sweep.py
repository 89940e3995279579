from types import SimpleNamespace

import numpy as np
import pygame

from invaders.engine.decoding.messages import SignalPreview
from invaders.ui.display.canvas import GREEN, Canvas
from invaders.ui.widgets.sweep import Sweep


def test_a_blink_is_written_once_in_its_place_stays_there_and_is_written_over():
    pygame.font.init()
    signal = 0.001 * np.random.default_rng(0).normal(size=(1, 2048))
    signal[0, 640] = 1000
    sweep, connection = Sweep((0, 0, 56 + 1024, 200)), SimpleNamespace(cap=SimpleNamespace(labels=["Fz"]))
    peaks = {}
    for count in range(512, 1300, 35):
        preview = SignalPreview(signal[:, count - 512 : count], (SimpleNamespace(grade="good"),), count)
        for _ in range(4):
            sweep.follow(connection, preview)
        sweep.draw(Canvas(surface := pygame.Surface((1280, 720))))
        high = pygame.surfarray.array_green(surface)[56:, 52:56].max(axis=1)
        peaks[count] = np.flatnonzero(high > GREEN[1] / 2).tolist()
    assert all(2 * 128 in peak for count, peak in peaks.items() if 860 < count < 1100)
    assert not any(peak for count, peak in peaks.items() if not 640 < count < 1180)

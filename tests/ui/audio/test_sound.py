import numpy as np
import pygame
import pytest

from invaders.ui.audio.sound import Sound
from invaders.ui.audio.synth import RATE_HZ, Voice, render, scores

EFFECTS = ["move", "select", "back", "target", "fire", "hit", "miss", "level_won", "level_lost", "game_over"]


@pytest.fixture(autouse=True)
def _closed_mixer():
    pygame.mixer.quit()
    yield
    pygame.mixer.quit()


def playing():
    return sum(pygame.mixer.Channel(index).get_busy() for index in range(pygame.mixer.get_num_channels()))


@pytest.mark.parametrize("name", [*EFFECTS, "music"])
def test_a_sound_is_audible_leaves_headroom_and_does_not_click(name):
    samples = render(scores()[name], loop=name == "music")
    assert 0.1 < abs(samples).max() < 0.55
    assert abs(samples.mean()) < 0.005
    assert abs(samples[0] - samples[-1]) < 0.005
    assert name == "music" or samples[0] == samples[-1] == 0


@pytest.mark.parametrize("wave", ["square", "pulse", "triangle"])
@pytest.mark.parametrize(("note", "pitch_hz"), [("A2", 110), ("C4", 261.63), ("G#5", 830.61), ("E6", 1318.51)])
def test_a_note_is_in_tune_and_holds_only_its_harmonics(wave, note, pitch_hz):
    samples = render((Voice(wave, 0.5, 0.5, f"{note} - | - -"),))
    power = abs(np.fft.rfft(samples * np.hanning(len(samples)))) ** 2
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / RATE_HZ)
    assert frequencies_hz[power.argmax()] == pytest.approx(pitch_hz, abs=0.5)
    stray = abs(frequencies_hz - pitch_hz * np.round(frequencies_hz / pitch_hz)) > 5
    assert power[stray].sum() < 1e-3 * power.sum()


def test_the_music_s_voices_end_together():
    lengths = [len(render((voice,))) for voice in scores()["music"]]
    assert all(max(lengths) % length == 0 for length in lengths)
    assert lengths[0] == lengths[1] == lengths[2] == max(lengths)


def test_music_starts_once_and_hush_stops_everything():
    sound = Sound(muted=False)
    for _ in range(3):
        sound.music(True)
    assert playing() == 1
    for effect in EFFECTS:
        sound.play(effect)
    assert playing() > 1
    sound.music(False)
    sound.hush()
    assert playing() == 0
    sound.music(True)
    assert playing() == 1


def test_mute_silences_and_the_music_comes_back_only_if_wanted():
    sound = Sound(muted=True)
    sound.music(True)
    sound.play("hit")
    assert not pygame.mixer.get_init()
    sound.toggle_mute()
    assert (sound.muted, playing()) == (False, 1)
    sound.toggle_mute()
    assert (sound.muted, playing()) == (True, 0)
    sound.music(False)
    sound.toggle_mute()
    assert playing() == 0


def test_with_no_device_the_game_is_silent_until_one_appears(monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "absent")
    sound = Sound(muted=False)
    sound.play("hit")
    sound.hush()
    sound.music(True)
    sound.toggle_mute()
    assert not pygame.mixer.get_init()
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
    sound.toggle_mute()
    assert playing() == 1

"""Sound effects and music. With no audio device, the game is silent and otherwise the same."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import pygame

from invaders.ui.audio.synth import RATE_HZ, render, scores

_MUSIC = "music"
_FADE_IN_MS, _FADE_OUT_MS = 1500, 250


class Sound:
    """Each sound is made when it is first needed, and the device is opened for the first that is heard."""

    def __init__(self, muted: bool) -> None:
        self.muted = muted
        self._music_on = False
        self._no_device = False
        self._made: dict[str, pygame.mixer.Sound] = {}

    def play(self, effect: str) -> None:
        if sound := self._audible(effect):
            # A held key would pile up copies until they clipped.
            sound.stop()
            sound.play()

    def music(self, on: bool) -> None:
        if on == self._music_on:
            return
        self._music_on = on
        if sound := self._audible(_MUSIC):
            if on:
                pygame.mixer.Channel(0).play(sound, loops=-1, fade_ms=_FADE_IN_MS)
            else:
                pygame.mixer.Channel(0).fadeout(_FADE_OUT_MS)

    def hush(self) -> None:
        """Silence at once. The music stays off until it is asked for again."""
        self._music_on = False
        if pygame.mixer.get_init():
            pygame.mixer.stop()

    def toggle_mute(self) -> None:
        self.muted = not self.muted
        self._no_device = False  # speakers may have been plugged in since
        music_on = self._music_on
        self.hush()
        self.music(music_on)

    def _audible(self, name: str) -> pygame.mixer.Sound | None:
        score = scores()[name]
        if self.muted or not self._open():
            return None
        if name not in self._made:
            samples = 32767 * render(score, loop=name == _MUSIC)
            self._made[name] = pygame.mixer.Sound(buffer=samples.astype("int16").tobytes())  # the mixer's own format
        return self._made[name]

    def _open(self) -> bool:
        if not self._no_device and not pygame.mixer.get_init():
            self._made.clear()
            try:
                # With no changes allowed, SDL resamples as it plays, not all of the music before the title appears.
                with _without_alsa_messages():
                    pygame.mixer.init(RATE_HZ, -16, 1, 512, allowedchanges=0)
                pygame.mixer.set_reserved(1)
            except pygame.error:
                self._no_device = True
        return not self._no_device


@contextlib.contextmanager
def _without_alsa_messages() -> Iterator[None]:
    """With no sound card, ALSA prints eight lines that look like a crash."""
    if sys.platform != "linux":
        yield
        return
    kept = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)

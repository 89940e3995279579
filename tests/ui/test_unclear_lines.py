"""A line that the game does not understand is acknowledged before anything is recorded."""

import pygame
import pytest

from invaders.ui.app import App
from invaders.ui.display.canvas import Canvas
from invaders.ui.display.window import start_video
from invaders.ui.screens.unclear_lines import UnclearLines
from tests.driver import said_by
from tests.in_process import invoke

NOTES = "Niet opnemen\n; two\n; three\nchannels = ''\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Runs a command, and presses a key on each page of quoted lines. Any other screen is closed at once."""

    def start(command, *keys):
        texts, later, presses, frame = set(), [], list(keys), App.frame

        def answer(app):
            if isinstance(top := app.screens[-1], UnclearLines):
                assert app.player is None
                texts.update(said_by(lambda: top.draw(Canvas(app.window.surface))))
                pygame.event.post(pygame.Event(pygame.KEYDOWN, key=presses.pop(0), unicode=""))
                frame(app)
            else:
                later.append(top)
                app.quit()

        file = tmp_path / "file.toml"
        file.write_text(NOTES + 'language = "fr"\n' + '[[block]]\ncondition = "a"' * (command == ["study"]))
        more = [file, "--participant", "P1"] if command == ["study"] else ["--config", file]
        monkeypatch.setattr(App, "frame", answer)
        monkeypatch.setattr("signal.signal", lambda *_: None)
        monkeypatch.setattr("sys.setswitchinterval", lambda _: None)
        monkeypatch.setattr("invaders.ui.display.window.start_video", lambda: start_video() or True)
        printed = invoke(*command, *more, "--simulate", "--out", tmp_path / "data").stderr
        assert not presses
        return printed, texts, later

    return start


@pytest.mark.parametrize("command", [["play"], ["play", "--booth"], ["study"]])
def test_every_line_is_quoted_and_the_game_starts_only_once_all_are_accepted(start, command, tmp_path):
    printed, texts, later = start(command, pygame.K_RETURN, pygame.K_ESCAPE)
    for number, line in enumerate(NOTES.splitlines(), 1):
        assert f'line {number}: "{line}"' in printed
        assert f"Ligne {number}\xa0: «\xa0{line}\xa0»" in texts
    assert not later
    assert not list(tmp_path.rglob("*.xdf"))


def test_accepted_lines_lead_on_to_the_game(start):
    assert start(["play"], pygame.K_RETURN, pygame.K_RETURN)[2]


def test_autoplay_only_prints_the_lines(start):
    printed, texts, later = start(["play", "--autoplay"])
    assert "Niet opnemen" in printed
    assert later
    assert not texts


@pytest.mark.parametrize("words", [("нет", "как"), ("όχι", "δεν")])
def test_cyrillic_and_greek_are_drawn_as_letters_and_not_as_boxes(words):
    start_video()
    surfaces = [pygame.Surface((1280, 720)) for _ in words]
    for surface, word in zip(surfaces, words, strict=True):
        Canvas(surface).text(word, (640, 0))
    assert pygame.image.tobytes(surfaces[0], "RGB") != pygame.image.tobytes(surfaces[1], "RGB")

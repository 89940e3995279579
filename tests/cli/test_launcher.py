import configparser
import io
import runpy
import subprocess
import sys
import time

import pytest
from PIL import Image

from invaders.ui.launcher.menu_entry import windows_icon
from tests.in_process import invoke, refused

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it is Linux's menu")


@pytest.fixture(autouse=True)
def user(tmp_path, monkeypatch):
    (folder := tmp_path / "Zoë O'Neil").mkdir()
    for name in ("HOME", "USERPROFILE", "APPDATA"):
        monkeypatch.setenv(name, str(folder))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    return folder


@on_linux
def test_the_launcher_is_valid_has_an_icon_and_goes_without_a_trace(user, tool):
    invoke("launcher")
    invoke("launcher")
    path = user / ".local/share/applications/brain-invaders.desktop"
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(path, encoding="utf-8")
    picture = Image.open(entry["Desktop Entry"]["Icon"])
    assert picture.size == (256, 256)
    assert len(picture.getcolors()) > 3
    checked = subprocess.run([tool("desktop-file-validate"), path], capture_output=True, check=False)
    assert (checked.returncode, checked.stdout) == (0, b"")
    assert "Removed" in invoke("launcher", "--remove").stdout
    assert not [one for one in user.rglob("*") if one.is_file()]
    assert "no launcher" in invoke("launcher", "--remove").stdout


@on_linux
def test_the_desktop_starts_the_right_python_whatever_its_path(user, tool, monkeypatch):
    python, started = user / 'my "$lab" \\ `python`', user.parent / "started"
    python.write_text(f'#!/bin/sh\necho "$@" > {started}.part; mv {started}.part {started}\n')
    python.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("XDG_DATA_HOME", str(user / "data"))
    invoke("launcher")
    subprocess.run([tool("gio"), "launch", user / "data/applications/brain-invaders.desktop"], check=True)
    while not started.exists():
        time.sleep(0.02)
    assert started.read_text() == "-P -m invaders.cli.windowed\n"


@on_linux
def test_a_launcher_that_the_user_wrote_is_neither_replaced_nor_removed(user):
    (path := user / ".local/share/applications/brain-invaders.desktop").parent.mkdir(parents=True)
    path.write_text(own := "[Desktop Entry]\nExec=start-amplifier-and-game.sh\n")
    assert all("left alone" in refused("launcher", *flags) for flags in ((), ("--remove",)))
    assert path.read_text() == own


@on_linux
def test_a_menu_that_cannot_be_written_is_a_refusal(user):
    (user / ".local").touch()
    assert "cannot be written" in refused("launcher")


@pytest.mark.skipif(sys.platform != "win32", reason="Windows writes the shortcut")
def test_the_start_menu_gets_a_shortcut(user):
    invoke("launcher")
    shortcut = (user / "Microsoft/Windows/Start Menu/Programs/Brain Invaders.lnk").read_bytes()
    for text in ("-P -m invaders", "brain-invaders.ico"):
        assert text.encode("utf-16-le") in shortcut
    invoke("launcher", "--remove")
    assert not [one for one in user.rglob("*") if one.is_file()]


def test_the_windows_icon_has_each_size():
    icon = Image.open(io.BytesIO(windows_icon()))
    assert icon.info["sizes"] == {(32, 32), (64, 64), (256, 256)}
    assert len(icon.getcolors()) > 3


def test_with_no_terminal_a_refusal_is_shown_in_a_box(monkeypatch):
    shown = []
    monkeypatch.setattr("pygame.display.message_box", lambda title, message, kind: shown.append(message))
    monkeypatch.setattr(sys, "argv", ["invaders", "--levels", "0"])
    with pytest.raises(SystemExit, match="1"):
        runpy.run_module("invaders.cli.windowed", run_name="__main__")
    assert shown == ["--levels cannot be 0. Give a whole number from 1 to 10000."]

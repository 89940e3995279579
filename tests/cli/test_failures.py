"""What went wrong reaches the user, with the exit status and the log file to match."""

import errno
import re
import runpy
import sys
import threading
from pathlib import Path
from unittest import mock

import pytest

from invaders.cli.main import main
from invaders.config.error_log import log_internal_error
from invaders.config.kept import Kept
from invaders.config.settings import Settings
from invaders.engine.decoding.thread import DecoderThread
from invaders.session.writer import SessionWriter
from invaders.ui.lobby.choices import Choices
from tests.waiting import eventually


def divide_by_zero(*_, **__):
    return 1 / 0


def assert_names_the_log(message):
    assert "Traceback" not in message
    log = Path(re.search(r"log file (.*\.log)", message.replace("\n", ""))[1]).read_text(encoding="utf-8")
    assert "in divide_by_zero" in log


@pytest.fixture(autouse=True)
def _program(monkeypatch):
    monkeypatch.setattr(sys, "argv", ["invaders"])
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)


def test_an_unexpected_exception_in_a_command_is_logged(monkeypatch, capsys):
    monkeypatch.setattr("invaders.cli.main.app", divide_by_zero)
    with pytest.raises(SystemExit, match="1"):
        main()
    assert_names_the_log(capsys.readouterr().err)
    (thread := threading.Thread(target=divide_by_zero)).start()
    thread.join()
    assert_names_the_log(capsys.readouterr().err)


def test_an_unexpected_exception_in_the_decoder_thread_is_logged():
    thread = DecoderThread(mock.Mock(poll=divide_by_zero), [])
    thread.start()
    assert_names_the_log(eventually(thread.reports)[0].message)


def test_a_damaged_installation_that_is_started_from_the_desktop_says_so_in_a_box(monkeypatch):
    shown = []
    monkeypatch.setattr("invaders.ui.launcher.refusal.show_refusal", shown.append)
    monkeypatch.delattr("invaders.cli.main.main")
    monkeypatch.setattr("invaders.cli.main.__getattr__", divide_by_zero, raising=False)
    with pytest.raises(SystemExit, match="1"):
        runpy.run_module("invaders.cli.windowed", run_name="__main__")
    assert_names_the_log(shown[0])


def test_the_log_goes_elsewhere_if_the_home_cannot_be_written(home, tmp_path, monkeypatch):
    home.touch()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(ZeroDivisionError) as raised:
        divide_by_zero()
    assert_names_the_log(log_internal_error(raised.value))
    monkeypatch.setattr("tempfile.tempdir", str(home))
    assert "in divide_by_zero" in log_internal_error(raised.value)


def test_a_session_that_was_not_saved_is_remembered_after_the_next_one_is(database):
    settings = Settings(simulate=True)
    choices = Choices(mock.Mock(settings=settings), Kept.ignored(settings))
    with mock.patch.object(SessionWriter, "flush", side_effect=OSError(errno.ENOSPC, "No space left on device")):
        choices.connect(settings, database).close()
    choices.connect(settings, database).close()
    assert choices.unsaved() == ["The session was not saved to the end: no space left on device."]

import os
import shutil
import subprocess
import sysconfig
import tempfile
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

from invaders.sources.live.loopback import loopback_configuration

# Before anything imports pylsl. Each test process has its own LSL session, so none sees another's streams.
_SCRATCH = tempfile.TemporaryDirectory()
_CONFIGURATION = Path(_SCRATCH.name, "lsl_api.cfg")
_CONFIGURATION.write_text(loopback_configuration(uuid.uuid4().hex))
os.environ.update(
    LSLAPICFG=str(_CONFIGURATION),
    INVADERS_HOME=_SCRATCH.name,
    SDL_VIDEODRIVER="dummy",
    SDL_AUDIODRIVER="dummy",
    OPENBLAS_NUM_THREADS="1",
    OMP_NUM_THREADS="1",
)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def missing(reason):
    """CI installs everything, so there a missing tool is a failure."""
    (pytest.fail if os.environ.get("CI") and os.environ.get("INVADERS_EEG") else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("INVADERS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def _no_board_stays_published():
    """A board's outlet lasts as long as its process, and the next test would find it."""
    from invaders.sources.boards import publishing

    yield
    publishing._outlets.clear()


@pytest.fixture(scope="session")
def real_eeg():
    if not os.environ.get("INVADERS_EEG"):
        pytest.skip("set INVADERS_EEG to the folder of real recordings")
    return Path(os.environ["INVADERS_EEG"])


@pytest.fixture(scope="session")
def tool():
    """Finds a program, or skips the test."""

    def find(name):
        path = shutil.which(name) or shutil.which(name, path=sysconfig.get_path("scripts"))
        return path or missing(f"{name} is not installed")

    return find


@pytest.fixture(scope="session")
def database():
    from invaders.config.paths import GENERIC_DATABASE
    from invaders.p300.database import load_database

    return load_database(GENERIC_DATABASE)


@pytest.fixture
def display(tool):
    """The environment of a process whose windows open on a new virtual screen."""
    command = [tool("Xvfb"), "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield {**os.environ, "DISPLAY": f":{server.stdout.readline().strip()}", "SDL_VIDEODRIVER": "x11"}
        server.terminate()


@pytest.fixture
def page(tool):
    """A Playwright page in a real Chromium."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=tool("chromium"))
        yield browser.new_page()
        browser.close()
